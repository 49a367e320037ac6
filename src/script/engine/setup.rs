//! The Rhai engine as this language has it: its limits, its hooks and its functions.

use std::sync::Arc;

use rhai::{Dynamic, Engine, LexError, OptimizationLevel, Token};

use super::import::Importer;
use super::{floats, overrides, predicates, sorting};
use crate::Progress;
use crate::script::call::{Outcome, Output, Registry, Runtime, Topic, register};
use crate::script::limits::{MAX_CALL_DEPTH, MAX_ITEMS, MAX_NESTING, MAX_STRING_BYTES};
use crate::script::value::{Object, Value};

/// An engine that knows the bindings of `topics`, and the state that it shares with them.
pub(crate) fn new_engine(progress: Progress, topics: &[Topic]) -> (Arc<Engine>, Arc<Runtime>) {
    let (mut shared, progress) = (None, progress.scoped().telling_once());
    let engine = Arc::new_cyclic(|engine| {
        let declarations = topics.iter().flat_map(|topic| topic.1).map(|binding| &binding.declaration);
        let runtime = Runtime::new(Registry::new(declarations), progress, engine.clone());
        configured(shared.insert(Arc::new(runtime)), topics)
    });
    (engine, shared.expect("the closure has run"))
}

fn configured(runtime: &Arc<Runtime>, topics: &[Topic]) -> Engine {
    let mut engine = Engine::new();
    engine
        .set_fail_on_invalid_map_property(true)
        .set_optimization_level(OptimizationLevel::None)
        .set_fast_operators(false)
        .set_max_array_size(MAX_ITEMS)
        .set_max_map_size(MAX_ITEMS)
        .set_max_string_size(MAX_STRING_BYTES)
        .set_max_call_levels(MAX_CALL_DEPTH)
        .set_max_expr_depths(MAX_NESTING, MAX_NESTING / 2)
        .set_module_resolver(Importer::new(runtime))
        .register_type_with_name::<Object>("value");
    register(&mut engine, runtime, topics);
    for name in ["print", "debug", "to_string", "to_debug"] {
        engine.register_fn(name, |object: Object| Value(Dynamic::from(object)).to_string());
    }

    let shared = Arc::clone(runtime);
    engine.on_print(move |line| shared.emit(Output::Print(line)));
    let shared = Arc::clone(runtime);
    engine.on_debug(move |line, _, _| shared.emit(Output::Print(line)));
    let progress = runtime.progress.clone();
    engine.on_progress(move |_| progress.check().err().map(|_| Dynamic::UNIT));
    hook_internals(&mut engine, runtime);
    overrides::install(&mut engine, runtime);
    floats::install(&mut engine);
    sorting::install(&mut engine, runtime);
    predicates::install(&mut engine, runtime);
    overrides::compare_text_by_item(&mut engine);
    engine
}

#[expect(deprecated, reason = "Rhai marks its unstable interfaces so")]
fn hook_internals(engine: &mut Engine, runtime: &Arc<Runtime>) {
    let shared = Arc::clone(runtime);
    engine.on_missing_function(move |name, arguments, is_method, _| -> Outcome<Option<Dynamic>> {
        // Rhai's error, which follows, has the call's place but not the receiver's type.
        let receiver = arguments.first().filter(|first| is_method && first.is::<Object>());
        shared.state().failed_receiver = receiver.map(|first| (name.to_owned(), first.flatten_clone()));
        Ok(None)
    });

    // A closure that only reads a library value captures a copy of the pointer. Shared, the variable would
    // be locked during `c.map_sc(|s| … c.atlas …)`.
    let shared = Arc::clone(runtime);
    engine.on_var(move |name, _, mut context| {
        context.scope().get(name).map_or(Ok(()), overrides::check_nesting)?;
        let is_captured = |value: &Dynamic| value.is_shared() && !value.is_locked() && value.is::<Object>();
        if context.scope().get(name).is_some_and(is_captured)
            && !shared.state().assigned.contains(name)
            && let Some(value) = context.scope_mut().get_mut(name)
        {
            *value = value.flatten_clone();
        }
        Ok(None)
    });

    engine.on_parse_token(|token, _, _| match token {
        // In Rhai `10 ^ 4` is 14.
        Token::XOr | Token::XOrAssign => {
            Token::LexError(LexError::ImproperSymbol("^".into(), "`^` is not a power".into()).into())
        }
        // Rhai's own `type_of` sees one type for all of the library's.
        Token::Reserved(word) if *word == "type_of" => Token::Identifier(Box::new("type_name".into())),
        token => token,
    });
}

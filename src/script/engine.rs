//! The Rhai engine as this language has it: its limits, and its guards against silently wrong answers.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use rhai::{
    AST, ASTNode, Dynamic, Engine, Expr, LexError, NativeCallContext, OptimizationLevel, Position, Stmt,
    Token,
};

use super::convert::{Parameter, Special};
use super::diagnostic::{Diagnostic, Source};
use super::dispatch::{self, Call, Outcome};
use super::import::Importer;
use super::pitfalls::{self, Use};
use super::registry::{Form, Kind, Registry};
use super::value::{Object, Value};
use crate::data::History;
use crate::error::ensure;
use crate::io::Inputs;
use crate::{Error, Note, NoteKind, Progress, Result};

/// The most items of an array or a map, nested ones included.
pub(super) const MAX_ITEMS: usize = 2_000_000;
pub(super) const MAX_STRING_BYTES: usize = 64 << 20;
pub(super) const MAX_CALL_DEPTH: usize = 64;
pub(super) const MAX_NESTING: usize = 128;
const MAX_CLOSURE_DEPTH: usize = 16;

/// What a script shows while it runs.
#[derive(Debug, Clone, Copy)]
pub enum Output<'a> {
    /// A line from `print`.
    Print(&'a str),
    /// A value from `show`, to be displayed as a result is.
    Show(&'a Value),
}

pub(super) type Sink = dyn Fn(Output<'_>) + Send + Sync;

/// What the session shares with its engine's callbacks and with stored closures.
pub(super) struct Runtime {
    pub registry: Registry,
    pub progress: Progress,
    pub engine: Weak<Engine>,
    state: Mutex<State>,
}

#[derive(Default)]
pub(super) struct State {
    pub sink: Option<Arc<Sink>>,
    /// Each `--set` value, and whether the script has read it.
    pub settings: BTreeMap<String, (String, bool)>,
    /// The files that scripts have read.
    pub inputs: Inputs,
    /// Why standard output failed, where there is no sink.
    lost_output: Option<Error>,
    /// The text in which each script function and closure was written.
    pub definitions: BTreeMap<String, Source>,
    /// The last failure inside a closure, whose place the library's error cannot carry.
    pub closure_failure: Option<Diagnostic>,
    /// The name and the receiver of the last method call that failed.
    pub failed_receiver: Option<(String, Dynamic)>,
    /// Each imported module, by the path as it was written.
    pub modules: BTreeMap<String, Arc<rhai::Module>>,
    /// Whether the session has warned that `1 / 2` is 0.
    pub told_of_division: bool,
    /// What lies behind the plain numbers and text that this input has computed, which cannot carry it themselves.
    pub quoted: History,
    /// The variables that some closure assigns to.
    assigned: HashSet<String>,
    /// The warnings so far, each of which is given once.
    warned: HashSet<Note>,
    /// The warnings that wait to learn the type of a call's receiver, by the call's place.
    pending: HashMap<(String, Use), String>,
}

impl Runtime {
    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Begins a script, a cell or a line at the prompt. Within one, each note is told once.
    pub fn begin_input(&self) {
        self.progress.forget_notes();
        self.state().quoted = History::default();
    }

    pub fn emit(&self, output: Output<'_>) {
        let sink = self.state().sink.clone();
        let written = match (sink, output) {
            (Some(sink), _) => return sink(output),
            (None, Output::Print(line)) => writeln!(std::io::stdout(), "{line}"),
            (None, Output::Show(value)) => writeln!(std::io::stdout(), "{value}"),
        };
        // A closed pipe is the reader's choice, not a failure of the script.
        if let Some(cause) = written.err().filter(|cause| cause.kind() != std::io::ErrorKind::BrokenPipe) {
            self.state().lost_output = Some(Error::lost_output(cause));
        }
    }

    /// Fails if something that was printed since the last call did not arrive.
    pub fn require_output(&self) -> Result<()> {
        self.state().lost_output.take().map_or(Ok(()), Err)
    }

    /// Warns of the code at a place, once.
    fn warn(&self, place: String, warning: String) {
        let note = Note::warning(NoteKind::Script, warning).about(place);
        if self.state().warned.insert(note.clone()) {
            self.progress.tell(note);
        }
    }

    /// Warns of a call in progress, once.
    pub fn warn_in(&self, call: &NativeCallContext, warning: String) {
        self.warn(place(call.call_source(), call.call_position()), warning);
    }

    /// Warns of a call in progress, if the script makes this use of its result.
    pub fn warn_if(&self, call: &NativeCallContext, mistake: Use) {
        let warning =
            self.state().pending.remove(&(place(call.call_source(), call.call_position()), mistake));
        warning.into_iter().for_each(|warning| self.warn_in(call, warning));
    }

    fn warn_of_pitfalls(&self, ast: &AST, source: &Source) {
        let is_library = |name: &str| !self.registry.overloads(Form::Function, name).is_empty();
        let is_users = |name: &str| self.state().definitions.contains_key(name);
        // An earlier input of the same name had other code at the same places.
        self.state().pending.retain(|(place, _), _| !place.starts_with(&format!("{}:", source.name)));
        for pitfall in pitfalls::find(ast, &source.text, is_library, is_users) {
            let place = place(Some(&source.name), pitfall.at);
            match pitfall.depends_on {
                Some(mistake) => drop(self.state().pending.insert((place, mistake), pitfall.warning)),
                None => self.warn(place, pitfall.warning),
            }
        }
    }

    /// Compiles `source` and warns of its pitfalls. It records where its functions come from and what its closures
    /// assign to.
    pub fn compile(&self, engine: &Engine, source: &Source) -> Outcome<AST> {
        let written = engine.compile(&*source.text)?;
        let mut ast = match super::scalars::with_numeric_cases(&source.text) {
            Some(code) => engine.compile(code)?,
            None => written.clone(),
        };
        ast.set_source(&*source.name);
        let definitions = ast.iter_functions().map(|function| (function.name.to_owned(), source.clone()));
        self.state().definitions.extend(definitions);
        self.warn_of_pitfalls(&written, source);
        let mut state = self.state();
        let closures = ast.clone_functions_only_filtered(|_, _, _, name, _| name.starts_with("anon$"));
        closures.walk(&mut |path: &[ASTNode]| {
            if let Some(ASTNode::Stmt(Stmt::Assignment(assignment))) = path.last()
                && let Expr::Variable(variable, ..) = pitfalls::receiver(&assignment.1.lhs)
            {
                state.assigned.insert(variable.1.to_string());
            }
            true
        });
        Ok(ast)
    }

    /// The name of every function: the library's, Rhai's and the user's.
    pub fn function_names(&self) -> BTreeSet<String> {
        let name = |info: rhai::FuncInfo| Some(info.metadata.name.to_string());
        let native = self.engine.upgrade().map(|engine| engine.collect_fn_metadata(None, name, true));
        let names = native
            .unwrap_or_default()
            .into_iter()
            .chain(Vec::from_iter(self.state().definitions.keys().cloned()));
        names.filter(|name| name.chars().all(super::explain::is_word)).collect()
    }

    /// Counts a stored closure's call against the thread's stack, which Rhai's own count starts afresh for.
    pub fn enter_closure(&self) -> Result<impl Drop> {
        thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });
        struct Nesting;
        impl Drop for Nesting {
            fn drop(&mut self) {
                DEPTH.set(DEPTH.get() - 1);
            }
        }
        // A worker that waits inside a closure takes on other jobs, so its count is no proof of recursion.
        let most =
            if rayon::current_thread_index().is_some() { 16 * MAX_CLOSURE_DEPTH } else { MAX_CLOSURE_DEPTH };
        ensure!(DEPTH.get() < most, limit, "functions passed to the library call each other without end");
        DEPTH.set(DEPTH.get() + 1);
        Ok(Nesting)
    }
}

/// `script.rhai:3:14`.
fn place(source: Option<&str>, at: Position) -> String {
    format!("{}:{}:{}", source.unwrap_or("input"), at.line().unwrap_or(1), at.position().unwrap_or(1))
}

impl<'a> Parameter<'a, Special> for &'a Runtime {
    const KIND: Kind = Kind::SUPPLIED;
    type Held = Arc<Runtime>;

    fn hold(call: &mut Call) -> Result<Arc<Runtime>> {
        Ok(Arc::clone(call.runtime))
    }

    fn lend(held: &'a mut Arc<Runtime>) -> Self {
        held
    }
}

pub(super) fn new(progress: Progress) -> (Arc<Engine>, Arc<Runtime>) {
    let (mut shared, progress) = (None, progress.scoped().telling_once());
    let engine = Arc::new_cyclic(|engine| {
        let runtime =
            Runtime { registry: Registry::new(), progress, engine: engine.clone(), state: Mutex::default() };
        configured(shared.insert(Arc::new(runtime)))
    });
    (engine, shared.expect("the closure has run"))
}

fn configured(runtime: &Arc<Runtime>) -> Engine {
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
    dispatch::register(&mut engine, runtime);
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
    super::guards::install(&mut engine, runtime);
    super::scalars::install(&mut engine);
    super::sorting::install(&mut engine, runtime);
    super::cells::compare_text_by_item(&mut engine);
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
        context.scope().get(name).map_or(Ok(()), super::guards::check_nesting)?;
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

super::macros::script_type!(Error, "Error", text = |error, f| f.write_str(error.message()));

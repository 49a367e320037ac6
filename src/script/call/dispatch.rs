//! The one function that Rhai calls for every binding. It picks the overload, or says which exist.

use std::any::TypeId;
use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use rhai::{Dynamic, Engine, FuncRegistration, Module, NativeCallContext, RhaiFunc};

use super::arguments::Call;
use super::binding::{Binding, Topic};
use super::declaration::Form;
use super::no_match::unmatched;
use super::raise::{Outcome, raise};
use super::runtime::Runtime;
use super::{lineage, overwrite_guard};
use crate::script::value::{Object, region_order, type_name, with_article};
use crate::{Error, Result};

/// Registers the dispatcher under every binding's name.
pub(crate) fn register(engine: &mut Engine, runtime: &Arc<Runtime>, topics: &[Topic]) {
    let (any, object) = (TypeId::of::<Dynamic>(), TypeId::of::<Object>());
    let mut bindings = BTreeMap::<_, Vec<&'static Binding>>::new();
    for binding in topics.iter().flat_map(|topic| topic.1) {
        bindings.entry((binding.form(), binding.name())).or_default().push(binding);
    }
    let named = |form: Form, name: &'static str| bindings.get(&(form, name)).cloned().unwrap_or_default();
    let mut names: BTreeSet<(Form, &str)> = bindings.keys().copied().collect();
    // Rhai would answer an unknown comparison with `false`, and an unknown property with its own type names.
    names.extend(
        ["==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "/", "**"].map(|name| (Form::Operator, name)),
    );
    names.insert((Form::Index, "[]"));
    // As with Rhai's arrays, `x.len()` and `len(x)` are `x.len`.
    let properties = runtime.registry.iter().filter(|entry| entry.0 == Form::Property);
    names.extend(properties.map(|entry| (Form::Function, entry.1)));
    let mut module = Module::new();
    for (form, name) in names {
        let mut overloads = named(form, name);
        let (registered, signatures) = match form {
            Form::Function => {
                let counts: BTreeSet<usize> = overloads.iter().flat_map(|binding| binding.arity()).collect();
                let properties = named(Form::Property, name);
                overloads.extend(&properties);
                let signatures = counts.into_iter().map(|count| vec![any; count]);
                (name.to_owned(), signatures.chain(properties.first().map(|_| vec![object])).collect())
            }
            Form::Operator => (name.to_owned(), vec![vec![object], vec![object, any], vec![any, object]]),
            Form::Property => (format!("get${name}"), vec![vec![object]]),
            Form::Index => ("index$get$".to_owned(), vec![vec![object, any]]),
            Form::IndexSet => ("index$set$".to_owned(), vec![vec![object, any, any]]),
        };
        let runtime = Arc::clone(runtime);
        let func = Arc::new(move |context: Option<NativeCallContext>, arguments: &mut [&mut Dynamic]| {
            let context = context.expect("the function is registered with a context");
            dispatch(&runtime, &context, form, name, &overloads, arguments)
        });
        // Only a `Method` may change its first argument, and Rhai then writes it back along the chain.
        let function = match form {
            Form::IndexSet => RhaiFunc::Method { func, has_context: true, is_pure: false, is_volatile: true },
            _ => RhaiFunc::Pure { func, has_context: true, is_pure: true, is_volatile: true },
        };
        for types in signatures {
            let registration = FuncRegistration::new(registered.as_str()).in_global_namespace();
            registration.set_into_module_raw(&mut module, types, function.clone());
        }
    }
    module.set_iter_result(object, |value| match loop_items(&value) {
        Ok(items) => Box::new(items.into_iter().map(Ok)),
        Err(error) => Box::new(std::iter::once(Err(raise(error)))),
    });
    engine.register_global_module(module.into());
}

fn loop_items(value: &Dynamic) -> Result<Vec<Dynamic>> {
    let refusal = || Error::argument(format!("`for` cannot run over {}", with_article(type_name(value))));
    let items = Object::of(value).and_then(|object| object.0.items()).ok_or_else(refusal)??;
    items.into_array().map_err(|_| refusal())
}

fn dispatch(
    runtime: &Arc<Runtime>,
    context: &NativeCallContext,
    form: Form,
    name: &str,
    overloads: &[&'static Binding],
    arguments: &mut [&mut Dynamic],
) -> Outcome {
    // After `t.columns.filter(…)` Rhai writes the array back, and must not make a column of it.
    let is_property = |name: &str| {
        runtime
            .registry
            .overloads(Form::Property, name)
            .iter()
            .any(|getter| getter.distance(&arguments[..1]).is_some())
    };
    let writes_property =
        form == Form::IndexSet && arguments[1].is_string() && is_property(&arguments[1].to_string());
    let usable = if writes_property { &[] } else { overloads };
    let candidates = usable.iter().filter_map(|binding| Some((binding.distance(arguments)?, *binding)));
    let Some((_, binding)) = candidates.min_by_key(|candidate| candidate.0) else {
        let declarations = Vec::from_iter(overloads.iter().map(|binding| &binding.declaration));
        return unmatched(runtime, form, name, &declarations, arguments);
    };
    let mut call = Call {
        runtime,
        context,
        binding: &binding.declaration,
        arguments: arguments.iter().map(|a| &**a).collect(),
        taken: 0,
    };
    let began = runtime.progress.now();
    let result = catch_unwind(AssertUnwindSafe(|| {
        overwrite_guard::guard(runtime, binding, arguments, || (binding.run)(&mut call))
    }))
    .unwrap_or_else(|_| {
        Err(Error::numerical(format!("`{name}` broke down on a bug in Connectolab"))
            .with_help("please report it"))
    });
    let mut result = result.map_err(|error| raise(runtime.registry.with_option_owners(binding, error)))?;
    // An index may put the regions in any order.
    if !matches!(form, Form::Index | Form::IndexSet) {
        region_order::pass_on(name, &call.arguments, &mut result, &runtime.progress);
    }
    lineage::record_input(runtime, binding, arguments, &result);
    lineage::pass_history_on(
        runtime,
        lineage::documented(overloads, binding),
        &call.arguments,
        began,
        &mut result,
    );
    if form == Form::IndexSet {
        *arguments[0] = std::mem::take(&mut result);
    }
    Ok(result)
}

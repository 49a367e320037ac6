//! The one function that Rhai calls for every binding. It picks the overload, or says which exist.

use std::any::TypeId;
use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use rhai::{Dynamic, Engine, EvalAltResult, FuncRegistration, Module, NativeCallContext, Position, RhaiFunc};

use super::convert::FromScript;
use super::engine::Runtime;
use super::inputs;
use super::lineage;
use super::registry::{Binding, Form};
use super::value::{Object, Value, type_name, with_article};
use crate::error::nearest;
use crate::models::AnyModel;
use crate::{Error, ErrorKind, Result};

pub(super) type Outcome<T = Dynamic> = Result<T, Box<EvalAltResult>>;

/// A call in progress, from which a binding takes its arguments in order.
pub(super) struct Call<'a> {
    pub runtime: &'a Arc<Runtime>,
    pub context: &'a NativeCallContext<'a>,
    pub binding: &'static Binding,
    arguments: Vec<&'a Dynamic>,
    taken: usize,
}

impl<'a> Call<'a> {
    /// The next argument, which is `()` if the call left it out.
    pub fn next_raw(&mut self) -> &'a Dynamic {
        const NOTHING: &Dynamic = &Dynamic::UNIT;
        self.taken += 1;
        self.arguments.get(self.taken - 1).copied().unwrap_or(NOTHING)
    }

    pub fn next<T: FromScript>(&mut self) -> Result<T> {
        T::from_script(self.next_raw()).map_err(|error| self.blame(error))
    }

    fn blame(&self, error: Error) -> Error {
        match (self.binding.form(), self.binding.visible().nth(self.taken - 1)) {
            (Form::Function, Some((name, _))) => error.about(format!("the argument `{name}`")),
            _ => error,
        }
    }
}

/// A library error on its way through Rhai. `try` catches all but an interruption.
pub(super) fn raise(error: Error) -> Box<EvalAltResult> {
    Box::new(match error.kind() {
        ErrorKind::Cancelled => EvalAltResult::ErrorTerminated(Dynamic::UNIT, Position::NONE),
        _ => EvalAltResult::ErrorRuntime(Object::wrap(Arc::new(error)), Position::NONE),
    })
}

/// Registers the dispatcher under every binding's name.
pub(super) fn register(engine: &mut Engine, runtime: &Arc<Runtime>) {
    let (any, object) = (TypeId::of::<Dynamic>(), TypeId::of::<Object>());
    let mut names: BTreeSet<(Form, &str)> = runtime.registry.iter().map(|entry| (entry.0, entry.1)).collect();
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
        let mut overloads = runtime.registry.overloads(form, name).to_vec();
        let (registered, signatures) = match form {
            Form::Function => {
                let counts: BTreeSet<usize> = overloads.iter().flat_map(|binding| binding.arity()).collect();
                let properties = runtime.registry.overloads(Form::Property, name);
                overloads.extend(properties);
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
        return unmatched(runtime, form, name, overloads, arguments);
    };
    let mut call =
        Call { runtime, context, binding, arguments: arguments.iter().map(|a| &**a).collect(), taken: 0 };
    let began = runtime.progress.now();
    let result = catch_unwind(AssertUnwindSafe(|| {
        inputs::guard(runtime, binding, arguments, || (binding.run)(&mut call))
    }))
    .unwrap_or_else(|_| {
        Err(Error::numerical(format!("`{name}` broke down on a bug in Connectolab"))
            .with_help("please report it"))
    });
    let mut result = result.map_err(|error| raise(runtime.registry.with_option_owners(binding, error)))?;
    lineage::pass_on(runtime, call.arguments, began, &mut result);
    if form == Form::IndexSet {
        *arguments[0] = std::mem::take(&mut result);
    }
    Ok(result)
}

fn unmatched(
    runtime: &Runtime,
    form: Form,
    name: &str,
    overloads: &[&'static Binding],
    arguments: &[&mut Dynamic],
) -> Outcome {
    let types: Vec<&str> = arguments.iter().map(|value| type_name(value)).collect();
    let message = match (form, types.as_slice()) {
        // These two errors make Rhai try the indexer in place of a property, and skip a write-back.
        (Form::Property, _) => {
            return Err(EvalAltResult::ErrorDotExpr(name.to_owned(), Position::NONE).into());
        }
        (Form::IndexSet, [owner, index, value]) => {
            let attempt = format!("{owner} [{index}] = {value}");
            return Err(EvalAltResult::ErrorIndexingType(attempt, Position::NONE).into());
        }
        (Form::Index, [_, "string"]) => {
            return Err(raise(no_member(runtime, Form::Property, &arguments[1].to_string(), arguments[0])));
        }
        (Form::Operator, ["nothing", _] | [_, "nothing"]) if ["==", "!="].contains(&name) => {
            return Ok((name == "!=").into());
        }
        (Form::Operator, [_, "string"]) if name == "+" => {
            return Ok(format!("{}{}", Value(arguments[0].clone()), arguments[1]).into());
        }
        (Form::Index, [owner, index]) => {
            format!("{} cannot be indexed by {}", with_article(owner), with_article(index))
        }
        (Form::Operator, [left, right]) => format!("there is no `{left} {name} {right}`"),
        _ => format!("`{name}` cannot take ({})", types.join(", ")),
    };
    if let Some(name) = name_for_model(overloads, arguments) {
        let call = if name.contains('(') { name.clone() } else { format!("{name}()") };
        let error = Error::argument(format!("\"{name}\" is a string, and not a model"));
        return Err(raise(error.with_help(format!("call the model's function, without quotes: `{call}`"))));
    }
    // Of many overloads, those for the first argument are the likely ones.
    let mut likely: Vec<_> = overloads.to_vec();
    likely.retain(|binding| arguments.first().is_some_and(|first| binding.receives(first).is_some()));
    let listed = if likely.is_empty() && form == Form::Function { overloads } else { &likely };
    let error = Error::argument(message);
    Err(raise(if listed.is_empty() { error } else { error.with_help(signatures(listed)) }))
}

/// A string that stands, alone or in an array, where an overload takes a model.
fn name_for_model(overloads: &[&Binding], arguments: &[&mut Dynamic]) -> Option<String> {
    let parameters = overloads.iter().flat_map(|binding| binding.visible().zip(arguments));
    let wanted = [AnyModel::type_name(), Vec::<AnyModel>::type_name()];
    let mut models = parameters.filter(|((_, kind), _)| wanted.contains(&(kind.name)()));
    models.find_map(|(_, value)| {
        let items = value.as_array_ref().map_or_else(|_| vec![value.flatten_clone()], |items| items.clone());
        items.into_iter().find_map(|item| item.into_string().ok())
    })
}

/// The hint that lists what does exist.
pub(super) fn signatures(overloads: &[&Binding]) -> String {
    match overloads {
        [only] => format!("it is {}", only.signature()),
        _ => overloads
            .iter()
            .fold("these exist:".to_owned(), |list, binding| format!("{list}\n  {}", binding.signature())),
    }
}

/// The error for `value.name` or `value.name(…)`.
pub(super) fn no_member(runtime: &Runtime, form: Form, name: &str, value: &Dynamic) -> Error {
    let properties = runtime.registry.members(Form::Property, value);
    let methods = runtime.registry.members(Form::Function, value);
    let owner = type_name(value);
    let help = match nearest(name, properties.iter().chain(&methods).copied()) {
        _ if form == Form::Property && methods.contains(&name) => {
            format!("it is a method: write `.{name}()`")
        }
        Some(near) if properties.contains(&near) => format!("did you mean `.{near}`?"),
        Some(near) => format!("did you mean `.{near}()`?"),
        None if form == Form::Property && !properties.is_empty() => {
            format!("it has {}", properties.join(", "))
        }
        None => format!("`?{owner}` lists what it has"),
    };
    let what = if form == Form::Property { "property" } else { "method" };
    Error::argument(format!("{} has no {what} `{name}`", with_article(owner))).with_help(help)
}

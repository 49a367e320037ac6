//! What a call gets when no overload takes its arguments.

use rhai::{Dynamic, EvalAltResult, Position};

use super::declaration::{Declaration, Form};
use super::raise::{Outcome, raise};
use super::runtime::Runtime;
use crate::Error;
use crate::error::nearest;
use crate::models::AnyModel;
use crate::script::value::{FromScript, Value, type_name, with_article};

pub(crate) fn unmatched(
    runtime: &Runtime,
    form: Form,
    name: &str,
    overloads: &[&'static Declaration],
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
        (Form::Index, [_, _]) if arguments[1].is_string() => {
            return Err(raise(no_member(runtime, Form::Property, &arguments[1].to_string(), arguments[0])));
        }
        (Form::Operator, [_, _])
            if ["==", "!="].contains(&name) && arguments.iter().any(|value| value.is_unit()) =>
        {
            return Ok((name == "!=").into());
        }
        (Form::Operator, [_, _]) if name == "+" && arguments[1].is_string() => {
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
fn name_for_model(overloads: &[&Declaration], arguments: &[&mut Dynamic]) -> Option<String> {
    let parameters = overloads.iter().flat_map(|binding| binding.visible().zip(arguments));
    let wanted = [AnyModel::type_name(), Vec::<AnyModel>::type_name()];
    let mut models = parameters.filter(|((_, kind), _)| wanted.contains(&(kind.name)()));
    models.find_map(|(_, value)| {
        let items = value.as_array_ref().map_or_else(|_| vec![value.flatten_clone()], |items| items.clone());
        items.into_iter().find_map(|item| item.into_string().ok())
    })
}

/// The hint that lists what does exist.
pub(crate) fn signatures(overloads: &[&Declaration]) -> String {
    match overloads {
        [only] => format!("it is {}", only.signature()),
        _ => overloads
            .iter()
            .fold("these exist:".to_owned(), |list, binding| format!("{list}\n  {}", binding.signature())),
    }
}

/// The error for `value.name` or `value.name(…)`.
pub(crate) fn no_member(runtime: &Runtime, form: Form, name: &str, value: &Dynamic) -> Error {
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

//! Errors and notes in place of Rhai's silently wrong answers.

use std::any::TypeId;
use std::cell::Cell;
use std::sync::Arc;

use rhai::{Dynamic, Engine, ImmutableString, Map};

use super::dispatch::{Outcome, raise};
use super::engine::Runtime;
use super::value::{type_name, with_article};
use crate::Error;

/// In the message of every error that a missing value causes in an operator.
pub(super) const MISSING: &str = "a missing value";

thread_local! {
    /// Whether `==` has met a missing value beside a present one, since [`watching_equality`] last looked.
    static MET_MISSING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `f`, and tells whether it tested a missing value for equality with a present one.
pub(super) fn watching_equality<T>(f: impl FnOnce() -> T) -> (T, bool) {
    let outer = MET_MISSING.replace(false);
    (f(), MET_MISSING.replace(outer))
}

pub(super) fn install(engine: &mut Engine, runtime: &Arc<Runtime>) {
    let (nothing, text) = (TypeId::of::<()>(), TypeId::of::<ImmutableString>());
    let (numbers, flag) = ([TypeId::of::<i64>(), TypeId::of::<f64>()], TypeId::of::<bool>());
    let mut both_ways = |name: &'static str, a, b, f: fn(&str, &[&mut Dynamic]) -> Outcome| {
        for types in [[a, b], [b, a]] {
            engine.register_raw_fn(name, types, move |_, operands| f(name, operands));
        }
    };
    // Rhai holds that `"20" > 18` and `() > 18` are false.
    for name in ["<", "<=", ">", ">=", "==", "!="] {
        for number in numbers {
            for other in [text, flag, TypeId::of::<rhai::Array>(), TypeId::of::<Map>()] {
                both_ways(name, number, other, incomparable);
            }
        }
        for present in [numbers[0], numbers[1], text, flag] {
            both_ways(name, nothing, present, with_missing);
        }
    }
    for name in ["+", "-", "*", "/", "%", "**"] {
        numbers.into_iter().for_each(|number| both_ways(name, nothing, number, with_missing));
    }

    let progress = runtime.progress.clone();
    let shared = Arc::clone(runtime);
    engine.register_raw_fn("/", [numbers[0]; 2], move |_, operands| {
        let [a, b] = [0, 1].map(|index| operands[index].as_int().unwrap_or_default());
        let quotient =
            a.checked_div(b).ok_or_else(|| raise(Error::numerical(format!("cannot divide {a} by {b}"))))?;
        if quotient == 0 && a != 0 && !std::mem::replace(&mut shared.state().told_of_division, true) {
            progress.note(format!(
                "{a} / {b} is 0, as both are integers; write {a}.0 / {b} or use `.to_float()`"
            ));
        }
        Ok(quotient)
    });
}

fn incomparable(_: &str, operands: &[&mut Dynamic]) -> Outcome {
    let [left, right] = [0, 1].map(|index| with_article(type_name(operands[index])));
    let error = Error::argument(format!("{left} cannot be compared with {right}"));
    Err(raise(if operands.iter().any(|operand| operand.is_string()) {
        error.with_help("`parse_float(text)` reads a number from a string")
    } else {
        error
    }))
}

fn with_missing(operator: &str, _: &[&mut Dynamic]) -> Outcome {
    if operator == "==" || operator == "!=" {
        MET_MISSING.set(true);
        return Ok((operator == "!=").into());
    }
    Err(raise(
        Error::data(format!("`{operator}` met {MISSING}, `()`"))
            .with_help("test for it first, with `x != ()`"),
    ))
}

//! Replaces those of Rhai's operators and functions that would give a wrong answer in silence.

use std::any::TypeId;
use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use rhai::{
    Dynamic, Engine, EvalAltResult, FnPtr, FuncRegistration, ImmutableString, Map, NativeCallContext,
};

use crate::Error;
use crate::arrays::Mask;
use crate::error::Cause;
use crate::script::call::{Outcome, Runtime, raise};
use crate::script::limits::MAX_NESTING;
use crate::script::value::{IntoScript, convert, type_name, with_article};

/// An operator met a missing value.
#[derive(Debug)]
pub(super) struct MissingOperand;

impl Cause for MissingOperand {}

thread_local! {
    /// Whether `==` has met a missing value beside a present one, since [`watching_equality`] last looked.
    static MET_MISSING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `f`, and tells whether it tested a missing value for equality with a present one.
pub(crate) fn watching_equality<T>(f: impl FnOnce() -> T) -> (T, bool) {
    let outer = MET_MISSING.replace(false);
    (f(), MET_MISSING.replace(outer))
}

pub(crate) fn install(engine: &mut Engine, runtime: &Arc<Runtime>) {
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
    for name in ["<", "<=", ">", ">="] {
        both_ways(name, text, flag, incomparable);
    }
    for name in ["+", "-", "*", "/", "%", "**"] {
        numbers.into_iter().for_each(|number| both_ways(name, nothing, number, with_missing));
    }

    // Rhai's `exit(1)` succeeds, with the value 1.
    engine.register_raw_fn("exit", [numbers[0]], |context, arguments| -> Outcome {
        Err(match arguments[0].as_int() {
            Ok(0) => EvalAltResult::Exit(Dynamic::UNIT, context.call_position()).into(),
            _ => raise(Error::data(format!("the script gave up with `exit({})`", arguments[0]))),
        })
    });

    // Rhai's own `sleep` cannot be interrupted.
    for number in numbers {
        let progress = runtime.progress.clone();
        engine.register_raw_fn("sleep", [number], move |_, arguments| {
            let (start, seconds) = (Instant::now(), convert::<f64>(arguments[0]).map_err(raise)?);
            while start.elapsed().as_secs_f64() < seconds {
                progress.check().map_err(raise)?;
                std::thread::sleep(Duration::from_millis(5));
            }
            Ok(())
        });
    }

    let shared = Arc::clone(runtime);
    engine.register_fn("/", move |call: NativeCallContext, a: i64, b: i64| divide(&shared, &call, a, b));
    let shared = Arc::clone(runtime);
    engine.register_fn("/=", move |call: NativeCallContext, a: &mut i64, b: i64| {
        divide(&shared, &call, *a, b).map(|quotient| *a = quotient)
    });

    for (name, types) in
        [("==", [text, flag]), ("==", [flag, text]), ("!=", [text, flag]), ("!=", [flag, text])]
    {
        let shared = Arc::clone(runtime);
        engine.register_raw_fn(name, types, move |call, _| {
            shared.warn_in(&call, "a bool and a string are never equal: write `true` without quotes".into());
            Ok(name == "!=")
        });
    }

    let shared = Arc::clone(runtime);
    let set = move |call: NativeCallContext, items: &mut rhai::Array, index: i64, value: Dynamic| {
        // As in Rhai, an index before the start is the start.
        let place = if index < 0 { (items.len() as i64 + index).max(0) } else { index };
        match items.get_mut(place as usize) {
            Some(item) => *item = value,
            None => shared
                .warn_in(&call, "`set` does nothing past the end of an array: `push` adds an item".into()),
        }
    };
    FuncRegistration::new("set").with_purity(false).register_into_engine(engine, set);
}

/// Makes `t.sex == "F"` a mask. Rhai would say that an array is not a string, and so `false`.
pub(crate) fn compare_text_by_item(engine: &mut Engine) {
    let (array, text) = (TypeId::of::<rhai::Array>(), TypeId::of::<ImmutableString>());
    for (operator, types) in
        [("==", [array, text]), ("==", [text, array]), ("!=", [array, text]), ("!=", [text, array])]
    {
        let side = usize::from(types[0] == text);
        engine.register_raw_fn(operator, types, move |_, operands| {
            let items = convert::<Vec<Option<String>>>(operands[side]).map_err(raise)?;
            let equal = Mask::is_in(&items, &[Some(operands[1 - side].to_string())]);
            if operator == "==" { equal } else { equal.negated() }.into_script().map_err(raise)
        });
    }
}

fn divide(runtime: &Runtime, call: &NativeCallContext, a: i64, b: i64) -> Outcome<i64> {
    let quotient =
        a.checked_div(b).ok_or_else(|| raise(Error::numerical(format!("cannot divide {a} by {b}"))))?;
    if quotient == 0 && a != 0 && !std::mem::replace(&mut runtime.state().told_of_division, true) {
        let warning = format!("{a} / {b} is 0, as both are integers; write {a}.0 / {b} or use `.to_float()`");
        runtime.warn_in(call, warning);
    }
    Ok(quotient)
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
        Error::data(format!("`{operator}` met a missing value, `()`"))
            .caused_by(MissingOperand)
            .with_help("test for it first, with `x != ()`"),
    ))
}

/// Stops a loop that nests a value ever deeper, long before copying that value would overflow the stack.
/// It looks at a part of the value, on some reads only, so that reading an item stays cheap.
pub(crate) fn check_nesting(value: &Dynamic) -> Outcome<()> {
    thread_local!(static READS: Cell<u32> = const { Cell::new(0) });
    fn is_too_deep(value: &Dynamic, depth: usize, budget: &mut usize) -> bool {
        let mut any = |items: &mut dyn Iterator<Item = &Dynamic>| {
            for item in items.take(*budget) {
                *budget = budget.saturating_sub(1);
                if is_too_deep(item, depth + 1, budget) {
                    return true;
                }
            }
            false
        };
        depth > MAX_NESTING
            || value.as_array_ref().is_ok_and(|array| any(&mut array.iter()))
            || value.as_map_ref().is_ok_and(|map| any(&mut map.values()))
            || value.read_lock::<FnPtr>().is_some_and(|function| any(&mut function.iter_curry()))
    }
    if value.is_shared() || !(value.is_array() || value.is_map() || value.is_fnptr()) {
        return Ok(());
    }
    READS.set((READS.get() + 1) % 61);
    if READS.get() == 0 && is_too_deep(value, 0, &mut 1000) {
        return Err(raise(Error::limit(format!("the value is nested more than {MAX_NESTING} levels deep"))));
    }
    Ok(())
}

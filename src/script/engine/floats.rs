//! Single numbers that behave as the entries of a vector do. Rhai compares floats with a tolerance, so that to it
//! `1e-20 > 0.0` is false, and so is infinity `> 1.5`. Its `contains`, `index_of` and `dedup` use these operators too.

use std::any::TypeId;
use std::cmp::Ordering;

use rhai::{Dynamic, Engine};

use crate::Error;
use crate::script::call::{Outcome, raise};
use crate::script::syntax::{Lexeme, significant};
use crate::script::value::whole;

/// The order of two numbers by IEEE 754, which has none for NaN. An integer is not rounded to compare it.
pub(crate) fn order(a: &Dynamic, b: &Dynamic) -> Option<Ordering> {
    match (a.as_int(), b.as_int()) {
        (Ok(a), Ok(b)) => Some(a.cmp(&b)),
        (Ok(a), Err(_)) => {
            let b = b.as_float().ok()?;
            Some((a as f64).partial_cmp(&b)?.then(i128::from(a).cmp(&(b as i128))))
        }
        (Err(_), Ok(_)) => order(b, a).map(Ordering::reverse),
        (Err(_), Err(_)) => a.as_float().ok()?.partial_cmp(&b.as_float().ok()?),
    }
}

pub(crate) fn install(engine: &mut Engine) {
    let (integer, float) = (TypeId::of::<i64>(), TypeId::of::<f64>());
    for types in [[float, float], [integer, float], [float, integer]] {
        let mut operator =
            |name, holds: fn(Ordering) -> bool| {
                engine.register_raw_fn(name, types, move |_, x| {
                    Ok(order(x[0], x[1]).map_or(name == "!=", holds))
                });
            };
        operator("<", Ordering::is_lt);
        operator("<=", Ordering::is_le);
        operator(">", Ordering::is_gt);
        operator(">=", Ordering::is_ge);
        operator("==", Ordering::is_eq);
        operator("!=", Ordering::is_ne);
        // Rhai's `max` drops a NaN that comes first, and keeps one that comes second.
        for (name, beaten) in [("min", Ordering::Greater), ("max", Ordering::Less)] {
            engine.register_raw_fn(name, types, move |_, x| {
                let winner = order(x[0], x[1]).map(|order| &x[usize::from(order == beaten)]);
                Ok(winner.map_or(f64::NAN, |x| x.as_int().map_or_else(|_| x.clone_cast(), |n| n as f64)))
            });
        }
    }
    engine
        .register_fn("to_int", to_int)
        .register_fn("range", FloatRange::new)
        .register_iterator::<FloatRange>()
        .register_type_with_name::<FloatRange>("range")
        .register_fn(AS_CASE, |x: Dynamic| x.as_float().ok().and_then(whole).map_or(x, Dynamic::from_int));
}

/// Rhai makes 0 of NaN.
fn to_int(x: f64) -> Outcome<i64> {
    match (i64::MIN as f64..=i64::MAX as f64).contains(&x) {
        true => Ok(x as i64),
        false => Err(raise(Error::numerical(format!("{x:?} cannot be an integer")))),
    }
}

/// `range(start, end, step)` of floats. Rhai adds up its steps, so that 0 to 1 by 0.1 has an eleventh value.
#[derive(Clone)]
struct FloatRange {
    start: f64,
    step: f64,
    indices: std::ops::Range<u64>,
}

impl FloatRange {
    fn new(start: f64, end: f64, step: f64) -> Outcome<Self> {
        let steps = (end - start) / step;
        if step == 0.0 || steps.is_nan() {
            return Err(raise(Error::argument(format!("no range runs from {start} to {end} by {step}"))));
        }
        // A value that is the end but for rounding is left out, as the end is.
        Ok(Self { start, step, indices: 0..(steps * (1.0 - 1e-12)).ceil() as u64 })
    }
}

impl Iterator for FloatRange {
    type Item = f64;

    fn next(&mut self) -> Option<f64> {
        self.indices.next().map(|index| self.start + index as f64 * self.step)
    }
}

/// The function that makes an integer of a whole float, and leaves all else alone.
const AS_CASE: &str = "_case";

/// The code with each `switch` on numbers made to match as `==` does, if it has one. Rhai matches a case by its hash,
/// in which 2.0 is not 2, and it has no hook there. So the value and the cases both become integers where they can.
pub(crate) fn with_numeric_cases(code: &str) -> Option<String> {
    let lexemes = significant(code);
    let word = |index: usize| lexemes.get(index).map_or("", |(_, span)| &code[span.clone()]);
    let mut edits = Vec::new();
    for switch in (0..lexemes.len()).filter(|&index| word(index) == "switch") {
        let (mut depth, mut body, mut cases) = (0, None, Vec::new());
        for (index, (kind, span)) in lexemes.iter().enumerate().skip(switch + 1) {
            let begins_case =
                matches!(word(index - 1 - usize::from(word(index - 1) == "-")), "{" | "}" | "," | "|");
            let ends_case = matches!((word(index + 1), word(index + 2)), ("=", ">") | ("|" | "if", _));
            match word(index) {
                "{" if depth == 0 && word(index - 1) != "#" => (depth, body) = (1, Some(index)),
                "(" | "[" | "{" => depth += 1,
                "}" if depth == 1 && body.is_some() => break,
                ")" | "]" | "}" => depth -= 1,
                _ if *kind == Lexeme::Number && depth == 1 && body.is_some() && begins_case && ends_case => {
                    cases.push(span.clone());
                }
                _ => {}
            }
        }
        let Some(body) = body.filter(|_| !cases.is_empty()) else { continue };
        let (start, end) = (lexemes[switch].1.end, lexemes[body - 1].1.end);
        edits.extend([(start..start, format!(" {AS_CASE}(")), (end..end, ")".to_owned())]);
        for case in cases.into_iter().filter(|case| code[case.clone()].contains(['.', 'e'])) {
            let integer = code[case.clone()].replace('_', "").parse().ok().and_then(whole);
            edits.extend(integer.map(|integer| (case, integer.to_string())));
        }
    }
    edits.sort_by_key(|(span, _)| std::cmp::Reverse(span.start));
    (!edits.is_empty()).then(|| {
        let mut code = code.to_owned();
        edits.into_iter().for_each(|(span, text)| code.replace_range(span, &text));
        code
    })
}

//! Sorting of plain arrays. Rhai's own versions hide what goes wrong in the function that they are
//! given: a comparison that fails, or that gives a float, leaves the array as it was.

use std::sync::Arc;

use rhai::{Array, Dynamic, Engine, FnPtr, FuncRegistration, Map, NativeCallContext};

use super::floats;
use crate::Error;
use crate::script::call::{Outcome, Runtime, Use, raise};
use crate::script::value::{Object, type_name, with_article};

pub(crate) fn install(engine: &mut Engine, runtime: &Arc<Runtime>) {
    let in_place = |name| FuncRegistration::new(name).with_purity(false);
    for (sort, order, descending) in [("sort", "order", false), ("sort_desc", "order_desc", true)] {
        let runtime = Arc::clone(runtime);
        in_place(sort).register_into_engine(engine, move |call: NativeCallContext, items: &mut Array| {
            runtime.warn_if(&call, Use::Read);
            by_value(items, descending).map(|sorted| *items = sorted)
        });
        engine.register_fn(order, move |items: Array| by_value(&items, descending));
    }
    for (sort, order) in [("sort", "order"), ("sort_by", "order_by")] {
        let runtime = Arc::clone(runtime);
        in_place(sort).register_into_engine(
            engine,
            move |call: NativeCallContext, items: &mut Array, f: FnPtr| {
                runtime.warn_if(&call, Use::Read);
                by_function(&call, items, &f).map(|sorted| *items = sorted)
            },
        );
        engine.register_fn(order, |call: NativeCallContext, items: Array, f: FnPtr| {
            by_function(&call, &items, &f)
        });
    }

    // An array sorts in place, so it is easy to expect that of a vector.
    let shared = Arc::clone(runtime);
    engine.register_fn("sort", move |call: NativeCallContext, vector: Object| {
        shared.warn_if(&call, Use::Dropped);
        call.call_native_fn::<Dynamic>("sort", (vector, Map::new()))
    });
}

/// As in a vector, missing values come last in either direction.
fn by_value(items: &[Dynamic], descending: bool) -> Outcome<Array> {
    let is_missing = |item: &Dynamic| item.is_unit() || item.as_float().is_ok_and(f64::is_nan);
    let (missing, present): (Array, Array) = items.iter().map(Dynamic::flatten_clone).partition(is_missing);
    let sorted = merge_sort(&present, &|a, b| {
        let order = floats::order(a, b)
            .or_else(|| {
                Some(
                    a.as_immutable_string_ref()
                        .ok()?
                        .as_str()
                        .cmp(b.as_immutable_string_ref().ok()?.as_str()),
                )
            })
            .or_else(|| Some(a.as_char().ok()?.cmp(&b.as_char().ok()?)))
            .or_else(|| Some(a.as_bool().ok()?.cmp(&b.as_bool().ok()?)));
        order.map(|order| if descending { order.is_gt() } else { order.is_lt() }).ok_or_else(|| {
            let [a, b] = [b, a].map(|item| with_article(type_name(item)));
            let error = Error::argument(format!("{a} and {b} cannot be put in order"));
            raise(error.with_help("say how to compare two items: `people.sort(|a, b| a.age - b.age)`"))
        })
    })?;
    Ok([sorted, missing].concat())
}

/// `compare` gives `true`, or a negative number, when its first argument goes first.
fn by_function(call: &NativeCallContext, items: &[Dynamic], compare: &FnPtr) -> Outcome<Array> {
    merge_sort(items, &|a, b| {
        let answer = compare.call_raw(call, None, [a.clone(), b.clone()])?;
        let is_negative = || floats::order(&answer, &Dynamic::from_int(0)).map(|order| order.is_lt());
        answer.as_bool().ok().or_else(is_negative).ok_or_else(|| {
            let found = if answer.is_float() { "NaN".to_owned() } else { with_article(type_name(&answer)) };
            raise(
                Error::argument(format!("the function that compares two items gave {found}")).with_help(
                    "it must give `true`, or a negative number, when its first argument goes first",
                ),
            )
        })
    })
}

/// A stable sort. That of the standard library cannot stop at an error, and panics at an inconsistent order.
fn merge_sort(items: &[Dynamic], precedes: &impl Fn(&Dynamic, &Dynamic) -> Outcome<bool>) -> Outcome<Array> {
    if items.len() < 2 {
        return Ok(items.to_vec());
    }
    let (left, right) = items.split_at(items.len() / 2);
    let mut right = merge_sort(right, precedes)?.into_iter().peekable();
    let mut merged = Vec::with_capacity(items.len());
    for item in merge_sort(left, precedes)? {
        while let Some(next) = right.peek()
            && precedes(next, &item)?
        {
            merged.extend(right.next());
        }
        merged.push(item);
    }
    merged.extend(right);
    Ok(merged)
}

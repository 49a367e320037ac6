//! The functions that ask a script's function about each item of an array. Rhai's own versions take any answer but
//! `true` for `false`, in silence.

use std::sync::Arc;

use rhai::{Array, Dynamic, Engine, EvalAltResult, FnPtr, FuncRegistration, NativeCallContext};

use crate::script::call::{Outcome, Runtime};
use crate::script::value::{type_name, with_article};

pub(crate) fn install(engine: &mut Engine, runtime: &Arc<Runtime>) {
    let mut register = |name: &'static str, in_place: bool, run: fn(&Predicate, &mut Array) -> Outcome| {
        let runtime = Arc::clone(runtime);
        FuncRegistration::new(name).with_purity(!in_place).register_into_engine(
            engine,
            move |call: NativeCallContext, items: &mut Array, function: FnPtr| {
                run(&Predicate { runtime: &runtime, call: &call, function }, items)
            },
        );
    };
    register("some", false, |test, items| Ok(test.first(true, items)?.is_some().into()));
    register("all", false, |test, items| Ok(test.first(false, items)?.is_none().into()));
    register("index_of", false, |test, items| Ok(test.first(true, items)?.map_or(-1, |at| at as i64).into()));
    register("find", false, |test, items| {
        Ok(test.first(true, items)?.map_or(Dynamic::UNIT, |at| items[at].clone()))
    });
    register("filter", false, |test, items| Ok(test.partition(items)?.0.into()));
    register("retain", true, |test, items| {
        let (passed, failed) = test.partition(items)?;
        *items = passed;
        Ok(failed.into())
    });
    register("drain", true, |test, items| {
        let (passed, failed) = test.partition(items)?;
        *items = failed;
        Ok(passed.into())
    });
    // Rhai's own hides an error in the function too.
    register("dedup", true, |test, items| {
        let mut kept = Array::new();
        for item in items.iter() {
            let compare =
                |last: &Dynamic| test.function.call_raw(test.call, None, [last.clone(), item.clone()]);
            if !kept.last().map(compare).transpose()?.is_some_and(|answer| test.is_true(&answer)) {
                kept.push(item.clone());
            }
        }
        *items = kept;
        Ok(Dynamic::UNIT)
    });
}

/// A script's function that should answer `true` or `false`, in the call that it was given to.
struct Predicate<'a> {
    runtime: &'a Runtime,
    call: &'a NativeCallContext<'a>,
    function: FnPtr,
}

impl Predicate<'_> {
    /// The index of the first item with this answer. No later item is asked about.
    fn first(&self, answer: bool, items: &mut Array) -> Outcome<Option<usize>> {
        for (index, item) in items.iter_mut().enumerate() {
            if self.holds(item, index)? == answer {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// The items that pass, and those that do not.
    fn partition(&self, items: &mut Array) -> Outcome<(Array, Array)> {
        let (mut passed, mut failed) = (Array::new(), Array::new());
        for (index, item) in items.iter_mut().enumerate() {
            if self.holds(item, index)? { &mut passed } else { &mut failed }.push(item.clone());
        }
        Ok((passed, failed))
    }

    fn holds(&self, item: &mut Dynamic, index: usize) -> Outcome<bool> {
        Ok(self.is_true(&self.ask(item, index)?))
    }

    fn is_true(&self, answer: &Dynamic) -> bool {
        if !answer.is_bool() && !answer.is_unit() {
            let (name, found) = (self.call.fn_name(), with_article(type_name(answer)));
            let warning = format!("`{name}` counts an item only for `true`, but its function gave {found}");
            self.runtime.warn_in(self.call, warning);
        }
        answer.as_bool() == Ok(true)
    }

    /// As in Rhai, the function takes the item as `this`, or the item, or the item and its index.
    fn ask(&self, item: &mut Dynamic, index: usize) -> Outcome {
        let Self { call, function, .. } = self;
        let takes_more = |outcome: &Outcome| {
            matches!(outcome.as_ref().map_err(|error| &**error),
                Err(EvalAltResult::ErrorFunctionNotFound(signature, _)) if signature.starts_with(function.fn_name()))
        };
        let mut outcome = function.call_raw(call, Some(&mut *item), []);
        if takes_more(&outcome) {
            outcome = function.call_raw(call, None, [item.clone()]);
        }
        if takes_more(&outcome) {
            outcome = function.call_raw(call, None, [item.clone(), (index as i64).into()]);
        }
        outcome.map_err(|error| {
            let (name, source) =
                (call.fn_name().to_owned(), call.call_source().unwrap_or_default().to_owned());
            EvalAltResult::ErrorInFunctionCall(name, source, error, rhai::Position::NONE).into()
        })
    }
}

//! A script's function as an argument, which the library may keep, and call from any thread.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use ndarray::Array2;
use rhai::{AST, ASTNode, Dynamic, Engine, Expr, FnPtr, GlobalRuntimeState, NativeCallContext, Position};

use super::error_messages::{InClosure, explain};
use crate::data::{Cohort, Fc};
use crate::error::ensure;
use crate::models::Blinding;
use crate::script::call::{Call, Kind, Parameter, Role, Runtime, Special};
use crate::script::value::{Fit, FromScript, IntoScript, Object, convert};
use crate::text::counted;
use crate::{Error, Result};

/// A function with copies of the variables that it captured, taken when it was passed. Rhai's own closures
/// share those variables behind a lock, which fails on a second thread and follows a loop's counter.
#[derive(Clone)]
pub(crate) struct Closure(Arc<Parts>);

#[derive(Clone)]
struct Parts {
    function: FnPtr,
    engine: Arc<Engine>,
    runtime: Arc<Runtime>,
    global: GlobalRuntimeState,
    position: Position,
}

impl Closure {
    /// Calls it with a tuple: `f.call((sc,))`, `f.call((state, sc))`.
    pub fn call<T: FromScript>(&self, arguments: impl Arguments) -> Result<T> {
        convert(&self.call_raw(arguments.into_values()?)?)
            .map_err(|error| error.about("the function's result"))
    }

    /// This function with stand-ins for the held-out FC that it captured, if it captured any.
    pub fn blinded(&self, blinding: &Blinding<'_>) -> Option<Self> {
        let mut parts = Parts::clone(&self.0);
        blind_all(parts.function.iter_curry_mut(), blinding).then(|| Self(Arc::new(parts)))
    }

    /// The properties and strings in the function's code, and the strings that it captured. Among them are the columns
    /// that it reads of a row, unless it computes their names or hands the row on.
    pub fn mentions(&self) -> HashSet<String> {
        let Parts { function, global, .. } = &*self.0;
        let captured = function.iter_curry().filter(|value| value.is_string());
        let mut words = HashSet::from_iter(captured.map(ToString::to_string));
        for module in &global.lib {
            let mut own = AST::new_from_module(Arc::clone(module));
            own.retain_functions(|_, _, name, _| name == function.fn_name());
            own.walk(&mut |path: &[ASTNode]| {
                words.extend(match path.last() {
                    Some(ASTNode::Expr(Expr::Property(property, _))) => Some(property.2.to_string()),
                    Some(ASTNode::Expr(Expr::StringConstant(text, _))) => Some(text.to_string()),
                    _ => None,
                });
                true
            });
        }
        words
    }

    fn call_raw(&self, arguments: Vec<Dynamic>) -> Result<Dynamic> {
        let Parts { function, engine, runtime, global, position } = &*self.0;
        let name = function.fn_name();
        let mut own = function.clone();
        own.set_curry(function.iter_curry().map(|value| value.clone().into_shared()));
        let names = self.parameters();
        let expected = names.as_ref().map(|names| names.len().saturating_sub(own.curry().len()));
        if let Some(expected) = expected.filter(|&expected| expected != arguments.len()) {
            let given = arguments.len();
            return Err(Error::argument(format!(
                "the function must take {}, and takes {expected}",
                counted(given, "argument")
            )));
        }
        let _nesting = runtime.enter_closure()?;
        let context = NativeCallContext::new_with_all_fields(engine, name, None, global, *position);
        let result = own.call_raw(&context, None, arguments.clone()).map_err(|failure| {
            let values = function.iter_curry().cloned().chain(arguments);
            let scope = names.iter().flatten().cloned().zip(values).collect::<rhai::Scope>();
            let diagnostic = explain(runtime, &failure, None, &scope);
            diagnostic.error.caused_by(InClosure(diagnostic.place))
        })?;
        let changed = function.iter_curry().zip(own.curry()).position(|(old, new)| !same(old, new));
        if let Some(variable) = changed.and_then(|index| names?.into_iter().nth(index)) {
            return Err(Error::argument(format!("the function changes the outer variable `{variable}`"))
                .with_help(
                    "it gets only a copy, since it may run later or on several threads; return the value",
                ));
        }
        Ok(result.flatten())
    }

    /// The names of a closure's captured variables, then of its own parameters.
    fn parameters(&self) -> Option<Vec<String>> {
        let Parts { function, global, .. } = &*self.0;
        let mut known = global.lib.iter().flat_map(|module| module.iter_script_fn_info());
        let (.., definition) = known.find(|info| function.is_anonymous() && info.2 == function.fn_name())?;
        Some(definition.params.iter().map(ToString::to_string).collect())
    }
}

impl fmt::Debug for Closure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("function")
    }
}

/// Replaces every shared variable inside `value` with a copy.
fn detach(value: &mut Dynamic, depth: usize) -> Result<()> {
    ensure!(depth < 64, limit, "the function captures itself, or values nested too deeply");
    *value = value.take().flatten();
    if let Some(mut function) = value.write_lock::<FnPtr>() {
        return function.iter_curry_mut().try_for_each(|captured| detach(captured, depth + 1));
    }
    if let Ok(mut array) = value.as_array_mut() {
        return array.iter_mut().try_for_each(|item| detach(item, depth + 1));
    }
    value.as_map_mut().map_or(Ok(()), |mut map| map.values_mut().try_for_each(|item| detach(item, depth + 1)))
}

/// Puts stand-ins for the held-out FC inside these detached values, and tells whether there was any.
fn blind_all<'a>(values: impl Iterator<Item = &'a mut Dynamic>, blinding: &Blinding<'_>) -> bool {
    values.map(|value| usize::from(blind(value, blinding))).sum::<usize>() > 0
}

fn blind(value: &mut Dynamic, blinding: &Blinding<'_>) -> bool {
    if let Some(mut function) = value.write_lock::<FnPtr>() {
        return blind_all(function.iter_curry_mut(), blinding);
    }
    if let Ok(mut array) = value.as_array_mut() {
        return blind_all(array.iter_mut(), blinding);
    }
    if let Ok(mut map) = value.as_map_mut() {
        return blind_all(map.values_mut(), blinding);
    }
    let cohort = || Some(Object::wrap(Arc::new(blinding.cohort(&*Object::get::<Cohort>(value)?)?)));
    let fc = || Some(Object::wrap(Arc::new(blinding.fc(&*Object::get::<Fc>(value)?)?)));
    let matrix = || Some(Object::wrap(Arc::new(blinding.matrix(Object::get::<Array2<f64>>(value)?.view())?)));
    let Some(stand_in) = cohort().or_else(fc).or_else(matrix) else { return false };
    *value = stand_in;
    true
}

fn same(a: &Dynamic, b: &Dynamic) -> bool {
    if let (Some(a), Some(b)) = (Object::of(a), Object::of(b)) {
        Arc::ptr_eq(&a.0, &b.0)
    } else if let (Ok(a), Ok(b)) = (a.as_array_ref(), b.as_array_ref()) {
        a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| same(a, b))
    } else if let (Ok(a), Ok(b)) = (a.as_map_ref(), b.as_map_ref()) {
        a.keys().eq(b.keys()) && a.values().zip(b.values()).all(|(a, b)| same(a, b))
    } else {
        a.is_timestamp() || a.to_string() == b.flatten_clone().to_string()
    }
}

impl Parameter<'_, Special> for Closure {
    const KIND: Kind = Kind {
        role: Role::Required,
        name: || "function".to_owned(),
        fit: |value| value.is_fnptr().then_some(Fit::Exact),
    };
    type Held = Self;

    fn hold(call: &mut Call) -> Result<Self> {
        let mut function = call.next_raw().clone();
        detach(&mut function, 0)?;
        #[expect(deprecated, reason = "Rhai marks its unstable interfaces so")]
        let global = call.context.store_data().global;
        Ok(Self(Arc::new(Parts {
            function: function.try_cast().ok_or_else(|| Error::argument("expected a function"))?,
            engine: call.runtime.engine.upgrade().ok_or_else(Error::cancelled)?,
            runtime: Arc::clone(call.runtime),
            global,
            position: call.context.call_position(),
        })))
    }

    fn lend(held: &mut Self) -> Self {
        held.clone()
    }
}

/// A tuple of arguments for a [`Closure`].
pub(crate) trait Arguments {
    fn into_values(self) -> Result<Vec<Dynamic>>;
}

macro_rules! tuples {
    ($(($($type:ident.$index:tt),*))*) => {$(
        impl<$($type: IntoScript),*> Arguments for ($($type,)*) {
            fn into_values(self) -> Result<Vec<Dynamic>> {
                Ok(vec![$(self.$index.into_script()?),*])
            }
        }
    )*};
}

tuples!(()(A.0)(A.0, B.1)(A.0, B.1, C.2));

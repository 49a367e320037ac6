//! A call's arguments, and the types of parameter that take them.

use std::borrow::Borrow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rhai::{Dynamic, NativeCallContext};

use super::declaration::{Declaration, Form, Kind, Role};
use super::runtime::Runtime;
use crate::script::value::{FromScript, ScriptType};
use crate::{Error, Progress, Result};

/// A call in progress, from which a binding takes its arguments in order.
pub(crate) struct Call<'a> {
    pub runtime: &'a Arc<Runtime>,
    pub context: &'a NativeCallContext<'a>,
    pub binding: &'static Declaration,
    pub arguments: Vec<&'a Dynamic>,
    pub taken: usize,
}

impl<'a> Call<'a> {
    /// The next argument, which is `()` if the call left it out.
    pub fn next_raw(&mut self) -> &'a Dynamic {
        const NOTHING: &Dynamic = &Dynamic::UNIT;
        self.taken += 1;
        self.arguments.get(self.taken - 1).copied().unwrap_or(NOTHING)
    }

    /// The next argument as a `T`. It is compiled once a type, not once a binding.
    #[inline(never)]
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

/// A type that a binding can take. `Marker` only keeps the blanket implementations apart.
pub(crate) trait Parameter<'a, Marker> {
    const KIND: Kind;
    type Held;
    fn hold(call: &mut Call) -> Result<Self::Held>;
    fn lend(held: &'a mut Self::Held) -> Self;
}

pub(crate) struct ByValue;
pub(crate) struct ByReference;
pub(crate) struct Special;

const fn kind_of<T: FromScript>() -> Kind {
    Kind { role: if T::OPTIONAL { Role::Optional } else { Role::Required }, name: T::type_name, fit: T::fit }
}

impl<T: FromScript> Parameter<'_, ByValue> for T {
    const KIND: Kind = kind_of::<T>();
    type Held = Option<T>;

    fn hold(call: &mut Call) -> Result<Option<T>> {
        call.next().map(Some)
    }

    fn lend(held: &mut Option<T>) -> T {
        held.take().expect("an argument is lent once")
    }
}

/// A type that a binding can take by reference.
pub(crate) trait Borrowed {
    type Owner: FromScript + Borrow<Self>;
}

impl<T: ScriptType> Borrowed for T {
    type Owner = Arc<T>;
}

impl<T: FromScript> Borrowed for [T] {
    type Owner = Vec<T>;
}

impl Borrowed for str {
    type Owner = String;
}

impl Borrowed for Path {
    type Owner = PathBuf;
}

impl<'a, T: Borrowed + ?Sized> Parameter<'a, ByReference> for &'a T {
    const KIND: Kind = kind_of::<T::Owner>();
    type Held = T::Owner;

    fn hold(call: &mut Call) -> Result<T::Owner> {
        call.next()
    }

    fn lend(held: &'a mut T::Owner) -> Self {
        (*held).borrow()
    }
}

impl<'a> Parameter<'a, Special> for &'a Progress {
    const KIND: Kind = Kind::SUPPLIED;
    type Held = Progress;

    fn hold(call: &mut Call) -> Result<Progress> {
        Ok(call.runtime.progress.clone())
    }

    fn lend(held: &'a mut Progress) -> Self {
        held
    }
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

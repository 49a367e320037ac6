//! The optional map of options that ends a call.

use std::ops::Deref;

use rhai::{Dynamic, Map};
use serde_json::Value as Json;

use super::arguments::{Call, Parameter, Special};
use super::declaration::{Kind, Role};
use super::schema::{Schema, about_option};
use crate::models::AnyModel;
use crate::options::{ignored, lookup, tell_all};
use crate::script::value::{Fit, FromScript, convert};
use crate::{Error, Progress, Result};

/// A parameter that reads a struct of options from a map. It dereferences to the struct.
pub(crate) struct Options<T> {
    value: T,
    given: Map,
}

impl<T> Options<T> {
    /// The struct.
    pub fn into_inner(self) -> T {
        self.value
    }

    /// Whether the call gives the option `key`.
    pub fn has(&self, key: &str) -> bool {
        self.given.get(key).is_some_and(|value| !value.is_unit())
    }

    /// Notes those of `keys` that the call gives, where its arguments leave them without effect.
    pub fn tell_unused(&self, keys: &[&str], reason: &str, progress: &Progress) {
        tell_all(keys.iter().filter(|key| self.has(key)).map(|key| ignored(key, reason)), progress);
    }

    /// Notes a call that turns off the switch `key`, which this function keeps on.
    pub fn tell_always_on(&self, key: &str, progress: &Progress) {
        if self.given.get(key).is_some_and(|value| value.as_bool() == Ok(false)) {
            progress.tell(ignored(key, "it is always on here"));
        }
    }

    /// An option that `#[extra(…)]` declares, because its value is not plain data.
    pub fn extra<V: FromScript>(&self, key: &str) -> Result<Option<V>> {
        self.given.get(key).map_or(Ok(None), convert).map_err(|error| about_option(key, error))
    }
}

impl<T> Deref for Options<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

fn fits(value: &Dynamic) -> Option<Fit> {
    value.is_map().then_some(Fit::Exact)
}

fn read_next(call: &mut Call, schema: Schema) -> Result<(Json, Map)> {
    let given = call.next_raw().as_map_ref().map(|map| map.clone()).unwrap_or_default();
    let extras: Vec<&str> = call.binding.extras().map(|extra| extra.0).collect();
    Ok((schema.read(call.binding.name(), &given, &extras)?, given))
}

fn refused(cause: serde_json::Error) -> Error {
    Error::argument(cause.to_string())
}

/// Notes those of the `inactive` options that the call gives. A model tells of its own when it is fitted.
fn tell_inactive(call: &Call, given: &Json, mut inactive: Vec<(String, &str)>) {
    if (call.binding.returns)() != <AnyModel as FromScript>::type_name() {
        inactive.retain(|(name, _)| lookup(given, name).is_some_and(|value| !value.is_null()));
        tell_all(inactive.iter().map(|(name, reason)| ignored(name, reason)), &call.runtime.progress);
    }
}

impl<T: crate::Options> Parameter<'_, Special> for Options<T> {
    const KIND: Kind = Kind { role: Role::Options(Schema::of::<T>()), name: || "map".to_owned(), fit: fits };
    type Held = Option<Self>;

    #[inline(never)]
    fn hold(call: &mut Call) -> Result<Option<Self>> {
        let (json, given) = read_next(call, Schema::of::<T>())?;
        let value = T::deserialize(&json).map_err(refused)?;
        tell_inactive(call, &json, value.inactive());
        Ok(Some(Self { value, given }))
    }

    fn lend(held: &mut Option<Self>) -> Self {
        held.take().expect("an argument is lent once")
    }
}

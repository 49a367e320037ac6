//! The optional map of options that ends a call.

use std::ops::Deref;

use rhai::{Dynamic, Map};
use serde_json::Value as Json;

use super::convert::{Fit, FromScript, Parameter, Special, convert, whole};
use super::dispatch::Call;
use super::json;
use super::registry::{Kind, Role};
use crate::models::AnyModel;
use crate::options::{ignored, lookup, tell_all};
use crate::{Error, Progress, Result};

/// A parameter that reads a struct of options from a map. It dereferences to the struct.
pub(super) struct Options<T> {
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
        self.given.get(key).map_or(Ok(None), convert).map_err(|error| about(key, error))
    }
}

impl<T> Deref for Options<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

/// A struct of options without its type.
#[derive(Clone, Copy)]
pub(super) struct Schema {
    pub fields: &'static [(&'static str, &'static str)],
    pub defaults: fn() -> Json,
    check: fn(Json) -> serde_json::Result<()>,
}

impl Schema {
    const fn of<T: crate::Options>() -> Self {
        Self {
            fields: T::FIELDS,
            defaults: || serde_json::to_value(T::default()).unwrap_or_default(),
            check: |json| serde_json::from_value::<T>(json).map(drop),
        }
    }

    /// The strings that an option takes, if it is a choice.
    pub fn choices(&self, key: &str) -> Vec<String> {
        let refusal = |probe: Json| json::choices(&self.check_one(key, &probe).err()?);
        refusal("\0".into()).or_else(|| refusal(vec!["\0"].into())).unwrap_or_default()
    }

    fn check_one(&self, key: &str, value: &Json) -> serde_json::Result<()> {
        (self.check)(Json::from_iter([(key, value.clone())]))
    }

    /// The options as JSON that the struct accepts, or an error that names the one at fault.
    fn read(&self, given: &Map, extras: &[&str]) -> Result<Json> {
        let known = || self.fields.iter().map(|field| field.0).chain(extras.iter().copied());
        let mut read = serde_json::Map::new();
        for (key, value) in given.iter().filter(|(key, _)| !extras.contains(&key.as_str())) {
            if !known().any(|known| known == key) {
                return Err(Error::unknown("option", key, known()));
            }
            if value.as_float().is_ok_and(|x| !x.is_finite()) {
                return Err(about(
                    key,
                    Error::argument(format!("expected a finite number, and found {value}")),
                ));
            }
            let mut value = json::from_script(value).map_err(|error| about(key, error))?;
            // `1e4` is a count, and one item is a list of one.
            let refuses =
                |value: &Json, text| self.check_one(key, value).is_err_and(|e| e.to_string().contains(text));
            if refuses(&value, "floating point") {
                make_whole(&mut value);
            }
            if refuses(&value, "expected a sequence") && !value.is_array() {
                value = vec![value].into();
            }
            self.check_one(key, &value).map_err(|cause| about(key, json::reworded(&cause, &value)))?;
            read.insert(key.to_string(), value);
        }
        Ok(read.into())
    }
}

fn make_whole(value: &mut Json) {
    if let Some(items) = value.as_array_mut() {
        items.iter_mut().for_each(make_whole);
    } else if let Some(integer) = value.as_f64().and_then(whole) {
        *value = integer.into();
    }
}

fn about(key: &str, error: Error) -> Error {
    error.about(format!("the option `{key}`"))
}

fn fits(value: &Dynamic) -> Option<Fit> {
    value.is_map().then_some(Fit::Exact)
}

fn read_next(call: &mut Call, schema: Schema) -> Result<(Json, Map)> {
    let given = call.next_raw().as_map_ref().map(|map| map.clone()).unwrap_or_default();
    let extras: Vec<&str> = call.binding.extras().map(|extra| extra.0).collect();
    Ok((schema.read(&given, &extras)?, given))
}

impl<T: crate::Options> Parameter<'_, Special> for Options<T> {
    const KIND: Kind = Kind { role: Role::Options(Schema::of::<T>()), name: || "map".to_owned(), fit: fits };
    type Held = Option<Self>;

    fn hold(call: &mut Call) -> Result<Option<Self>> {
        let (json, given) = read_next(call, Schema::of::<T>())?;
        let value = T::deserialize(&json).map_err(|cause| Error::argument(cause.to_string()))?;
        // A model tells of its options when it is fitted.
        if (call.binding.returns)() != <AnyModel as FromScript>::type_name() {
            let given = value
                .inactive()
                .into_iter()
                .filter(|(name, _)| lookup(&json, name).is_some_and(|value| !value.is_null()));
            tell_all(given.map(|(name, reason)| ignored(&name, reason)), &call.runtime.progress);
        }
        Ok(Some(Self { value, given }))
    }

    fn lend(held: &mut Option<Self>) -> Self {
        held.take().expect("an argument is lent once")
    }
}

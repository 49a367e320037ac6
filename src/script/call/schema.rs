//! Checks a map of options against a struct of options, whatever its type.

use rhai::Map;
use serde_json::Value as Json;

use crate::options::to_json;
use crate::script::value::{json, whole};
use crate::{Error, Result};

/// A struct of options without its type.
#[derive(Clone, Copy)]
pub(crate) struct Schema {
    pub fields: &'static [(&'static str, &'static str)],
    pub defaults: fn() -> Json,
    check: fn(&Json) -> serde_json::Result<()>,
}

impl Schema {
    pub const fn of<T: crate::Options>() -> Self {
        Self {
            fields: T::FIELDS,
            defaults: || to_json(&T::default()),
            check: |json| T::deserialize(json).map(drop),
        }
    }

    /// The strings that an option takes, if it is a choice.
    pub fn choices(&self, key: &str) -> Vec<String> {
        let refusal = |probe: Json| json::choices(&self.check_one(key, &probe).err()?);
        refusal("\0".into()).or_else(|| refusal(vec!["\0"].into())).unwrap_or_default()
    }

    fn check_one(&self, key: &str, value: &Json) -> serde_json::Result<()> {
        (self.check)(&Json::from_iter([(key, value.clone())]))
    }

    /// The options as JSON that the struct accepts, or an error that names the one at fault.
    pub fn read(&self, function: &str, given: &Map, extras: &[&str]) -> Result<Json> {
        let known = || self.fields.iter().map(|field| field.0).chain(extras.iter().copied());
        let mut read = serde_json::Map::new();
        for (key, value) in given.iter().filter(|(key, _)| !extras.contains(&key.as_str())) {
            if !known().any(|known| known == key) {
                return Err(Error::unknown("option", key, known()).about(format!("`{function}`")));
            }
            if value.as_float().is_ok_and(|x| !x.is_finite()) {
                return Err(about_option(
                    key,
                    Error::argument(format!("expected a finite number, and found {value}")),
                ));
            }
            let mut value = json::from_script(value).map_err(|error| about_option(key, error))?;
            // `1e4` is a count, and one item is a list of one.
            let refuses =
                |value: &Json, text| self.check_one(key, value).is_err_and(|e| e.to_string().contains(text));
            if refuses(&value, "floating point") {
                make_whole(&mut value);
            }
            if refuses(&value, "expected a sequence") && !value.is_array() {
                value = vec![value].into();
            }
            self.check_one(key, &value).map_err(|cause| about_option(key, json::reworded(&cause, &value)))?;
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

pub(crate) fn about_option(key: &str, error: Error) -> Error {
    error.about(format!("the option `{key}`"))
}

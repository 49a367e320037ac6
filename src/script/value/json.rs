//! Script values as JSON, which is how they reach and leave anything that serde knows.

use ndarray::Array2;
use rhai::Dynamic;
use serde_json::Value as Json;

use super::convert::{Entries, Fit, FromScript, IntoScript, items};
use super::object::{Object, type_name, with_article};
use crate::error::ensure;
use crate::{Error, Result};

const DEEPEST: usize = 64;

/// Vectors, matrices and ranges become arrays, and a number that is not finite becomes null.
pub(crate) fn from_script(value: &Dynamic) -> Result<Json> {
    nested(value, 0)
}

fn nested(value: &Dynamic, depth: usize) -> Result<Json> {
    ensure!(depth <= DEEPEST, limit, "the value is nested more than {DEEPEST} levels deep");
    Ok(if value.is_unit() {
        Json::Null
    } else if let Ok(flag) = value.as_bool() {
        flag.into()
    } else if let Ok(integer) = value.as_int() {
        integer.into()
    } else if let Ok(number) = value.as_float() {
        number.into()
    } else if value.is_string() || value.is_char() {
        value.to_string().into()
    } else if let Ok(map) = value.as_map_ref() {
        let entries = map.iter().map(|(key, item)| Ok((key.to_string(), nested(item, depth + 1)?)));
        Json::Object(entries.collect::<Result<_>>()?)
    } else if let Some(matrix) = Object::get::<Array2<f64>>(value) {
        matrix.rows().into_iter().map(|row| row.to_vec()).collect()
    } else if let Some(items) = items(value) {
        items?.iter().map(|item| nested(item, depth + 1)).collect::<Result<_>>()?
    } else {
        let found = with_article(type_name(value));
        return Err(Error::argument(format!("expected numbers, strings, arrays or maps, and found {found}")));
    })
}

impl FromScript for Json {
    fn type_name() -> String {
        "value".to_owned()
    }

    fn fit(_: &Dynamic) -> Option<Fit> {
        Some(Fit::Anything)
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        from_script(value)
    }
}

impl IntoScript for Json {
    fn type_name() -> String {
        "value".to_owned()
    }

    fn into_script(self) -> Result<Dynamic> {
        Ok(match self {
            Self::Null => Dynamic::UNIT,
            Self::Bool(flag) => flag.into(),
            Self::Number(n) => {
                n.as_i64().map_or_else(|| n.as_f64().unwrap_or(f64::NAN).into(), Dynamic::from_int)
            }
            Self::String(text) => text.into(),
            Self::Array(items) => items.into_script()?,
            Self::Object(map) => Entries(map.into_iter().collect()).into_script()?,
        })
    }
}

/// Anything that serde can write, as a result, or read, as an argument: a choice, a struct of plain fields.
#[derive(Debug, Clone)]
pub(crate) struct Serde<T>(pub T);

impl<T: serde::Serialize> IntoScript for Serde<T> {
    fn type_name() -> String {
        "value".to_owned()
    }

    fn into_script(self) -> Result<Dynamic> {
        serde_json::to_value(self.0).map_err(|cause| Error::data(cause.to_string()))?.into_script()
    }
}

impl<T: serde::de::DeserializeOwned> FromScript for Serde<T> {
    fn type_name() -> String {
        "value".to_owned()
    }

    fn fit(_: &Dynamic) -> Option<Fit> {
        Some(Fit::Anything)
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        let json = from_script(value)?;
        T::deserialize(&json).map(Self).map_err(|cause| reworded(&cause, &json))
    }
}

/// The choices that serde lists when it meets an unknown one.
pub(crate) fn choices(cause: &serde_json::Error) -> Option<Vec<String>> {
    let message = cause.to_string();
    let (_, listed) = message.strip_prefix("unknown variant")?.rsplit_once(", expected ")?;
    Some(listed.split('`').skip(1).step_by(2).map(str::to_owned).collect())
}

/// Serde's complaint about `found`, without Rust's type names.
pub(crate) fn reworded(cause: &serde_json::Error, found: &Json) -> Error {
    let message = cause.to_string();
    if let Some(choices) = choices(cause) {
        return Error::unknown("choice", message.split('`').nth(1).unwrap_or_default(), choices);
    }
    let wanted = match message.rsplit_once(", expected ").map(|(_, wanted)| wanted) {
        Some("usize" | "u64" | "u32" | "u16" | "u8") => "a whole number, 0 or more",
        Some("i64" | "i32") => "a whole number",
        Some("f64" | "f32") => "a finite number",
        Some("a boolean") => "true or false",
        Some("a sequence") => "an array",
        Some("string or map") => "the name of a choice, as a string",
        Some("path string") => "a path, as a string",
        Some(wanted) if wanted.starts_with("struct ") => "a map of options",
        Some(wanted) => wanted,
        None if message.contains("untagged enum") => return Error::argument(format!("it cannot be {found}")),
        None => return Error::argument(message.replace("field", "option")),
    };
    let found =
        if found.is_null() { "no value".to_owned() } else { found.to_string().chars().take(60).collect() };
    Error::argument(format!("expected {wanted}, and found {found}"))
}

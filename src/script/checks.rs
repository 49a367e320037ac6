//! A script's checks on its settings and its results.

use ndarray::{ArrayView, Dimension};
use rhai::Dynamic;

use super::engine::Runtime;
use super::value::{Value, type_name, with_article};
use crate::error::ensure;
use crate::{Error, Result};

/// The setting called `key`, read as the type of `default`. Without a default it is required, and is a string.
pub(super) fn setting(runtime: &Runtime, key: &str, default: Option<Value>) -> Result<Value> {
    let text = runtime.state().settings.get_mut(key).map(|(text, read)| {
        *read = true;
        text.clone()
    });
    match (text, default) {
        (Some(text), default) => parse_like(&text, &default.unwrap_or_default().0)
            .map(Value)
            .map_err(|e| e.about(format!("--set {key}"))),
        (None, Some(default)) => Ok(default),
        (None, None) => Err(Error::argument(format!("the script needs the setting `{key}`"))
            .with_help(format!("run it with `--set {key}=…`"))),
    }
}

fn parse_like(text: &str, example: &Dynamic) -> Result<Dynamic> {
    let parsed = if let Ok(items) = example.as_array_ref() {
        let list = text.trim().trim_start_matches('[').trim_end_matches(']');
        let texts = list.split(',').map(|item| item.trim().trim_matches('"')).filter(|item| !item.is_empty());
        let example =
            items.iter().find(|item| item.is_float()).or(items.first()).cloned().unwrap_or_default();
        Some(Dynamic::from_array(texts.map(|item| parse_like(item, &example)).collect::<Result<_>>()?))
    } else if example.is_int() {
        let whole = || text.trim().parse().ok().and_then(super::convert::whole);
        text.trim().parse().ok().or_else(whole).map(Dynamic::from_int)
    } else if example.is_float() {
        text.trim().parse().ok().map(Dynamic::from_float)
    } else if example.is_bool() {
        text.trim().to_lowercase().parse().ok().map(Dynamic::from_bool)
    } else {
        Some(text.into())
    };
    parsed.ok_or_else(|| {
        Error::argument(format!("expected {}, and found `{text}`", with_article(type_name(example))))
    })
}

/// Fails at the first entry in which two arrays differ by more than `tolerance`.
pub(super) fn close<D: Dimension>(
    found: ArrayView<f64, D>,
    expected: ArrayView<f64, D>,
    tolerance: Option<f64>,
) -> Result<()> {
    let tolerance = tolerance.unwrap_or(1e-9);
    let (found, expected) = (found.into_dyn(), expected.into_dyn());
    ensure!(
        found.shape() == expected.shape(),
        data,
        "the sizes differ: {:?} and {:?}",
        found.shape(),
        expected.shape()
    );
    for ((index, a), b) in found.indexed_iter().zip(&expected) {
        if !(a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= tolerance) {
            let place: String = index.slice().iter().map(|i| format!("[{i}]")).collect();
            let place = if place.is_empty() { place } else { format!(" at {place}") };
            return Err(Error::data(format!("{a:?} is not within {tolerance:?} of {b:?}{place}")));
        }
    }
    Ok(())
}

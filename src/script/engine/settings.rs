//! The settings that `--set` gives, as `arg` reads them.

use rhai::Dynamic;

use crate::script::call::Runtime;
use crate::script::value::{Value, type_name, whole, with_article};
use crate::{Error, Result};

/// The setting called `key`, read as the type of `default`. Without a default it is required, and is a string.
pub(crate) fn setting(runtime: &Runtime, key: &str, default: Option<Value>) -> Result<Value> {
    let text = runtime.state().settings.get_mut(key).map(|(text, read)| {
        *read = true;
        text.clone()
    });
    let value = match (text, default) {
        (Some(text), default) => parse_like(&text, &default.unwrap_or_default().0)
            .map(Value)
            .map_err(|e| e.about(format!("--set {key}"))),
        (None, Some(default)) => Ok(default),
        (None, None) => Err(Error::argument(format!("the script needs the setting `{key}`"))
            .with_help(format!("run it with `--set {key}=…`"))),
    }?;
    runtime.run.add_setting(key, value.get().unwrap_or_else(|_| value.to_string().into()));
    Ok(value)
}

fn parse_like(text: &str, example: &Dynamic) -> Result<Dynamic> {
    let parsed = if let Ok(items) = example.as_array_ref() {
        let list = text.trim().trim_start_matches('[').trim_end_matches(']');
        let texts = list.split(',').map(|item| item.trim().trim_matches('"')).filter(|item| !item.is_empty());
        let example =
            items.iter().find(|item| item.is_float()).or(items.first()).cloned().unwrap_or_default();
        Some(Dynamic::from_array(texts.map(|item| parse_like(item, &example)).collect::<Result<_>>()?))
    } else if example.is_int() {
        let whole = || text.trim().parse().ok().and_then(whole);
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

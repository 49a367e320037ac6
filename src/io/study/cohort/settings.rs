//! A cohort's options from elsewhere than code: a file in its folder, or the command line.

use std::borrow::Cow;
use std::path::PathBuf;

use serde_json::{Map, Value};

use crate::io::CohortOptions;
use crate::io::formats::bytes::{decode, read_bytes};
use crate::io::study::diagnostics::Diagnostics;
use crate::{Error, Note, NoteKind, Options, Result};

/// The file of a cohort folder that holds options, so that every command reads the folder in the same way.
const FILE: &str = "connectolab.json";

fn as_map(options: &CohortOptions) -> Result<Map<String, Value>> {
    match serde_json::to_value(options) {
        Ok(Value::Object(map)) => Ok(map),
        _ => Err(Error::argument("a path is not valid Unicode")),
    }
}

impl CohortOptions {
    /// These options with one set from text: a string, or JSON such as `true`, `0.72` or `["a", "b"]`. A list
    /// may also be written `a,b`, and entities `atlas-aal,run-1`.
    pub fn with_setting(&self, key: &str, value: &str) -> Result<Self> {
        let items = || value.split(',');
        let entities =
            items().map(|item| item.split_once('-').map(|(key, value)| (key.to_owned(), Value::from(value))));
        let readings = [
            Some(value.into()),
            serde_json::from_str(value).ok(),
            Some(items().collect()),
            entities.collect::<Option<_>>().map(Value::Object),
        ];
        let mut outcomes = readings.into_iter().flatten().map(|reading| self.with_json(key, reading));
        let first = outcomes.next().unwrap_or_else(|| Ok(self.clone()));
        first.or_else(|error| outcomes.find_map(Result::ok).ok_or(error))
    }

    fn with_json(&self, key: &str, value: Value) -> Result<Self> {
        let mut map = as_map(self)?;
        *map.get_mut(key)
            .ok_or_else(|| Error::unknown("option", key, Self::FIELDS.iter().map(|(name, _)| name)))? = value;
        serde_json::from_value(map.into())
            .map_err(|cause| Error::argument(format!("the option `{key}`: {cause}")))
    }
}

/// The folder's file of options, if it has one.
pub(super) fn file(options: &CohortOptions) -> Option<PathBuf> {
    Some(options.path.as_ref()?.join(FILE)).filter(|path| path.is_file() || path.is_symlink())
}

/// The options, with those of the folder's file wherever they are at their defaults.
pub(crate) fn completed<'a>(
    options: &'a CohortOptions,
    diagnostics: &mut Diagnostics,
) -> Result<Cow<'a, CohortOptions>> {
    let Some(path) = file(options) else { return Ok(Cow::Borrowed(options)) };
    let read = || {
        let bytes = read_bytes(&path)?;
        let text = decode(&bytes, &mut Vec::new())?;
        let stored: Map<String, Value> = serde_json::from_str(&text)
            .map_err(|cause| Error::format(format!("this is not a JSON object: {cause}")))?;
        let (given, defaults) = (as_map(options)?, as_map(&CohortOptions::default())?);
        let mut open = stored.into_iter().filter(|(key, _)| given.get(key) == defaults.get(key));
        open.try_fold(options.clone(), |options, (key, value)| options.with_json(&key, value))
    };
    diagnostics.note(Note::new(NoteKind::Remark, format!("took options from {FILE}")));
    read().map(Cow::Owned).map_err(|error| error.in_file(&path))
}

//! Whose file is this? IDs and sessions from paths.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use super::pattern::Match;
use crate::io::formats::modality::Modality;
use crate::io::names::excerpt;
use crate::io::paths::{file_name, stem};

/// A person and a session, as some file or table spells them.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct ScanKey {
    pub id: String,
    pub session: Option<String>,
    /// Such as `run-1`, where a session's runs are read one by one.
    pub run: Option<String>,
}

impl ScanKey {
    pub fn new(id: &str, session: Option<&str>) -> Self {
        Self { id: id.to_owned(), session: session.map(|session| bare(session, "ses").to_owned()), run: None }
    }

    /// The ID as it is compared: `sub-007` is `007`, which is not `7`.
    pub fn person(&self) -> &str {
        person(&self.id)
    }

    /// The ID, with the session and the run if there are any, for messages.
    pub fn label(&self) -> String {
        let session = self.session.iter().map(|session| format!("session {}", excerpt(session)));
        match Vec::from_iter(session.chain(self.run.as_deref().map(excerpt))).join(", ") {
            details if details.is_empty() => excerpt(&self.id),
            details => format!("{} ({details})", excerpt(&self.id)),
        }
    }
}

pub(crate) fn person(id: &str) -> &str {
    bare(id, "sub")
}

/// `text` without a BIDS prefix such as `sub-`.
pub(crate) fn bare<'a>(text: &'a str, entity: &str) -> &'a str {
    let rest = text.split_at_checked(entity.len()).filter(|(prefix, _)| prefix.eq_ignore_ascii_case(entity));
    rest.and_then(|(_, rest)| rest.strip_prefix(['-', '_'])).filter(|rest| !rest.is_empty()).unwrap_or(text)
}

/// The BIDS entities in a file's name, and the subject and session of the folders that hold it.
pub(crate) fn entities(path: &Path) -> BTreeMap<String, String> {
    let folders = path
        .ancestors()
        .skip(1)
        .take(3)
        .map(file_name)
        .filter(|name| name.starts_with("sub-") || name.starts_with("ses-"));
    let parts: Vec<String> = Vec::from_iter(folders).into_iter().rev().chain([stem(path)]).collect();
    parts.iter().flat_map(|part| entities_in(part)).collect()
}

/// The entities in one name without its extension.
pub(crate) fn entities_in(name: &str) -> BTreeMap<String, String> {
    let pairs = name.split('_').filter_map(|pair| pair.split_once('-'));
    let entity = |(key, value): (&str, &str)| {
        // Some tools add their own words after a full stop: `sub-01.tt.gz`.
        let is_end = |&(at, _): &(usize, &str)| {
            ["sub", "ses"].contains(&key) && value[at + 1..].starts_with(char::is_alphabetic)
        };
        let end = value.match_indices('.').find(is_end).map_or(value.len(), |(at, _)| at);
        (key.to_lowercase(), value[..end].to_owned())
    };
    pairs.map(entity).filter(|(key, value)| !key.is_empty() && !value.is_empty()).collect()
}

/// Gives each file its ID: what stood for `{id}`; or one of the `known` people, where the name holds one; or
/// its `sub-` entity; or the part of its path that tells it from the others.
pub(crate) fn identify(files: &[&Match], known: &HashSet<&str>) -> Vec<ScanKey> {
    let names = telling_names(files);
    let trimmed = without_common_words(&names);
    let identify = |((file, name), trimmed): ((&&Match, &String), String)| {
        let entities = entities(&file.path);
        let [id, session] = file.captures.clone();
        let id = (id.or_else(|| known.contains(person(name)).then(|| name.clone())))
            .or_else(|| entities.get("sub").map(|label| format!("sub-{label}")))
            .or_else(|| known.contains(person(&trimmed)).then(|| trimmed.clone()))
            .or_else(|| known_within(name, known))
            .unwrap_or(trimmed);
        ScanKey::new(&id, session.as_ref().or(entities.get("ses")).map(String::as_str))
    };
    files.iter().zip(&names).zip(trimmed).map(identify).collect()
}

/// The files' stems, or the names of their folders if every subject has a folder.
fn telling_names(files: &[&Match]) -> Vec<String> {
    let at_level = |level: usize| {
        let name = |file: &&Match| {
            if level == 0 {
                stem(&file.path)
            } else {
                file.path.ancestors().nth(level).map(file_name).unwrap_or_default()
            }
        };
        Vec::from_iter(files.iter().map(name))
    };
    let differ = |names: &Vec<String>| names.iter().any(|name| *name != names[0]);
    (0..6).map(at_level).find(differ).unwrap_or_else(|| at_level(0))
}

/// Drops the words that end every name, and those that begin it and only say what the file holds.
fn without_common_words(names: &[String]) -> Vec<String> {
    const BREAKS: [char; 4] = ['_', '-', '.', ' '];
    let is_generic = |word: &str| {
        let generic =
            ["connectome", "conn", "matrix", "mat", "bold", "rest", "pred", "predicted", "prediction"]
                .contains(&word.to_lowercase().as_str());
        generic || (Modality::announced_by(word).is_some() && word.chars().all(char::is_alphabetic))
    };
    let mut names: Vec<&str> = names.iter().map(String::as_str).collect();
    loop {
        let ends: Option<Vec<_>> = names.iter().map(|name| name.rsplit_once(BREAKS)).collect();
        let starts: Option<Vec<_>> =
            names.iter().map(|name| name.split_once(BREAKS).map(|(word, rest)| (rest, word))).collect();
        let is_common = |parts: &Vec<(&str, &str)>| {
            !parts.is_empty() && parts.iter().all(|(rest, word)| !rest.is_empty() && *word == parts[0].1)
        };
        let ends = ends.filter(is_common).filter(|parts| parts.len() > 1 || is_generic(parts[0].1));
        match ends.or(starts.filter(is_common).filter(|parts| is_generic(parts[0].1))) {
            Some(parts) => names = parts.into_iter().map(|(rest, _)| rest).collect(),
            None => return names.into_iter().map(str::to_owned).collect(),
        }
    }
}

/// The only known ID that `name` holds as whole words, not counting those inside a longer one.
fn known_within(name: &str, known: &HashSet<&str>) -> Option<String> {
    let breaks = || name.char_indices().filter(|(_, c)| !c.is_alphanumeric());
    let starts = [0].into_iter().chain(breaks().map(|(at, c)| at + c.len_utf8()));
    let spans =
        starts.flat_map(|start| breaks().map(|(at, _)| at).chain([name.len()]).map(move |end| start..end));
    let found: Vec<&str> =
        spans.filter_map(|span| name.get(span)).filter(|part| known.contains(part)).collect();
    let longest = found.iter().max_by_key(|part| part.len())?;
    found.iter().all(|part| longest.contains(part)).then(|| (*longest).to_owned())
}

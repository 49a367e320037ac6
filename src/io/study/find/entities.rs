//! BIDS entities: choosing files by them, and noticing files that do not belong together.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::ids::{bare, entities};
use super::pattern::Match;
use crate::io::CohortOptions;
use crate::io::formats::modality::Modality;
use crate::io::names::{excerpt, some_of};
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::load::measurements::Measurements;
use crate::{Error, Note, NoteKind, Result};

/// The entities that name a parcellation.
const ATLAS: [&str; 3] = ["atlas", "seg", "parc"];
/// The others that say what was measured, and how.
const METHOD: [&str; 12] =
    ["task", "meas", "measure", "stat", "weight", "desc", "model", "scale", "res", "space", "acq", "rec"];

/// Refuses an entity that none of the files has, since it would choose nothing.
pub(crate) fn require_known<'a>(
    files: impl Iterator<Item = &'a Path>,
    options: &CohortOptions,
) -> Result<()> {
    let known = BTreeSet::from_iter(files.flat_map(|file| entities(file).into_keys()));
    match options.entities.keys().find(|key| !known.contains(&key.to_lowercase())) {
        None => Ok(()),
        Some(key) => Err(Error::argument(format!("no file has the entity `{}`", excerpt(key))).with_help(
            match Vec::from_iter(known).join(", ") {
                known if known.is_empty() => {
                    "the files' names have no entities; leave out `entities`".to_owned()
                }
                known => format!("their entities are {known}"),
            },
        )),
    }
}

/// Keeps the files whose entities, where they have them, are those asked for.
pub(crate) fn choose(files: &mut Vec<Match>, options: &CohortOptions) -> Result<()> {
    for (key, wanted) in &options.entities {
        let value = |file: &Match| entities(&file.path).remove(&key.to_lowercase());
        let known: BTreeSet<String> = files.iter().filter_map(value).collect();
        // Alternatives, as in "count|pearson", let SC and FC differ in one entity.
        files.retain(|file| {
            value(file).is_none_or(|value| wanted.split('|').any(|wanted| bare(wanted, key) == value))
        });
        if files.is_empty() {
            return Err(Error::unknown(&format!("file with the {key}"), wanted, known));
        }
    }
    Ok(())
}

/// Warns if a measurement's files differ in how they were made, or two measurements in their atlas. An entity that
/// the options name is as the user wants it.
pub(crate) fn compare(measurements: &Measurements, options: &CohortOptions, diagnostics: &mut Diagnostics) {
    let is_open = |key: &&str| !options.entities.keys().any(|chosen| chosen.eq_ignore_ascii_case(key));
    let mut atlases = Vec::new();
    for (modality, items) in Modality::ALL.into_iter().zip(measurements) {
        let files = Vec::from_iter(items.iter().flatten().map(|item| (&item.key, entities(&item.file))));
        for key in METHOD.into_iter().chain(ATLAS).filter(is_open) {
            let mut groups = BTreeMap::<String, Vec<String>>::new();
            for (scan, entities) in &files {
                let value = entities
                    .get(key)
                    .map_or(format!("no {key}"), |value| format!("{key}-{}", excerpt(value)));
                groups.entry(value).or_default().push(scan.label());
            }
            let mut groups = Vec::from_iter(groups);
            groups.sort_by_key(|(_, scans)| scans.len());
            if let [(rare, scans), .., (usual, _)] = &groups[..] {
                let text = format!(
                    "the files differ in `{key}` between subjects: {rare} for {}, and {usual} for others; choose with \
                     `entities`, or leave subjects out with `exclude`",
                    some_of(scans)
                );
                diagnostics.note(Note::warning(NoteKind::Suspect, text).about(modality.label()));
            }
        }
        let atlas = |own: &BTreeMap<String, String>| {
            ATLAS.into_iter().filter(is_open).find_map(|key| own.get(key).cloned())
        };
        atlases.extend(
            files.first().and_then(|(_, entities)| atlas(entities)).map(|name| (modality.label(), name)),
        );
    }
    let comparable = |name: &str| name.to_lowercase().replace("parcels", "");
    let differing = atlases.windows(2).find(|pair| comparable(&pair[0].1) != comparable(&pair[1].1));
    if let Some([(first, ours), (second, theirs)]) = differing {
        let (ours, theirs) = (excerpt(ours), excerpt(theirs));
        let text = format!(
            "the files' names give the atlas {ours} for {first} and {theirs} for {second}, whose regions may differ; \
             if they are the same, name both in `entities`, as \"{ours}|{theirs}\""
        );
        diagnostics.note(Note::warning(NoteKind::Suspect, text));
    }
}

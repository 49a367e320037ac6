//! BIDS entities: choosing outputs by them, and noticing outputs that do not belong together.

use std::collections::{BTreeMap, BTreeSet};

use super::ids::bare;
use crate::io::CohortOptions;
use crate::io::formats::modality::Modality;
use crate::io::names::{excerpt, listed, some_of};
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::pipelines::output::{Output, retain_by_scan};
use crate::{Error, Note, NoteKind, Result};

/// The entities that name a parcellation.
pub(super) const ATLAS: [&str; 3] = ["atlas", "seg", "parc"];
/// The others that say what was measured, and how.
const METHOD: [&str; 14] = [
    "task", "meas", "measure", "stat", "weight", "desc", "model", "scale", "res", "space", "acq", "rec",
    "recon", "pipeline",
];
/// The value that stands for an entity's absence.
pub(super) const NONE: &str = "none";

/// `sc` for SC and its lengths, and `fc` for FC and time series.
pub(super) fn side(modality: Modality) -> &'static str {
    if matches!(modality, Modality::Sc | Modality::Lengths) { "sc" } else { "fc" }
}

/// Whether two values of an entity mean the same, as run `1` and `01` do, or the atlas `4S156` and `4S156Parcels`.
pub(super) fn is_same(key: &str, first: &str, second: &str) -> bool {
    let atlas = |name: &str| name.to_lowercase().replace("parcels", "");
    first == second
        || (key == "run" && first.trim_start_matches('0') == second.trim_start_matches('0'))
        || (ATLAS.contains(&key) && atlas(first) == atlas(second))
}

/// The entities that the options ask of a modality, and their values. `sc_run` asks for a run of SC alone.
pub(super) fn requested(modality: Modality, options: &CohortOptions) -> Vec<(String, &str)> {
    let applying = options.entities.iter().filter_map(|(key, wanted)| {
        let key = key.to_lowercase();
        match key.split_once('_') {
            Some((prefix, key)) => (prefix == side(modality)).then(|| (key.to_owned(), wanted.as_str())),
            None => Some((key, wanted.as_str())),
        }
    });
    applying.collect()
}

/// An output's value of an entity. A tool's atlas answers to `seg` too, if it has a file to itself.
fn value<'a>(output: &'a Output, key: &str) -> Option<&'a str> {
    let has_alias = key == "seg" && output.pipeline.is_some() && output.variable.is_none();
    output.entity(key).or(output.entity("atlas").filter(|_| has_alias))
}

/// Refuses an entity that none of the outputs has, since it would choose nothing.
pub(super) fn require_known(outputs: &[Vec<Output>], options: &CohortOptions) -> Result<()> {
    let all = || outputs.iter().flatten();
    let is_known = |key: &str| match key.split_once('_') {
        Some((prefix, key)) => {
            all().any(|output| side(output.modality) == prefix && value(output, key).is_some())
        }
        None => all().any(|output| value(output, key).is_some()),
    };
    let Some(key) = options.entities.keys().find(|key| !is_known(&key.to_lowercase())) else { return Ok(()) };
    let known = BTreeSet::from_iter(all().flat_map(|output| output.entities.keys()));
    Err(Error::argument(format!("no file has the entity `{}`", excerpt(key))).with_help(
        match known.is_empty() {
            true => "the files' names have no entities; leave out `entities`".to_owned(),
            false => format!("their entities are {}", listed(known, 30)),
        },
    ))
}

/// Keeps the outputs with the entities that are asked for.
pub(super) fn keep_requested(
    outputs: &mut Vec<Output>,
    modality: Modality,
    options: &CohortOptions,
) -> Result<()> {
    let requested = requested(modality, options);
    for (key, wanted) in &requested {
        let known =
            BTreeSet::from_iter(outputs.iter().filter_map(|output| value(output, key)).map(str::to_owned));
        outputs.retain(|output| value(output, key).is_none_or(|own| is_among(key, own, wanted)));
        if outputs.is_empty() && !known.is_empty() {
            let message = format!("no file has the entity `{key}` with the value `{}`", excerpt(wanted));
            return Err(Error::argument(message).with_help(format!("choose from {}", listed(known, 30))));
        }
    }
    requested.iter().for_each(|(key, wanted)| narrow(outputs, key, wanted));
    Ok(())
}

/// Alternatives, as in "count|pearson", let files differ in one entity.
fn is_among(key: &str, own: &str, wanted: &str) -> bool {
    wanted.split('|').any(|wanted| wanted == own || is_same(key, bare(wanted, key), own))
}

/// Keeps each scan's outputs that have the `wanted` value, or else those without the entity.
pub(super) fn narrow(outputs: &mut Vec<Output>, key: &str, wanted: &str) {
    let fits = |output: &Output| is_among(key, value(output, key).unwrap_or(NONE), wanted);
    retain_by_scan(outputs, |output, all| {
        fits(output) || (value(output, key).is_none() && !all.iter().any(|other| fits(other)))
    });
}

/// Warns if a modality's outputs differ in how they were made, or two modalities in their atlas. Values that the
/// options name are as the user wants them.
pub(super) fn compare(outputs: &[Vec<Output>; 4], options: &CohortOptions, diagnostics: &mut Diagnostics) {
    let mut atlases = Vec::new();
    for (modality, outputs) in Modality::ALL.into_iter().zip(outputs) {
        let requested = requested(modality, options);
        let wanted = |key: &str| {
            let is_atlas = |key: &str| ATLAS.contains(&key);
            let found = requested.iter().find(|(own, _)| own == key || (is_atlas(own) && is_atlas(key)));
            found.map(|&(_, wanted)| wanted)
        };
        let run = options.runs.is_none().then_some("run");
        for key in METHOD.into_iter().chain(ATLAS).chain(run) {
            let is_wanted =
                |wanted| outputs.iter().all(|own| is_among(key, own.entity(key).unwrap_or(NONE), wanted));
            let note = mixture(outputs, key).filter(|_| !wanted(key).is_some_and(is_wanted));
            note.into_iter().for_each(|note| diagnostics.note(note.about(modality.label())));
        }
        let atlas = outputs.iter().find_map(|output| ATLAS.into_iter().find_map(|key| output.entity(key)));
        atlases.extend(atlas.filter(|_| wanted("atlas").is_none()).map(|name| (modality.label(), name)));
    }
    let differing = atlases.windows(2).find(|pair| !is_same("atlas", pair[0].1, pair[1].1));
    if let Some([(first, ours), (second, theirs)]) = differing {
        let (ours, theirs) = (excerpt(ours), excerpt(theirs));
        let text = format!(
            "the files' names give the atlas {ours} for {first} and {theirs} for {second}, whose regions may differ; \
             if they are the same, name both in `entities`, as \"{ours}|{theirs}\""
        );
        diagnostics.note(Note::warning(NoteKind::Suspect, text));
    }
}

/// Says so if the scans differ in an entity. Another run is only worth a note.
fn mixture(outputs: &[Output], key: &str) -> Option<Note> {
    let mut groups = BTreeMap::<Option<&str>, Vec<String>>::new();
    outputs.iter().for_each(|output| groups.entry(output.entity(key)).or_default().push(output.key.label()));
    let mut groups = Vec::from_iter(groups);
    groups.sort_by_key(|(_, scans)| scans.len());
    let [(rare, scans), .., (usual, _)] = &groups[..] else { return None };
    let [rare, usual] = [rare, usual]
        .map(|value| value.map_or(format!("no {key}"), |value| format!("{key}-{}", excerpt(value))));
    let text = format!(
        "the files differ in `{key}` between subjects: {rare} for {}, and {usual} for others; choose with `entities`, \
         or leave subjects out with `exclude`",
        some_of(scans)
    );
    Some(if key == "run" {
        Note::new(NoteKind::Caveat, text)
    } else {
        Note::warning(NoteKind::Suspect, text)
    })
}

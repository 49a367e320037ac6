//! The options of a cohort that its files, or its being whole already, leave without effect.

use std::collections::BTreeSet;
use std::path::Path;

use crate::io::formats::modality::Modality;
use crate::io::ignored_options::{Applicability, in_table_file};
use crate::io::options::CohortTable;
use crate::io::study::find::ids::person;
use crate::io::study::find::locate::{Layout, Source};
use crate::io::{CohortOptions, ReadOptions, Unpaired, formats};
use crate::options::ignored_if_set;
use crate::{Note, NoteKind, Options};

/// The notes for a saved cohort or a named data set, whose files are not read anew.
pub(crate) fn in_whole_cohort(options: &CohortOptions) -> Vec<Note> {
    let acts = |name: &str| match name {
        "path" | "session" | "exclude" | "atlas" | "match_names" | "categorical" => true,
        "regions_sheet" | "regions_separator" | "regions_decimal" => options.atlas.is_some(),
        "unpaired" => options.unpaired == Unpaired::Keep,
        _ => false,
    };
    let names = Vec::from_iter(CohortOptions::FIELDS.iter().map(|field| field.0).filter(|name| !acts(name)));
    let reason =
        "a saved cohort or a named data set is taken as it is, except for `session`, `exclude` and `atlas`";
    ignored_if_set(options, &names, reason)
}

/// The notes for a cohort that is read from the files of `layout`.
pub(crate) fn in_layout(layout: &Layout, options: &CohortOptions) -> Vec<Note> {
    let mut notes = [in_tables(layout, options), in_matrices(layout, options)].concat();
    let [sc, fc, lengths, timeseries] = &layout.sources;
    for (name, sources) in [("sc_rows", [sc, lengths]), ("fc_rows", [fc, timeseries])] {
        if sources.iter().all(|source| source.is_none()) {
            notes.extend(ignored_if_set(options, &[name], "the cohort has no such matrices"));
        }
    }
    let sources = || layout.sources.iter().flatten();
    if sources().all(|source| matches!(source, Source::Files(_))) {
        notes.extend(ignored_if_set(
            options,
            &["subject_axis"],
            "each subject has files of its own, and none is a stack",
        ));
    }
    notes
}

/// The warning for IDs in `exclude` that are not among the `people` who were found.
pub(crate) fn in_exclude(people: &BTreeSet<String>, options: &CohortOptions) -> Option<Note> {
    let absent = Vec::from_iter(options.exclude.iter().filter(|id| !people.contains(person(id))));
    (!absent.is_empty()).then(|| {
        let ids = crate::io::names::some_of(absent);
        Note::warning(
            NoteKind::IgnoredOption,
            format!("the option `exclude` is ignored for {ids}: no subject has that ID"),
        )
    })
}

fn in_tables(layout: &Layout, options: &CohortOptions) -> Vec<Note> {
    let atlas = options.atlas.as_deref().filter(|path| path.is_file());
    let notes = |table: CohortTable, path: Option<&Path>, what: &str| match path {
        Some(path) => {
            let notes = in_table_file(path, options, table.option_names());
            notes.into_iter().map(|note| note.about(crate::io::paths::file_name(path))).collect()
        }
        None => ignored_if_set(options, &table.option_names(), &format!("there is no table of {what}")),
    };
    let without_people: &[&str] = if layout.participants.is_none() { &["id_column"] } else { &[] };
    [
        notes(CohortTable::Participants, layout.participants.as_deref(), "participants"),
        notes(CohortTable::Regions, layout.regions.as_deref().or(atlas), "regions"),
        ignored_if_set(options, without_people, "there is no table of participants"),
    ]
    .concat()
}

fn in_matrices(layout: &Layout, options: &CohortOptions) -> Vec<Note> {
    let reading = options.reading();
    let own =
        [&options.sc_variable, &options.fc_variable, &options.lengths_variable, &options.timeseries_variable];
    if reading == ReadOptions::default() && own.iter().all(|name| name.is_none()) {
        return Vec::new();
    }
    let (mut notes, mut modalities, mut all, mut unnamed) =
        (Vec::new(), Vec::new(), Applicability::default(), Applicability::default());
    for ((modality, source), own) in Modality::ALL.into_iter().zip(&layout.sources).zip(own) {
        let name = format!("{}_variable", modality.key());
        let Some(uses) =
            source.as_ref().and_then(|source| uses_of(source, modality, own.is_some(), &reading))
        else {
            notes.extend(ignored_if_set(
                options,
                &[&name],
                &format!("the cohort has no {}", modality.label()),
            ));
            continue;
        };
        notes.extend(uses.ignored_variable(options, &name));
        modalities.push(modality);
        all = all.or(uses);
        unnamed = if own.is_none() { unnamed.or(uses) } else { unnamed };
    }
    // Exchanging SC and FC changes what each file is read as.
    if options.swapped == Some(true) {
        modalities.extend([Modality::Sc, Modality::Fc]);
    }
    [notes, unnamed.ignored_variable(options, "variable"), all.ignored(&reading, &modalities)].concat()
}

/// Looks at one file of each extension. A shared file may hold nothing for `modality`.
fn uses_of(
    source: &Source,
    modality: Modality,
    is_named: bool,
    reading: &ReadOptions,
) -> Option<Applicability> {
    let variables = |path: &Path| {
        formats::open(path, reading, modality.purpose())
            .map(|contents| contents.variables)
            .unwrap_or_default()
    };
    match source {
        Source::Stack(path) => Some(Applicability::of(path, &variables(path))),
        Source::Shared(path) => {
            let variables = variables(path);
            (is_named || variables.iter().any(|variable| modality.suits(variable)))
                .then(|| Applicability::of(path, &variables))
        }
        Source::Files(files) => {
            let mut extensions = BTreeSet::new();
            let samples =
                files.iter().map(|output| output.path()).filter(|&path| extensions.insert(path.extension()));
            samples.map(|path| Applicability::of(path, &variables(path))).reduce(Applicability::or)
        }
    }
}

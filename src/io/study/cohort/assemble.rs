//! The steps from files to a cohort, in their order.

use std::path::Path;

use rayon::prelude::*;

use super::ignored_options;
use super::order::put_in_order;
use super::pair::pair;
use super::runs::average_runs;
use crate::data::{Alignment, Atlas, Cohort, FcScale, Table, is_counting, label_number};
use crate::io::formats::array_file::Notes;
use crate::io::formats::modality::Modality;
use crate::io::formats::region_table::{from_names, from_own_table};
use crate::io::limits::require_values;
use crate::io::options::CohortTable;
use crate::io::study::atlas::{atlas, read_regions_with};
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::find::guess_modality::{settle_swap, warn_of_wrong_names};
use crate::io::study::find::ids::{ScanKey, bare, person};
use crate::io::study::find::locate::locate;
use crate::io::study::find::omissions::is_wanted;
use crate::io::study::load::loader::Loader;
use crate::io::study::load::measurements::{
    Measurement, Measurements, drop_incomplete, matrices, usual_size,
};
use crate::io::study::load::participants::Participants;
use crate::io::study::load::stack::{LoadContext, compare_stacks};
use crate::io::study::matrix::fc_scale::ScaleEvidence;
use crate::io::{CohortOptions, InvalidSubjects, Runs};
use crate::{Error, Note, NoteKind, Progress, Result};

/// `given` stands in for the option `atlas`.
pub(crate) fn from_files(
    options: &CohortOptions,
    given: Option<&Atlas>,
    diagnostics: &mut Diagnostics,
    progress: &Progress,
) -> Result<Cohort> {
    let layout = locate(options, diagnostics)?;
    ignored_options::in_layout(&layout, options).into_iter().for_each(|note| diagnostics.note(note));
    let mut participants =
        layout.participants.map(|path| Participants::read(&path, options, diagnostics)).transpose()?;

    let people = participants.as_ref().map(Participants::people).unwrap_or_default();
    let mut loaders = Vec::new();
    for (modality, source) in Modality::ALL.into_iter().zip(layout.sources) {
        loaders.push(
            source.map(|source| Loader::open(modality, source, options, &people)).transpose()?.flatten(),
        );
    }
    require_values(
        loaders.iter().flatten().fold(0, |sum: usize, loader| sum.saturating_add(loader.size)),
        "the cohort",
    )?;
    let sizes = loaders.iter().flatten().next().map_or(&[][..], |loader| &loader.region_counts);
    let named = options.atlas.as_ref().map(|name| atlas_of(name, options, sizes, progress)).transpose()?;
    let regions = layout.regions.map(|path| regions_of(&path, options, sizes, progress)).transpose()?;
    let table = loaders.iter().flatten().find_map(|loader| loader.regions.clone());
    let own = table.filter(|_| regions.is_none()).and_then(|table| own_atlas(&table, options, diagnostics));
    let named = given.cloned().or(named);

    let size = regions.as_ref().or(own.as_ref()).or(named.as_ref()).map(Atlas::len);
    let given_scale = options.scale.or(loaders[Modality::Fc as usize].as_ref().and_then(Loader::scale));
    let needs_ids = loaders.iter().flatten().any(Loader::has_files);
    let mut measurements = Measurements::default();
    for (at, loader) in loaders.into_iter().enumerate() {
        let regions = size.or(usual_size(&measurements));
        let context = LoadContext { participants: participants.as_ref(), regions, needs_ids };
        measurements[at] = loader.map(|loader| loader.read(&context, diagnostics, progress)).transpose()?;
    }
    diagnostics.people.extend(people.iter().map(|&id| id.to_owned()));
    ignored_options::in_exclude(&diagnostics.people, options)
        .into_iter()
        .for_each(|note| diagnostics.note(note));
    compare_stacks(diagnostics);
    settle_swap(&mut measurements, options.swapped)?;
    if options.swapped.is_none() {
        warn_of_wrong_names(&measurements, layout.guessed, diagnostics);
    }
    // The table of regions says what the files' order is; the named atlas comes after.
    let (first_atlas, last_atlas) = match (regions, named) {
        (Some(regions), named) => (Some(regions), named),
        (None, Some(named)) if !is_counting(named.names()) || own.is_none() => {
            let names = measurements.iter().flat_map(matrices).find_map(|matrix| matrix.real_names());
            let own = own.or_else(|| from_names(names?).ok());
            let merged = own.and_then(|own| merged(&own, &named, options.match_names).ok());
            (Some(merged.map_or(named, |(atlas, _)| atlas)), None)
        }
        (None, named) => (own, named),
    };
    let aligned = put_in_order(&mut measurements, first_atlas, options, diagnostics);
    let scale = settle_values(
        &mut measurements,
        &CohortOptions { scale: given_scale, ..options.clone() },
        diagnostics,
    )?;
    report_failures(&measurements, options, diagnostics);
    let atlas = aligned?;
    let (atlas, last_atlas) = match last_atlas {
        Some(named)
            if measurements
                .iter()
                .flatten()
                .flatten()
                .flat_map(|item| &item.matrix)
                .any(|matrix| !matrix.incomplete.is_empty()) =>
        {
            let order = atlas_alignment(&atlas, &named, options.match_names)?.into_order(named.len());
            let mut inverse: Vec<usize> = (0..order.len()).collect();
            inverse.sort_by_key(|&region| order[region]);
            (named.select_regions(&inverse)?, None)
        }
        last => (atlas, last),
    };
    let atlas = drop_incomplete(&mut measurements, atlas, diagnostics)?;
    let scale = match options.runs {
        Some(Runs::Average) => average_runs(&mut measurements, scale, diagnostics),
        _ => scale,
    };

    if let Some(participants) = &mut participants {
        participants
            .restore_zeros(measurements.iter().flatten().flatten().map(|item| &item.key), diagnostics);
    }
    let cohort = pair(measurements, scale, atlas, participants.as_ref(), options, diagnostics)?;
    let cohort = layout.provenance.into_iter().fold(cohort, Cohort::after);
    match last_atlas {
        Some(named) => on_atlas(&cohort, named, options.match_names, diagnostics),
        None => Ok(cohort),
    }
}

/// The atlas in a file's own table of regions. A graph's nodes may be stored in any order, so they go by number.
fn own_atlas(table: &Table, options: &CohortOptions, diagnostics: &mut Diagnostics) -> Option<Atlas> {
    let mut notes = Notes::new();
    let atlas = from_own_table(table, &mut notes).ok()?;
    notes.into_iter().filter(|note| note.kind == NoteKind::LeftOut).for_each(|note| diagnostics.note(note));
    let numbers = |column: &str| {
        let labels = atlas.regions().text(column).ok()?;
        labels.iter().map(|label| label_number(label.as_deref()?)).collect::<Option<Vec<_>>>()
    };
    let mut order = Vec::from_iter(0..atlas.len());
    if let Some(numbers) = numbers("name").or_else(|| numbers("node")).filter(|_| options.match_names) {
        order.sort_by_key(|&region| numbers[region]);
    }
    atlas.select_regions(&order).ok()
}

/// Applies the options that make sense for a cohort that is whole already.
pub(crate) fn amend(
    mut cohort: Cohort,
    options: &CohortOptions,
    given: Option<&Atlas>,
    diagnostics: &mut Diagnostics,
    progress: &Progress,
) -> Result<Cohort> {
    let people = cohort.scans().iter().map(|scan| person(&scan.id).to_owned()).collect();
    for note in ignored_options::in_whole_cohort(options)
        .into_iter()
        .chain(ignored_options::in_exclude(&people, options))
    {
        diagnostics.note(note);
    }
    if let Some(session) = &options.session {
        cohort = cohort.session(if cohort.sessions().contains(&session.as_str()) {
            session
        } else {
            bare(session, "ses")
        })?;
    }
    if !options.exclude.is_empty() {
        let is_kept = |&at: &usize| is_wanted(&ScanKey::new(&cohort.scans()[at].id, None), options);
        cohort = cohort.select(&Vec::from_iter((0..cohort.len()).filter(is_kept)))?;
    }
    let sizes = [cohort.atlas().len()];
    let named = options.atlas.as_ref().map(|name| atlas_of(name, options, &sizes, progress)).transpose()?;
    match given.cloned().or(named) {
        Some(atlas) => on_atlas(&cohort, atlas, options.match_names, diagnostics),
        None => Ok(cohort),
    }
}

fn regions_of(path: &Path, options: &CohortOptions, sizes: &[usize], progress: &Progress) -> Result<Atlas> {
    let table = CohortTable::Regions;
    read_regions_with(path, &table.reading(options), sizes, progress).map_err(|error| table.in_cohort(error))
}

fn atlas_of(name: &Path, options: &CohortOptions, sizes: &[usize], progress: &Progress) -> Result<Atlas> {
    if name.is_file() { regions_of(name, options, sizes, progress) } else { atlas(name, progress) }
}

/// How the regions of `old` lie against those of `new`.
fn atlas_alignment(old: &Atlas, new: &Atlas, match_names: bool) -> Result<Alignment> {
    let source = new.name().map_or("the atlas".to_owned(), |name| format!("the atlas {name}"));
    if old.len() != new.len() {
        return Err(Error::data(format!(
            "the cohort has {} regions, and {source} has {}",
            old.len(),
            new.len()
        )));
    }
    if match_names { old.align_to(new, &source) } else { Ok(Alignment::Same) }
}

/// `atlas` with the columns of `own` that it lacks, and how `own` lies against it.
fn merged(own: &Atlas, atlas: &Atlas, match_names: bool) -> Result<(Atlas, Alignment)> {
    let alignment = atlas_alignment(own, atlas, match_names)?;
    let own = own.regions().take(&alignment.clone().into_order(atlas.len()))?;
    let mut regions = atlas.regions().clone();
    for name in own.columns().into_iter().filter(|name| !atlas.regions().has(name)) {
        regions = regions.with_column(name, own.column(name)?)?;
    }
    let merged = Atlas::new(regions)?.with_surfaces(atlas.surfaces().to_vec())?;
    Ok((atlas.name().into_iter().fold(merged, Atlas::named), alignment))
}

/// The cohort in the order of `atlas`, keeping the columns of its own regions that the atlas lacks.
pub(crate) fn on_atlas(
    cohort: &Cohort,
    atlas: Atlas,
    match_names: bool,
    diagnostics: &mut Diagnostics,
) -> Result<Cohort> {
    let (merged, alignment) = merged(cohort.atlas(), &atlas, match_names)?;
    match alignment {
        Alignment::Same => {}
        Alignment::ByPosition => {
            diagnostics.unverified(
                "the cohort or the atlas has no region names, so both were taken to be in one order".into(),
            );
        }
        Alignment::Reordered(order) => {
            diagnostics
                .note(Note::new(NoteKind::Changed, "put the regions in the order of the atlas, by name"));
            return cohort.select_regions(&order)?.with_atlas(merged);
        }
    }
    cohort.clone().with_atlas(merged)
}

/// Settles negative weights, and finds the one unit of all FC.
fn settle_values(
    measurements: &mut Measurements,
    options: &CohortOptions,
    diagnostics: &mut Diagnostics,
) -> Result<FcScale> {
    let mut evidence = ScaleEvidence::default();
    for (modality, items) in Modality::ALL.into_iter().zip(measurements) {
        let Some(items) = items else { continue };
        let settled: Vec<_> = items.par_iter_mut().map(|item| settle_item(modality, item, options)).collect();
        for (item, (own, notes)) in items.iter().zip(settled) {
            evidence = evidence.and(own);
            for note in notes {
                diagnostics.note_about(&item.key.label(), note.about(modality.label()));
            }
        }
    }
    let mut notes = Notes::new();
    let scale = evidence.scale(options.scale, &mut notes);
    notes.into_iter().for_each(|note| diagnostics.note(note.about("FC")));
    Ok(scale)
}

/// Settles one matrix, or marks it as unusable. Returns what it shows of the unit of all FC.
fn settle_item(
    modality: Modality,
    item: &mut Measurement,
    options: &CohortOptions,
) -> (ScaleEvidence, Notes) {
    let mut notes = Notes::new();
    let Ok(matrix) = &mut item.matrix else { return (ScaleEvidence::default(), notes) };
    let outcome = match modality {
        Modality::Sc | Modality::Lengths => matrix.require_weights(options.negative, &mut notes),
        Modality::Fc => match ScaleEvidence::of(&matrix.values, matrix.diagonal, options.scale, &mut notes) {
            Ok(evidence) => return (evidence, notes),
            Err(error) => Err(error),
        },
        Modality::Timeseries => Ok(()),
    };
    if let Err(error) = outcome {
        item.matrix = Err(error);
    }
    (ScaleEvidence::default(), notes)
}

fn report_failures(measurements: &Measurements, options: &CohortOptions, diagnostics: &mut Diagnostics) {
    for (modality, items) in Modality::ALL.into_iter().zip(measurements) {
        for Measurement { key, file, matrix } in items.iter().flatten() {
            let Err(error) = matrix else { continue };
            let error = error.clone().about(format!("{} of {}", modality.label(), key.label())).in_file(file);
            if options.invalid == InvalidSubjects::Drop {
                diagnostics
                    .note(Note::new(NoteKind::LeftOut, format!("left out a subject: {}", error.message())));
            } else {
                let help = error.help().map(|help| format!("{help}; or ")).unwrap_or_default();
                diagnostics.problems.push(error.with_help(format!(
                    "{help}leave the subject out with the option `exclude` or `invalid: \"drop\"`"
                )));
            }
        }
    }
}

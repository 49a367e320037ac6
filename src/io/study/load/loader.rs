//! Reads one measurement of all subjects, from a stack or from a file each.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use ndarray::Array1;
use rayon::prelude::*;

use super::label_lists::{centres, region_labels, unused_labels};
use super::measurements::Measurement;
use super::netmats;
use super::participants::{number_repeats, repeats, without};
use super::stack::{LoadContext, Stack};
use crate::data::{FcScale, MAX_REGIONS, Table};
use crate::io::formats::array_file::{ArrayFile, Notes, Variable};
use crate::io::formats::modality::Modality;
use crate::io::formats::slice::Slice;
use crate::io::names::some_of;
use crate::io::paths::file_name;
use crate::io::read::series_of;
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::find::ids::{ScanKey, entities, identify};
use crate::io::study::find::locate::Source;
use crate::io::study::find::omissions::{is_wanted, without_session};
use crate::io::study::matrix::repair::RegionMatrix;
use crate::io::study::matrix::rows::chosen_rows;
use crate::io::study::matrix::triangle::{Folding, regions_of};
use crate::io::study::pipelines::{self, output::Output};
use crate::io::{CohortOptions, DuplicateIds, ReadOptions};
use crate::{Error, Note, NoteKind, Progress, Result};

/// A measurement that was found, and is not yet read.
pub(crate) struct Loader<'a> {
    modality: Modality,
    options: &'a CohortOptions,
    reading: ReadOptions,
    storage: Storage,
    /// What the file says about the regions.
    pub regions: Option<Table>,
    /// About how many numbers will be held.
    pub size: usize,
    /// The numbers of regions that the shape of the first array allows.
    pub region_counts: Vec<usize>,
}

enum Storage {
    Stack(PathBuf, Box<(Variable, ArrayFile)>),
    Files(Vec<Output>),
}

impl<'a> Loader<'a> {
    /// Looks at the source without reading it. A shared file may hold nothing for this modality.
    pub fn open(
        modality: Modality,
        source: Source,
        options: &'a CohortOptions,
        known: &HashSet<&str>,
    ) -> Result<Option<Self>> {
        let own = options.variable_of(modality);
        let rows = if matches!(modality, Modality::Sc | Modality::Lengths) {
            &options.sc_rows
        } else {
            &options.fc_rows
        };
        let variable = own.or(options.variable.as_ref()).cloned();
        let reading = ReadOptions { variable, rows: rows.clone(), ..options.reading() };
        let reading = match &source {
            Source::Stack(path) | Source::Shared(path) => pipelines::reading(path, modality, reading),
            Source::Files(_) => reading,
        };
        let (storage, size, shape, regions) = match source {
            Source::Files(mut files) => {
                let keys = identify(&Vec::from_iter(files.iter().map(|output| &output.file)), known);
                for (output, key) in files.iter_mut().zip(keys) {
                    output.key = ScanKey { run: output.key.run.take(), ..key };
                }
                let wanted = || files.iter().filter(|output| is_wanted(&output.key, options));
                let open = |output: &Output| {
                    open_variable(modality, output.path(), &reading_of(output, &reading)).ok()
                };
                let first = wanted().chain(&files).take(3).find_map(open);
                let size = first.as_ref().map_or(0, |(variable, _)| held(modality, &variable.shape));
                let size = size.saturating_mul(wanted().count());
                let shape = first.as_ref().map(|(variable, _)| variable.shape.clone()).unwrap_or_default();
                (Storage::Files(files), size, shape, first.and_then(|(_, contents)| contents.regions))
            }
            Source::Shared(path)
                if own.is_none()
                    && !pipelines::open(&path, modality, &reading)?
                        .variables
                        .iter()
                        .any(|variable| modality.suits(variable)) =>
            {
                return Ok(None);
            }
            Source::Stack(path) | Source::Shared(path) => {
                let (mut variable, mut contents) = open_variable(modality, &path, &reading)?;
                if modality != Modality::Timeseries {
                    variable =
                        netmats::unfolded(variable, &mut contents).map_err(|error| error.in_file(&path))?;
                }
                let size = held(modality, &variable.shape);
                let regions = contents.regions.take().or_else(|| centres(&mut contents, &variable));
                let shape = variable.shape.clone();
                (Storage::Stack(path, Box::new((variable, contents))), size, shape, regions)
            }
        };
        let chosen = rows
            .as_ref()
            .filter(|list| *list != "all")
            .map(|list| chosen_rows(list, MAX_REGIONS))
            .transpose()?;
        let region_counts = match shape[..] {
            _ if chosen.is_some() => chosen.iter().map(Vec::len).collect(),
            [.., rows, columns] | [rows, columns, _] if rows == columns => vec![rows],
            _ if modality == Modality::Timeseries => shape,
            _ => shape.into_iter().filter_map(regions_of).collect(),
        };
        Ok(Some(Self { modality, options, reading, storage, regions, size, region_counts }))
    }

    /// The unit of FC, if the options or the tool that wrote the files say it.
    pub fn scale(&self) -> Option<FcScale> {
        match &self.storage {
            Storage::Files(files) => reading_of(files.first()?, &self.reading).fc_scale(),
            Storage::Stack(..) => self.reading.fc_scale(),
        }
    }

    /// Whether the subjects are told apart by their files' names.
    pub fn has_files(&self) -> bool {
        matches!(self.storage, Storage::Files(_))
    }

    /// Reads every subject that is wanted. `regions` is their number, if it is known by now.
    pub fn read(
        self,
        context: &LoadContext,
        diagnostics: &mut Diagnostics,
        progress: &Progress,
    ) -> Result<Vec<Measurement>> {
        let Self { modality, options, reading, storage, .. } = self;
        let label = format!("reading {}", modality.label());
        let outcomes: Vec<Result<(Measurement, Notes)>> = match storage {
            Storage::Files(files) => {
                let files = distinct_files(files, options, diagnostics);
                let reading = with_one_folding(modality, &files, reading.clone())?;
                let task = progress.task(&label, files.len());
                let read = |output: Output| {
                    let reading = reading_of(&output, &reading);
                    let (key, path) = (output.key, output.file.path);
                    let mut notes = Notes::new();
                    let matrix = read_file(modality, &path, &reading, context.regions, &mut notes);
                    task.step().map(|()| (Measurement { key, file: path, matrix }, notes))
                };
                files.into_par_iter().map(read).collect()
            }
            Storage::Stack(path, opened) => {
                let stack = Stack::read(modality, *opened, options, &reading, context, diagnostics)
                    .map_err(|error| error.about(modality.label()).in_file(&path))?;
                let task = progress.task(&label, stack.matrices.len());
                let clean = |(key, slice): (ScanKey, Slice)| {
                    let values =
                        slice.load().map_err(|error| error.about(modality.label()).in_file(&path))?;
                    let mut notes = Notes::new();
                    let matrix = stack.format.apply(modality, values, &reading, context.regions, &mut notes);
                    task.step().map(|()| (Measurement { key, file: path.clone(), matrix }, notes))
                };
                stack.matrices.into_par_iter().map(clean).collect()
            }
        };
        let mut items = Vec::new();
        for outcome in outcomes {
            let (mut item, notes) = outcome?;
            if let (Ok(matrix), Modality::Fc) = (&mut item.matrix, modality) {
                matrix.divide_by(reading.z_factor)?;
            }
            notes
                .into_iter()
                .for_each(|note| diagnostics.note_about(&item.key.label(), note.about(modality.label())));
            items.push(item);
        }
        Ok(items)
    }
}

/// How many of an array's numbers are kept: of square matrices, one triangle.
fn held(modality: Modality, shape: &[usize]) -> usize {
    let has_squares = modality != Modality::Timeseries && shape.windows(2).any(|pair| pair[0] == pair[1]);
    shape.iter().product::<usize>() / if has_squares { 2 } else { 1 }
}

/// Where each file holds a vectorised triangle, the options with the order that their mean shows. One subject's
/// matrix may be too noisy to show it, and no two subjects may be folded differently.
fn with_one_folding(modality: Modality, files: &[Output], reading: ReadOptions) -> Result<ReadOptions> {
    /// So many subjects show the order as well as more would.
    const ENOUGH: usize = 200;
    let open =
        |output: &Output| Some(open_variable(modality, output.path(), &reading_of(output, &reading)).ok()?.0);
    let first = || files.iter().take(3).find_map(|output| Some((output, open(output)?)));
    let Some((first, variable)) = (modality != Modality::Timeseries).then(first).flatten() else {
        return Ok(reading);
    };
    let length = variable.shape.iter().product();
    if variable.is_substantial() || regions_of(length).is_none() {
        return Ok(reading);
    }
    let vector = |output| Some(Array1::from_iter(open(output)?.into_matrix().ok()?));
    let mut vectors: Vec<Array1<f64>> = files.par_iter().take(ENOUGH).filter_map(vector).collect();
    vectors.retain(|vector| vector.len() == length);
    if vectors.is_empty() {
        return Ok(reading);
    }
    let mean =
        vectors.iter().fold(Array1::<f64>::zeros(length), |sum, vector| sum + vector) / vectors.len() as f64;
    let folding = Folding::detect(mean.view(), &reading_of(first, &reading), &mut Notes::new());
    Ok(folding.map_err(|error| error.about(modality.label()).in_file(first.path()))?.imposed_on(reading))
}

/// The options for reading one output.
fn reading_of(output: &Output, given: &ReadOptions) -> ReadOptions {
    let variable = output.variable.clone().or_else(|| given.variable.clone());
    pipelines::reading(output.path(), output.modality, ReadOptions { variable, ..given.clone() })
}

fn open_variable(modality: Modality, path: &Path, reading: &ReadOptions) -> Result<(Variable, ArrayFile)> {
    let mut contents = pipelines::open(path, modality, reading)?;
    let option = format!("{}_variable` or `variable", modality.key());
    let variable = contents.take(reading.variable.as_deref(), &option, |variable| modality.suits(variable));
    Ok((variable.map_err(|error| error.in_file(path))?, contents))
}

fn read_file(
    modality: Modality,
    path: &Path,
    reading: &ReadOptions,
    regions: Option<usize>,
    notes: &mut Notes,
) -> Result<RegionMatrix> {
    let (variable, mut contents) = open_variable(modality, path, reading)?;
    let name = variable.name.clone();
    let mut matrix = match modality {
        Modality::Timeseries => series_of(variable, &mut contents, regions, reading),
        _ => RegionMatrix::connectivity(variable, reading, &mut contents.notes),
    }?;
    matrix.names =
        matrix.names.take().or_else(|| region_labels(&mut contents, &name, matrix.len()).map(Into::into));
    if matrix.names.is_none() {
        let warning = unused_labels(&contents, &name, 1);
        contents.notes.extend(warning);
    }
    *notes = contents.notes;
    Ok(matrix)
}

/// The wanted files, one for each scan.
fn distinct_files(
    mut files: Vec<Output>,
    options: &CohortOptions,
    diagnostics: &mut Diagnostics,
) -> Vec<Output> {
    if options.duplicates == DuplicateIds::Sessions {
        number_repeats(files.iter_mut().map(|file| &mut file.key).collect());
    }
    diagnostics.people.extend(files.iter().map(|file| file.key.person().to_owned()));
    without_session(&Vec::from_iter(files.iter().map(|file| &file.key)), options, diagnostics);
    files.retain(|file| is_wanted(&file.key, options));
    let repeats = repeats(files.iter().map(|file| &file.key));
    for &(first, again) in &repeats {
        let (first, again) = (&files[first], &files[again]);
        if options.duplicates == DuplicateIds::First {
            diagnostics.note_about(
                &first.key.label(),
                Note::new(NoteKind::LeftOut, "kept the first of several files"),
            );
            continue;
        }
        let (ours, theirs) = (entities(first.path()), entities(again.path()));
        let differing: BTreeSet<&String> =
            ours.keys().chain(theirs.keys()).filter(|key| ours.get(*key) != theirs.get(*key)).collect();
        let choice = differing.first().map(|key| {
            let value = ours.get(*key).or(theirs.get(*key)).cloned().unwrap_or_default();
            format!(
                "they differ in {}: choose with `entities: #{{ {key}: \"{value}\" }}`, or ",
                some_of(&differing)
            )
        });
        let message = format!(
            "{} is a duplicate ID: it has the files {} and {}",
            first.key.label(),
            file_name(first.path()),
            file_name(again.path())
        );
        let help =
            format!("{}set the option `duplicates` to \"sessions\" or \"first\"", choice.unwrap_or_default());
        diagnostics.problems.push(Error::data(message).in_file(again.path()).with_help(help));
    }
    without(files, &repeats)
}

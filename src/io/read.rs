//! Reading one file. The short forms are silent and take the defaults; those ending in `_with` take options and
//! tell what they changed.

use std::path::Path;

use ndarray::{Array1, Array2};

use super::formats::array_file::{ArrayFile, Notes, Purpose, Variable, map_position};
use super::formats::modality::Modality;
use super::names::listed;
use super::study::matrix::fc_scale::ScaleEvidence;
use super::study::matrix::repair::RegionMatrix;
use super::study::matrix::time_series::time_axis;
use super::{AxisEnd, ReadOptions, TableOptions, formats, ignored_options};
use crate::data::{Fc, Labelled, Sc, Table, TimeSeries};
use crate::options::ignored_if_set;
use crate::{Error, Note, NoteKind, Progress, Result};

/// The numbers in a file, as they are: missing values are NaN, and names beside them are left out.
pub fn read_matrix(path: impl AsRef<Path>) -> Result<Array2<f64>> {
    read_matrix_with(path, &ReadOptions::default(), &Progress::default())
}

/// [`read_matrix`] with options and notes.
pub fn read_matrix_with(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Array2<f64>> {
    read_one(path.as_ref(), None, options, progress, |variable, contents| {
        if variable.name.is_empty() && (variable.column_names.is_some() || !contents.maps.is_empty()) {
            contents.notes.extend(ignored_if_set(
                options,
                &["variable"],
                "to pick a column, use `read_vector`",
            ));
        }
        variable.into_matrix()
    })
}

/// One row or column of numbers.
pub fn read_vector(path: impl AsRef<Path>) -> Result<Array1<f64>> {
    vector_in(path.as_ref(), &ReadOptions::default(), &Progress::default())
}

/// The file's one row or column, or the column or the map that `variable` names.
pub(super) fn vector_in(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Array1<f64>> {
    let path = path.as_ref();
    let vector = read_one(path, None, options, progress, |mut variable, ArrayFile { maps, .. }| {
        match (&options.variable, maps.len()) {
            (_, 0) | (None, 1) => {}
            (Some(wanted), _) if names_column(&variable, wanted) && !maps.contains(wanted) => {}
            (Some(wanted), _) => {
                return Ok(variable.into_matrix()?.row(map_position(maps, wanted)?).to_owned());
            }
            (None, _) => {
                return Err(Error::data(format!("the file holds several maps: {}", listed(&*maps, 30)))
                    .with_help("name one with the option `variable`"));
            }
        }
        let names = variable.column_names.take().filter(|_| variable.name.is_empty());
        let matrix = variable.into_matrix()?;
        match (&options.variable, names, matrix.dim()) {
            (Some(wanted), Some(names), _) => match names.iter().position(|name| name == wanted) {
                Some(at) => Ok(matrix.column(at).to_owned()),
                None => Err(Error::unknown("column", wanted, &names)),
            },
            (_, _, (1, _) | (_, 1)) => Ok(matrix.into_iter().collect()),
            (_, _, (rows, columns)) => Err(Error::data(format!(
                "the file holds {rows} × {columns} numbers, not one row or column"
            ))
            .with_help(
                "pick a column by name with the option `variable`; for decimal commas, set `decimal: \",\"`",
            )),
        }
    });
    vector.or_else(|error| table_column(path, options, progress).unwrap_or(Err(error)))
}

fn names_column(variable: &Variable, name: &str) -> bool {
    variable.column_names.iter().flatten().any(|column| column == name)
}

/// The column that `variable` names, if the file is a table that has it. The other columns may hold text.
fn table_column(path: &Path, options: &ReadOptions, progress: &Progress) -> Option<Result<Array1<f64>>> {
    let (wanted, mut notes) = (options.variable.as_deref()?, Notes::new());
    let table = formats::open_table(path, &options.for_table(), &mut notes).ok()?;
    let is_one_table = options.sheet.is_some() || formats::detect(path).ok()? == formats::Format::Text;
    if !table.has(wanted) && (table.has("column_1") || !is_one_table) {
        return None;
    }
    tell(path, &notes, progress);
    Some(table.numbers(wanted).map_err(|error| error.in_file(path)))
}

/// One structural connectome.
pub fn read_sc(path: impl AsRef<Path>) -> Result<Sc> {
    read_sc_with(path, &ReadOptions::default(), &Progress::default())
}

/// [`read_sc`] with options and notes.
pub fn read_sc_with(path: impl AsRef<Path>, options: &ReadOptions, progress: &Progress) -> Result<Sc> {
    Ok(labelled_sc(path.as_ref(), options, progress)?.value)
}

pub(crate) fn labelled_sc(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Labelled<Sc>> {
    read_one(path, Some(Modality::Sc), options, progress, |variable, contents| {
        let matrix = RegionMatrix::connectivity(variable, options, &mut contents.notes)?;
        contents.notes.extend(unmatched(&matrix));
        Ok(Labelled { labels: matrix.names.clone(), value: matrix.into_sc(options, &mut contents.notes)? })
    })
}

/// One functional connectome.
pub fn read_fc(path: impl AsRef<Path>) -> Result<Fc> {
    read_fc_with(path, &ReadOptions::default(), &Progress::default())
}

/// [`read_fc`] with options and notes.
pub fn read_fc_with(path: impl AsRef<Path>, options: &ReadOptions, progress: &Progress) -> Result<Fc> {
    Ok(labelled_fc(path.as_ref(), options, progress)?.value)
}

pub(crate) fn labelled_fc(path: &Path, options: &ReadOptions, progress: &Progress) -> Result<Labelled<Fc>> {
    read_one(path, Some(Modality::Fc), options, progress, |variable, ArrayFile { notes, .. }| {
        let mut matrix = RegionMatrix::connectivity(variable, options, notes)?;
        matrix.divide_by(options.z_factor)?;
        notes.extend(unmatched(&matrix));
        let evidence = ScaleEvidence::of(&matrix.values, matrix.diagonal, options.fc_scale(), notes)?;
        let scale = evidence.scale(options.fc_scale(), notes);
        Ok(Labelled {
            labels: matrix.names.clone(),
            value: Fc::from_triangle(matrix.into_complete(notes).into_connectivity(), scale)?,
        })
    })
}

/// The note for a matrix that is read alone, and so loses its regions' names.
fn unmatched(matrix: &RegionMatrix) -> Option<Note> {
    let text = "kept the file's order of regions; only `cohort` matches them by name";
    matrix.names.as_ref().map(|_| Note::new(NoteKind::Caveat, text))
}

/// One subject's regional signals.
pub fn read_timeseries(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    progress: &Progress,
) -> Result<TimeSeries> {
    read_one(path.as_ref(), Some(Modality::Timeseries), options, progress, |variable, contents| {
        let series = series_of(variable, contents, None, options)?;
        let tr = series.tr;
        TimeSeries::new(series.into_complete(&mut contents.notes).into_array(), tr)
    })
}

/// The signals in a variable, given the number of regions if it is known.
pub(super) fn series_of(
    mut variable: Variable,
    contents: &mut ArrayFile,
    regions: Option<usize>,
    options: &ReadOptions,
) -> Result<RegionMatrix> {
    let names = (variable.row_names.take(), variable.column_names.take());
    let values = variable.into_matrix()?;
    let given = options.time_axis.or(contents.tr.map(|_| AxisEnd::First));
    let axis = time_axis(values.dim(), &names, regions, given, &mut contents.notes)?;
    let tr = options.tr.or(contents.tr.filter(|&tr| tr > 0.0 && tr.is_finite()));
    Ok(RegionMatrix { tr, ..RegionMatrix::series(values, names, axis, options, &mut contents.notes)? })
}

/// A table with a header: delimited text, or a sheet of a workbook.
pub fn read_table(path: impl AsRef<Path>) -> Result<Table> {
    read_table_with(path, &TableOptions::default(), &Progress::default())
}

/// [`read_table`] with options and notes.
pub fn read_table_with(path: impl AsRef<Path>, options: &TableOptions, progress: &Progress) -> Result<Table> {
    let (path, mut notes) = (path.as_ref(), Notes::new());
    let table = formats::open_table(path, options, &mut notes)?;
    notes.extend(ignored_options::in_table(path, &table, options));
    tell(path, &notes, progress);
    Ok(table)
}

fn read_one<T>(
    path: &Path,
    modality: Option<Modality>,
    options: &ReadOptions,
    progress: &Progress,
    finish: impl FnOnce(Variable, &mut ArrayFile) -> Result<T>,
) -> Result<T> {
    let mut contents = formats::open(path, options, modality.map_or(Purpose::Numbers, Modality::purpose))?;
    contents.notes.extend(ignored_options::in_file(path, &contents.variables, modality, options));
    let suits = |variable: &Variable| modality.is_some_and(|modality| modality.suits(variable));
    let value = (contents.take(options.variable.as_deref(), "variable", suits))
        .and_then(|variable| {
            // Of plain numbers, `variable` may pick a column or a map.
            let has_parts = variable.column_names.is_some() || !contents.maps.is_empty();
            if variable.name.is_empty() && (modality.is_some() || !has_parts) {
                contents
                    .notes
                    .extend(ignored_options::Applicability::default().ignored_variable(options, "variable"));
            }
            if options.variable.is_none() {
                contents.notes.extend(contents.passed_over(&variable));
            }
            finish(variable, &mut contents)
        })
        .map_err(|error| error.in_file(path))?;
    tell(path, &contents.notes, progress);
    Ok(value)
}

/// Passes on the notes about one file.
pub(super) fn tell(path: &Path, notes: &[Note], progress: &Progress) {
    for note in notes {
        progress.tell(note.clone().about(super::paths::file_name(path)));
    }
}

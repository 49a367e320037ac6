//! One file with all subjects: which axis holds them, whose each matrix is, and whether it is a triangle.

use ndarray::Array2;

use super::label_lists::{possible_ids, region_labels, subject_ids, unused_labels};
use super::participants::{Participants, number_repeats, repeats, without};
use crate::io::formats::array_file::{ArrayFile, Notes, Variable};
use crate::io::formats::modality::Modality;
use crate::io::formats::slice::Slice;
use crate::io::limits::{require_regions, shape_text};
use crate::io::paths::file_name;
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::find::ids::{ScanKey, person};
use crate::io::study::find::omissions::{is_wanted, without_session};
use crate::io::study::matrix::repair::{AxisNames, RegionMatrix};
use crate::io::study::matrix::time_series::time_axis;
use crate::io::study::matrix::triangle::{Folding, regions_of};
use crate::io::{AxisEnd, CohortOptions, DuplicateIds, ReadOptions};
use crate::{Error, Note, NoteKind, Result};

/// What is known of the cohort when a measurement is read.
pub(crate) struct LoadContext<'a> {
    pub participants: Option<&'a Participants>,
    pub regions: Option<usize>,
    /// Another measurement comes with IDs, so a stack without any cannot be paired with it.
    pub needs_ids: bool,
}

/// The subjects of one file, before format.
pub(crate) struct Stack {
    pub matrices: Vec<(ScanKey, Slice)>,
    pub format: SharedFormat,
}

/// What all subjects of a stack share.
#[derive(Default)]
pub(crate) struct SharedFormat {
    names: AxisNames,
    folding: Option<Folding>,
    is_edge_list: bool,
    tr: Option<f64>,
}

impl SharedFormat {
    pub fn apply(
        &self,
        modality: Modality,
        values: Array2<f64>,
        reading: &ReadOptions,
        regions: Option<usize>,
        notes: &mut Notes,
    ) -> Result<RegionMatrix> {
        let fit = |names: &Option<Vec<String>>, length| names.clone().filter(|names| names.len() == length);
        let values = match self.folding {
            Some(folding) => folding.fold(values.flatten().view()),
            None => values,
        };
        let names = (fit(&self.names.0, values.nrows()), fit(&self.names.1, values.ncols()));
        if modality != Modality::Timeseries {
            return Ok(RegionMatrix {
                is_edge_list: self.is_edge_list,
                ..RegionMatrix::undirected(values, names, reading, notes)?
            });
        }
        let axis = time_axis(
            values.dim(),
            &names,
            regions,
            reading.time_axis.or(self.tr.map(|_| AxisEnd::First)),
            notes,
        )?;
        let tr = reading.tr.or(self.tr.filter(|&tr| tr > 0.0 && tr.is_finite()));
        Ok(RegionMatrix { tr, ..RegionMatrix::series(values, names, axis, reading, notes)? })
    }
}

impl Stack {
    pub fn read(
        modality: Modality,
        (mut variable, mut contents): (Variable, ArrayFile),
        options: &CohortOptions,
        reading: &ReadOptions,
        context: &LoadContext,
        diagnostics: &mut Diagnostics,
    ) -> Result<Self> {
        let names = (variable.row_names.take(), variable.column_names.take());
        let mut format =
            SharedFormat { is_edge_list: variable.is_edge_list, tr: contents.tr, ..SharedFormat::default() };
        let axis = subject_axis(
            modality,
            &variable,
            options.subject_axis,
            context.participants.map(|table| table.keys.len()),
        )?;
        let (name, is_list, rank) = (variable.name.clone(), variable.is_list, variable.shape.len());
        let matrices = match axis {
            Some(axis) => variable.into_stack(axis)?,
            None => vec![Slice::Loaded(variable.into_matrix()?)],
        };
        let mut row_ids = None;
        let mut folded = None;
        if let Some(vectors) = triangles(&matrices).filter(|_| modality != Modality::Timeseries) {
            require_not_cut_off(&vectors, vectors.len())?;
            let mut sum = ndarray::Array1::<f64>::zeros(vectors[0].len());
            vectors.iter().for_each(|vector| sum += &vector.flatten());
            sum /= vectors.len() as f64;
            let folding = Folding::detect(sum.view(), reading, &mut contents.notes)?;
            (format.folding, folded) = (Some(folding), Some(folding.fold(sum.view()).nrows()));
            let along = if axis == Some(0) { names.0 } else { names.1 };
            row_ids = along
                .filter(|ids| rank == 2 && !is_list && ids.len() == matrices.len() && !is_row_numbers(ids));
        } else if axis.is_none() && names != (None, None) {
            format.names = names;
        }
        let (rows, columns) = matrices.first().map_or((0, 0), Slice::dim);
        let n = folded.unwrap_or(columns);
        let ids = match options.match_ids {
            true => own_ids(&mut contents, &name, [matrices.len(), n], row_ids, context)?,
            false => None,
        };
        if format.names == (None, None) {
            let across = region_labels(&mut contents, &name, n);
            let down = (modality == Modality::Timeseries && rows != n)
                .then(|| region_labels(&mut contents, &name, rows));
            format.names = (down.flatten(), across);
        }
        if format.names == (None, None) {
            let warning = unused_labels(&contents, &name, matrices.len());
            contents.notes.extend(warning);
        }
        contents.notes.into_iter().for_each(|note| diagnostics.note(note.about(modality.label())));
        let has_own_ids = ids.is_some();
        diagnostics.is_numbered |= !has_own_ids && context.participants.is_none();
        let mut keys = stack_keys(ids, matrices.len(), context)?;
        if keys.len() > 1 {
            diagnostics.stacks.push((
                modality,
                has_own_ids,
                keys.iter().map(|key| key.person().to_owned()).collect(),
            ));
        }
        without_session(&Vec::from_iter(&keys), options, diagnostics);
        if options.duplicates == DuplicateIds::Sessions {
            number_repeats(keys.iter_mut().collect());
        }
        let repeats = repeats(&keys);
        if let Some(&(_, again)) =
            repeats.first().filter(|_| has_own_ids && options.duplicates == DuplicateIds::Error)
        {
            return Err(Error::data(format!("{} is a duplicate ID", keys[again].label()))
                .with_help("set the option `duplicates` to \"sessions\" or \"first\""));
        }
        let mut matrices = without(keys.into_iter().zip(matrices).collect(), &repeats);
        diagnostics.people.extend(matrices.iter().map(|(key, _)| key.person().to_owned()));
        matrices.retain(|(key, _)| is_wanted(key, options));
        Ok(Self { matrices, format })
    }
}

/// The matrices, if all are vectors of one length that a triangle has.
fn triangles(matrices: &[Slice]) -> Option<Vec<&Array2<f64>>> {
    let vectors = matrices.iter().map(Slice::loaded).collect::<Option<Vec<_>>>()?;
    let length = vectors.first()?.len();
    let is_vector = |matrix: &&Array2<f64>| matrix.shape().contains(&1) && matrix.len() == length;
    (regions_of(length).is_some() && vectors.iter().all(is_vector)).then_some(vectors)
}

/// The IDs in a stack's file, for `count` matrices of so many `regions`. Position never stands in for them in silence.
fn own_ids(
    contents: &mut ArrayFile,
    matrix: &str,
    [count, regions]: [usize; 2],
    row_ids: Option<Vec<String>>,
    context: &LoadContext,
) -> Result<Option<Vec<String>>> {
    let known = context.participants.map(Participants::people).unwrap_or_default();
    let is_paired = context.participants.is_some() || context.needs_ids;
    match subject_ids(contents, count, regions, &known).map(|ids| ids.or(row_ids)) {
        Ok(Some(ids)) => return Ok(Some(ids)),
        Ok(None) if is_paired && count > 1 => {
            let warning = possible_ids(contents, matrix);
            contents.notes.extend(warning);
        }
        Ok(None) => {}
        Err(error) if is_paired => {
            return Err(error.with_help(
                "save one ID per matrix as plain text (`ids.astype(str)` in NumPy, `cellstr(ids)` in MATLAB); or, if \
                 the matrices follow the rows of the participants, set `match_ids: false`",
            ));
        }
        Err(error) => {
            let text = format!("{}, so the subjects were numbered by position", error.message());
            contents.notes.push(Note::warning(NoteKind::Assumed, text));
        }
    }
    Ok(None)
}

/// Warns if one stack has IDs in another order than a stack without any was given.
pub(crate) fn compare_stacks(diagnostics: &mut Diagnostics) {
    let (with_ids, without): (Vec<_>, Vec<_>) =
        std::mem::take(&mut diagnostics.stacks).into_iter().partition(|stack| stack.1);
    for (modality, _, people) in without {
        if let Some((other, ..)) =
            with_ids.iter().find(|(.., own)| own.len() == people.len() && *own != people)
        {
            let text = format!(
                "the stack names no subjects, and was not taken to be in the order of the IDs in the {} file; if both \
                 have one order, list the participants in that order",
                other.label()
            );
            diagnostics.note(Note::warning(NoteKind::Assumed, text).about(modality.label()));
        }
    }
}

fn is_row_numbers(names: &[String]) -> bool {
    crate::data::is_counting(names) && !names.iter().any(|name| name.len() > 1 && name.starts_with('0'))
}

/// The first rows of a symmetric matrix can pass for vectorised triangles, if their length happens to fit.
pub(crate) fn require_not_cut_off(rows: &[&Array2<f64>], count: usize) -> Result<()> {
    let at = |i: usize, j: usize| rows[i].iter().nth(j).copied().unwrap_or(f64::NAN);
    let n = rows.len().min(8);
    let pairs = || crate::linalg::pairs(n);
    if n > 2
        && count < rows[0].len()
        && pairs().all(|(i, j)| at(i, j) == at(j, i))
        && pairs().any(|(i, j)| at(i, j) != 0.0)
    {
        return Err(crate::io::formats::bytes::truncated().about(format!(
            "only {} of {} rows are there",
            count,
            rows[0].len()
        )));
    }
    Ok(())
}

/// The axis along which subjects run, or `None` for one subject.
fn subject_axis(
    modality: Modality,
    variable: &Variable,
    given: Option<AxisEnd>,
    subjects: Option<usize>,
) -> Result<Option<usize>> {
    let shape = &variable.shape[..];
    let is_series = modality == Modality::Timeseries;
    let (first, last) = match *shape {
        _ if variable.is_list => return Ok(Some(0)),
        [] | [_] => return Ok(None),
        [rows, columns] if is_series || rows == columns || rows.min(columns) == 1 => return Ok(None),
        [rows, columns] => (regions_of(columns).is_some(), regions_of(rows).is_some()),
        [first, _, last] if is_series => {
            (subjects.is_none_or(|n| n == first), subjects.is_none_or(|n| n == last))
        }
        [first, middle, last] => {
            require_regions(&[middle, middle])?;
            (middle == last, first == middle)
        }
        _ => return Err(Error::data(format!("the array is {}, which has too many axes", shape_text(shape)))),
    };
    let end = shape.len() - 1;
    let counts = |axis: usize| subjects == Some(shape[axis]) && shape[0] != shape[end];
    match (given, first, last) {
        (_, false, false) if end == 1 => Ok(None),
        (Some(AxisEnd::First), ..) | (None, true, false) => Ok(Some(0)),
        (Some(AxisEnd::Last), ..) | (None, false, true) => Ok(Some(end)),
        (None, true, true) if counts(0) => Ok(Some(0)),
        (None, true, true) if counts(end) => Ok(Some(end)),
        (None, true, true) => Err(Error::data(format!(
            "the array is {}, so it is ambiguous which axis holds the subjects",
            shape_text(shape)
        ))
        .with_help("set the option `subject_axis` to \"first\" or \"last\"")),
        (None, false, false) => Err(Error::data(format!(
            "the array is {}, which is not a matrix for each subject",
            shape_text(shape)
        ))
        .with_help("subjects run along the first or the last axis; time series go under `timeseries`")),
    }
}

/// Whose the matrices of a stack are: by the file's own IDs, or by the rows of the participants.
fn stack_keys(ids: Option<Vec<String>>, count: usize, context: &LoadContext) -> Result<Vec<ScanKey>> {
    match (ids, context.participants) {
        (Some(ids), Some(table)) if ids.iter().map(|id| person(id)).eq(table.keys.iter().map(ScanKey::person)) => Ok(table.keys.clone()),
        (Some(ids), _) => Ok(ids.iter().map(|id| ScanKey::new(id, None)).collect()),
        (None, Some(table)) if table.keys.len() == count => Ok(table.keys.clone()),
        (None, Some(table)) => Err(Error::data(format!("the stack has {count} subjects, and {} has {} rows", file_name(&table.path), table.keys.len()))
            .with_help("a stack follows the rows of the participants, so the table needs a row for each matrix, in their order")),
        (None, None) if context.needs_ids => Err(Error::data("the stack names no subjects, so it cannot be paired with files that do")
            .with_help("give a table with a row for each matrix, in their order, as `participants`")),
        (None, None) => {
            let width = count.to_string().len();
            Ok((1..=count).map(|number| ScanKey::new(&format!("sub-{number:0width$}"), None)).collect())
        }
    }
}

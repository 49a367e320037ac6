//! Which measurement a file holds, by its name or by its values.

use std::path::Path;

use super::ids::entities;
use crate::io::formats::array_file::{ArrayFile, Notes, Variable};
use crate::io::formats::modality::Modality;
use crate::io::paths::{extension, file_name, stem};
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::load::measurements::{Measurements, matrices};
use crate::io::study::matrix::fc_scale::{Diagonal, LARGEST_Z};
use crate::io::study::matrix::repair::RegionMatrix;
use crate::io::study::matrix::triangle::regions_of;
use crate::io::study::matrix::values::Values;
use crate::io::{CohortOptions, MissingValues, ReadOptions};
use crate::{Error, Note, NoteKind, Result};

/// What a file that is given alone holds. `cohort` and `check` both go by this.
pub(crate) enum FileKind {
    /// Arrays whose names, or the options, say which is which.
    Named,
    /// One measurement.
    One(Modality),
    /// Numbers that are no measurement of a cohort.
    Numbers(Box<Variable>),
}

impl FileKind {
    pub fn of(path: &Path, contents: &mut ArrayFile, options: &CohortOptions) -> Result<Self> {
        let announces =
            |modality: Modality| contents.variables.iter().any(|variable| modality.suits(variable));
        let is_announced = [Modality::Sc, Modality::Fc, Modality::Timeseries].into_iter().any(announces);
        if Modality::ALL.into_iter().any(|modality| options.variable_of(modality).is_some())
            || (is_announced && options.variable.is_none())
        {
            return Ok(Self::Named);
        }
        let candidates = contents.variables.iter().filter(|variable| variable.is_substantial());
        if options.variable.is_none() && candidates.count() > 1 {
            let arrays = contents.list();
            return Err(Error::data(format!(
                "nothing says which of the file's arrays is SC or FC: {arrays}"
            ))
            .with_help("name them with `sc_variable` and `fc_variable`"));
        }
        let variable = contents.take(options.variable.as_deref(), "variable", |_| false)?;
        let announced = Modality::announced_by(&variable.name)
            .or(Modality::announced_by(&file_name(path)))
            .or(contents.tr.map(|_| Modality::Timeseries));
        Ok(match announced {
            Some(modality) => Self::One(modality),
            None if could_connect(&variable) => Self::One(modality_by_values(variable, &options.reading())),
            None => Self::Numbers(Box::new(variable)),
        })
    }
}

/// Warns of a measurement whose modality was `guessed` from a name, and whose values say otherwise.
pub(crate) fn warn_of_wrong_names(
    measurements: &Measurements,
    guessed: [bool; 4],
    diagnostics: &mut Diagnostics,
) {
    let looks_like_sc = |matrix: &RegionMatrix| {
        let share =
            |test: &dyn Fn(f64) -> bool| matrix.values.count(test) as f64 / matrix.values.size() as f64;
        let (zeros, weak) = (share(&|x| x == 0.0) - 1.0 / matrix.len() as f64, matrix.peak() / 10.0);
        matrix.diagonal != Diagonal::Ones
            && share(&|x| x < 0.0) == 0.0
            && (zeros > 0.01 || share(&|x| x < weak) > 0.5)
    };
    let mostly = |modality: Modality, test: &dyn Fn(&RegionMatrix) -> bool| {
        let sample = Vec::from_iter(matrices(&measurements[modality as usize]).take(9));
        guessed[modality as usize] && 2 * sample.iter().filter(|matrix| test(matrix)).count() > sample.len()
    };
    let conflicts = [
        (mostly(Modality::Fc, &looks_like_sc), "FC", "SC: no value is negative, and many are zero or tiny"),
        (mostly(Modality::Sc, &RegionMatrix::looks_like_fc), "SC", "correlations"),
    ];
    for (_, named, seen) in conflicts.into_iter().filter(|(holds, ..)| *holds) {
        let text = format!(
            "the files' names say {named}, but the values look like {seen}; set `swapped` to true if the names \
             mislead, or to false if they are right"
        );
        diagnostics.note(Note::warning(NoteKind::Suspect, text));
    }
}

/// Exchanges SC and FC if the options say so, and refuses them if they only look exchanged.
pub(crate) fn settle_swap(measurements: &mut Measurements, swapped: Option<bool>) -> Result<()> {
    if swapped == Some(true) {
        measurements.swap(Modality::Sc as usize, Modality::Fc as usize);
    }
    let [sc, fc, ..] = &*measurements;
    let (None, Some(sc_file)) = (swapped, sc.iter().flatten().next().map(|item| &item.file)) else {
        return Ok(());
    };
    let zeros = |matrix: &RegionMatrix| matrix.values.count(|x| x == 0.0);
    let looks_swapped = |(sc, fc): &(&RegionMatrix, &RegionMatrix)| {
        let fc_could_be_sc = !fc.looks_like_fc() && fc.values.count(|x| x < 0.0) == 0;
        fc_could_be_sc
            && (sc.looks_like_fc() || (fc.peak() > 5.0 && sc.peak() < 5.0 && zeros(sc) <= zeros(fc)))
    };
    let sample: Vec<_> = matrices(sc).zip(matrices(fc)).take(9).collect();
    if 2 * sample.iter().filter(|pair| looks_swapped(pair)).count() > sample.len() {
        return Err(Error::data("SC and FC seem swapped: the SC holds what look like correlations, and the FC what look like weights")
            .in_file(sc_file)
            .with_help("set the option `swapped` to true to exchange them, or to false if they are right"));
    }
    Ok(())
}

/// Whether the shape is that of connectivity: square, a stack of squares, or vectorised triangles.
pub(crate) fn could_connect(variable: &Variable) -> bool {
    match variable.shape[..] {
        [rows, columns] => {
            (rows == columns && rows > 1)
                || (variable.column_names.is_none()
                    && rows < columns
                    && columns >= 190
                    && regions_of(columns).is_some())
        }
        [first, middle, last] => middle > 1 && (first == middle || middle == last),
        _ => false,
    }
}

/// FC if the first subject's values could be correlations, and nearly all are there.
fn modality_by_values(variable: Variable, reading: &ReadOptions) -> Modality {
    let lenient = ReadOptions {
        missing: MissingValues::Zero,
        asymmetry: crate::io::Asymmetry::Mean,
        ..reading.clone()
    };
    let first = match variable.shape[..] {
        [_, middle, last] => variable
            .into_stack(if middle == last { 0 } else { 2 })
            .and_then(|mut stack| stack.swap_remove(0).load()),
        _ => variable.into_matrix(),
    };
    let Ok(values) = first else { return Modality::Sc };
    let is_signed = |values: &Values| 100 * values.count(|x| x < 0.0) > values.size();
    if !values.is_square() {
        return if is_signed(&Values::Signals(values)) { Modality::Fc } else { Modality::Sc };
    }
    match RegionMatrix::undirected(values, (None, None), &lenient, &mut Notes::new()) {
        Ok(matrix) if matrix.looks_like_fc() || (is_signed(&matrix.values) && matrix.peak() < LARGEST_Z) => {
            Modality::Fc
        }
        _ => Modality::Sc,
    }
}

/// What a file that a search has met holds, by its name and its folders.
pub(crate) fn modality_of(path: &Path) -> Option<Modality> {
    const MATRICES: [&str; 6] = ["relmat", "connectome", "connectivity", "conmat", "connmatrix", "conndata"];
    let (name, (extension, _), entities) = (file_name(path).to_lowercase(), extension(path), entities(path));
    let is_readable = ["tsv", "csv", "txt", "npy", "npz", "mat", "graphml"].contains(&extension.as_str())
        || [".pconn.nii", ".ptseries.nii"].iter().any(|ending| name.ends_with(ending));
    let is_other = ["confounds", "motion", "outliers", "coverage", "mixing", "events", "design"]
        .iter()
        .any(|word| name.contains(word));
    if !is_readable || is_other {
        return None;
    }
    // The values of most entities are free text: `atlas-fs86` says nothing of FC.
    let stem = stem(path);
    let words = stem.split('_').filter_map(|word| match word.split_once('-') {
        Some((key, value)) if entities.contains_key("sub") => {
            ["meas", "measure", "stat", "desc", "weight"].contains(&key).then_some(value)
        }
        _ => Some(word),
    });
    let by_name = Modality::announced_by(&Vec::from_iter(words).join("_"));
    let by_folder = || {
        let is_matrix = MATRICES.iter().any(|word| name.contains(word));
        path.ancestors()
            .skip(1)
            .find_map(|folder| Modality::announced_by(&file_name(folder)))
            .filter(|_| is_matrix || !entities.contains_key("sub"))
    };
    by_name.or_else(by_folder)
}

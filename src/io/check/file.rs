//! Works out what a single file is meant to be, and reads it as that.

use std::path::Path;

use super::{Check, check_cohort};
use crate::io::bytes::file_name;
use crate::io::clean::{LARGEST_Z, Regional};
use crate::io::contents::{Contents, Notes, Purpose, Variable};
use crate::io::formats::{self, Format};
use crate::io::limits::spell;
use crate::io::names::{counted, listed};
use crate::io::role::Role;
use crate::io::triangle::regions_of;
use crate::io::{CohortOptions, MissingValues, ReadOptions, TableOptions};
use crate::{Progress, Result};

fn described(line: String, notes: Notes) -> Check {
    Check { summary: vec![line], ..Check::noting(notes) }
}

pub(super) fn check(path: &Path, options: &CohortOptions, progress: &Progress) -> Result<Check> {
    let format = formats::detect(path)?;
    match (formats::open_surface(path), format) {
        (Ok(surface), _) => {
            return Ok(described(
                format!(
                    "Surface: {} vertices · {} triangles",
                    surface.vertices().len(),
                    surface.triangles().len()
                ),
                Notes::new(),
            ));
        }
        (Err(error), Format::FreeSurferSurface) => return Err(error),
        _ => {}
    }
    if let Some(labels) = formats::open_labels(path)? {
        let line = format!(
            "Labels: {} on {} vertices · {}",
            counted(labels.names.len(), "region"),
            labels.labels.len(),
            listed(&labels.names, 3)
        );
        return Ok(described(line, Notes::new()));
    }
    let reading = options.reading();
    let as_table = TableOptions {
        sheet: options.sheet.clone(),
        separator: options.separator,
        decimal: options.decimal,
        ..TableOptions::default()
    };
    let numbers = formats::open(path, &reading, Purpose::Connectivity);
    let is_matrix = |contents: &Contents| {
        contents.variables.iter().any(|variable| could_connect(variable) || variable.column_names.is_none())
    };
    let mut notes = Notes::new();
    if !numbers.as_ref().is_ok_and(is_matrix)
        && let Ok(table) = formats::open_table(path, &as_table, &mut notes)
        // A damaged matrix reads as a table without a header, or as one with its regions' names on both sides.
        && !table.has("column_1")
        && !table.columns().first().and_then(|first| table.text(first).ok()).is_some_and(|names| names.iter().flatten().take(1).any(|name| table.has(name)))
    {
        notes.extend(crate::io::ignored::in_table(path, &table, &as_table));
        let line = format!("Table: {} · {}", counted(table.len(), "row"), listed(table.columns(), 12));
        let mut check = described(line, notes);
        check.warnings.extend(super::sentinels::warnings(&table));
        return Ok(check);
    }
    check_arrays(path, numbers?, options, progress)
}

/// Whether the shape is that of connectivity: square, a stack of squares, or vectorised triangles.
fn could_connect(variable: &Variable) -> bool {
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

fn check_arrays(
    path: &Path,
    mut contents: Contents,
    options: &CohortOptions,
    progress: &Progress,
) -> Result<Check> {
    let count = |role: Role| contents.variables.iter().filter(|variable| role.suits(variable)).count();
    let is_named = options.sc_variable.is_some() || options.fc_variable.is_some();
    let is_whole_cohort = options.variable.is_none() && count(Role::Sc) + count(Role::Fc) > 0;
    let inventory = (contents.variables.len() > 1).then(|| format!("Arrays: {}", contents.list()));
    let mut check = if is_named || is_whole_cohort {
        check_cohort(options, false, progress)?
    } else if options.variable.is_none()
        && contents.variables.iter().filter(|variable| variable.is_substantial()).count() > 1
    {
        Check {
            warnings: vec![
                "nothing says which array is SC or FC; name one with the option `variable`".to_owned(),
            ],
            ..Check::default()
        }
    } else {
        let variable = contents.take(options.variable.as_deref(), "variable", |_| false)?;
        let announced = Role::announced_by(&variable.name)
            .or(Role::announced_by(&file_name(path)))
            .or(contents.tr.map(|_| Role::Timeseries));
        let role = match announced {
            Some(role) => role,
            None if could_connect(&variable) => role_by_values(variable, &options.reading()),
            None => return plain_numbers(variable, contents.notes),
        };
        let mut options = CohortOptions { path: None, ..options.clone() };
        *[&mut options.sc, &mut options.fc, &mut options.lengths, &mut options.timeseries][role as usize] =
            Some(path.to_owned());
        let mut check = check_cohort(&options, false, progress)?;
        check.notes.insert(0, format!("the file was taken to hold {}", role.label()));
        check
    };
    check.summary.splice(0..0, inventory);
    Ok(check)
}

/// FC if the first subject's values could be correlations, and nearly all are there.
fn role_by_values(variable: Variable, reading: &ReadOptions) -> Role {
    let lenient = ReadOptions {
        missing: MissingValues::Zero,
        asymmetry: crate::io::Asymmetry::Mean,
        ..reading.clone()
    };
    let first = match variable.shape[..] {
        [_, middle, last] => {
            variable.into_slices(if middle == last { 0 } else { 2 }).map(|mut slices| slices.swap_remove(0))
        }
        _ => variable.into_matrix(),
    };
    let Ok(values) = first else { return Role::Sc };
    let is_signed =
        |values: &ndarray::Array2<f64>| 100 * values.iter().filter(|&&x| x < 0.0).count() > values.len();
    if !values.is_square() {
        return if is_signed(&values) { Role::Fc } else { Role::Sc };
    }
    match Regional::undirected(values, (None, None), &lenient, &mut Notes::new()) {
        Ok(matrix) if matrix.looks_like_fc() || (is_signed(&matrix.values) && matrix.peak() < LARGEST_Z) => {
            Role::Fc
        }
        _ => Role::Sc,
    }
}

fn plain_numbers(variable: Variable, notes: Notes) -> Result<Check> {
    let shape = spell(&variable.shape);
    let matrices =
        if variable.shape.len() == 3 { variable.into_slices(0)? } else { vec![variable.into_matrix()?] };
    let values = || matrices.iter().flatten().copied();
    let (low, high) = (values().fold(f64::NAN, f64::min), values().fold(f64::NAN, f64::max));
    let missing = values().filter(|x| x.is_nan()).count();
    let mut check = described(format!("Numbers: {shape} · from {low} to {high} · {missing} missing"), notes);
    if let [matrix] = &matrices[..] {
        let rows: Vec<_> = matrix
            .rows()
            .into_iter()
            .take(8)
            .map(|row| row.insert_axis(ndarray::Axis(0)).to_owned())
            .collect();
        check.problems.extend(crate::io::cohort::require_not_cut_off(&rows, matrix.nrows()).err());
    }
    Ok(check)
}

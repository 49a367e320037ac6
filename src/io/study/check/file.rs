//! Works out what a single file is meant to be, and reads it as that.

use std::path::Path;

use super::{Check, check_cohort};
use crate::data::missing_value_codes;
use crate::io::formats::array_file::{ArrayFile, Notes, Purpose, Variable};
use crate::io::formats::column_names::{PARTICIPANT, columns_called};
use crate::io::formats::{self, Format};
use crate::io::limits::shape_text;
use crate::io::names::{counted, listed};
use crate::io::study::find::guess_modality::{FileKind, could_connect};
use crate::io::study::pipelines;
use crate::io::{CohortOptions, TableOptions};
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
    let mut notes = Notes::new();
    if let Some(labels) = formats::open_labels(path, None, &mut notes)? {
        let line = format!(
            "Labels: {} on {} vertices · {}",
            counted(labels.names.len(), "region"),
            labels.labels.len(),
            listed(&labels.names, 3)
        );
        return Ok(described(line, notes));
    }
    let reading = options.reading();
    let as_table = TableOptions {
        sheet: options.sheet.clone(),
        separator: options.separator,
        decimal: options.decimal,
        ..TableOptions::default()
    };
    let numbers = formats::open(path, &reading, Purpose::Connectivity);
    let is_matrix = |contents: &ArrayFile| {
        contents.variables.iter().any(|variable| could_connect(variable) || variable.column_names.is_none())
    };
    if !numbers.as_ref().is_ok_and(is_matrix)
        && pipelines::outputs_of_lone_file(path, options).is_none()
        && let Ok(table) = formats::open_table(path, &as_table, &mut notes)
        // A damaged matrix reads as a table without a header, or as one with its regions' names on both sides.
        && !table.has("column_1")
        && !table.columns().first().and_then(|first| table.text(first).ok()).is_some_and(|names| names.iter().flatten().take(1).any(|name| table.has(name)))
    {
        notes.extend(crate::io::ignored_options::in_table(path, &table, &as_table));
        let line = format!("Table: {} · {}", counted(table.len(), "row"), listed(table.columns(), 12));
        let ids = columns_called(&table, PARTICIPANT).first().and_then(|name| table.text(name).ok());
        let ids = ids.unwrap_or_default();
        notes.extend(table.columns().into_iter().flat_map(|name| missing_value_codes(&table, name, &ids)));
        return Ok(described(line, notes));
    }
    check_arrays(path, numbers?, options, progress)
}

fn check_arrays(
    path: &Path,
    mut contents: ArrayFile,
    options: &CohortOptions,
    progress: &Progress,
) -> Result<Check> {
    let inventory = (contents.variables.len() > 1).then(|| format!("Arrays: {}", contents.list()));
    let is_of_tool = pipelines::outputs_of_lone_file(path, options).is_some();
    let mut check = match (!is_of_tool).then(|| FileKind::of(path, &mut contents, options)).transpose()? {
        None | Some(FileKind::Named | FileKind::One(_)) => check_cohort(options, false, progress)?,
        Some(FileKind::Numbers(variable)) => plain_numbers(*variable, contents.notes)?,
    };
    check.summary.splice(0..0, inventory);
    Ok(check)
}

fn plain_numbers(variable: Variable, notes: Notes) -> Result<Check> {
    let shape = shape_text(&variable.shape);
    let matrices =
        if variable.shape.len() == 3 { variable.into_slices(0)? } else { vec![variable.into_matrix()?] };
    let values = || matrices.iter().flatten().copied();
    let (low, high) = (values().fold(f64::NAN, f64::min), values().fold(f64::NAN, f64::max));
    let missing = values().filter(|x| x.is_nan()).count();
    let mut check = described(format!("Numbers: {shape} · from {low} to {high} · {missing} missing"), notes);
    check.notes.push("this is neither SC nor FC, so it is for `read_matrix` and not for `cohort`".to_owned());
    if let [matrix] = &matrices[..] {
        let rows: Vec<_> = matrix
            .rows()
            .into_iter()
            .take(8)
            .map(|row| row.insert_axis(ndarray::Axis(0)).to_owned())
            .collect();
        check.problems.extend(
            crate::io::study::load::stack::require_not_cut_off(&Vec::from_iter(&rows), matrix.nrows()).err(),
        );
    }
    Ok(check)
}

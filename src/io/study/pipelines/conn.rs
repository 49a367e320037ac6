//! CONN.
//!
//! A first-level analysis has `resultsROI_Subject001_Condition001.mat` for each subject and condition, and
//! `resultsROI_Condition001.mat` for all subjects. Their `Z` is Fisher z from the sources, `names`, to the targets,
//! `names2`, which also include tissues and regions that were not chosen as sources.

use std::path::Path;

use ndarray::{Array2, Axis};

use super::Pipeline;
use super::output::Output;
use crate::data::{Column, FcScale, Table};
use crate::io::formats::array_file::{ArrayFile, Variable};
use crate::io::formats::modality::Modality;
use crate::io::names::{counted, excerpt};
use crate::io::paths::file_name;
use crate::io::{ReadOptions, formats};
use crate::{Error, Note, NoteKind, Result};

pub(super) struct Conn;

impl Pipeline for Conn {
    fn name(&self) -> &'static str {
        "CONN"
    }

    fn recognises(&self, path: &Path) -> bool {
        subject_and_condition(&file_name(path)).is_some()
    }

    fn outputs(&self, path: &Path) -> Vec<Output> {
        let name = file_name(path);
        let Some((subject, condition)) = subject_and_condition(&name) else { return Vec::new() };
        let analysis = file_name(path.parent().unwrap_or(path));
        let mut output = Output::new(Modality::Fc, path).with("condition", condition);
        if !analysis.is_empty() {
            output = output.with("analysis", &analysis);
        }
        output.is_stack = subject.is_none();
        output.file.captures[0] = subject.map(str::to_owned);
        // A subject's number is only a place in the project. The stack does not pass it off as an ID.
        output.is_on_request =
            subject.is_some() && path.with_file_name(format!("resultsROI_Condition{condition}.mat")).exists();
        vec![output]
    }

    fn reading(&self, _: &Path, modality: Modality, mut given: ReadOptions) -> ReadOptions {
        if modality == Modality::Fc {
            given.variable.get_or_insert_with(|| "Z".to_owned());
            given.scale.get_or_insert(FcScale::Z);
        }
        given
    }

    fn open(&self, path: &Path, modality: Modality, reading: &ReadOptions) -> Result<ArrayFile> {
        let mut arrays = formats::open(path, reading, modality.purpose())?;
        let list = |wanted: &str| {
            arrays.texts.iter().find(|(name, _)| name == wanted).map(|(_, names)| names.clone())
        };
        let (Some(sources), Some(targets), Modality::Fc) = (list("names"), list("names2"), modality) else {
            return Ok(arrays);
        };
        let z = arrays.take(reading.variable.as_deref(), "fc_variable", |_| false)?;
        if !z.shape.starts_with(&[sources.len(), targets.len()]) {
            let (array, rows, columns) = (z.describe(), sources.len(), targets.len());
            return Err(Error::data(format!(
                "{array} does not fit the {rows} `names` and {columns} `names2`"
            )));
        }
        let column = |source: &String| {
            targets.iter().position(|target| target == source).ok_or_else(|| {
                Error::data(format!(
                    "the source `{}` is not among the targets, so FC is not square",
                    excerpt(source)
                ))
            })
        };
        let columns = sources.iter().map(column).collect::<Result<Vec<_>>>()?;
        let square = |matrix: Array2<f64>| matrix.select(Axis(1), &columns).as_standard_layout().into_owned();
        let name = z.name.clone();
        let variable = match z.shape.len() {
            2 => Variable::matrix(&name, square(z.into_matrix()?)),
            _ => Variable::list(&name, z.into_slices(2)?.into_iter().map(square).collect()),
        };
        let mut notes = std::mem::take(&mut arrays.notes);
        if targets.len() > sources.len() {
            let extra = counted(targets.len() - sources.len(), "target");
            notes.push(Note::new(
                NoteKind::LeftOut,
                format!("left out {extra} that CONN did not have as sources"),
            ));
        }
        if !variable.is_list {
            let text =
                "CONN numbers its subjects by their place in the project; check that these are their IDs";
            notes.push(Note::new(NoteKind::Assumed, text));
        }
        let regions = centres(&mut arrays, &sources, &columns);
        Ok(ArrayFile {
            regions,
            notes,
            texts: vec![("names".to_owned(), sources)],
            ..ArrayFile::of(variable)
        })
    }
}

/// The numbers in a file's name. The file of all subjects has none for a subject.
fn subject_and_condition(name: &str) -> Option<(Option<&str>, &str)> {
    let (subject, condition) =
        name.strip_prefix("resultsROI_")?.strip_suffix(".mat")?.split_once("Condition")?;
    match subject {
        "" => Some((None, condition)),
        _ => Some((Some(subject.strip_prefix("Subject")?.strip_suffix('_')?), condition)),
    }
}

/// The sources with their centres, if `xyz` has one for each. It lists the targets.
fn centres(arrays: &mut ArrayFile, sources: &[String], columns: &[usize]) -> Option<Table> {
    let xyz = arrays.take(Some("xyz"), "variable", |_| false).ok().filter(|xyz| xyz.is_list)?;
    let points = xyz.into_slices(0).ok()?;
    let point = |&at: &usize| <[f64; 3]>::try_from(Vec::from_iter(points.get(at)?.iter().copied())).ok();
    let points = columns.iter().map(point).collect::<Option<Vec<_>>>()?;
    let axis = |axis: usize| Column::from_iter(points.iter().map(|point| point[axis]));
    Table::new([("name", Column::from(sources.to_vec())), ("x", axis(0)), ("y", axis(1)), ("z", axis(2))])
        .ok()
}

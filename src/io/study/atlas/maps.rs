//! Vectors from files, and the labels beside their values.

use std::path::Path;

use ndarray::{Array1, Axis};

use crate::data::{Alignment, Atlas, MAX_REGIONS, align, is_counting, same_labels};
use crate::io::formats::array_file::{Notes, Purpose};
use crate::io::formats::column_names::{REGION, columns_called};
use crate::io::names::some_of;
use crate::io::read::{tell, vector_in};
use crate::io::{ReadOptions, formats};
use crate::{Error, Note, NoteKind, Progress, Result};

/// [`read_vector`](crate::io::read_vector) with options and notes. `variable` picks a column or a map by its name.
pub fn read_vector_with(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Array1<f64>> {
    let path = path.as_ref();
    let values = vector_in(path, options, progress)?;
    if let Some(labels) = labels_in(path, options, values.len()).filter(|labels| !is_counting(labels)) {
        let text = format!(
            "dropped the names beside the values ({}) and kept the file's order; `read_map(path, atlas)` matches \
             regions by name",
            some_of(labels)
        );
        tell(path, &[Note::new(NoteKind::Caveat, text)], progress);
    }
    Ok(values)
}

/// A value for each region of `atlas`, in its order. The file's names or numbers of regions are matched to the
/// atlas's; a file without any is taken to be in that order.
pub fn read_map(
    path: impl AsRef<Path>,
    atlas: &Atlas,
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Array1<f64>> {
    let path = path.as_ref();
    let values = vector_in(path, options, progress)?;
    let labels = labels_in(path, options, values.len());
    let column =
        |labels: &[String]| atlas.labellings().into_iter().find(|column| same_labels(labels, column));
    let alignment = match labels.map(|labels| (column(&labels), labels)) {
        Some((Some(column), labels)) => align(&labels, &column, "the atlas"),
        Some((None, labels)) if atlas.has_names() => align(&labels, atlas.names(), "the atlas"),
        _ if values.len() == atlas.len() => Ok(Alignment::ByPosition),
        _ => Err(Error::data(format!(
            "there are {} values, and the atlas has {} regions",
            values.len(),
            atlas.len()
        ))),
    };
    let help = "use the atlas that the map was made with; `read_vector` takes the values in the file's order";
    let alignment = alignment.map_err(|error| error.with_help(help).in_file(path))?;
    let note = match alignment {
        Alignment::Same => None,
        Alignment::Reordered(_) => {
            Some(Note::new(NoteKind::Changed, "put the values in the atlas's order, by name"))
        }
        Alignment::ByPosition => Some(Note::new(
            NoteKind::Assumed,
            "the file or the atlas has no region names, so the values were taken to be in the atlas's order",
        )),
    };
    tell(path, note.as_slice(), progress);
    Ok(values.select(Axis(0), &alignment.into_order(atlas.len())))
}

/// The labels of a file's `count` values: a column of names or numbers, a header, CIFTI's parcels, or a list.
fn labels_in(path: &Path, options: &ReadOptions, count: usize) -> Option<Vec<String>> {
    let in_table = || {
        let table = formats::open_table(path, &options.for_table(), &mut Notes::new()).ok()?;
        let mut columns =
            columns_called(&table, &[REGION, &["index", "regionid", "roiid"]].concat()).into_iter();
        let column =
            columns.find(|&name| table.columns().len() > 1 && Some(name) != options.variable.as_deref())?;
        table
            .text(column)
            .ok()?
            .into_iter()
            .collect::<Option<Vec<_>>>()
            .filter(|labels| labels.len() == count)
    };
    let beside_numbers = || {
        let mut contents = formats::open(path, options, Purpose::Numbers).ok()?;
        let variable = contents.take(options.variable.as_deref(), "variable", |_| false).ok()?;
        let across =
            variable.column_names.filter(|_| variable.shape.first() == Some(&1) || !contents.maps.is_empty());
        let mut names = variable.row_names.into_iter().chain(across);
        names.find(|names| names.len() == count).or_else(|| contents.text_called(REGION, count))
    };
    (2..=MAX_REGIONS).contains(&count).then(|| in_table().or_else(beside_numbers)).flatten()
}

//! Vectors from files, and the labels beside their values.

use std::collections::HashSet;
use std::path::Path;

use ndarray::Array1;

use super::vertex_maps::averaged;
use crate::data::{
    Alignment, Atlas, Labelled, MAX_REGIONS, align, codes_among, is_counting, positions_among, same_labels,
};
use crate::io::formats::array_file::{Notes, Purpose};
use crate::io::formats::column_names::{REGION, columns_called};
use crate::io::names::some_of;
use crate::io::read::{tell, vector_in};
use crate::io::study::named::{is_schaefer_name, schaefer_resolution, whole_schaefer};
use crate::io::{ReadOptions, formats};
use crate::text::{counted, excerpt};
use crate::{Error, Note, NoteKind, Progress, Result};

/// [`read_vector`](crate::io::read_vector) with options and notes. `variable` picks a column or a map by its name.
pub fn read_vector_with(
    path: impl AsRef<Path>,
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Array1<f64>> {
    Ok(labelled_vector(path.as_ref(), options, progress)?.value)
}

pub(crate) fn labelled_vector(
    path: &Path,
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Labelled<Array1<f64>>> {
    let value = vector_in(path, options, progress)?;
    let labels = labels_in(path, options, value.len()).filter(|labels| !is_counting(labels));
    if let Some(labels) = &labels {
        let text = format!(
            "dropped the names beside the values ({}) and kept the file's order; `read_map(path, atlas)` matches \
             regions by name",
            some_of(labels)
        );
        tell(path, &[Note::new(NoteKind::Caveat, text)], progress);
    }
    Ok(Labelled { value, labels: labels.map(Into::into) })
}

/// A value for each region of `atlas`, in its order. The file's names or numbers of regions are matched to the
/// atlas's, and regions that it lacks are missing. A file without labels is taken to be in the atlas's order, or, if it
/// has a value for each vertex of the atlas's surfaces, is averaged over each region.
pub fn read_map(
    path: impl AsRef<Path>,
    atlas: &Atlas,
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Array1<f64>> {
    let path = path.as_ref();
    let values = vector_in(path, options, progress)?;
    let (labels, mut notes) = (labels_in(path, options, values.len()), Notes::new());
    let is_on_vertices = values.len() != atlas.len() && labels.as_deref().is_none_or(is_counting);
    let averaged = if is_on_vertices { averaged(path, &values, atlas, options, progress)? } else { None };
    let map: Array1<f64> = match averaged {
        Some(map) => map,
        None => {
            let rows = rows_of_regions(labels.as_deref(), values.len(), atlas, &mut notes);
            let rows = rows.map_err(|error| error.in_file(path))?;
            rows.into_iter().map(|row| row.map_or(f64::NAN, |row| values[row])).collect()
        }
    };
    notes.extend(codes_among(map.view(), &Vec::from_iter(atlas.names().iter().cloned().map(Some))));
    let lacking =
        Vec::from_iter(atlas.names().iter().zip(&map).filter(|(_, x)| x.is_nan()).map(|(name, _)| name));
    if !lacking.is_empty() {
        let (count, regions, names) = (lacking.len(), atlas.len(), some_of(lacking));
        let text = format!("there is no value for {count} of the atlas's {regions} regions: {names}");
        notes.push(Note::new(NoteKind::LeftOut, text));
    }
    tell(path, &notes, progress);
    Ok(map)
}

/// For each region of the atlas, its row among a file's `count` values.
fn rows_of_regions(
    labels: Option<&[String]>,
    count: usize,
    atlas: &Atlas,
    notes: &mut Notes,
) -> Result<Vec<Option<usize>>> {
    if let Some(labels) = labels.filter(|labels| count != atlas.len() && !is_counting(labels))
        && let Some(rows) = partial_rows(labels, atlas, notes)?
    {
        return Ok(rows);
    }
    let column =
        |labels: &[String]| atlas.labellings().into_iter().find(|column| same_labels(labels, column));
    let alignment = match labels.map(|labels| (column(labels), labels)) {
        Some((Some(column), labels)) => align(labels, &column, "the atlas"),
        Some((None, labels)) if atlas.has_names() => align(labels, atlas.names(), "the atlas"),
        _ if count == atlas.len() => Ok(Alignment::ByPosition),
        _ => Err(Error::data(format!("there are {count} values, and the atlas has {}", extent(atlas)))),
    };
    let help = "use the atlas that the map was made with; `read_vector` takes the values in the file's order";
    let alignment = alignment.map_err(|error| error.with_help(help))?;
    notes.extend(match alignment {
        Alignment::Same => None,
        Alignment::Reordered(_) => {
            Some(Note::new(NoteKind::Changed, "put the values in the atlas's order, by name"))
        }
        Alignment::ByPosition => Some(Note::new(
            NoteKind::Assumed,
            "the file or the atlas has no region names, so the values were taken to be in the atlas's order",
        )),
    });
    Ok(alignment.into_order(atlas.len()).into_iter().map(Some).collect())
}

/// The same where the file has only some of the atlas's regions, or the atlas only some of the file's.
fn partial_rows(labels: &[String], atlas: &Atlas, notes: &mut Notes) -> Result<Option<Vec<Option<usize>>>> {
    let shared = labels.len().min(atlas.len());
    let mut matches = atlas.labellings().into_iter().map(|column| positions_among(&column, labels));
    let Some(rows) = matches.find(|rows| rows.iter().flatten().count() == shared) else { return Ok(None) };
    let mut seen = HashSet::new();
    if let Some(twice) = labels.iter().find(|label| !seen.insert(*label)) {
        return Err(Error::data(format!("the region `{}` has several values", excerpt(twice))));
    }
    if labels.iter().any(|label| is_schaefer_name(label)) {
        let reason = "Schaefer's atlases use the same names for different parcels at each resolution";
        match (whole_schaefer(labels), schaefer_resolution(atlas)) {
            (Some(ours), Some(theirs)) if ours != theirs => {
                let message =
                    format!("the map is on {ours} of Schaefer's parcels, and the atlas on {theirs}");
                return Err(Error::data(message).with_help(format!("{reason}; use the map's own atlas")));
            }
            (Some(_), Some(_)) => {}
            _ => notes.push(Note::new(
                NoteKind::Assumed,
                format!("{reason}; the map was taken to be at the atlas's resolution"),
            )),
        }
    }
    if labels.len() > shared {
        let others = counted(labels.len() - shared, "region");
        notes.push(Note::new(NoteKind::LeftOut, format!("left out {others} that the atlas does not have")));
    }
    Ok(Some(rows))
}

/// "200 regions", and the size of the mesh if there is one.
fn extent(atlas: &Atlas) -> String {
    match atlas.surfaces().first() {
        Some(half) => format!("{} regions, on {} vertices a hemisphere", atlas.len(), half.labels.len()),
        None => format!("{} regions", atlas.len()),
    }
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

//! Tables of regions as imaging tools write them: without a header, and with rows that are no regions.

use std::collections::{HashMap, HashSet};

use super::array_file::Notes;
use super::column_names::columns_called;
use super::vertex_labels::is_region;
use crate::data::{Column, Table};
use crate::io::names::{excerpt, folded, some_of};
use crate::{Note, NoteKind};

fn has_header(table: &Table) -> bool {
    !table.has("column_1")
}

fn is_text(table: &Table, name: &str) -> bool {
    matches!(table.column(name), Ok(Column::Text(_)))
}

fn is_colour(table: &Table, name: &str) -> bool {
    let is_channel = |value: &Option<i64>| value.is_some_and(|value| (0..=255).contains(&value));
    matches!(table.column(name), Ok(Column::Integers(values)) if values.iter().all(is_channel))
}

fn is_index(table: &Table, name: &str) -> bool {
    matches!(table.column(name), Ok(Column::Integers(values)) if values.is_sorted() && values[0] >= Some(0))
}

/// The column of names, if the table is FreeSurfer's or MRtrix's: an index, perhaps a short name, a name, a colour.
fn name_before_colour(table: &Table) -> Option<&str> {
    let columns = table.columns();
    let words = columns.iter().skip(1).take_while(|name| is_text(table, name)).count();
    let colour = columns.get(1 + words..)?;
    let fits = matches!(table.column("column_1"), Ok(Column::Integers(_)))
        && (1..=2).contains(&words)
        && (3..=4).contains(&colour.len())
        && colour.iter().all(|name| is_colour(table, name));
    fits.then(|| columns[words])
}

/// What the columns of a table without a header hold, where their values show it: each column and its proper name.
pub(super) fn recognised_columns(table: &Table) -> Vec<(&str, &str)> {
    if has_header(table) {
        return Vec::new();
    }
    if let Some(name) = name_before_colour(table) {
        return vec![(name, "name")];
    }
    let columns = table.columns();
    let coordinates =
        columns.chunk_by(|a, b| is_text(table, a) == is_text(table, b)).find_map(|run| match *run {
            _ if is_text(table, run[0]) => None,
            // BrainNet Viewer's nodes have a colour and a size after their position.
            [x @ "column_1", y, z, _, _] => Some([x, y, z]),
            [index, x, y, z] if is_index(table, index) => Some([x, y, z]),
            [x, y, z] if columns.len() == 3 || !run.iter().all(|name| is_colour(table, name)) => {
                Some([x, y, z])
            }
            _ => None,
        });
    coordinates.into_iter().flatten().zip(["x", "y", "z"]).collect()
}

/// The rows that are regions. Where the matrices are known to have one of these `sizes`, that decides whether the
/// background and the medial wall count.
pub(super) fn region_rows(
    table: &Table,
    names: &[Option<String>],
    sizes: &[usize],
    notes: &mut Notes,
) -> Vec<usize> {
    let is_lookup = name_before_colour(table).is_some();
    let index = columns_called(table, &["index", "id", "column1", "label", "value", "key", "roi"]);
    let index = index.into_iter().find_map(|name| match table.column(name) {
        Ok(Column::Integers(values)) => Some(values),
        _ => None,
    });
    let index_of = |row: usize| index.as_ref().and_then(|index| index[row]);
    let name_of = |row: usize| names[row].as_deref().unwrap_or_default();
    let all = Vec::from_iter(0..names.len());
    // MRtrix lists an index again for each further name that it goes by.
    let mut seen = HashSet::new();
    let firsts = Vec::from_iter(all.iter().copied().filter(|&row| !is_lookup || seen.insert(index_of(row))));
    let without = |is_dropped: &dyn Fn(usize) -> bool| {
        Vec::from_iter(firsts.iter().copied().filter(|&row| !is_dropped(row)))
    };
    let is_nothing = |row: usize| names[row].is_some() && !is_region(name_of(row));
    let is_background = |row: usize| is_nothing(row) && index_of(row) == Some(0);
    let repeats = |row: usize| names.iter().filter(|&name| *name == names[row]).count() > 1;
    let is_wall = |row: usize| is_nothing(row) && !folded(name_of(row)).contains("callosum");
    let usual = without(&|row| is_background(row) || (is_wall(row) && (is_lookup || repeats(row))));
    let others = [
        all.clone(),
        without(&is_background),
        without(&is_wall),
        without(&is_nothing),
        without(&|row| index_of(row) == Some(0)),
        firsts.clone(),
    ];
    let fitting =
        others.into_iter().find(|rows| sizes.contains(&rows.len()) && !sizes.contains(&usual.len()));
    let rows = fitting.unwrap_or(usual);
    if rows.len() < all.len() {
        let dropped = some_of(all.into_iter().filter(|row| rows.binary_search(row).is_err()).map(name_of));
        notes.push(Note::new(
            NoteKind::LeftOut,
            format!("left out the rows that are not regions of their own: {dropped}"),
        ));
    }
    rows
}

/// The names, with `_1`, `_2`, … after those that repeat.
pub(super) fn numbered_repeats(names: Vec<Option<String>>, notes: &mut Notes) -> Vec<Option<String>> {
    let mut rows = HashMap::<&String, Vec<usize>>::new();
    for (row, name) in names.iter().enumerate() {
        name.iter().for_each(|name| rows.entry(name).or_default().push(row));
    }
    rows.retain(|_, rows| rows.len() > 1);
    if let Some((name, _)) = rows.iter().min_by_key(|(_, rows)| rows[0]) {
        let text = format!("names repeat, such as `{}`, so each repeat was numbered", excerpt(name));
        notes.push(Note::warning(NoteKind::Changed, text));
    }
    let mut numbered = names.clone();
    for (name, rows) in rows {
        (1..).zip(rows).for_each(|(number, row)| numbered[row] = Some(format!("{name}_{number}")));
    }
    numbered
}

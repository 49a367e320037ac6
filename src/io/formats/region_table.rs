//! An atlas from a table of regions, or from their names alone.

use super::array_file::Notes;
use super::column_names::{REGION, REGION_FACTS, columns_called, proper_names, renamed};
use super::lookup_table::{numbered_repeats, recognised_columns, region_rows};
use crate::data::{Atlas, Column, MAX_REGIONS, Table};
use crate::error::ensure;
use crate::{Error, Note, NoteKind, Result};

/// The atlas in a connectivity file's own table. Its coordinates stay even if its names repeat.
pub(crate) fn from_own_table(table: &Table, notes: &mut Notes) -> Result<Atlas> {
    from_table(table, notes).or_else(|error| {
        notes.push(Note::new(NoteKind::LeftOut, format!("ignored the regions' names: {}", error.message())));
        from_table(&table.with_column("name", Atlas::unnamed(table.len())?.names().to_vec())?, notes)
    })
}

/// An atlas from a table whose columns may go by their usual synonyms.
pub(crate) fn from_table(table: &Table, notes: &mut Notes) -> Result<Atlas> {
    Atlas::new(with_sides_in_names(with_proper_columns(table, notes)?, notes)?)
}

/// An atlas from a table as a tool wrote it: perhaps without a header, with a row for the background, or with names
/// that repeat. `sizes` are the numbers of regions that the matrices may have, if there are any.
pub(crate) fn from_lookup_table(table: &Table, sizes: &[usize], notes: &mut Notes) -> Result<Atlas> {
    let regions = with_proper_columns(&renamed(table, &recognised_columns(table), notes)?, notes)?;
    let rows = region_rows(table, &regions.text("name")?, sizes, notes);
    ensure!(!rows.is_empty(), data, "the table has no regions");
    let regions = with_sides_in_names(regions.take(&rows)?, notes)?;
    Atlas::new(regions.with_column("name", numbered_repeats(regions.text("name")?, notes))?)
}

/// Likewise from a bare list of names.
pub(crate) fn from_list(names: Vec<String>, sizes: &[usize], notes: &mut Notes) -> Result<Atlas> {
    let regions = from_lookup_table(&Table::new([("name", Column::from(names))])?, sizes, notes)?;
    from_names(regions.names())
}

/// The table with its columns under their proper names, `name` among them.
fn with_proper_columns(table: &Table, notes: &mut Notes) -> Result<Table> {
    let n = table.len();
    ensure!(n > 0, data, "the table has no regions");
    ensure!(n <= MAX_REGIONS, limit, "the table has {n} regions; the limit is {MAX_REGIONS}");
    let mut changes = proper_names(table, REGION_FACTS);
    // `R`, `A` and `S` are coordinates only together.
    let is_axis = |&(_, proper): &(&str, &str)| ["x", "y", "z"].contains(&proper);
    if changes.iter().filter(|change| is_axis(change)).count() < 3 {
        changes.retain(|change| !is_axis(change));
    }
    let is_text = |name: &&str| matches!(table.column(name), Ok(Column::Text(_)));
    let is_distinct = |name: &&str| table.codes(name).is_ok_and(|codes| codes.contains(&(n - 1)));
    let called = columns_called(table, REGION);
    let free = table.columns().into_iter().filter(|name| changes.iter().all(|(old, _)| old != name));
    let name = (called.iter().copied().find(is_text))
        .or_else(|| free.filter(is_text).find(is_distinct))
        .or(called.first().copied());
    changes.extend(name.map(|name| (name, "name")));
    let mut table = renamed(table, &changes, notes)?;
    if name.is_none() {
        table = table.with_column("name", Atlas::unnamed(n)?.names().to_vec())?;
    }
    if let Some(axis) =
        ["x", "y", "z"].into_iter().find(|axis| matches!(table.column(axis), Ok(Column::Text(_))))
    {
        return Err(Error::data(format!("the coordinate `{axis}` holds text, not numbers")));
    }
    Ok(table)
}

/// Where both sides share their names, such as `insula`, puts the hemisphere before each.
fn with_sides_in_names(table: Table, notes: &mut Notes) -> Result<Table> {
    if table.codes("name")?.contains(&(table.len() - 1)) || !table.has("hemisphere") {
        return Ok(table);
    }
    notes.push(Note::new(NoteKind::Changed, "names repeat, so the hemisphere was put before each"));
    let joined = |(name, side): (Option<String>, Option<String>)| match side {
        Some(side) => name.map(|name| format!("{side}_{name}")),
        None => name,
    };
    table.with_column(
        "name",
        Column::from_iter(table.text("name")?.into_iter().zip(table.text("hemisphere")?).map(joined)),
    )
}

/// An atlas of these names, with the hemispheres and networks that they spell out.
pub(crate) fn from_names(names: &[String]) -> Result<Atlas> {
    let mut table = Table::new([("name", Column::from(names.to_vec()))])?;
    let sides = names.iter().map(|name| crate::data::side_and_core(name).0.map(String::from));
    let networks = names.iter().map(|name| schaefer_network(name).map(str::to_owned));
    for (column, values) in [("hemisphere", Vec::from_iter(sides)), ("network", Vec::from_iter(networks))] {
        if 2 * values.iter().flatten().count() > names.len() {
            table = table.with_column(column, values)?;
        }
    }
    Atlas::new(table)
}

/// `Vis` in `7Networks_LH_Vis_1`.
fn schaefer_network(name: &str) -> Option<&str> {
    name.split_once("Networks_")?.1.split('_').nth(1)
}

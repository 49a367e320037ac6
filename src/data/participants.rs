//! Which row of a table of participants is whose.

use std::collections::{HashMap, HashSet};

use super::{Column, Scan, Table};
use crate::error::ensure;
use crate::{Error, Result};

/// Each scan's row of `table`: by ID, and by session where a person has several rows. Without IDs, in order.
pub(super) fn rows_of(scans: &[Scan], table: &Table) -> Result<Vec<usize>> {
    let Some(ids) = table.text("participant_id").ok().or_else(|| ids_under_another_name(scans, table)) else {
        let (rows, count) = (table.len(), scans.len());
        ensure!(
            rows == count,
            data,
            "the table of participants has {rows} rows for {count} scans, and no `participant_id`"
        );
        return Ok((0..rows).collect());
    };
    let sessions = table.text("session").unwrap_or_default();
    let mut rows = HashMap::<&str, Vec<usize>>::new();
    for (row, id) in ids.iter().enumerate() {
        rows.entry(id.as_deref().unwrap_or_default()).or_default().push(row);
    }
    let row_of = |scan: &Scan| {
        let mut own = spellings(&scan.id).find_map(|id| rows.get(id.as_str())).cloned().unwrap_or_default();
        if own.len() > 1 && !sessions.is_empty() {
            own.retain(|&row| sessions[row] == scan.session);
        }
        match own[..] {
            [row] => Ok(row),
            _ => Err(Error::data(format!(
                "the table of participants has {} rows for {}",
                own.len(),
                scan.label()
            ))),
        }
    };
    scans.iter().map(row_of).collect()
}

/// An ID as it is, and then with or without BIDS's `sub-`.
pub(super) fn spellings(id: &str) -> impl Iterator<Item = String> {
    [id.to_owned(), id.strip_prefix("sub-").map_or_else(|| format!("sub-{id}"), str::to_owned)].into_iter()
}

/// The first column of text that holds the IDs of most scans, whatever it is called.
fn ids_under_another_name(scans: &[Scan], table: &Table) -> Option<Vec<Option<String>>> {
    table.columns().into_iter().find_map(|name| {
        let Ok(Column::Text(cells)) = table.column(name) else { return None };
        let known = HashSet::<&String>::from_iter(cells.iter().flatten());
        let listed = scans.iter().filter(|scan| spellings(&scan.id).any(|id| known.contains(&id))).count();
        (2 * listed > scans.len()).then_some(cells)
    })
}

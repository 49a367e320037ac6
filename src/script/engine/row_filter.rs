//! Keeps the rows of a table that a script's function accepts.

use super::closure::Closure;
use super::overrides::{MissingOperand, watching_equality};
use crate::data::{Cell, Table};
use crate::script::value::rows;
use crate::{Error, Note, NoteKind, Progress, Result};

/// The rows for which `keep` is true. A note counts those that it could not judge for a missing value,
/// and a warning tells of kept rows with a code such as -999.
pub(crate) fn kept_rows(table: &Table, keep: &Closure, progress: &Progress) -> Result<Vec<usize>> {
    let (mentions, mut read) = (keep.mentions(), table.columns());
    read.retain(|&name| mentions.contains(name));
    let (mut kept, mut undecided) = (Vec::new(), 0);
    for (index, row) in rows(table)?.into_iter().enumerate() {
        let has_gap = row.0.iter().any(|(_, cell)| *cell == Cell::Missing);
        let reads_gap = row
            .0
            .iter()
            .any(|(name, cell)| *cell == Cell::Missing && (read.is_empty() || mentions.contains(name)));
        let (verdict, met_missing) = watching_equality(|| keep.call::<Option<bool>>((row,)));
        match verdict {
            Ok(Some(true)) => kept.push(index),
            Ok(Some(false)) => undecided += usize::from(has_gap && met_missing),
            Ok(None) if reads_gap => undecided += 1,
            Ok(None) => return Err(Error::argument("the function must return true or false")),
            Err(error) if has_gap && error.cause::<MissingOperand>().is_some() => undecided += 1,
            Err(error) => return Err(error),
        }
    }
    if undecided > 0 {
        let text = format!("dropped {undecided} of {} rows for a missing value", table.len());
        progress.tell(Note::new(NoteKind::LeftOut, text));
    }
    table.warn_of_kept_codes(&read, &kept, progress);
    Ok(kept)
}

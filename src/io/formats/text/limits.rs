//! The room that text takes once it is split, checked before it is.

use super::records::{Record, fields};
use crate::Result;
use crate::data::MAX_REGIONS;
use crate::error::ensure;
use crate::io::limits::{MAX_COLUMNS, require_values};

/// A line or a field takes about as much room as this many numbers while it is read.
const ROOM: usize = 10;

/// The most fields on a line of numbers: those of the largest matrix.
const MAX_FIELDS: usize = MAX_REGIONS * MAX_REGIONS;

/// Refuses text whose lines cannot be listed.
pub(super) fn require_lines(text: &str) -> Result<()> {
    // Counting takes a pass over the text, so it waits until the worst case does not fit.
    let count = || text.bytes().filter(|byte| matches!(byte, b'\n' | b'\r')).count();
    require_values(ROOM * text.len() / 2, "the text").or_else(|_| require_values(ROOM * count(), "the text"))
}

/// Refuses a table with too many columns, or too many cells.
pub(super) fn require_table<'a>(records: impl Iterator<Item = Record<'a>>, separator: char) -> Result<()> {
    // One more is a separator at the end of the line.
    const WIDEST: usize = MAX_COLUMNS + 1;
    let mut cells = 0;
    for record in records {
        let width = fields(record.text, separator).take(WIDEST + 1).count();
        ensure!(width <= WIDEST, limit, "the table has too many columns; the limit is {MAX_COLUMNS}");
        cells += width;
    }
    require_values(ROOM * cells, "the table")
}

/// Refuses records whose fields cannot all be held at once.
pub(super) fn require_fields(records: &[Record], separator: char, what: &str) -> Result<()> {
    require_values(ROOM * count_fields(records, separator), what)
}

/// Refuses a line of numbers whose fields cannot be held.
pub(super) fn require_widths(records: &[Record], separator: char) -> Result<()> {
    const LONG: usize = 1 << 22;
    for record in records.iter().filter(|record| record.text.len() > LONG) {
        let (line, width) = (record.line, fields(record.text, separator).take(MAX_FIELDS + 1).count());
        ensure!(width <= MAX_FIELDS, limit, "line {line} has too many fields; the limit is {MAX_FIELDS}");
        require_values(ROOM * width, &format!("line {line}"))?;
    }
    Ok(())
}

/// How many fields the records have in all.
pub(super) fn count_fields(records: &[Record], separator: char) -> usize {
    records.iter().map(|record| fields(record.text, separator).count()).sum()
}

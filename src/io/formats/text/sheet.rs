//! The fields of a table's rows, packed end to end, so that they take little more room than their file.

use super::records::{Record, fields};

/// Unquoted fields. The text that they come from must be shorter than 4 GiB.
pub(super) struct Sheet {
    text: String,
    /// Where each field starts in `text`, and then where the last one ends.
    bounds: Vec<u32>,
}

/// A record's place in a [`Sheet`].
#[derive(Clone, Copy)]
pub(super) struct Row {
    line: u32,
    first: u32,
    len: u32,
}

impl Row {
    /// The number of its first line in the file.
    pub fn line(self) -> usize {
        self.line as usize
    }

    /// The number of its fields.
    pub fn len(self) -> usize {
        self.len as usize
    }
}

impl Sheet {
    /// The sheet, and its rows that have anything in them.
    pub fn new<'a>(records: impl Iterator<Item = Record<'a>>, separator: char) -> (Self, Vec<Row>) {
        let (mut sheet, mut rows) = (Self { text: String::new(), bounds: vec![0] }, Vec::new());
        for record in records {
            let (first, start) = (sheet.bounds.len() - 1, sheet.text.len());
            for field in fields(record.text, separator) {
                sheet.text.push_str(&field);
                sheet.bounds.push(sheet.text.len() as u32);
            }
            if sheet.text.len() > start {
                let len = sheet.bounds.len() - 1 - first;
                rows.push(Row { line: record.line as u32, first: first as u32, len: len as u32 });
            }
        }
        (sheet, rows)
    }

    /// A row's field, which is empty past its end.
    pub fn field(&self, row: Row, at: usize) -> &str {
        let place = row.first as usize + at;
        if at < row.len() {
            &self.text[self.bounds[place] as usize..self.bounds[place + 1] as usize]
        } else {
            ""
        }
    }

    pub fn fields(&self, row: Row) -> impl Iterator<Item = &str> {
        (0..row.len()).map(move |at| self.field(row, at))
    }

    /// The number of a row's fields, without the empty ones at the end.
    pub fn filled(&self, row: Row) -> usize {
        (0..row.len()).rfind(|&at| !self.field(row, at).is_empty()).map_or(0, |last| last + 1)
    }
}

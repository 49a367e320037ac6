//! Numbers that stand for a missing value, such as an age of -999. They are read as numbers, so they need a warning.

use std::collections::BTreeMap;

use ndarray::{Array1, ArrayView1};

use crate::arrays::Mask;
use crate::data::{Column, Table};
use crate::text::{excerpt, some_of};
use crate::{Note, NoteKind, Progress, Result};

/// What questionnaires and statistics programs write for "unknown", "refused" or "not asked", with either sign.
const CODES: [f64; 19] = [
    77.0, 88.0, 97.0, 98.0, 99.0, 99.9, 666.0, 777.0, 888.0, 997.0, 998.0, 999.0, 999.9, 7777.0, 8888.0,
    9998.0, 9999.0, 99999.0, 999999.0,
];

/// These are codes too, but lie close to real values.
const SMALL_CODES: [f64; 4] = [-1.0, -7.0, -8.0, -9.0];

/// A code is suspect this many times the range of the column's other values away from them.
const FAR: f64 = 3.0;

/// A warning for each suspect or infinite value of a numeric column. It names the rows by their `ids`, as far as there are any.
pub(crate) fn missing_value_codes(table: &Table, column: &str, ids: &[Option<String>]) -> Vec<Note> {
    let values = table.numbers(column).map(|values| values.to_vec()).unwrap_or_default();
    let is_suspect = suspicion(column, &values);
    let mut rows = BTreeMap::<String, Vec<usize>>::new();
    for (row, value) in
        values.iter().enumerate().filter(|(_, value)| value.is_infinite() || is_suspect(**value))
    {
        rows.entry(value.to_string()).or_default().push(row);
    }
    let whose = |row: usize| ids.get(row).cloned().flatten().unwrap_or_else(|| format!("row {}", row + 1));
    let warning = |(value, rows): (String, Vec<usize>)| {
        let (column, whom) = (excerpt(column), some_of(rows.into_iter().map(whose)));
        let text = format!(
            "`{column}` is {value} for {whom}, and counts as that number; if it stands for a missing value, write n/a"
        );
        Note::warning(NoteKind::Suspect, text)
    };
    rows.into_iter().map(warning).collect()
}

/// [`missing_value_codes`] for values that belong to no column.
pub(crate) fn codes_among(values: ArrayView1<f64>, ids: &[Option<String>]) -> Vec<Note> {
    let table = Table::new([("value", Column::from(values.to_owned()))]);
    table.map(|table| missing_value_codes(&table, "value", ids)).unwrap_or_default()
}

/// Warns of codes in the samples of a test, each under its name.
pub(crate) fn warn_of_codes<const N: usize>(samples: [(&str, ArrayView1<f64>); N], progress: &Progress) {
    for (name, values) in samples.into_iter().filter(|(_, values)| values.iter().copied().any(is_code)) {
        let finite = values.mapv(|x| if x.is_finite() { x } else { f64::NAN });
        let notes =
            Table::new([(name, Column::from(finite))]).map(|table| missing_value_codes(&table, name, &[]));
        notes.into_iter().flatten().for_each(|note| progress.tell(note));
    }
}

impl Table {
    /// Warns of codes in the rows that a filter `kept`, in the `columns` that it judged them by. A dropped row needs
    /// no warning, since a missing value would have dropped it too.
    pub(crate) fn warn_of_kept_codes(&self, columns: &[&str], kept: &[usize], progress: &Progress) {
        for name in columns {
            let values = self.numbers(name).map(|values| values.to_vec()).unwrap_or_default();
            let mut codes =
                kept.iter().filter_map(|&row| values.get(row).copied()).filter(|&x| is_code(x)).peekable();
            if codes.peek().is_some() && codes.any(suspicion(name, &values)) {
                let ids = if self.has("participant_id") { self.text("participant_id").ok() } else { None };
                missing_value_codes(self, name, &ids.unwrap_or_default())
                    .into_iter()
                    .for_each(|note| progress.tell(note));
            }
        }
    }

    /// The rows that a mask keeps. A mask does not tell where it came from, so the columns that are checked for codes
    /// are those in which a threshold parts the kept rows from the others.
    pub(crate) fn rows_kept_by(&self, mask: &Mask, progress: &Progress) -> Result<Vec<usize>> {
        let kept = mask.kept_rows(self.len(), progress)?;
        let has_threshold = |values: Array1<f64>| {
            let range = |side: bool| {
                let own = values.iter().zip(mask.view()).filter(|(_, verdict)| **verdict == Some(side));
                own.fold((f64::NAN, f64::NAN), |(low, high), (&x, _)| (low.min(x), high.max(x)))
            };
            let (inside, outside) = (range(true), range(false));
            inside.1 < outside.0 || outside.1 < inside.0
        };
        let mut columns = self.columns();
        columns.retain(|name| self.has_numbers(name) && self.numbers(name).is_ok_and(has_threshold));
        self.warn_of_kept_codes(&columns, &kept, progress);
        Ok(kept)
    }
}

fn is_code(x: f64) -> bool {
    CODES.contains(&x.abs()) || SMALL_CODES.contains(&x)
}

/// The test of whether a value of this column is likelier a code than a measurement.
fn suspicion(name: &str, values: &[f64]) -> impl Fn(f64) -> bool + use<> {
    let mut others = Vec::from_iter(values.iter().copied().filter(|&x| x.is_finite() && !is_code(x)));
    others.sort_by(f64::total_cmp);
    others.dedup();
    let (low, high) =
        others.first().zip(others.last()).map_or((f64::NAN, f64::NAN), |(&low, &high)| (low, high));
    // -1 is a fair value beside 1, or 0 and 1.
    let has_spread = others.len() > 2;
    let is_age = name.eq_ignore_ascii_case("age");
    move |x| {
        let is_far = (low - x).max(x - high) > FAR * (high - low);
        let is_only_negative = x < 0.0 && low >= 0.0 && (has_spread || is_age);
        is_code(x) && (is_only_negative || (is_far && (has_spread || !SMALL_CODES.contains(&x))))
    }
}

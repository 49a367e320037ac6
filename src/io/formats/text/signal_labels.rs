//! Numbers that label a time series, such as an atlas's codes above it or an index beside it.

use std::collections::HashSet;

use super::body::Dialect;
use super::number::parse;
use super::records::{Record, filled_fields};
use crate::{Error, Result};

/// Whether the values are three or more distinct whole numbers, none of them negative.
pub(super) fn are_labels<'a>(values: impl IntoIterator<Item = &'a f64>) -> bool {
    let mut seen = HashSet::new();
    values.into_iter().all(|&x| x >= 0.0 && x.fract() == 0.0 && seen.insert(x.to_bits())) && seen.len() >= 3
}

/// Whether over four in five values have a fraction, so that whole numbers stand out among them. Zeros and
/// missing values, which fill regions outside the field of view, do not count.
pub(super) fn are_measured(values: impl Iterator<Item = f64> + Clone) -> bool {
    let present = values.filter(|&x| x.is_finite() && x != 0.0);
    5 * present.clone().filter(|x| x.fract() != 0.0).count() > 4 * present.count()
}

/// Whether the first record of a time series holds labels. Where the signals are whole numbers too, a first
/// record that alone is in rising order is an error.
pub(super) fn has_labels_above(body: &[Record], dialect: Dialect, has_index: bool) -> Result<bool> {
    /// Fewer values may be in order by chance.
    const FEWEST_SORTED: usize = 8;
    let numbers = |record: &Record| {
        let fields = filled_fields(record.text, dialect.separator).into_iter().skip(usize::from(has_index));
        Vec::from_iter(fields.map(|field| parse(&field, dialect.decimal).unwrap_or(f64::NAN)))
    };
    let rises = |row: &Vec<f64>| row.is_sorted_by(|a, b| a < b);
    let rows = Vec::from_iter(body.iter().take(10).map(numbers));
    match rows.split_first() {
        Some((top, below)) if are_labels(top) => {
            if are_measured(below.iter().flatten().copied()) {
                return Ok(true);
            }
            if top.len() >= FEWEST_SORTED && rises(top) && !below.iter().any(rises) {
                return Err(Error::format("the first row may hold labels, or signals")
                    .with_help("set the option `header` to true or false"));
            }
            Ok(false)
        }
        _ => Ok(false),
    }
}

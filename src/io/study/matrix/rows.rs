//! The rows of a stored matrix that are regions, as the options `rows`, `sc_rows` and `fc_rows` give them.

use crate::data::MAX_REGIONS;
use crate::error::ensure;
use crate::io::names::excerpt;
use crate::{Error, Result};

/// The rows that a list such as `0-47,49-98` names, among `count`.
pub(crate) fn chosen_rows(list: &str, count: usize) -> Result<Vec<usize>> {
    let count = count.min(MAX_REGIONS);
    if list == "all" {
        return Ok((0..count).collect());
    }
    let mut rows = Vec::new();
    for part in list.split(',') {
        let (first, last) = part.split_once('-').unwrap_or((part, part));
        let bounds = first.trim().parse::<usize>().ok().zip(last.trim().parse::<usize>().ok());
        let (first, last) = bounds.filter(|(first, last)| first <= last).ok_or_else(|| {
            Error::argument(format!("`{}` is neither a row nor a range of rows", excerpt(part)))
                .with_help("count from 0 and include both ends, as in \"0-47,49-98\"")
        })?;
        ensure!(last < count, data, "row {last} is asked for, and the matrix has {count}, counted from 0");
        ensure!(
            !rows.iter().any(|row| (first..=last).contains(row)),
            argument,
            "`{}` repeats a row",
            excerpt(part)
        );
        rows.extend(first..=last);
    }
    Ok(rows)
}

/// The names of those rows.
pub(crate) fn names_of(rows: &[usize], names: Option<Vec<String>>) -> Option<Vec<String>> {
    rows.iter().map(|&row| names.as_ref()?.get(row).cloned()).collect()
}

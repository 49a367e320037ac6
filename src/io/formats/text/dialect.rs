//! Finds the character between fields.

use std::collections::{HashMap, VecDeque};

use super::number::is_numeric;
use super::records::{Record, SEPARATORS, fields};

/// The most frequent value, and how often it occurs. The larger wins a tie.
pub(super) fn mode(values: impl IntoIterator<Item = usize>) -> (usize, usize) {
    let mut counts = HashMap::new();
    for value in values {
        *counts.entry(value).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|&(value, count)| (count, value)).unwrap_or((0, 0))
}

/// The first and the last few records.
pub(super) fn sample<'a>(mut records: impl Iterator<Item = Record<'a>>) -> Vec<Record<'a>> {
    const EACH_END: usize = 12;
    let (mut first, mut last) = (Vec::from_iter(records.by_ref().take(EACH_END)), VecDeque::new());
    for record in records {
        if last.len() == EACH_END {
            last.pop_front();
        }
        last.push_back(record);
    }
    first.extend(last);
    first
}

/// The separator that divides a sample of the records most evenly, or `' '` for runs of blanks. A file with
/// one column gets a separator that it does not contain.
pub(super) fn separator(records: &[Record], decimal: Option<char>) -> char {
    /// No more of a line's fields are looked at.
    const WIDEST: usize = 100_000;
    let sample = Vec::from_iter(sample(records.iter().copied()).iter().map(|record| record.text));
    let evenness = |separator: char| {
        let widths = sample.iter().map(|text| {
            if text.contains(separator) { fields(text, separator).take(WIDEST).count() } else { 1 }
        });
        let divided: Vec<usize> = widths.filter(|&width| width > 1).collect();
        let last_is_divided = sample.last().is_some_and(|text| fields(text, separator).nth(1).is_some());
        let enough = 2 * divided.len() > sample.len() || (last_is_divided && divided.len() > 1);
        if enough { mode(divided).1 } else { 0 }
    };
    let candidates = SEPARATORS.into_iter().filter(|&separator| Some(separator) != decimal);
    let best =
        candidates.map(|separator| (separator, evenness(separator))).rev().max_by_key(|&(_, even)| even);
    // The first field may be a name.
    let numeric_rows = |separator| {
        let is_numbers = |text: &&&str| {
            let rest = || fields(text, separator).take(WIDEST).skip(1);
            rest().any(|field| !field.is_empty()) && rest().all(|field| is_numeric(&field))
        };
        sample.iter().filter(is_numbers).count()
    };
    match best {
        // Decimal commas between blanks divide evenly too, but not into numbers.
        Some((',', 1..))
            if numeric_rows(' ') > numeric_rows(',') && !sample.iter().any(|text| text.contains(", ")) =>
        {
            ' '
        }
        Some((separator, 1..)) => separator,
        _ if 2 * numeric_rows(' ') >= sample.len() || evenness(' ') == sample.len() => ' ',
        _ if sample
            .last()
            .is_some_and(|text| fields(text, ' ').filter(|field| is_numeric(field)).count() > 1) =>
        {
            ' '
        }
        _ => '\t',
    }
}

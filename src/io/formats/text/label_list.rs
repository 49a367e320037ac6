//! Connectome Workbench's list of labels: a line with a name, then one with its key and its colour.

use super::number::is_numeric;
use super::records::Record;
use crate::Result;
use crate::data::{Column, Table};

const NUMBERS: [&str; 5] = ["index", "red", "green", "blue", "alpha"];

fn numbers(record: &Record) -> Option<[i64; NUMBERS.len()]> {
    let words = record.text.split_whitespace().take(NUMBERS.len() + 1);
    words.map(|word| word.parse().ok()).collect::<Option<Vec<_>>>()?.try_into().ok()
}

/// A row for each label, if the records are such a list. Workbench's `???`, for no label, is not one.
pub(super) fn read<'a>(mut records: impl Iterator<Item = Record<'a>>) -> Result<Option<Table>> {
    let labels = std::iter::from_fn(|| {
        let name = records.next()?.text;
        let values = records.next().as_ref().and_then(numbers);
        Some(values.filter(|_| !name.split_whitespace().all(is_numeric)).map(|values| (name.trim(), values)))
    });
    let Some(mut labels) = labels.collect::<Option<Vec<_>>>().filter(|labels| labels.len() > 1) else {
        return Ok(None);
    };
    labels.retain(|&(name, _)| name != "???");
    let names = Column::from_iter(labels.iter().map(|&(name, _)| name));
    let column = |(at, title): (usize, &'static str)| {
        (title, Column::Integers(labels.iter().map(|(_, values)| Some(values[at])).collect()))
    };
    Table::new([("name", names)].into_iter().chain(NUMBERS.into_iter().enumerate().map(column))).map(Some)
}

//! A table in text: its header, its rows, and the type of each column.

use std::collections::HashSet;

use super::dialect::{self, mode};
use super::label_list;
use super::limits::{require_lines, require_table};
use super::number::{decimal_mark, given_mark, is_missing, is_numeric, parse};
use super::records::{Record, commented_rows, fields, records};
use super::sheet::{Row, Sheet};
use crate::data::{Column, Table};
use crate::error::ensure;
use crate::io::TableOptions;
use crate::io::formats::array_file::Notes;
use crate::io::formats::bytes::{COPY_AGAIN, decode};
use crate::io::formats::column_names::{is_identifier, is_known_column};
use crate::io::limits::MAX_COLUMNS;
use crate::io::names::{counted, excerpt, folded};
use crate::{Error, Note, NoteKind, Result};

/// A column's cells, each with the number of its line.
pub(crate) trait Cells<'a>: Iterator<Item = (usize, &'a str)> + Clone {}

impl<'a, I: Iterator<Item = (usize, &'a str)> + Clone> Cells<'a> for I {}

pub(crate) fn read_table(bytes: Vec<u8>, options: &TableOptions, notes: &mut Notes) -> Result<Table> {
    let text = decode(&bytes, notes)?;
    ensure!(text.len() < u32::MAX as usize, limit, "the table's text passes the limit of 4 GiB");
    require_lines(&text)?;
    let records = records(&text);
    if let Some(labels) = label_list::read(records.clone())? {
        return Ok(labels);
    }
    let sample = dialect::sample(records.clone());
    let separator = options.separator.unwrap_or_else(|| separator(&sample, options.decimal));
    require_table(records.clone(), separator)?;
    notes.extend(commented_rows(&text, &sample, separator));
    let (sheet, mut rows) = Sheet::new(records, separator);
    drop(text);
    drop(bytes);
    ensure!(!rows.is_empty(), format, "the file is empty");
    let start = header_position(&sheet, &rows);
    if start > 0 {
        notes.push(Note::new(
            NoteKind::LeftOut,
            format!("skipped {} of text above the header", counted(start, "line")),
        ));
    }
    rows.drain(..start);
    let (names, body) = header_and_body(&sheet, rows, notes)?;
    // One column's decimal commas say what `1.200` means in another.
    let is_decimal_comma =
        |field: &str| field.contains(',') && parse(field, '.').is_none() && parse(field, ',').is_some();
    let has_decimal_commas =
        separator == ';' && body.iter().flat_map(|&row| sheet.fields(row)).any(is_decimal_comma);
    let kept_as_text = HashSet::<&String>::from_iter(&options.text);
    let mut table = Table::default();
    for (at, name) in names.into_iter().enumerate() {
        let cells = body.iter().map(|&row| (row.line(), sheet.field(row, at)));
        let name = match name {
            Some(name) => name,
            None if cells.clone().all(|(_, cell)| cell.is_empty()) => continue,
            None if at == 0 => "index".to_owned(),
            None => format!("column_{}", at + 1),
        };
        let column = if is_identifier(&name) || kept_as_text.contains(&name) {
            as_text(cells)
        } else {
            let cap = if folded(&name) == "age" { age_cap(cells.clone(), notes) } else { None };
            let cells = cells.map(|(line, cell)| match cap {
                Some((written, age)) if cell == written => (line, age),
                _ => (line, cell),
            });
            let suits_commas =
                has_decimal_commas && cells.clone().all(|(_, cell)| parse(cell, ',').is_some());
            typed(
                &name,
                cells,
                given_mark(options.decimal)?.or(suits_commas.then_some(',')),
                separator,
                notes,
            )?
        };
        table.push(&name, column)?;
    }
    Ok(table)
}

/// Blanks do not separate the words of a list of names.
fn separator(records: &[Record], decimal: Option<char>) -> char {
    let has = |test: fn(&str) -> bool| {
        records.iter().take(9).flat_map(|record| fields(record.text, ' ')).any(|field| test(&field))
    };
    match dialect::separator(records, decimal) {
        ' ' if records.first().is_some_and(|first| is_known_column(first.text)) => '\t',
        ' ' if !has(is_numeric) && !has(is_known_column) => '\t',
        separator => separator,
    }
}

/// Passes over titles, which have fewer fields than the table.
fn header_position(sheet: &Sheet, rows: &[Row]) -> usize {
    let usual = mode(rows.iter().map(|&row| sheet.filled(row))).0;
    let is_known = |row: Row| sheet.fields(row).any(is_known_column);
    let is_title = |row: Row| {
        // R writes no name over its row names.
        let lacks_corner = sheet.filled(row) + 1 == usual && (is_known(row) || usual > 3);
        sheet.filled(row) < usual && !lacks_corner
    };
    let start = rows.iter().position(|&row| !is_title(row)).unwrap_or(0);
    // A title as wide as the table gives itself away by a known header just below it.
    let is_header =
        |&row: &Row| is_known(row) && !sheet.fields(row).any(|field| !field.is_empty() && is_numeric(field));
    let has_numbers = |&row: &Row| sheet.fields(row).skip(1).any(is_number);
    let known = rows
        .iter()
        .take(start + 4)
        .position(is_header)
        .filter(|&at| at > start && rows.get(at + 1).is_some_and(has_numbers));
    known.unwrap_or(start)
}

fn is_number(field: &str) -> bool {
    !is_missing(field) && is_numeric(field)
}

/// The columns' names, where they have one, and the rows of values.
fn header_and_body(
    sheet: &Sheet,
    rows: Vec<Row>,
    notes: &mut Notes,
) -> Result<(Vec<Option<String>>, Vec<Row>)> {
    let filled = |row: &Row| sheet.filled(*row);
    let first = Vec::from_iter(sheet.fields(rows[0]));
    let is_values = first.iter().copied().any(is_number)
        && !crate::data::is_counting(&first[usize::from(first[0].is_empty())..])
        && rows.get(1).is_none_or(|&second| {
            first.iter().zip(sheet.fields(second)).all(|(a, b)| is_numeric(a) == is_numeric(b))
        });
    let mut names: Vec<Option<String>> = if is_values {
        notes.push(Note::new(
            NoteKind::Assumed,
            "the first line holds values, so the columns were named column_1, column_2, …",
        ));
        (1..=filled(&rows[0])).map(|at| Some(format!("column_{at}"))).collect()
    } else {
        first[..filled(&rows[0])]
            .iter()
            .map(|field| (!field.is_empty()).then(|| unescaped(field).to_owned()))
            .collect()
    };
    let mut body = rows;
    if !is_values {
        body.remove(0);
        // Tables that were joined end to end repeat their header.
        body.retain(|&row| names.len() < 2 || sheet.fields(row).ne(first.iter().copied()));
    }
    let width = body.iter().map(filled).max().unwrap_or(0);
    if width == first.len() + 1 && body.iter().all(|row| row.len() >= width) {
        names.insert(0, None);
    } else {
        names.resize(names.len().max(width.min(first.len())), None);
    }
    ensure!(
        names.len() <= MAX_COLUMNS,
        limit,
        "the table has {} columns; the limit is {MAX_COLUMNS}",
        names.len()
    );
    if let Some(row) = body.iter().find(|row| filled(row) > names.len()) {
        return Err(Error::format(format!(
            "line {} has {} fields; the header has {}",
            row.line(),
            filled(row),
            names.len()
        ))
        .with_help("put quotes around text that contains the separator; or set the option `separator`"));
    }
    // Filling short rows must not make the table much larger than its file.
    let present: usize = body.iter().map(|row| row.len()).sum();
    ensure!(
        names.len() * body.len() <= 16 * present + 100_000,
        format,
        "the rows have far fewer fields than the header"
    );
    let short: Vec<&Row> = body.iter().filter(|row| row.len() < names.len()).collect();
    match (&short[..], body.last()) {
        ([], _) => {}
        ([only], Some(last)) if only.line() == last.line() => {
            let message =
                format!("line {}, the last, has {} of {} fields", only.line(), only.len(), names.len());
            return Err(Error::format(format!("the file is truncated, or ends in a remark: {message}"))
                .with_help(format!("{COPY_AGAIN}; a remark begins with #")));
        }
        ([row, ..], _) => {
            let (rows, line) = (counted(short.len(), "row"), row.line());
            let text = format!("{rows} from line {line} on end early; their last fields count as missing");
            // So many suggest that the file is not one table.
            let is_common = 3 * short.len() > body.len();
            notes.push(if is_common {
                Note::warning(NoteKind::Suspect, text)
            } else {
                Note::new(NoteKind::Assumed, text)
            });
        }
    }
    let mut seen = HashSet::new();
    if let Some(twice) = names.iter().flatten().find(|name| !seen.insert(name.as_str())) {
        return Err(
            Error::format(format!("two columns are called `{}`", excerpt(twice))).with_help("rename one")
        );
    }
    Ok((names, body))
}

/// BIDS writes every age above 88 as `89+`. Among numbers that is read as 89; among bands such as `22-25` it stays.
/// Returns the cell as it is written, and as it is read.
fn age_cap<'a>(mut cells: impl Cells<'a>, notes: &mut Notes) -> Option<(&'a str, &'a str)> {
    let cap = |cell: &'a str| cell.strip_suffix('+').filter(|age| age.parse::<u8>().is_ok());
    let (written, age) = cells.clone().find_map(|(_, cell)| Some((cell, cap(cell)?)))?;
    cells.all(|(_, cell)| cell == written || is_numeric(cell)).then(|| {
        notes.push(Note::new(NoteKind::Changed, format!("read the age `{written}` as {age}")));
        (written, age)
    })
}

fn as_text<'a>(cells: impl Cells<'a>) -> Column {
    cells.map(|(_, cell)| (!is_missing(cell)).then(|| unescaped(cell).to_owned())).collect()
}

/// The narrowest type that keeps every cell: flags, whole numbers, numbers or text.
pub(crate) fn typed<'a>(
    name: &str,
    cells: impl Cells<'a>,
    decimal: Option<char>,
    separator: char,
    notes: &mut Notes,
) -> Result<Column> {
    let present = || cells.clone().filter(|(_, cell)| !is_missing(cell));
    let flag = |cell: &str| {
        ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word)).map(|bit| bit == 1)
    };
    let is_digits = |cell: &str| cell.bytes().all(|byte| byte.is_ascii_digit());
    // Leading zeros, or more digits than a number keeps, mark a code.
    let is_code = |cell: &str| {
        is_digits(cell) && cell.len() > 1 && (cell.starts_with('0') || cell.parse::<i64>().is_err())
    };
    let words = || present().filter(|(_, cell)| !is_numeric(cell));
    let first_word = words().next();
    let count = present().count();
    if count > 0 && present().all(|(_, cell)| flag(cell).is_some()) {
        return Ok(Column::Flags(cells.map(|(_, cell)| flag(cell)).collect()));
    }
    if let Some((line, word)) = first_word.filter(|_| words().nth(count / 4).is_none()) {
        notes.push(Note::new(
            NoteKind::Assumed,
            format!("`{}` was read as text, because line {line} has `{}`", excerpt(name), excerpt(word)),
        ));
    }
    if first_word.is_some() || present().any(|(_, cell)| is_code(cell)) {
        return Ok(as_text(cells));
    }
    if count > 0 && present().all(|(_, cell)| cell.parse::<i64>().is_ok()) {
        return Ok(Column::Integers(cells.map(|(_, cell)| cell.parse().ok()).collect()));
    }
    let decimal = decimal.map_or_else(|| decimal_mark(present(), separator), Ok)?;
    let number = |(line, cell): (usize, &str)| {
        parse(cell, decimal).ok_or_else(|| {
            Error::format(format!(
                "line {line}: `{}` has another decimal mark than the rest of `{}`",
                excerpt(cell),
                excerpt(name)
            ))
            .with_help(format!("correct it; or keep the column as text with `text: [\"{}\"]`", excerpt(name)))
        })
    };
    cells.map(number).collect()
}

/// Whether text would be taken for something else: by a spreadsheet for a formula, or by us for a missing value
/// or a number. An apostrophe before it protects it, in both.
pub(super) fn is_mistakable(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.trim_start().starts_with(['=', '+', '-', '@'])
        || text.starts_with(['\t', '\r'])
        || is_numeric(text)
        || ["true", "false"].iter().any(|word| text.eq_ignore_ascii_case(word))
}

/// A field without the apostrophe that protects it.
pub(super) fn unescaped(field: &str) -> &str {
    field.strip_prefix('\'').filter(|text| is_mistakable(text)).unwrap_or(field)
}

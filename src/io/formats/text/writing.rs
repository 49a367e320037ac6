//! Writes delimited text that reads back exactly, and in which no text acts as a spreadsheet's formula.

use std::io::{self, Write};

use ndarray::ArrayView2;

use super::number::{is_missing, is_numeric};
use super::records::SEPARATORS;
use super::table::{is_mistakable, typed};
use crate::data::Column;
use crate::io::formats::column_names::is_identifier;

pub(crate) fn write_matrix(out: &mut dyn Write, matrix: ArrayView2<f64>, separator: char) -> io::Result<()> {
    // Whole numbers lose their `.0` only if all do: a row of 0, 1, 2 above fractions would read as a header.
    let is_whole = matrix.iter().all(|x| x.fract() == 0.0 && x.abs() < 1e15);
    for row in matrix.rows() {
        // NumPy and MATLAB read `NaN` in a matrix, and not `n/a`.
        let fields = row.iter().map(|x| if is_whole { x.to_string() } else { format!("{x:?}") });
        writeln!(out, "{}", Vec::from_iter(fields).join(separator.encode_utf8(&mut [0; 4])))?;
    }
    Ok(())
}

/// A square matrix with `names` above its columns and beside its rows, and an empty corner, as pandas writes one.
pub(crate) fn write_labelled(
    out: &mut dyn Write,
    matrix: ArrayView2<f64>,
    names: &[String],
    separator: char,
) -> io::Result<()> {
    let names = Vec::from_iter(names.iter().map(|name| text_field(name, true, false)));
    names.iter().try_for_each(|name| write!(out, "{separator}{name}"))?;
    for (name, row) in names.iter().zip(matrix.rows()) {
        write!(out, "\n{name}")?;
        row.iter().try_for_each(|x| write!(out, "{separator}{x:?}"))?;
    }
    writeln!(out)
}

/// Text in quotes if it needs them. `protect` puts an apostrophe before what would be taken for something else.
fn text_field(text: &str, protect: bool, spaces_separate: bool) -> String {
    let text = if protect && is_mistakable(text) { format!("'{text}") } else { text.to_owned() };
    let needs_quotes = text.contains(SEPARATORS)
        || text.contains(['"', '\n', '\r', '\u{1a}'])
        || text.starts_with(['#', '%', '/', '\u{feff}'])
        || text.trim() != text
        || (spaces_separate && text.contains(' '));
    if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}

pub(crate) fn write_table(
    out: &mut dyn Write,
    columns: Vec<(&str, Column)>,
    rows: usize,
    separator: char,
) -> io::Result<()> {
    let spaces_separate = separator == ' ' || columns.len() == 1;
    let field = |text: &str, protect: bool| text_field(text, protect, spaces_separate);
    // Text that only looks like numbers stays bare, as long as it reads back with the same spelling.
    let is_bare =
        |(name, column): &(&str, Column)| matches!(column, Column::Text(texts) if survives_bare(name, texts));
    let bare = Vec::from_iter(columns.iter().map(is_bare));
    let cell = |column: &Column, bare: bool, row: usize| {
        let text = match column {
            Column::Numbers(values) => Some(values[row]).filter(|x| !x.is_nan()).map(|x| format!("{x:?}")),
            Column::Integers(values) => values[row].map(|n| n.to_string()),
            Column::Flags(values) => values[row].map(|flag| flag.to_string()),
            Column::Text(texts) => {
                texts[row].as_ref().map(|text| field(text, !(bare && is_plain_value(text))))
            }
        };
        text.unwrap_or_else(|| "n/a".to_owned())
    };
    let mut line = |fields: Vec<String>| writeln!(out, "{}", fields.join(separator.encode_utf8(&mut [0; 4])));
    if columns.is_empty() {
        return Ok(());
    }
    line(columns.iter().map(|(name, _)| field(name, true)).collect())?;
    (0..rows).try_for_each(|row| {
        line(columns.iter().zip(&bare).map(|((_, column), &bare)| cell(column, bare, row)).collect())
    })
}

/// Whether text is a number or a flag, which is harmless without an apostrophe.
fn is_plain_value(text: &str) -> bool {
    (is_numeric(text) && !is_missing(text) && !text.starts_with(['+', '-']))
        || ["true", "false"].contains(&text)
}

fn survives_bare(name: &str, texts: &[Option<String>]) -> bool {
    let cells = texts.iter().map(|text| (0, text.as_deref().unwrap_or("")));
    is_identifier(name)
        || typed(name, cells, None, ',', &mut Vec::new())
            .is_ok_and(|column| matches!(column, Column::Text(_)) || column.into_text() == texts)
}

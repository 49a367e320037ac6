//! From text to records, and from a record to its fields.

use std::borrow::Cow;

use crate::{Note, NoteKind};

/// The characters that may separate fields, besides spaces, from the most telling to the least.
pub(super) const SEPARATORS: [char; 4] = ['\t', ';', '|', ','];

/// A line, or several if a quoted field spans them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Record<'a> {
    /// The number of its first line, from 1.
    pub line: usize,
    pub text: &'a str,
}

impl Record<'_> {
    /// The record from its second field on.
    pub fn without_first_field(self, separator: char) -> Self {
        let text = self.text.trim_start_matches(' ');
        let from = text.starts_with('"').then(|| closing_quote(text.as_bytes())).flatten().unwrap_or(0);
        let separates = |c: char| c == separator || (separator == ' ' && c == '\t');
        Self { text: text[from..].split_once(separates).map_or("", |(_, rest)| rest), ..self }
    }
}

/// Old Macs and some spreadsheets end a line with a carriage return alone.
pub(super) fn line_ending(text: &str) -> char {
    if text.trim_end().contains('\n') { '\n' } else { '\r' }
}

/// The records that are neither empty nor comments.
pub(super) fn records(text: &str) -> impl Iterator<Item = Record<'_>> + Clone {
    // DOS ended a file with Ctrl-Z.
    let text = text.trim_end_matches('\u{1a}');
    let ending = line_ending(text);
    let mut may_quote = text.contains('"');
    let (mut rest, mut line) = (text, 1);
    std::iter::from_fn(move || {
        while !rest.is_empty() {
            let mut end = rest.find(ending).unwrap_or(rest.len());
            let (first, is_comment) = (line, is_comment(&rest[..end]));
            if may_quote && !is_comment && rest[..end].contains('"') {
                match quoted_end(rest.as_bytes(), ending as u8) {
                    Some(further) => {
                        line += rest[end..further].matches(ending).count();
                        end = further;
                    }
                    None => may_quote = false,
                }
            }
            let record = rest[..end].trim_end_matches(['\r', '\n']);
            (rest, line) = (rest.get(end + 1..).unwrap_or(""), line + 1);
            if !is_comment && !record.trim_start_matches([' ', '\u{a0}']).is_empty() {
                return Some(Record { line: first, text: record });
            }
        }
        None
    })
}

/// `#`, `%` or `//` begins a comment, unless it is alone as the name of a column, or a spreadsheet's error.
fn is_comment(line: &str) -> bool {
    const ERRORS: [&str; 7] = ["N/A", "DIV/0!", "NUM!", "VALUE!", "REF!", "NAME?", "NULL!"];
    let line = line.trim_start_matches(' ');
    let is_field =
        |rest: &str| rest.starts_with(SEPARATORS) || ERRORS.iter().any(|error| rest.starts_with(error));
    line.starts_with("//") || line.strip_prefix(['#', '%']).is_some_and(|rest| !is_field(rest))
}

/// A note if a comment among the records is as wide as they are, and so may be a row that begins with `#`.
pub(super) fn commented_rows(text: &str, records: &[Record], separator: char) -> Option<Note> {
    let (first, last) = records.first().zip(records.last())?;
    let width = |text| fields(text, separator).count();
    let usual = Some(width(last.text)).filter(|&usual| usual > 1 && separator != ' ')?;
    let is_row = |&(_, line): &(usize, _)| is_comment(line) && width(line) == usual;
    let (line, _) = (1..).zip(text.lines()).skip(first.line).find(is_row)?;
    let text = format!(
        "line {line} has the fields of a row, and was skipped as a comment; to keep it, quote its first field"
    );
    Some(Note::new(NoteKind::LeftOut, text))
}

/// Where the first record ends, or `None` if a quote is never closed.
fn quoted_end(bytes: &[u8], ending: u8) -> Option<usize> {
    let mut at = 0;
    while let Some(&byte) = bytes.get(at).filter(|&&byte| byte != ending) {
        let opens = byte == b'"' && (at == 0 || b"\t;|, ".contains(&bytes[at - 1]));
        at += if opens { closing_quote(&bytes[at..])? + 1 } else { 1 };
    }
    Some(at)
}

/// The index of the quote that closes the one at the start. A doubled quote stands for itself.
fn closing_quote(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        at += bytes.get(at..)?.iter().position(|&byte| byte == b'"')?;
        if bytes.get(at + 1) != Some(&b'"') {
            return Some(at);
        }
        at += 2;
    }
}

/// The fields of a record, unquoted and trimmed. With `' '` as the separator, any run of blanks separates.
pub(super) fn fields(record: &str, separator: char) -> impl Iterator<Item = Cow<'_, str>> {
    let spaced = separator == ' ';
    let separates = move |c: char| c == separator || (spaced && c == '\t');
    let blank = move |c: char| c == ' ' || c == '\u{a0}' || (c == '\t' && separator != '\t');
    let mut rest = Some(record);
    std::iter::from_fn(move || {
        let text = rest?.trim_start_matches(blank);
        if spaced && text.is_empty() {
            return None;
        }
        let close = text.starts_with('"').then(|| closing_quote(text.as_bytes())).flatten();
        let from = close.unwrap_or(0);
        let end = text[from..].find(separates).map_or(text.len(), |at| from + at);
        rest = text.get(end + separator.len_utf8()..);
        let field = text[..end].trim_end_matches(blank);
        Some(match close {
            Some(close) if close + 1 == field.len() => match &field[1..close] {
                inner if inner.contains('"') => Cow::Owned(inner.replace("\"\"", "\"")),
                inner => Cow::Borrowed(inner),
            },
            _ => Cow::Borrowed(field),
        })
    })
}

/// The fields, without the empty ones at the end.
pub(super) fn filled_fields(record: &str, separator: char) -> Vec<Cow<'_, str>> {
    let mut fields: Vec<_> = fields(record, separator).collect();
    fields.truncate(fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1));
    fields
}

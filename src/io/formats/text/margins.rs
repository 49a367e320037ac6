//! What programs write above and beside a matrix, besides one row and one column of labels.

use super::number::is_numeric;
use super::records::{Record, fields, filled_fields};
use crate::io::formats::array_file::{Notes, Purpose};
use crate::io::names::{counted, excerpt};
use crate::{Note, NoteKind};

/// The records without those margins. They are not empty if `records` are not.
pub(super) fn trimmed<'a>(
    records: &[Record<'a>],
    separator: char,
    purpose: Purpose,
    notes: &mut Notes,
) -> Vec<Record<'a>> {
    let is_connectogram_header =
        |record: &Record| fields(record.text, separator).take(2).eq(["data", "data"]);
    match records {
        // DSI Studio's connectogram, for Circos, has the regions' totals outside their names.
        [totals, names, _, ..] if is_connectogram_header(totals) && is_connectogram_header(names) => {
            records[1..].iter().map(|record| record.without_first_field(separator)).collect()
        }
        [first, rest @ ..] if is_above_square(first, rest, separator) => {
            let text = format!("skipped `{}`, which stands above the matrix", excerpt(first.text.trim()));
            notes.push(Note::new(NoteKind::LeftOut, text));
            rest.to_vec()
        }
        _ if purpose == Purpose::Numbers => records.to_vec(),
        _ => with_one_column_of_text(records, separator, notes),
    }
}

/// Whether a line of one or two numbers, such as a size or a count of volumes, precedes a whole square matrix.
fn is_above_square(first: &Record, rest: &[Record], separator: char) -> bool {
    let is_full = |record: &Record| {
        let row = filled_fields(record.text, separator);
        row.len() == rest.len() && is_numeric(&row[0])
    };
    let above = filled_fields(first.text, separator);
    (1..=2).contains(&above.len())
        && above.iter().all(|field| is_numeric(field))
        && rest.len() > 3
        && rest.iter().all(is_full)
}

/// Where every row begins with several words, such as a network and a region, keeps the last as its label.
fn with_one_column_of_text<'a>(
    records: &[Record<'a>],
    separator: char,
    notes: &mut Notes,
) -> Vec<Record<'a>> {
    let words =
        |record: &Record| fields(record.text, separator).take_while(|field| !is_numeric(field)).count();
    let width = |record: &Record| filled_fields(record.text, separator).len();
    let [_, body @ .., last] = records else { return records.to_vec() };
    let count = words(last);
    // Between blanks, the words may be parts of one name.
    if separator == ' '
        || count < 2
        || width(last) < count + 3
        || body.is_empty()
        || body.iter().any(|record| words(record) != count)
    {
        return records.to_vec();
    }
    notes.push(Note::new(
        NoteKind::LeftOut,
        format!("skipped {} of text before the labels", counted(count - 1, "column")),
    ));
    let full = width(last);
    let shortened = |&record: &Record<'a>| match width(&record) == full {
        true => (1..count).fold(record, |record, _| record.without_first_field(separator)),
        false => record,
    };
    records.iter().map(shortened).collect()
}

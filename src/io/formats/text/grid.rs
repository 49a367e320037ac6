//! A matrix in text: finds the block of numbers, and the names above and beside it.

use std::collections::HashSet;

use ndarray::s;

use super::body::{Dialect, parse_body};
use super::dialect::{self, mode};
use super::limits::{require_lines, require_widths};
use super::number::{decimal_mark, given_mark, is_missing, is_numeric, parse};
use super::records::{Record, commented_rows, fields, filled_fields, records};
use super::signal_labels::{are_labels, are_measured, has_labels_above};
use super::table::unescaped;
use super::{afni, edges, margins};
use crate::data::is_counting;
use crate::error::ensure;
use crate::io::ReadOptions;
use crate::io::formats::array_file::{ArrayFile, Notes, Purpose, Variable};
use crate::io::formats::bytes::decode;
use crate::io::formats::table_warnings::row_of_totals;
use crate::io::names::{counted, excerpt};
use crate::{Error, Note, NoteKind, Result};

/// The numbers in a text file.
pub(crate) fn read_numbers(bytes: Vec<u8>, options: &ReadOptions, purpose: Purpose) -> Result<ArrayFile> {
    let mut notes = Notes::new();
    let text = decode(&bytes, &mut notes)?;
    require_lines(&text)?;
    let records = Vec::from_iter(records(&text));
    ensure!(!records.is_empty(), format, "the file is empty");
    if let Some(counts) = afni::announced_matrices(&text) {
        return afni::matrices(&text, &records, counts);
    }
    let separator = options.separator.unwrap_or_else(|| dialect::separator(&records, options.decimal));
    require_widths(&records, separator)?;
    if text.contains('#') || text.contains('%') {
        notes.extend(commented_rows(&text, &records, separator));
    }
    let may_have_commas = (separator != ',' || text.contains('"')) && text.contains(',');
    let decimal = match given_mark(options.decimal)? {
        Some(mark) => mark,
        None if may_have_commas || separator == ';' => {
            let all = records
                .iter()
                .flat_map(|record| fields(record.text, separator).map(|field| (record.line, field)));
            decimal_mark(all, separator)?
        }
        None => '.',
    };
    if decimal == ',' && options.decimal.is_none() {
        notes.push(Note::new(NoteKind::Assumed, "commas were read as decimal marks"));
    }
    let detected = || purpose == Purpose::Connectivity && edges::is_edge_list(&records, separator);
    let mut contents = if options.edges.unwrap_or_else(detected) {
        edges::read(&records, separator, decimal)?
    } else if afni::is_roi_table(&records, separator) {
        afni::roi_table(&records, Dialect { separator, decimal })?
    } else {
        let records = margins::trimmed(&records, separator, purpose, &mut notes);
        ArrayFile::of(read_grid(&records, Dialect { separator, decimal }, options, purpose, &mut notes)?)
    };
    contents.notes.append(&mut notes);
    Ok(contents)
}

fn read_grid(
    records: &[Record],
    dialect: Dialect,
    options: &ReadOptions,
    purpose: Purpose,
    notes: &mut Notes,
) -> Result<Variable> {
    let separator = dialect.separator;
    let is_blank = |record: &Record| fields(record.text, separator).all(|field| field.is_empty());
    let (blanks, filled): (Vec<Record>, Vec<Record>) = records.iter().partition(|record| is_blank(record));
    let (mut start, has_text_index) = body_start(&filled, separator)?;
    let texts = |record: &Record| {
        Vec::from_iter(filled_fields(record.text, separator).iter().map(|field| unescaped(field).to_owned()))
    };
    let (mut has_index, mut header) = (options.index.unwrap_or(has_text_index), None);
    let width = mode(filled[start..].iter().take(9).map(|record| fields(record.text, separator).count())).0;
    let filled_width = filled[start..].iter().take(9).map(|record| texts(record).len()).max().unwrap_or(0);
    let above = start.checked_sub(1).map(|at| texts(&filled[at]));
    let fits = |names: &Vec<String>| {
        (filled_width - 1..=width).contains(&names.len()) && (names.len() > 1 || filled_width <= 2)
    };
    let mut titles = start;
    match (options.header, above.filter(fits)) {
        (Some(false), _) => {}
        (_, Some(names)) => (header, titles) = (Some(names), start - 1),
        (given, None)
            if given == Some(true) || has_numbered_header(&filled[start..], dialect, has_index, purpose)? =>
        {
            header = Some(texts(&filled[start]));
            start += 1;
        }
        (None, None)
            if purpose == Purpose::Signals && has_labels_above(&filled[start..], dialect, has_index)? =>
        {
            let text = "the first row has only whole numbers, and was read as labels (the option `header` sets this)";
            notes.push(Note::new(NoteKind::Assumed, text));
            header = Some(texts(&filled[start]));
            start += 1;
        }
        _ => {}
    }
    // The regions' numbers may stand in a second header, below their names.
    let is_one_too_many = purpose == Purpose::Connectivity && !has_index && filled.len() == start + width + 1;
    if header.is_some() && is_one_too_many && is_ascending(texts(&filled[start]).iter()) && width > 2 {
        notes.push(Note::new(NoteKind::LeftOut, "skipped a second header, of the regions' numbers"));
        start += 1;
    }
    ensure!(start < filled.len(), format, "the file has a header and no numbers");
    if titles > 0 {
        notes.push(Note::new(
            NoteKind::LeftOut,
            format!("skipped {} of text above the numbers", counted(titles, "line")),
        ));
    }
    let mut body = filled[start..].to_vec();
    let has_gap = |record: &Record| fields(record.text, separator).any(|field| field.is_empty());
    // Rows of empty cells are data in one column, and where they complete a square: a triangle without its
    // diagonal has one, and so has a region without values.
    let completes_square = purpose == Purpose::Connectivity && body.len() + blanks.len() == width;
    let is_column = width == 1 && blanks.iter().all(|blank| !blank.text.contains(separator));
    if is_column || (completes_square && body.iter().all(has_gap)) {
        body.extend(&blanks);
        body.sort_by_key(|record| record.line);
    } else if blanks.iter().any(|blank| (body[0].line..body[body.len() - 1].line).contains(&blank.line)) {
        notes.push(Note::new(NoteKind::LeftOut, "skipped rows of empty cells"));
    }
    if let Some([name]) = header.as_deref().filter(|_| options.header.is_none())
        && name.chars().any(char::is_numeric)
    {
        notes.push(Note::new(
            NoteKind::Assumed,
            format!("`{}` was read as the name of the column", excerpt(name)),
        ));
    }
    if options.index.is_none() && !has_index {
        // pandas leaves the corner empty, and R leaves it out.
        let is_indexed = |names: &Vec<String>| {
            names.len() + 1 == filled_width || names.first().is_some_and(|corner| is_index_name(corner))
        };
        has_index = header.as_ref().is_some_and(is_indexed) && filled_width > 1;
    }
    let first_fields = || body.iter().map(|record| fields(record.text, separator).next().unwrap_or_default());
    let names = || Vec::from_iter(first_fields().map(|field| unescaped(&field).to_owned()));
    let mut row_names = has_index.then(names);
    let mut values = parse_body(&body, dialect, has_index, purpose)?;
    let (rows, columns) = values.dim();
    let squares = purpose == Purpose::Connectivity && rows + 1 == columns;
    let counts_rows = || {
        is_ascending(first_fields())
            && (squares
                || (rows > 2
                    && is_counting(&names())
                    && values.iter().any(|x| x.fract().abs() > 0.0)
                    && header.is_none()))
    };
    let labels_rows = || {
        purpose == Purpose::Signals
            && are_labels(values.column(0))
            && are_measured(values.slice(s![.., 1..]).iter().copied())
    };
    if options.index.is_none() && !has_index && columns > 1 && (counts_rows() || labels_rows()) {
        notes.push(Note::new(
            NoteKind::Assumed,
            "the first column was read as row numbers or labels (the option `index` sets this)",
        ));
        (row_names, values) = (Some(names()), values.slice(s![.., 1..]).to_owned());
    }
    let columns = values.ncols();
    let mut variable = Variable::matrix("", values);
    variable.column_names = match header {
        Some(names) if names.len() == columns => Some(names),
        Some(names) if names.len() == columns + 1 && row_names.is_some() => Some(names[1..].to_vec()),
        Some(names) => {
            return Err(Error::format(format!(
                "the header has {} names for {columns} columns of numbers",
                names.len()
            ))
            .with_help("say what the first row and column hold with the options `header` and `index`"));
        }
        None => None,
    };
    notes.extend(row_names.as_ref().and_then(|names| row_of_totals(names.last()?)));
    variable.row_names = row_names;
    Ok(variable)
}

fn is_index_name(corner: &str) -> bool {
    ["", "unnamed: 0", "index", "row"].contains(&corner.to_lowercase().as_str())
}

/// The first record of numbers, and whether the records begin with a name.
fn body_start(records: &[Record], separator: char) -> Result<(usize, bool)> {
    let is_number = |field: &str| is_numeric(field) && !is_missing(field);
    let is_named =
        |record: &Record| fields(record.text, separator).next().is_some_and(|field| !is_numeric(&field));
    let width = |at: usize| records.get(at).map(|record| fields(record.text, separator).count());
    // A damaged cell must not turn its row into a title, so most of the fields decide.
    let holds_numbers = |record: &Record, skip: usize| {
        let (mut numbers, mut words) = (0, 0);
        for field in fields(record.text, separator).skip(skip) {
            numbers += usize::from(is_number(&field));
            words += usize::from(!is_numeric(&field));
        }
        numbers > words || (words == 0 && skip == 0)
    };
    let last_rows = records.iter().rev().filter(|record| holds_numbers(record, 1)).take(9);
    let named = last_rows.map(|record| if is_named(record) { 1 } else { -1 }).sum::<i32>() > 0;
    let is_title =
        |at: usize| width(at) != width(at + 1) && width(at + 2).is_some() && width(at + 1) == width(at + 2);
    let begins = |at: usize| {
        let record = &records[at];
        match is_named(record) {
            true => holds_numbers(record, 1) && !is_title(at) && (named || width(at) == width(at + 1)),
            false => holds_numbers(record, 0),
        }
    };
    let start = (0..records.len()).find(|&at| begins(at)).ok_or_else(|| {
        Error::format("the file holds no matrix of numbers")
            .with_help("a table with text in it is read by `read_table`")
    })?;
    // The first row of a named lower triangle holds its name alone, below the header.
    let filled = |at: usize| filled_fields(records[at].text, separator).len();
    let name_alone =
        named && start >= 2 && filled(start - 1) == 1 && filled(start - 2) > 2 && filled(start) == 2;
    let start = start - usize::from(name_alone);
    // A region without values has a row too: its name is in the header, or its cells say that they are missing.
    let is_without_values = |&at: &usize| {
        let cells = Vec::from_iter(fields(records[at].text, separator));
        let Some((name, values)) = cells.split_first().filter(|_| width(at) == width(start)) else {
            return false;
        };
        let is_in_header = || {
            records[..at]
                .iter()
                .take(9)
                .any(|above| fields(above.text, separator).skip(1).any(|cell| cell == *name))
        };
        values.iter().all(|value| is_missing(value)) && (filled(at) > 1 || is_in_header())
    };
    let without_values = if named { (0..start).rev().take_while(is_without_values).count() } else { 0 };
    Ok((start - without_values, named))
}

/// Whether the first record, though all numbers, names the columns: pandas' `0, 1, 2`, or an atlas's labels.
fn has_numbered_header(body: &[Record], dialect: Dialect, has_index: bool, purpose: Purpose) -> Result<bool> {
    let [first, second, ..] = body else { return Ok(false) };
    let (top, next) =
        (filled_fields(first.text, dialect.separator), filled_fields(second.text, dialect.separator));
    let is_whole = |field: &str| field.parse::<u64>().is_ok();
    let Some((corner, rest)) = top.split_first() else { return Ok(false) };
    if !rest.iter().all(|field| is_whole(field)) {
        return Ok(false);
    }
    if !is_whole(corner) {
        let side = body[1..].iter().filter_map(|record| fields(record.text, dialect.separator).next());
        let same_on_both_sides =
            || side.collect::<HashSet<_>>() == rest.iter().cloned().collect() && body.len() == top.len();
        // A matrix whose diagonal is left empty has an empty corner too, and an empty cell below that.
        let has_diagonal = next.get(1).is_some_and(|field| !is_missing(field));
        let is_corner = corner.is_empty() || !is_numeric(corner);
        let counts = !rest.is_empty() && is_counting(rest) && (has_diagonal || rest[0] == "0");
        if !is_corner || counts || !has_diagonal || !same_on_both_sides() {
            return Ok(is_corner && counts);
        }
        // So has a matrix of counts that lacks only its first entry.
        let mut sorted = rest.to_vec();
        sorted.sort_by_key(|field| field.parse::<u64>().ok());
        if is_ascending(rest.iter()) || is_counting(&sorted) || !corner.is_empty() {
            return Ok(true);
        }
        return Err(Error::format("the first row and column may hold the regions' numbers, or weights")
            .with_help("set the option `header` to true or false"));
    }
    let has_fractions = || {
        let values = body[1..].iter().take(9).flat_map(|record| fields(record.text, dialect.separator));
        values.filter_map(|field| parse(&field, dialect.decimal)).any(|x| x.fract().abs() > 0.0)
    };
    let squares = purpose == Purpose::Connectivity && body.len() == top.len() + 1;
    let is_short = has_index && top.len() + 1 == next.len();
    Ok(is_ascending(top.iter())
        && (squares || is_short || (top.len() > 2 && is_counting(&top) && has_fractions())))
}

fn is_ascending<S: AsRef<str>>(fields: impl Iterator<Item = S>) -> bool {
    let numbers: Option<Vec<u64>> = fields.map(|field| field.as_ref().parse().ok()).collect();
    numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
}

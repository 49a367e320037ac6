//! A matrix in text: finds the block of numbers, and the names above and beside it.

use std::collections::HashSet;

use ndarray::{Array2, s};
use rayon::prelude::*;

use super::dialect::{self, mode};
use super::number::{decimal_mark, given_mark, is_missing, is_numeric, parse};
use super::records::{Record, fields, filled_fields, records};
use super::table::unescaped;
use super::{edges, encoding};
use crate::error::ensure;
use crate::io::ReadOptions;
use crate::io::bytes::COPY_AGAIN;
use crate::io::contents::{Contents, Notes, Purpose, Variable};
use crate::io::limits::require_values;
use crate::io::names::{counted, excerpt};
use crate::{Error, Result};

/// How a record's fields are spelt.
#[derive(Clone, Copy)]
struct Dialect {
    separator: char,
    decimal: char,
}

/// The numbers in a text file.
pub(in crate::io) fn read_numbers(
    bytes: Vec<u8>,
    options: &ReadOptions,
    purpose: Purpose,
) -> Result<Contents> {
    let mut notes = Notes::new();
    let text = encoding::decode(bytes, &mut notes)?;
    let records = records(&text);
    ensure!(!records.is_empty(), format, "the file is empty");
    let separator = options.separator.unwrap_or_else(|| dialect::separator(&records, options.decimal));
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
        notes.push("commas were read as decimal marks".to_owned());
    }
    let detected = || purpose == Purpose::Connectivity && edges::is_edge_list(&records, separator);
    let mut contents = if options.edges.unwrap_or_else(detected) {
        edges::read(&records, separator, decimal)?
    } else {
        Contents::of(read_grid(&records, Dialect { separator, decimal }, options, purpose, &mut notes)?)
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
            if given == Some(true) || has_numbered_header(&filled[start..], dialect, has_index, purpose) =>
        {
            header = Some(texts(&filled[start]));
            start += 1;
        }
        _ => {}
    }
    ensure!(start < filled.len(), format, "the file has a header and no numbers");
    if titles > 0 {
        notes.push(format!("skipped {} of text above the numbers", counted(titles, "line")));
    }
    let mut body = filled[start..].to_vec();
    // A triangle without its diagonal, in a square of empty cells, has one row with nothing in it.
    let is_triangle = || {
        body.iter().filter(|record| fields(record.text, separator).any(|field| field.is_empty())).count()
            == body.len()
    };
    if let [blank] = blanks[..]
        && purpose == Purpose::Connectivity
        && body.len() + 1 == width
        && is_triangle()
    {
        body.insert(body.partition_point(|record| record.line < blank.line), blank);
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
    if options.index.is_none() && !has_index && columns > 1 && counts_rows() {
        notes.push("the first column was read as row numbers".to_owned());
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
    Ok((start - usize::from(name_alone), named))
}

/// Whether the first record, though all numbers, names the columns: pandas' `0, 1, 2`, or an atlas's labels.
fn has_numbered_header(body: &[Record], dialect: Dialect, has_index: bool, purpose: Purpose) -> bool {
    let [first, second, ..] = body else { return false };
    let (top, next) =
        (filled_fields(first.text, dialect.separator), filled_fields(second.text, dialect.separator));
    let is_whole = |field: &str| field.parse::<u64>().is_ok();
    let Some((corner, rest)) = top.split_first() else { return false };
    if !rest.iter().all(|field| is_whole(field)) {
        return false;
    }
    if !is_whole(corner) {
        let side = body[1..].iter().filter_map(|record| fields(record.text, dialect.separator).next());
        let same_on_both_sides =
            || side.collect::<HashSet<_>>() == rest.iter().cloned().collect() && body.len() == top.len();
        // A matrix whose diagonal is left empty has an empty corner too, and an empty cell below that.
        let has_diagonal = next.get(1).is_some_and(|field| !is_missing(field));
        let is_corner = corner.is_empty() || !is_numeric(corner);
        let counts = !rest.is_empty() && is_counting(rest) && (has_diagonal || rest[0] == "0");
        return is_corner && (counts || (has_diagonal && same_on_both_sides()));
    }
    let has_fractions = || {
        let values = body[1..].iter().take(9).flat_map(|record| fields(record.text, dialect.separator));
        values.filter_map(|field| parse(&field, dialect.decimal)).any(|x| x.fract().abs() > 0.0)
    };
    let squares = purpose == Purpose::Connectivity && body.len() == top.len() + 1;
    let is_short = has_index && top.len() + 1 == next.len();
    is_ascending(top.iter())
        && (squares || is_short || (top.len() > 2 && is_counting(&top) && has_fractions()))
}

fn is_ascending<S: AsRef<str>>(fields: impl Iterator<Item = S>) -> bool {
    let numbers: Option<Vec<u64>> = fields.map(|field| field.as_ref().parse().ok()).collect();
    numbers.is_some_and(|numbers| numbers.is_sorted_by(|a, b| a < b))
}

/// Whether the names only count, from 0 or 1, as those that pandas, R and MATLAB make up.
pub(in crate::io) fn is_counting<S: AsRef<str>>(names: &[S]) -> bool {
    let counts = |prefix: &str, first: usize| {
        (first..)
            .zip(names)
            .all(|(at, name)| name.as_ref().strip_prefix(prefix).is_some_and(|rest| rest.parse() == Ok(at)))
    };
    ["", "V", "X", "Var"].into_iter().any(|prefix| counts(prefix, 0) || counts(prefix, 1))
}

/// A block of parsed records.
#[derive(Default)]
struct Block {
    values: Vec<f64>,
    /// For each record, how many fields it has, and how many without the empty ones at its end.
    widths: Vec<(usize, usize)>,
}

fn parse_body(body: &[Record], dialect: Dialect, has_index: bool, purpose: Purpose) -> Result<Array2<f64>> {
    const BLOCK_BYTES: usize = 1 << 20;
    let bytes: usize = body.iter().map(|record| record.text.len() + 1).sum();
    let per_block = (BLOCK_BYTES / (bytes / body.len())).max(1);
    let first = body[0].text;
    require_values(bytes / (first.len() + 1) * fields(first, dialect.separator).count(), "the matrix")?;
    let parse_block = |records: &[Record]| {
        let mut block = Block::default();
        for record in records {
            let widths = parse_record(record, dialect, has_index, &mut block.values)?;
            block.widths.push(widths);
        }
        Ok(block)
    };
    let blocks: Vec<Result<Block>> = body.par_chunks(per_block).map(parse_block).collect();
    let blocks = blocks.into_iter().collect::<Result<Vec<_>>>()?;
    let widths: Vec<(usize, usize)> = blocks.iter().flat_map(|block| block.widths.iter().copied()).collect();
    let rows = body.len();
    let mut columns = widths.iter().map(|&(_, filled)| filled).max().unwrap_or(0);
    let lengths = || widths.iter().map(|&(_, filled)| filled);
    if purpose == Purpose::Connectivity && columns + 1 == rows && lengths().eq(0..rows) {
        columns = rows;
    }
    let is_ragged = widths.iter().any(|&(all, _)| all < columns);
    let is_upper = is_ragged && lengths().eq((1..=rows).rev());
    let is_triangle = purpose == Purpose::Connectivity && rows > 2 && (is_upper || lengths().eq(1..=rows));
    if is_ragged && !is_triangle {
        return Err(ragged(body, &widths));
    }
    let mut values = Vec::with_capacity(rows * columns);
    for block in blocks {
        let mut rest = &block.values[..];
        for &(_, filled) in &block.widths {
            let (row, later) = rest.split_at(filled);
            let gap = std::iter::repeat_n(f64::NAN, columns - filled);
            values.extend(gap.clone().filter(|_| is_upper));
            values.extend_from_slice(row);
            values.extend(gap.filter(|_| !is_upper));
            rest = later;
        }
    }
    let matrix =
        Array2::from_shape_vec((rows, columns), values).map_err(|cause| Error::format(cause.to_string()))?;
    if is_ragged && !crate::io::triangle::is_diagonal(matrix.diag().iter().copied()) {
        return Err(Error::format("the lines form a triangle that does not seem to include the diagonal")
            .with_help("write the diagonal too, or fill the other triangle with zeros"));
    }
    Ok(matrix)
}

fn ragged(body: &[Record], widths: &[(usize, usize)]) -> Error {
    let usual = mode(widths.iter().map(|&(_, filled)| filled)).0;
    let at = widths.iter().position(|&(all, filled)| all < usual || filled > usual).unwrap_or(0);
    let message = format!(
        "line {} has {}, where other lines have {usual}",
        body[at].line,
        counted(widths[at].1, "value")
    );
    if at + 1 == body.len() && widths[at].1 < usual {
        Error::format(format!("the file is truncated: {message}")).with_help(COPY_AGAIN)
    } else {
        Error::format(message)
            .with_help("if the fields were split wrongly, set the options `separator` and `decimal`")
    }
}

/// Appends a record's numbers, up to its last field that is not empty. Returns the number of its fields, and of
/// those appended.
fn parse_record(
    record: &Record,
    dialect: Dialect,
    has_index: bool,
    values: &mut Vec<f64>,
) -> Result<(usize, usize)> {
    let start = values.len();
    if dialect.decimal == '.'
        && dialect.separator.is_ascii()
        && parse_plain(record.text.as_bytes(), dialect.separator as u8, has_index, values)
    {
        return Ok((values.len() - start, values.len() - start));
    }
    values.truncate(start);
    let mut filled = 0;
    for (column, field) in fields(record.text, dialect.separator).enumerate().skip(usize::from(has_index)) {
        let flag = || {
            ["false", "true"].iter().position(|word| field.eq_ignore_ascii_case(word)).map(|bit| bit as f64)
        };
        values.push(parse(&field, dialect.decimal).or_else(flag).ok_or_else(|| {
            Error::format(format!(
                "line {}, column {}: `{}` is not a number",
                record.line,
                column + 1,
                excerpt(&field)
            ))
            .with_help("a missing value is written n/a, NA, NaN or left empty; a comment begins with #")
        })?);
        if !field.is_empty() {
            filled = values.len() - start;
        }
    }
    let all = values.len() - start;
    values.truncate(start + filled);
    Ok((all, filled))
}

/// The quick way, in one pass, for a record of plain numbers. Returns false if it meets anything else.
fn parse_plain(mut rest: &[u8], separator: u8, has_index: bool, values: &mut Vec<f64>) -> bool {
    let spaces = |bytes: &[u8]| bytes.iter().take_while(|&&byte| byte == b' ').count();
    rest = &rest[spaces(rest)..];
    if has_index {
        match rest.iter().position(|&byte| byte == separator || byte == b'"' || byte == b'\t') {
            Some(end) if rest[end] == separator => rest = &rest[end + 1..],
            _ => return false,
        }
    }
    loop {
        rest = &rest[spaces(rest)..];
        let Ok((value, used)) = fast_float2::parse_partial::<f64, _>(rest) else {
            return separator == b' ' && rest.is_empty();
        };
        values.push(value);
        match rest[used..].split_first() {
            None => return true,
            Some((&next, later)) if next == separator => rest = later,
            Some(_) => return false,
        }
    }
}

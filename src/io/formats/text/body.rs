//! Parses the records of numbers, in parallel.

use ndarray::Array2;
use rayon::prelude::*;

use super::dialect::mode;
use super::limits::count_fields;
use super::number::parse;
use super::records::{Record, fields};
use crate::io::formats::array_file::{Purpose, is_diagonal};
use crate::io::formats::bytes::COPY_AGAIN;
use crate::io::limits::require_values;
use crate::io::names::{counted, excerpt};
use crate::{Error, Result};

/// How a record's fields are spelt.
#[derive(Clone, Copy)]
pub(super) struct Dialect {
    pub separator: char,
    pub decimal: char,
}

/// A block of parsed records.
#[derive(Default)]
struct Block {
    values: Vec<f64>,
    /// For each record, how many fields it has, and how many without the empty ones at its end.
    widths: Vec<(usize, usize)>,
}

pub(super) fn parse_body(
    body: &[Record],
    dialect: Dialect,
    has_index: bool,
    purpose: Purpose,
) -> Result<Array2<f64>> {
    const BLOCK_BYTES: usize = 1 << 20;
    let bytes: usize = body.iter().map(|record| record.text.len() + 1).sum();
    let per_block = (BLOCK_BYTES / (bytes / body.len())).max(1);
    // No field is shorter than its separator. Those of irregular lines are held twice for a moment.
    require_values(2 * bytes, "the matrix")
        .or_else(|_| require_values(2 * count_fields(body, dialect.separator), "the matrix"))?;
    if let Some(matrix) = parse_regular(body, dialect, has_index, bytes) {
        return Ok(matrix);
    }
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
    let fills_square =
        columns < rows && lengths().any(|length| length == 0) && widths.iter().all(|&(all, _)| all == rows);
    if purpose == Purpose::Connectivity && (fills_square || (columns + 1 == rows && lengths().eq(0..rows))) {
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
    if is_ragged && !is_diagonal(matrix.diag().iter().copied()) {
        return Err(Error::format("the lines form a triangle that does not seem to include the diagonal")
            .with_help("write the diagonal too, or fill the other triangle with zeros"));
    }
    Ok(matrix)
}

/// The usual case, parsed straight into place: records of plain numbers, all of one width.
fn parse_regular(body: &[Record], dialect: Dialect, has_index: bool, bytes: usize) -> Option<Array2<f64>> {
    let mut first = Vec::new();
    let shape = (body.len(), parse_plain(&body[0], dialect, has_index, &mut first).then_some(first.len())?);
    let mut values = vec![0.0; shape.0.checked_mul(shape.1).filter(|count| (1..=bytes).contains(count))?];
    let fill = |parsed: &mut Vec<f64>, (row, record): (&mut [f64], &Record)| {
        parsed.clear();
        let fits = parse_plain(record, dialect, has_index, parsed) && parsed.len() == row.len();
        fits.then(|| row.copy_from_slice(parsed))
    };
    values.par_chunks_mut(shape.1).zip(body).try_for_each_init(Vec::new, fill)?;
    Array2::from_shape_vec(shape, values).ok()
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
    } else if at == 0 && widths[0].1 <= 2 {
        Error::format(message).with_help("if that line is not data, delete it, or begin it with #")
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
    if parse_plain(record, dialect, has_index, values) {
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
fn parse_plain(record: &Record, dialect: Dialect, has_index: bool, values: &mut Vec<f64>) -> bool {
    if dialect.decimal != '.' || !dialect.separator.is_ascii() {
        return false;
    }
    let (mut rest, separator) = (record.text.as_bytes(), dialect.separator as u8);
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

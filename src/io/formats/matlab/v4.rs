//! MAT-files of level 4, which DSI Studio writes, as does MATLAB with `-v4`.
//!
//! The file is a sequence of matrices. Each has five whole numbers (its type, rows, columns, whether it is complex,
//! and the length of its name), then its name, then its values column by column.

use std::io::Read;
use std::path::Path;

use ndarray::Array2;

use super::{characters, text_rows};
use crate::error::ensure;
use crate::io::formats::array_file::{ArrayFile, Variable, split};
use crate::io::formats::binary::{Number, Packing};
use crate::io::formats::bytes::{damaged, next_block, open_stream, open_stream_at, skip, truncated};
use crate::io::formats::{complex, sparse};
use crate::io::limits::{MAX_ITEMS, count_values};
use crate::{Error, Result};

const HEADER_BYTES: usize = 20;

/// What the numbers of a matrix stand for.
#[derive(Clone, Copy)]
enum Class {
    Dense,
    Text,
    /// A row for each entry (row, column, value), counted from 1, and a last row with the shape.
    Sparse,
}

struct Header {
    class: Class,
    packing: Packing,
    is_complex: bool,
    name_bytes: usize,
}

impl Header {
    /// The type's four decimal digits are the byte order, a zero, the kind of number and the class.
    fn parse(bytes: &[u8]) -> Option<Self> {
        const NUMBERS: [Number; 6] =
            [Number::F64, Number::F32, Number::I32, Number::I16, Number::U16, Number::U8];
        let words: &[[u8; 4]; 5] = bytes.as_chunks().0.first_chunk()?;
        let big_endian = u32::from_be_bytes(words[0]) / 100 == 10;
        let word = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        let [code, rows, columns, imaginary, name_bytes] = words.map(|bytes| word(bytes) as usize);
        let code = code - if big_endian { 1000 } else { 0 };
        let packing = Packing {
            shape: vec![rows, columns],
            number: *NUMBERS.get(code / 10)?,
            big_endian,
            column_major: true,
        };
        let class = *[Class::Dense, Class::Text, Class::Sparse].get(code % 10)?;
        (imaginary <= 1 && (2..=512).contains(&name_bytes)).then_some(Self {
            class,
            packing,
            is_complex: imaginary == 1,
            name_bytes,
        })
    }
}

/// Whether a file begins with such a matrix. The format has no mark, so the header and the name must make sense.
pub(in crate::io::formats) fn is_header(head: &[u8]) -> bool {
    let name =
        Header::parse(head).and_then(|header| head.get(HEADER_BYTES..HEADER_BYTES + header.name_bytes));
    matches!(name, Some([first, .., 0]) if first.is_ascii_graphic())
}

pub(in crate::io::formats) fn open(path: &Path) -> Result<ArrayFile> {
    let (mut stream, size) = open_stream(path)?;
    let (mut file, mut position) = (ArrayFile::default(), 0);
    for _ in 0..MAX_ITEMS {
        let mut bytes = Vec::new();
        stream.by_ref().take(HEADER_BYTES as u64).read_to_end(&mut bytes).map_err(damaged)?;
        match bytes.len() {
            0 => return Ok(file),
            HEADER_BYTES => {}
            _ => return Err(truncated()),
        }
        let Header { class, packing, is_complex, name_bytes } = Header::parse(&bytes).ok_or_else(|| {
            Error::format(format!("the file is damaged: no variable begins at byte {position}"))
        })?;
        let name = String::from_utf8_lossy(&next_block(&mut stream, name_bytes as u64)?).replace('\0', "");
        let start = position + (HEADER_BYTES + name_bytes) as u64;
        packing.require_within(size.saturating_sub(start))?;
        let (rows, columns) = (packing.shape[0], packing.shape[1]);
        let length = (rows * columns * packing.number.size()) as u64 * (1 + u64::from(is_complex));
        let mut data = stream.by_ref().take(length);
        match class {
            _ if is_complex => file.refused.push((name, complex())),
            Class::Sparse if columns == 4 => file.refused.push((name, complex())),
            Class::Sparse => file.variables.push(sparse_matrix(&name, &packing, &mut data)?),
            Class::Text => file.texts.push((name, text(&packing.read_flat(&mut data)?, rows)?)),
            // DSI Studio stores its regions' names as bytes, and does not always mark them as text.
            Class::Dense if packing.number == Number::U8 && rows.min(columns) == 1 && name == "name" => {
                file.texts.push((name, text(&packing.read_flat(&mut data)?, 1)?));
            }
            Class::Dense => {
                let path = path.to_owned();
                let load = move |axis| packing.read(&mut open_stream_at(&path, start)?, axis);
                file.variables.push(Variable::deferred(&name, vec![rows, columns], load));
            }
        }
        let unread = data.limit();
        skip(&mut data, unread)?;
        position = start + length;
    }
    Err(Error::limit(format!("the file holds more than {MAX_ITEMS} values")))
}

/// The rows of a character matrix, or the lines of its only row.
fn text(codes: &[f64], rows: usize) -> Result<Vec<String>> {
    if rows > 1 {
        return text_rows(&characters(codes), rows);
    }
    let bytes: Option<Vec<u8>> = codes.iter().map(|&code| u8::try_from(code as u32).ok()).collect();
    let text = bytes.and_then(|bytes| String::from_utf8(bytes).ok());
    let text = text.unwrap_or_else(|| String::from_iter(characters(codes)));
    Ok(text.trim_end_matches('\0').lines().map(str::to_owned).collect())
}

fn sparse_matrix(name: &str, packing: &Packing, data: &mut dyn Read) -> Result<Variable> {
    ensure!(
        packing.shape[0] > 0 && packing.shape[1] == 3,
        format,
        "the indices of a sparse matrix are damaged"
    );
    let table: Array2<f64> = packing.read(data, None)?.remove(0);
    let count = table.nrows() - 1;
    let shape = [table[[count, 0]] as usize, table[[count, 1]] as usize];
    count_values(&shape)?;
    Ok(Variable::deferred(name, shape.to_vec(), move |axis| {
        let entries = table.rows().into_iter().take(count).map(|row| [row[0] - 1.0, row[1] - 1.0, row[2]]);
        split(sparse::from_entries(shape, entries)?.into_dyn(), axis)
    }))
}

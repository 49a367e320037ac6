//! Writes a MAT-file of level 5 with one array of doubles.

use std::io::Write;
use std::path::Path;

use ndarray::ArrayView2;

use super::v5::{HEADER_BYTES, MATRIX};
use crate::io::formats::binary::write_doubles;
use crate::io::write_atomically;
use crate::{Error, Result};

const INT8: u32 = 1;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const DOUBLE: u32 = 9;
const DOUBLE_CLASS: u32 = 6;

/// Writes one matrix, or several as matrices × rows × columns if `is_stack`.
pub(crate) fn write(path: &Path, name: &str, matrices: &[ArrayView2<f64>], is_stack: bool) -> Result<()> {
    let (rows, columns) = matrices.first().map_or((0, 0), ArrayView2::dim);
    let shape = &[matrices.len(), rows, columns][usize::from(!is_stack)..];
    let size = 8 * matrices.len() * rows * columns;
    if size > i32::MAX as usize - 256 {
        return Err(Error::limit("a MAT-file holds at most 2 GiB in a variable")
            .in_file(path)
            .with_help("write .npy"));
    }
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let element = |kind: u32, data: &[u8]| {
        let mut bytes = [&words(&[kind, data.len() as u32]), data].concat();
        bytes.resize(bytes.len().next_multiple_of(8), 0);
        bytes
    };
    let preamble = [
        element(UINT32, &words(&[DOUBLE_CLASS, 0])),
        element(INT32, &words(&Vec::from_iter(shape.iter().map(|&length| length as u32)))),
        element(INT8, name.as_bytes()),
        words(&[DOUBLE, size as u32]),
    ]
    .concat();
    write_atomically(path, |out| {
        write!(out, "{:width$}", "MATLAB 5.0 MAT-file, written by Connectolab", width = HEADER_BYTES - 4)?;
        out.write_all(b"\x00\x01IM")?;
        out.write_all(&words(&[MATRIX, (preamble.len() + size) as u32]))?;
        out.write_all(&preamble)?;
        let cells = (0..columns).flat_map(|column| (0..rows).map(move |row| (row, column)));
        write_doubles(out, cells.flat_map(|cell| matrices.iter().map(move |matrix| &matrix[cell])))
    })
}

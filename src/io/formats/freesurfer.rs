//! FreeSurfer's triangle surfaces, annotations and per-vertex values (`curv`, `thickness`). All are big-endian.

use super::array_file::{ArrayFile, Variable};
use super::binary::{Number, Packing};
use super::bytes::{next_block, next_bytes, truncated};
use crate::data::Surface;
use crate::error::ensure;
use crate::io::VertexLabels;
use crate::{Error, Result};

pub(super) const SURFACE: &[u8] = b"\xff\xff\xfe";
pub(super) const VALUES: &[u8] = b"\xff\xff\xff";

fn integer(rest: &mut &[u8]) -> Result<i32> {
    next_bytes(rest).map(i32::from_be_bytes)
}

fn count(rest: &mut &[u8]) -> Result<usize> {
    usize::try_from(integer(rest)?).map_err(|_| Error::format("the file is damaged: a count is negative"))
}

fn numbers(rest: &mut &[u8], number: Number, shape: [usize; 2]) -> Result<Vec<f64>> {
    let packing = Packing { shape: shape.to_vec(), number, big_endian: true, column_major: false };
    packing.require_within(rest.len() as u64)?;
    packing.read_flat(rest)
}

/// After the mark: a line of text and an empty one, the two counts, the vertices and the triangles.
pub(super) fn surface(bytes: &[u8]) -> Result<Surface> {
    let text_end = bytes.iter().position(|&byte| byte == b'\n').ok_or_else(truncated)?;
    let mut rest = bytes[text_end + 1..].strip_prefix(b"\n").unwrap_or(&bytes[text_end + 1..]);
    let (vertices, triangles) = (count(&mut rest)?, count(&mut rest)?);
    let vertices = numbers(&mut rest, Number::F32, [vertices, 3])?;
    let corners: Vec<usize> =
        numbers(&mut rest, Number::U32, [triangles, 3])?.into_iter().map(|vertex| vertex as usize).collect();
    Surface::new(vertices.as_chunks().0.to_vec(), corners.as_chunks().0.to_vec())
}

/// After the mark: the numbers of vertices, of faces and of values a vertex, then the values.
pub(super) fn values(bytes: &[u8]) -> Result<ArrayFile> {
    let mut rest = bytes.get(VALUES.len()..).unwrap_or_default();
    let (vertices, _, each) = (count(&mut rest)?, count(&mut rest)?, count(&mut rest)?);
    ensure!(each == 1, format, "this is not a FreeSurfer file with one value for each vertex");
    let values = ndarray::Array1::from(numbers(&mut rest, Number::F32, [vertices, 1])?);
    Ok(ArrayFile::of(Variable::matrix("", values.insert_axis(ndarray::Axis(1)))))
}

/// Whether the bytes could be an annotation, which has no mark: a count below 2²⁴, and a vertex below that.
pub(super) fn is_annotation(head: &[u8]) -> bool {
    matches!(head, [0, _, _, _, 0, 0, ..])
}

/// Each vertex with its colour, then a table that names the colours.
pub(super) fn annotation(mut rest: &[u8]) -> Result<VertexLabels> {
    let rest = &mut rest;
    let vertices = count(rest)?;
    let entries = numbers(rest, Number::I32, [vertices, 2])?;
    let mut colours = vec![-1; vertices];
    for &[vertex, colour] in entries.as_chunks().0 {
        let slot = colours.get_mut(vertex as usize).filter(|_| vertex >= 0.0);
        *slot.ok_or_else(|| Error::format("the annotation is damaged: it names a vertex that it lacks"))? =
            colour as i64;
    }
    ensure!(integer(rest)? == 1, format, "the annotation has no table of names");
    let string = |rest: &mut &[u8]| {
        let length = count(rest)?;
        Ok::<_, Error>(
            String::from_utf8_lossy(&next_block(rest, length as u64)?).trim_end_matches('\0').to_owned(),
        )
    };
    // The old table begins with its length. The new one begins with −2, and numbers its entries.
    let first = integer(rest)?;
    ensure!(first > 0 || first == -2, format, "the annotation's table is in an unknown version");
    if first < 0 {
        count(rest)?;
    }
    string(rest)?;
    let length = if first < 0 { count(rest)? } else { first as usize };
    let mut table = Vec::new();
    for at in 0..length {
        let index = if first < 0 { count(rest)? } else { at };
        let name = string(rest)?;
        let (red, green, blue, _) = (integer(rest)?, integer(rest)?, integer(rest)?, integer(rest)?);
        table.push((index, i64::from(red) + (i64::from(green) << 8) + (i64::from(blue) << 16), name));
    }
    table.sort_by_key(|&(index, ..)| index);
    Ok(VertexLabels::new(table.into_iter().map(|(_, colour, name)| (colour, name)).collect(), colours))
}

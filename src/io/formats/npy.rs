//! NumPy's `.npy`, versions 1 to 3.

use std::io::{self, Read, Write};
use std::path::Path;

use super::array_file::{ArrayFile, Variable};
use super::binary::{Number, Packing, write_doubles};
use super::bytes::{damaged, is_gzipped, next_block, next_bytes, open_stream, open_stream_at};
use super::slice::PlainArray;
use crate::error::ensure;
use crate::io::limits::{MAX_ITEMS, count_values, require_values};
use crate::io::names::excerpt;
use crate::{Error, Note, NoteKind, Result};

pub(super) const MAGIC: &[u8] = b"\x93NUMPY";

/// What a header announces.
pub(crate) enum Header {
    /// Numbers, which begin after `offset` bytes.
    Numbers { packing: Packing, offset: u64 },
    /// Strings of `width` characters, each of `unit` bytes.
    Strings { count: usize, width: usize, unit: Number, big_endian: bool },
}

pub(super) fn open(path: &Path) -> Result<ArrayFile> {
    let (mut stream, size) = open_stream(path)?;
    match read_header(&mut stream, size)? {
        Header::Numbers { packing, offset } => {
            let notes = Vec::from_iter(left_over(path, &packing, offset)?);
            let (path, packing) = (path.to_owned(), packing.squeezed());
            let shape = packing.shape.clone();
            let plain = (!is_gzipped(&path)?)
                .then(|| Box::new(PlainArray { path: path.clone(), offset, packing: packing.clone() }));
            let load = move |axis| packing.read(&mut open_stream_at(&path, offset)?, axis);
            let mut variable = Variable::deferred("", shape, load);
            variable.plain = plain;
            Ok(ArrayFile { notes, ..ArrayFile::of(variable) })
        }
        Header::Strings { .. } => Err(Error::data("the array holds text, not numbers")),
    }
}

/// A warning if anything follows the array, as when `numpy.save` wrote to one open file several times.
fn left_over(path: &Path, packing: &Packing, offset: u64) -> Result<Option<Note>> {
    let count = count_values(&packing.shape)?;
    // An array that cannot be held is refused when it is wanted, without decompressing it first.
    if require_values(count, "the array").is_err() {
        return Ok(None);
    }
    let mut next = Vec::new();
    let rest = open_stream_at(path, offset + count as u64 * packing.number.size() as u64)?;
    rest.take(MAGIC.len() as u64).read_to_end(&mut next).map_err(damaged)?;
    let text = match &next[..] {
        [] => return Ok(None),
        MAGIC => "the file holds several arrays, and only the first was read; save them with `numpy.stack`",
        _ => "the file goes on past the array that its header describes, and the rest was left out",
    };
    Ok(Some(Note::warning(NoteKind::LeftOut, text)))
}

/// Reads up to the data, in a stream of at most `size` bytes.
pub(crate) fn read_header(reader: &mut dyn Read, size: u64) -> Result<Header> {
    const LONGEST: u64 = 1 << 16;
    let start: [u8; 8] = next_bytes(reader)?;
    ensure!(start.starts_with(MAGIC), format, "this is not a NumPy array");
    let (length, before) = match start[6] {
        1 => (u64::from(u16::from_le_bytes(next_bytes(reader)?)), 10),
        2 | 3 => (u64::from(u32::from_le_bytes(next_bytes(reader)?)), 12),
        version => return Err(Error::format(format!("version {version} of the .npy format is unknown"))),
    };
    ensure!(length <= LONGEST, limit, "the .npy header claims {length} bytes; the limit is {LONGEST}");
    let header = String::from_utf8_lossy(&next_block(reader, length)?).replace('"', "'");
    let malformed = || Error::format(format!("the .npy header is damaged: {}", excerpt(&header)));
    let value = |key: &str| {
        let after =
            header.split_once(&format!("'{key}'")).and_then(|(_, rest)| rest.trim_start().strip_prefix(':'));
        after.map(str::trim_start).ok_or_else(malformed)
    };
    let between = |key, open, close| {
        let inner = value(key)?.strip_prefix(open).and_then(|rest: &str| rest.split_once(close));
        inner.map(|(inner, _)| inner).ok_or_else(malformed)
    };
    if value("descr")?.starts_with('[') {
        return Err(
            Error::data("the array has named fields").with_help("save the field that holds the numbers")
        );
    }
    let column_major = value("fortran_order")?.starts_with("True");
    if !column_major && !value("fortran_order")?.starts_with("False") {
        return Err(malformed());
    }
    let lengths = between("shape", '(', ')')?.split(',').map(str::trim).filter(|length| !length.is_empty());
    // Python 2 wrote long integers with an L.
    let shape = lengths.map(|length| length.trim_end_matches('L').parse().map_err(|_| malformed()));
    let shape = shape.collect::<Result<Vec<usize>>>()?;
    let descr = between("descr", '\'', '\'')?;
    let (big_endian, code) = (descr.starts_with('>'), descr.trim_start_matches(['<', '>', '|', '=']));
    if let Some(width) = code.strip_prefix(['U', 'S']) {
        let unit = if code.starts_with('U') { Number::U32 } else { Number::U8 };
        let (count, width) = (count_values(&shape)?, width.parse().map_err(|_| malformed())?);
        ensure!(count <= MAX_ITEMS, limit, "the array has {count} strings; the limit is {MAX_ITEMS}");
        Packing { shape: vec![count, width], number: unit, big_endian, column_major }.require_within(size)?;
        return Ok(Header::Strings { count, width, unit, big_endian });
    }
    let packing = Packing { shape, number: number(code)?, big_endian, column_major };
    packing.require_within(size.saturating_sub(before + length))?;
    Ok(Header::Numbers { packing, offset: before + length })
}

fn number(code: &str) -> Result<Number> {
    Ok(match code {
        "b1" | "u1" => Number::U8,
        "i1" => Number::I8,
        "i2" => Number::I16,
        "u2" => Number::U16,
        "i4" => Number::I32,
        "u4" => Number::U32,
        "i8" => Number::I64,
        "u8" => Number::U64,
        "f2" => Number::F16,
        "f4" => Number::F32,
        "f8" => Number::F64,
        "f16" => Number::F80,
        _ if code.starts_with('O') => return Err(pickled()),
        _ if code.starts_with('c') => return Err(super::complex()),
        _ => return Err(Error::data(format!("the array's type, `{}`, is not a number", excerpt(code)))),
    })
}

pub(super) fn pickled() -> Error {
    Error::format("the data are pickled Python objects, which are refused because loading them can run code")
        .with_help("save plain numbers: `numpy.save(path, numpy.stack(matrices).astype(float))`")
}

/// Writes doubles in row-major order.
pub(crate) fn write<'a>(
    out: &mut dyn Write,
    shape: &[usize],
    values: impl IntoIterator<Item = &'a f64>,
) -> io::Result<()> {
    write_header(out, "<f8", shape)?;
    write_doubles(out, values)
}

pub(crate) fn write_header(out: &mut dyn Write, descr: &str, shape: &[usize]) -> io::Result<()> {
    let shape = Vec::from_iter(shape.iter().map(|length| format!("{length},"))).join(" ");
    let header = format!("{{'descr': '{descr}', 'fortran_order': False, 'shape': ({shape}), }}");
    // With the ten bytes before it and its newline, the header fills a multiple of 64 bytes.
    let width = (header.len() + 11).next_multiple_of(64) - 11;
    out.write_all(MAGIC)?;
    out.write_all(&[1, 0])?;
    out.write_all(&(width as u16 + 1).to_le_bytes())?;
    writeln!(out, "{header:width$}")
}

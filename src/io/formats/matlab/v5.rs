//! MAT-files of level 5, which MATLAB writes with `-v6` and `-v7`, as does SciPy.
//!
//! The file is a sequence of elements, each a tag (type, size) and its data, padded to 8 bytes. A variable is an
//! element of further elements, perhaps compressed.

use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::ZlibDecoder;
use ndarray::Array2;

use super::{Budget, Node, Stored, an_object, characters, flatten, text};
use crate::error::ensure;
use crate::io::formats::array_file::{ArrayFile, split};
use crate::io::formats::binary::{Number, Packing};
use crate::io::formats::bytes::{damaged, next_block, next_bytes, open_file, skip, truncated};
use crate::io::formats::{complex, sparse};
use crate::io::limits::{DEFLATE_RATIO, MAX_ITEMS, MAX_NESTING, count_values, require_values};
use crate::{Error, Result};

pub(super) const HEADER_BYTES: usize = 128;
pub(super) const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
const UTF8: u32 = 16;

/// Whether a file begins with the header of level 5: text, the version 0x0100, and a mark of the byte order.
pub(in crate::io::formats) fn is_header(head: &[u8]) -> bool {
    matches!(head.get(124..HEADER_BYTES), Some(b"\x00\x01IM" | b"\x01\x00MI"))
}

/// One variable's place in a file.
struct Place {
    path: PathBuf,
    start: u64,
    size: u64,
    compressed: bool,
    big_endian: bool,
}

/// A variable's elements, decompressed.
struct Stream {
    reader: Box<dyn Read>,
    position: u64,
    big_endian: bool,
}

impl Read for Stream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.reader.read(buffer).inspect(|&count| self.position += count as u64)
    }
}

/// An element's type and size, and the position of the element after it.
struct Tag {
    kind: u32,
    size: u64,
    end: u64,
}

impl Place {
    fn open(&self) -> Result<Stream> {
        let (mut file, _) = open_file(&self.path)?;
        file.seek(SeekFrom::Start(self.start)).map_err(damaged)?;
        let file = file.take(self.size);
        let reader: Box<dyn Read> =
            if self.compressed { Box::new(BufReader::new(ZlibDecoder::new(file))) } else { Box::new(file) };
        Ok(Stream { reader, position: 0, big_endian: self.big_endian })
    }
}

impl Stream {
    fn word(&mut self) -> Result<u32> {
        next_bytes(self).map(if self.big_endian { u32::from_be_bytes } else { u32::from_le_bytes })
    }

    fn tag(&mut self) -> Result<Tag> {
        let first = self.word()?;
        // Up to four bytes of data share eight with a short tag.
        if first >> 16 != 0 {
            ensure!(
                first >> 16 <= 4,
                format,
                "the file is damaged: a short element claims {} bytes",
                first >> 16
            );
            return Ok(Tag { kind: first & 0xffff, size: u64::from(first >> 16), end: self.position + 4 });
        }
        let size = u64::from(self.word()?);
        Ok(Tag { kind: first, size, end: self.position + size.next_multiple_of(8) })
    }

    fn advance_to(&mut self, position: u64) -> Result<()> {
        let count = position.checked_sub(self.position);
        skip(
            self,
            count.ok_or_else(|| {
                Error::format("the file is damaged: an element overruns the one that holds it")
            })?,
        )
    }

    fn element(&mut self) -> Result<(u32, Vec<u8>)> {
        let tag = self.tag()?;
        let bytes = next_block(self, tag.size)?;
        // Some writers leave out the padding at the very end.
        io::copy(&mut self.take(tag.end - self.position), &mut io::sink()).map_err(damaged)?;
        Ok((tag.kind, bytes))
    }

    fn numbers(&mut self) -> Result<Vec<f64>> {
        let (kind, bytes) = self.element()?;
        self.decoded(number(kind)?, &bytes)
    }

    fn decoded(&self, number: Number, bytes: &[u8]) -> Result<Vec<f64>> {
        require_values(bytes.len() / number.size(), "the variable")?;
        let mut values = Vec::new();
        number.decode(bytes, self.big_endian, &mut values);
        Ok(values)
    }
}

fn number(kind: u32) -> Result<Number> {
    Ok(match kind {
        1 => Number::I8,
        2 | UTF8 => Number::U8,
        3 => Number::I16,
        4 | 17 => Number::U16,
        5 => Number::I32,
        6 | 18 => Number::U32,
        7 => Number::F32,
        9 => Number::F64,
        12 => Number::I64,
        13 => Number::U64,
        _ => return Err(Error::format(format!("the file is damaged: {kind} is not a type of number"))),
    })
}

/// An array whose data begin at `position` in its variable.
struct Array {
    place: Arc<Place>,
    position: u64,
    layout: Layout,
}

enum Layout {
    Empty,
    Dense(Packing),
    Sparse { rows: usize, columns: usize, logical: bool },
}

impl Stored for Array {
    fn load(arrays: Vec<Self>, axis: Option<usize>) -> Result<Vec<Array2<f64>>> {
        let Some(mut stream) = arrays.first().map(|first| first.place.open()).transpose()? else {
            return Ok(Vec::new());
        };
        let mut matrices = Vec::new();
        for array in arrays {
            stream.advance_to(array.position)?;
            matrices.extend(match array.layout {
                Layout::Empty => vec![Array2::zeros((0, 0))],
                Layout::Dense(packing) => packing.read(&mut stream, axis)?,
                Layout::Sparse { rows, columns, logical } => {
                    let (row_indices, starts) = (stream.numbers()?, stream.numbers()?);
                    ensure!(
                        starts.len() == columns + 1,
                        format,
                        "the indices of a sparse matrix are damaged"
                    );
                    let (kind, bytes) = stream.element()?;
                    // MATLAB tags the bytes of a logical matrix as doubles.
                    let is_bytes = logical && (bytes.len() as f64) < 8.0 * starts[columns];
                    let values = stream.decoded(if is_bytes { Number::U8 } else { number(kind)? }, &bytes)?;
                    split(sparse::from_columns(rows, &starts, &row_indices, &values)?.into_dyn(), axis)?
                }
            });
        }
        // The checksum of a compressed variable comes at its end.
        io::copy(&mut stream, &mut io::sink()).map_err(damaged)?;
        Ok(matrices)
    }
}

pub(in crate::io::formats) fn open(path: &Path) -> Result<ArrayFile> {
    let (mut file, file_size) = open_file(path)?;
    let header: [u8; HEADER_BYTES] = next_bytes(&mut file)?;
    if !is_header(&header) {
        return Err(Error::format("a gzipped MAT-file cannot be read").with_help("unzip it first"));
    }
    let big_endian = header.ends_with(b"MI");
    let word = if big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
    let (mut contents, mut budget, mut start) =
        (ArrayFile::default(), Budget::default(), HEADER_BYTES as u64);
    while start < file_size {
        file.seek(SeekFrom::Start(start)).map_err(damaged)?;
        let (kind, size) = (word(next_bytes(&mut file)?), u64::from(word(next_bytes(&mut file)?)));
        ensure!(
            [MATRIX, COMPRESSED].contains(&kind),
            format,
            "the file is damaged: no variable begins at byte {start}"
        );
        let (end, compressed) = (start + 8 + size, kind == COMPRESSED);
        if end > file_size {
            return Err(truncated());
        }
        start += if compressed { 8 } else { 0 };
        let place =
            Arc::new(Place { path: path.to_owned(), start, size: end - start, compressed, big_endian });
        let most = place.size * if compressed { DEFLATE_RATIO } else { 1 };
        let mut parser = Parser { stream: place.open()?, place, budget: &mut budget };
        // A variable without a name holds MATLAB's own data about objects.
        match parser.value(most, 0)? {
            (name, _) if name.is_empty() => {}
            (name, node) => flatten(&name, node, &mut contents),
        }
        start = end;
    }
    Ok(contents)
}

struct Parser<'a> {
    stream: Stream,
    place: Arc<Place>,
    budget: &'a mut Budget,
}

impl Parser<'_> {
    /// The next value and its name. It must end by `limit`.
    fn value(&mut self, limit: u64, depth: usize) -> Result<(String, Node<Array>)> {
        const OPAQUE: u32 = 17;
        self.budget.spend(depth)?;
        let tag = self.stream.tag()?;
        let end = self.stream.position + tag.size;
        ensure!(tag.kind == MATRIX && end <= limit, format, "the file is damaged: a value has a wrong tag");
        if tag.size == 0 {
            return Ok((String::new(), self.array(vec![0, 0], Layout::Empty)));
        }
        let flags = self.stream.numbers()?.first().copied().unwrap_or(0.0) as u32;
        let (class, is_complex, logical) = (flags & 0xff, flags & 0x800 != 0, flags & 0x200 != 0);
        let lengths = if class == OPAQUE { vec![1.0, 1.0] } else { self.stream.numbers()? };
        let is_shape =
            (2..=MAX_NESTING).contains(&lengths.len()) && lengths.iter().all(|&length| length >= 0.0);
        ensure!(is_shape, format, "the file is damaged: a value has an impossible shape");
        let shape: Vec<usize> = lengths.into_iter().map(|length| length as usize).collect();
        let name = identifier(&self.stream.element()?.1);
        let node = match class {
            _ if is_complex => Node::Refused(complex()),
            1 => Node::Cell(self.values(count_values(&shape)?, end, depth)?, shape[0]),
            2 => self.structure(count_values(&shape)?, end, depth)?,
            4 if end == self.stream.position => Node::Text(vec![String::new()]),
            4 => match self.stream.element()? {
                (UTF8, bytes) => text(&Vec::from_iter(String::from_utf8_lossy(&bytes).chars()), shape[0]),
                (kind, bytes) => text(&characters(&self.stream.decoded(number(kind)?, &bytes)?), shape[0]),
            },
            5 => {
                self.array(shape[..2].to_vec(), Layout::Sparse { rows: shape[0], columns: shape[1], logical })
            }
            6..=15 if count_values(&shape)? == 0 => self.array(vec![0, 0], Layout::Empty),
            6..=15 => self.dense(shape, end)?,
            _ => an_object(),
        };
        if depth > 0 {
            self.stream.advance_to(end)?;
        }
        Ok((name, node))
    }

    fn array(&self, shape: Vec<usize>, layout: Layout) -> Node<Array> {
        Node::Array(shape, Array { place: self.place.clone(), position: self.stream.position, layout })
    }

    fn dense(&mut self, shape: Vec<usize>, end: u64) -> Result<Node<Array>> {
        let data = self.stream.tag()?;
        let packing = Packing {
            shape,
            number: number(data.kind)?,
            big_endian: self.stream.big_endian,
            column_major: true,
        };
        let size = count_values(&packing.shape)? as u64 * packing.number.size() as u64;
        ensure!(size == data.size, format, "the file is damaged: an array's shape does not fit its data");
        packing.require_within(end.saturating_sub(self.stream.position))?;
        let packing = packing.squeezed();
        Ok(self.array(packing.shape.clone(), Layout::Dense(packing)))
    }

    fn values(&mut self, count: usize, end: u64, depth: usize) -> Result<Vec<Node<Array>>> {
        ensure!(
            count <= MAX_ITEMS,
            limit,
            "a cell array or struct has {count} values; the limit is {MAX_ITEMS}"
        );
        (0..count).map(|_| Ok(self.value(end, depth + 1)?.1)).collect()
    }

    fn structure(&mut self, elements: usize, end: u64, depth: usize) -> Result<Node<Array>> {
        let width = self.stream.numbers()?.first().copied().unwrap_or(0.0) as usize;
        let names = self.stream.element()?.1;
        ensure!(names.len() / width.max(1) <= MAX_ITEMS, limit, "a struct has more than {MAX_ITEMS} fields");
        let mut fields: Vec<_> =
            names.chunks(width.max(1)).map(|name| (identifier(name), Vec::new())).collect();
        let count = fields.len();
        for (at, value) in self.values(elements.saturating_mul(count), end, depth)?.into_iter().enumerate() {
            fields[at % count].1.push(value);
        }
        Ok(Node::Struct(fields))
    }
}

/// A name, which ends at a zero byte. It is cut at 64 characters, since the names of all values below it repeat it.
fn identifier(bytes: &[u8]) -> String {
    bytes.iter().take(64).take_while(|&&byte| byte != 0).map(|&byte| char::from(byte)).collect()
}

//! Arrays of packed numbers, as the binary formats store them.

use std::io::{self, Read, Write};

use ndarray::{Array2, ShapeBuilder};

use super::bytes::{damaged, truncated};
use crate::error::ensure;
use crate::io::limits::{MAX_ITEMS, count_values, require_values, shape_text};
use crate::{Error, Result};

/// A type of number.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Number {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F16,
    F32,
    F64,
    /// x87's 80-bit number in 16 bytes: NumPy's `longdouble` on x86-64.
    F80,
}

impl Number {
    /// The bytes that one takes.
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 | Self::F16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
            Self::F80 => 16,
        }
    }

    /// Appends the numbers in `bytes` to `values`.
    pub fn decode(self, bytes: &[u8], big_endian: bool, values: &mut Vec<f64>) {
        macro_rules! all {
            ($type:ty, $convert:expr) => {{
                let items = bytes.as_chunks().0.iter();
                if big_endian {
                    values.extend(items.map(|item| <$type>::from_be_bytes(*item)).map($convert));
                } else {
                    values.extend(items.map(|item| <$type>::from_le_bytes(*item)).map($convert));
                }
            }};
        }
        match self {
            Self::I8 => all!(i8, f64::from),
            Self::U8 => all!(u8, f64::from),
            Self::I16 => all!(i16, f64::from),
            Self::U16 => all!(u16, f64::from),
            Self::I32 => all!(i32, f64::from),
            Self::U32 => all!(u32, f64::from),
            Self::I64 => all!(i64, |x| x as f64),
            Self::U64 => all!(u64, |x| x as f64),
            Self::F16 => all!(u16, half),
            Self::F32 => all!(f32, f64::from),
            Self::F64 => all!(u64, f64::from_bits),
            Self::F80 => all!(u128, extended),
        }
    }
}

/// IEEE binary16: a sign, 5 bits of exponent biased by 15, and 10 of fraction.
fn half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from((bits >> 10) & 0x1f), f64::from(bits & 0x3ff));
    let size = match exponent {
        0 => fraction * 2_f64.powi(-24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * 2_f64.powi(exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}

/// x87 extended: a sign, 15 bits of exponent biased by 16383, and a 64-bit significand with its leading bit.
fn extended(bits: u128) -> f64 {
    let (exponent, significand) = (((bits >> 64) & 0x7fff) as i32, bits as u64);
    let size = match exponent {
        0x7fff if significand << 1 == 0 => f64::INFINITY,
        0x7fff => f64::NAN,
        _ => significand as f64 * 2_f64.powi(-63) * 2_f64.powi(exponent - 16383),
    };
    if (bits >> 79) & 1 == 1 { -size } else { size }
}

/// How an array's bytes are arranged.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Packing {
    pub shape: Vec<usize>,
    pub number: Number,
    pub big_endian: bool,
    pub column_major: bool,
}

impl Packing {
    /// Drops axes of length one from an array of more than three.
    pub fn squeezed(mut self) -> Self {
        if self.shape.len() > 3 {
            self.shape.retain(|&length| length != 1);
        }
        self
    }

    /// Checks that the array fits in the `available` bytes that the file can still give.
    pub fn require_within(&self, available: u64) -> Result<()> {
        let bytes = count_values(&self.shape)? as u64 * self.number.size() as u64;
        if bytes <= available {
            return Ok(());
        }
        Err(truncated().about(format!("an array of {} needs {bytes} bytes", shape_text(&self.shape))))
    }

    /// Every value, in the order of the file.
    pub fn read_flat(&self, reader: &mut dyn Read) -> Result<Vec<f64>> {
        let count = count_values(&self.shape)?;
        Ok(self.deal(reader, count, 1, count)?.pop().unwrap_or_default())
    }

    /// The array as one matrix, or as one for each step along `axis`. Whatever the axis and the order, this
    /// takes one pass and holds each value once.
    pub fn read(&self, reader: &mut dyn Read, axis: Option<usize>) -> Result<Vec<Array2<f64>>> {
        let count = count_values(&self.shape)?;
        ensure!(count > 0, data, "the array is empty: {}", shape_text(&self.shape));
        let mut shape = self.shape.clone();
        let (parts, run) = match axis {
            None => (1, count),
            Some(axis) => {
                let faster = if self.column_major { &shape[..axis] } else { &shape[axis + 1..] };
                let run = faster.iter().product();
                (shape.remove(axis), run)
            }
        };
        ensure!(parts <= MAX_ITEMS, limit, "the stack has {parts} matrices; the limit is {MAX_ITEMS}");
        let shape = match shape[..] {
            [] => (1, 1),
            [length] => (1, length),
            [rows, columns] => (rows, columns),
            _ => return Err(self.not_a_matrix()),
        };
        self.deal(reader, count, parts, run)?.into_iter().map(|values| self.arrange(shape, values)).collect()
    }

    /// Values in the order of the file, as a row-major matrix of this shape.
    pub fn arrange(&self, shape: (usize, usize), values: Vec<f64>) -> Result<Array2<f64>> {
        let matrix = Array2::from_shape_vec(shape.set_f(self.column_major), values)
            .map_err(|_| self.not_a_matrix())?;
        Ok(if matrix.is_standard_layout() { matrix } else { matrix.as_standard_layout().into_owned() })
    }

    fn not_a_matrix(&self) -> Error {
        Error::data(format!("the array is {}, which has too many axes", shape_text(&self.shape)))
    }

    /// Deals `count` values to `parts` lists in turn, `run` at a time.
    fn deal(&self, reader: &mut dyn Read, count: usize, parts: usize, run: usize) -> Result<Vec<Vec<f64>>> {
        const BATCH: usize = 1 << 13;
        require_values(count, &format!("an array of {}", shape_text(&self.shape)))?;
        let mut lists: Vec<Vec<f64>> = (0..parts).map(|_| Vec::with_capacity(count / parts)).collect();
        let (mut bytes, mut batch) = (Vec::new(), Vec::new());
        let (mut part, mut wanted) = (0, run);
        for start in (0..count).step_by(BATCH) {
            bytes.resize(BATCH.min(count - start) * self.number.size(), 0);
            reader.read_exact(&mut bytes).map_err(damaged)?;
            batch.clear();
            self.number.decode(&bytes, self.big_endian, &mut batch);
            let mut rest = &batch[..];
            while !rest.is_empty() {
                let (dealt, kept) = rest.split_at(wanted.min(rest.len()));
                lists[part].extend_from_slice(dealt);
                (rest, wanted) = (kept, wanted - dealt.len());
                if wanted == 0 {
                    (part, wanted) = (if part + 1 == parts { 0 } else { part + 1 }, run);
                }
            }
        }
        Ok(lists)
    }
}

/// Writes little-endian doubles.
pub(crate) fn write_doubles<'a>(
    out: &mut dyn Write,
    values: impl IntoIterator<Item = &'a f64>,
) -> io::Result<()> {
    const BATCH: usize = 1 << 16;
    let mut bytes = Vec::new();
    for value in values {
        bytes.extend_from_slice(&value.to_le_bytes());
        if bytes.len() >= BATCH {
            out.write_all(&bytes)?;
            bytes.clear();
        }
    }
    out.write_all(&bytes)
}

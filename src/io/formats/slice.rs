//! The matrices of a stack. Those of an uncompressed file are read one by one, so they are never all held as stored.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use ndarray::Array2;

use super::binary::Packing;
use super::bytes::{damaged, open_file};
use crate::Result;
use crate::error::ensure;
use crate::io::limits::{MAX_ITEMS, require_values};

/// One matrix of a stack.
pub(crate) enum Slice {
    Loaded(Array2<f64>),
    /// The matrix with this index, for any thread to read.
    Stored(Arc<OpenStack>, usize),
}

impl Slice {
    pub fn dim(&self) -> (usize, usize) {
        match self {
            Self::Loaded(matrix) => matrix.dim(),
            Self::Stored(stack, _) => (stack.matrix.shape[0], stack.matrix.shape[1]),
        }
    }

    /// The matrix, if it is in memory. Vectors always are.
    pub fn loaded(&self) -> Option<&Array2<f64>> {
        if let Self::Loaded(matrix) = self { Some(matrix) } else { None }
    }

    pub fn load(self) -> Result<Array2<f64>> {
        match self {
            Self::Loaded(matrix) => Ok(matrix),
            Self::Stored(stack, index) => stack.read(index),
        }
    }
}

/// An array that lies uncompressed in a file, from `offset` on.
pub(crate) struct PlainArray {
    pub path: PathBuf,
    pub offset: u64,
    pub packing: Packing,
}

impl PlainArray {
    /// The matrices along `axis`, if each is one run of bytes, and more than a vector.
    pub fn slices(&self, axis: usize) -> Result<Option<Vec<Slice>>> {
        let mut matrix = self.packing.clone();
        if matrix.shape.len() != 3 || axis != if matrix.column_major { 2 } else { 0 } {
            return Ok(None);
        }
        let count = matrix.shape.remove(axis);
        if count == 0 || matrix.shape.iter().any(|&length| length < 2) {
            return Ok(None);
        }
        ensure!(count <= MAX_ITEMS, limit, "the stack has {count} matrices; the limit is {MAX_ITEMS}");
        require_values(2 * matrix.shape[0] * matrix.shape[1], "a matrix of the stack")?;
        let file = Mutex::new(open_file(&self.path)?.0.into_inner());
        let stack = Arc::new(OpenStack { file, offset: self.offset, matrix });
        Ok(Some((0..count).map(|index| Slice::Stored(Arc::clone(&stack), index)).collect()))
    }
}

/// A stack whose file stays open, so that all its matrices come from one version of that file.
pub(crate) struct OpenStack {
    file: Mutex<File>,
    offset: u64,
    matrix: Packing,
}

impl OpenStack {
    fn read(&self, index: usize) -> Result<Array2<f64>> {
        let count: usize = self.matrix.shape.iter().product();
        let mut bytes = vec![0; count * self.matrix.number.size()];
        {
            let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
            let start = self.offset + index as u64 * bytes.len() as u64;
            file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut bytes)).map_err(damaged)?;
        }
        let mut values = Vec::with_capacity(count);
        self.matrix.number.decode(&bytes, self.matrix.big_endian, &mut values);
        self.matrix.arrange((self.matrix.shape[0], self.matrix.shape[1]), values)
    }
}

//! Writing matrices and tables. The extension picks the format.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use ndarray::{ArrayView1, ArrayView2, Axis};

use super::formats::{gifti, matlab, npy, npz, text};
use super::paths::extension;
use super::store::overwrites;
use super::write_atomically;
use crate::data::{Atlas, Fc, Sc, Table};
use crate::error::ensure;
use crate::{Error, Result};

/// Writes a matrix as `.npy`, `.npz`, `.mat`, `.csv`, `.tsv` or `.txt`. Text and `.npy` may end in `.gz`.
/// In a `.gii`, each column is a map with a value for each vertex.
pub fn write_matrix(path: impl AsRef<Path>, matrix: ArrayView2<f64>) -> Result<()> {
    write_array(path.as_ref(), "matrix", matrix.shape(), &[matrix])
}

/// Writes a square matrix as `.tsv`, `.csv` or `.txt` (with tabs), perhaps with `.gz`. The atlas's names are its
/// first row and its first column, protected as in [`Table::save`].
pub fn write_labelled(path: impl AsRef<Path>, matrix: ArrayView2<f64>, atlas: &Atlas) -> Result<()> {
    let ((rows, columns), regions) = (matrix.dim(), atlas.len());
    ensure!(
        [rows, columns] == [regions; 2],
        argument,
        "the matrix is {rows} × {columns}; the atlas has {regions} regions"
    );
    let (separator, gzipped) = table_format(path.as_ref(), "a matrix with names")?;
    write_bytes(path.as_ref(), gzipped, |out| text::write_labelled(out, matrix, atlas.names(), separator))
}

/// Writes a vector in the formats of [`write_matrix`], as one column.
pub fn write_vector(path: impl AsRef<Path>, vector: ArrayView1<f64>) -> Result<()> {
    write_array(path.as_ref(), "vector", &[vector.len()], &[vector.insert_axis(Axis(1))])
}

/// Writes matrices of one shape as an array of matrices × rows × columns: `.npy`, `.npz` or `.mat`.
pub fn write_stack<'a>(
    path: impl AsRef<Path>,
    matrices: impl IntoIterator<Item = ArrayView2<'a, f64>>,
) -> Result<()> {
    let matrices = Vec::from_iter(matrices);
    let (rows, columns) = matrices.first().map_or((0, 0), ArrayView2::dim);
    ensure!(
        matrices.iter().all(|matrix| matrix.dim() == (rows, columns)),
        argument,
        "the matrices of a stack differ in shape"
    );
    write_array(path.as_ref(), "stack", &[matrices.len(), rows, columns], &matrices)
}

/// `name` is the variable's, in the formats that have variables.
fn write_array(path: &Path, name: &str, shape: &[usize], matrices: &[ArrayView2<f64>]) -> Result<()> {
    let write_npy = |out: &mut dyn Write| npy::write(out, shape, matrices.iter().flatten());
    let (extension, gzipped) = extension(path);
    match (extension.as_str(), separator(&extension), matrices) {
        ("npy", ..) => write_bytes(path, gzipped, write_npy),
        ("npz", ..) if !gzipped => {
            npz::write(path, [(format!("{name}.npy"), Box::new(write_npy) as npz::Member)])
        }
        ("mat", ..) if !gzipped => matlab::writing::write(path, name, matrices, shape.len() == 3),
        ("gii", _, [maps]) if !gzipped && shape.len() < 3 => gifti::write(path, *maps, None),
        (_, Some(separator), [matrix]) if shape.len() < 3 => {
            write_bytes(path, gzipped, |out| text::write_matrix(out, *matrix, separator))
        }
        _ if shape.len() < 3 => {
            Err(unknown_extension(path, "a matrix", ".npy, .npz, .mat, .csv, .tsv or .txt"))
        }
        _ => Err(unknown_extension(path, "a stack", ".npy, .npz or .mat")),
    }
}

fn separator(extension: &str) -> Option<char> {
    match extension {
        "csv" => Some(','),
        "tsv" => Some('\t'),
        "txt" => Some(' '),
        _ => None,
    }
}

/// The separator of a file that holds text beside numbers, and whether it is gzipped.
fn table_format(path: &Path, what: &str) -> Result<(char, bool)> {
    let (extension, gzipped) = extension(path);
    match separator(&extension) {
        Some(',') => Ok((',', gzipped)),
        Some(_) => Ok(('\t', gzipped)),
        None => Err(unknown_extension(path, what, ".tsv or .csv")),
    }
}

fn write_bytes(
    path: &Path,
    gzipped: bool,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    write_atomically(path, |out| {
        if !gzipped {
            return write(out);
        }
        let mut encoder = GzEncoder::new(out, Compression::default());
        write(&mut encoder)?;
        encoder.finish().map(drop)
    })
}

pub(super) fn unknown_extension(path: &Path, what: &str, known: &str) -> Error {
    Error::argument(format!("the extension names no format for {what}"))
        .in_file(path)
        .with_help(format!("end the name in {known}"))
}

/// Refuses an output that is one of the inputs, or a folder that holds one, under any spelling of its path.
pub fn require_not_input(
    output: impl AsRef<Path>,
    inputs: impl IntoIterator<Item = impl AsRef<Path>>,
) -> Result<()> {
    let Ok(output) = output.as_ref().canonicalize() else { return Ok(()) };
    let inputs = inputs.into_iter().filter_map(|input| input.as_ref().canonicalize().ok());
    let is_overwritten =
        |input: &PathBuf| *input == output || input.parent() == Some(&output) && input.is_file();
    match inputs.into_iter().find(is_overwritten) {
        Some(input) => Err(overwrites(&input)),
        None => Ok(()),
    }
}

impl Table {
    /// Writes the table as `.tsv`, `.csv` or `.txt` (with tabs), perhaps with `.gz`. A missing value is `n/a`.
    /// Text that a spreadsheet would run as a formula gets an apostrophe, which [`super::read_table`] removes.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let (separator, gzipped) = table_format(path, "a table")?;
        let columns =
            self.columns().into_iter().map(|name| Ok((name, self.column(name)?))).collect::<Result<_>>()?;
        write_bytes(path, gzipped, |out| text::write_table(out, columns, self.len(), separator))
    }
}

impl Atlas {
    /// Writes the table of regions, which [`super::atlas`] reads back. Surfaces are kept only with a cohort.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.regions().save(path)
    }
}

impl Sc {
    /// Writes the weights in a format of [`write_matrix`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_array(path.as_ref(), "sc", &[self.n_regions(); 2], &[self.dense().view()])
    }
}

impl Fc {
    /// Writes the values, with a zero diagonal, in a format of [`write_matrix`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        write_array(path.as_ref(), "fc", &[self.n_regions(); 2], &[self.dense().view()])
    }
}

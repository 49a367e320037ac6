//! Sparse matrices, as MATLAB and SciPy store them.

use ndarray::Array2;

use crate::io::limits::{count_values, require_regions, require_values};
use crate::{Error, Result};

pub(super) fn damaged() -> Error {
    Error::format("the indices of a sparse matrix are damaged")
}

/// The matrix of these entries, each a row, a column and a value. Entries in one place add up.
pub(super) fn from_entries(
    shape: [usize; 2],
    entries: impl IntoIterator<Item = [f64; 3]>,
) -> Result<Array2<f64>> {
    require_regions(&shape)?;
    require_values(count_values(&shape)?, "the sparse matrix")?;
    let mut matrix = Array2::zeros(shape);
    for [row, column, value] in entries {
        let cell = matrix.get_mut((row as usize, column as usize)).filter(|_| row >= 0.0 && column >= 0.0);
        *cell.ok_or_else(damaged)? += value;
    }
    Ok(matrix)
}

/// The row of each entry of a matrix whose row i has the entries from `starts[i]` to `starts[i + 1]`; or likewise
/// the column. At most `stored` entries are there.
pub(super) fn expand(starts: &[f64], stored: usize) -> Result<Vec<f64>> {
    let is_sound = starts.is_sorted() && matches!(starts, [0.0, .., last] if *last <= stored as f64);
    let entries =
        |(at, bounds): (usize, &[f64])| std::iter::repeat_n(at as f64, (bounds[1] - bounds[0]) as usize);
    is_sound.then(|| starts.windows(2).enumerate().flat_map(entries).collect()).ok_or_else(damaged)
}

/// A matrix from its compressed columns.
pub(super) fn from_columns(
    rows: usize,
    starts: &[f64],
    row_indices: &[f64],
    values: &[f64],
) -> Result<Array2<f64>> {
    let columns = expand(starts, row_indices.len().min(values.len()))?;
    let entries =
        row_indices.iter().zip(columns).zip(values).map(|((&row, column), &value)| [row, column, value]);
    from_entries([rows, starts.len() - 1], entries)
}

//! What a matrix must pass to become a connectome, and a selection to be taken from one.

use ndarray::{Array2, ArrayView2};

use crate::data::triangle::{Entry, Triangle};
use crate::error::ensure;
use crate::linalg::{find, is_symmetric, pairs, peak, symmetrise};
use crate::{Error, Result};

/// The most regions that a matrix may have.
pub const MAX_REGIONS: usize = 4096;

/// Asymmetry up to this share of the largest entry is rounding, and is averaged away.
const ROUNDING: f64 = 1e-5;

/// Checks that a matrix is square and finite, and clears its diagonal.
pub(super) fn square(matrix: Array2<f64>, what: &str) -> Result<Array2<f64>> {
    let (n, columns) = matrix.dim();
    ensure!(n == columns, data, "{what} is {n} × {columns}, and must be square");
    require_regions(n, what)?;
    let mut matrix =
        if matrix.is_standard_layout() { matrix } else { matrix.as_standard_layout().into_owned() };
    matrix.diag_mut().fill(0.0);
    require_none(find(matrix.view(), |x| !x.is_finite()), what).map(|()| matrix)
}

/// The triangle of a matrix that would pass every check as it is, which most do.
pub(super) fn sound(matrix: ArrayView2<f64>) -> Option<Triangle> {
    let has_shape = matrix.is_square() && (2..=MAX_REGIONS).contains(&matrix.nrows());
    has_shape.then(|| Triangle::of_sound(matrix)).flatten()
}

/// The triangle of a matrix that is [`undirected`].
pub(super) fn folded(matrix: Array2<f64>, what: &str) -> Result<Triangle> {
    sound(matrix.view()).map_or_else(|| Ok(Triangle::of(undirected(matrix, what)?.view())), Ok)
}

/// Checks a triangle's size, and that it is finite.
pub(super) fn finite(triangle: Triangle, what: &str) -> Result<Triangle> {
    require_regions(triangle.n_regions(), what)?;
    require_none(triangle.first_not_finite(), what).map(|()| triangle)
}

fn require_regions(n: usize, what: &str) -> Result<()> {
    ensure!(n >= 2, data, "{what} needs at least 2 regions, and has {n}");
    ensure!(n <= MAX_REGIONS, limit, "{what} has {n} regions; the limit is {MAX_REGIONS}");
    Ok(())
}

/// Refuses the entry that a check has found, if it has found one.
fn require_none(entry: Option<Entry>, what: &str) -> Result<()> {
    match entry {
        Some(((i, j), value)) => Err(Error::data(format!("{what} has {value} between regions {i} and {j}"))),
        None => Ok(()),
    }
}

/// Checks that a matrix is square, finite and symmetric, and clears its diagonal.
pub(crate) fn undirected(matrix: Array2<f64>, what: &str) -> Result<Array2<f64>> {
    let mut matrix = square(matrix, what)?;
    if is_symmetric(matrix.view()) {
        return Ok(matrix);
    }
    let tolerance = ROUNDING * peak(matrix.view());
    if let Some((i, j)) =
        pairs(matrix.nrows()).find(|&(i, j)| (matrix[[i, j]] - matrix[[j, i]]).abs() > tolerance)
    {
        let (forth, back) = (matrix[[i, j]], matrix[[j, i]]);
        return Err(Error::data(format!(
            "{what} is not symmetric: [{i}][{j}] is {forth}, and [{j}][{i}] is {back}"
        )));
    }
    symmetrise(&mut matrix);
    Ok(matrix)
}

pub(super) fn among(triangle: &Triangle, indices: &[usize]) -> Result<Triangle> {
    require_selection(indices, triangle.n_regions(), indices.len() / 2)?;
    Ok(triangle.select(indices))
}

/// Checks a selection among `regions`, which may repeat them, and that `rows` values of each fit in memory.
pub(in crate::data) fn require_selection(indices: &[usize], regions: usize, rows: usize) -> Result<()> {
    let n = indices.len();
    ensure!(n <= MAX_REGIONS, limit, "the selection has {n} regions; the limit is {MAX_REGIONS}");
    require_indices(indices, regions, "region")?;
    crate::memory::require(8 * n as u64 * rows as u64, "the selection")
}

/// Checks indices into `len` things called `what`.
pub(in crate::data) fn require_indices(indices: &[usize], len: usize, what: &str) -> Result<()> {
    match indices.iter().find(|&&index| index >= len) {
        Some(index) => {
            Err(Error::argument(format!("there is no {what} {index}: there are {len}, counted from 0")))
        }
        None => Ok(()),
    }
}

//! Linear algebra on arrays whose shapes are not yet known to fit.

use ndarray::{Array1, Array2, ArrayD, ArrayView1, ArrayView2, ArrayViewD, Axis, Ix2, s};

use super::build::require_size;
use super::{Selection, assign, shape_name};
use crate::error::ensure;
use crate::linalg::{self, Eigen, pair_count, pairs};
use crate::{Error, Progress, Result};

/// The matrix product. A vector is a row on the left and a column on the right, so two give a number.
pub fn matmul(a: ArrayViewD<f64>, b: ArrayViewD<f64>, progress: &Progress) -> Result<ArrayD<f64>> {
    /// Rows between two looks at whether to stop.
    const BLOCK: usize = 256;
    fn as_matrix(values: ArrayViewD<'_, f64>, new: Axis) -> Option<ArrayView2<'_, f64>> {
        if values.ndim() == 1 { values.insert_axis(new) } else { values }.into_dimensionality::<Ix2>().ok()
    }
    let factors = as_matrix(a.view(), Axis(0)).zip(as_matrix(b.view(), Axis(1)));
    let (left, right) = factors.filter(|(left, right)| left.ncols() == right.nrows()).ok_or_else(|| {
        Error::argument(format!(
            "{} cannot be multiplied by {}",
            shape_name(a.shape()),
            shape_name(b.shape())
        ))
    })?;
    require_size(&[left.nrows(), right.ncols()])?;
    let mut product = Array2::zeros((left.nrows(), right.ncols()));
    for start in (0..left.nrows()).step_by(BLOCK) {
        progress.check()?;
        let rows = start..(start + BLOCK).min(left.nrows());
        linalg::matmul_into(product.slice_mut(s![rows.clone(), ..]), false, left.slice(s![rows, ..]), right);
    }
    let product = product.into_dyn();
    let product = if b.ndim() == 1 { product.remove_axis(Axis(1)) } else { product };
    Ok(if a.ndim() == 1 { product.remove_axis(Axis(0)) } else { product })
}

/// The eigendecomposition of a matrix, which must be symmetric.
pub fn eigen(matrix: ArrayView2<f64>) -> Result<Eigen> {
    let tolerance = 1e-8 * linalg::peak(matrix);
    let is_uneven = |&(i, j): &(usize, usize)| (matrix[[i, j]] - matrix[[j, i]]).abs() > tolerance;
    match pairs(if matrix.is_square() { matrix.nrows() } else { 0 }).find(is_uneven) {
        Some((i, j)) => {
            Err(Error::data(format!("the matrix is not symmetric: [{i}][{j}] differs from [{j}][{i}]")))
        }
        None => linalg::eigh(matrix),
    }
}

/// Pearson's r between every two columns, over the rows in which neither is missing.
pub fn correlation_matrix(columns: ArrayView2<f64>) -> Result<Array2<f64>> {
    ensure!(
        columns.nrows() >= 2,
        data,
        "a correlation needs at least 2 rows, and there are {}",
        columns.nrows()
    );
    require_size(&[columns.ncols(); 2])?;
    let mut correlations = crate::stats::correlation_matrix(columns);
    for (i, column) in columns.columns().into_iter().enumerate().filter(|(_, x)| x.iter().any(|x| x.is_nan()))
    {
        for (j, other) in columns.columns().into_iter().enumerate() {
            let r = crate::stats::pearson(column, other);
            (correlations[[i, j]], correlations[[j, i]]) = (r, r);
        }
    }
    Ok(correlations)
}

/// A square matrix's values above the diagonal, row by row.
pub fn edges(matrix: ArrayView2<f64>) -> Result<Array1<f64>> {
    ensure!(
        matrix.is_square(),
        argument,
        "only a square matrix has edges; this is {}",
        shape_name(matrix.shape())
    );
    Ok(linalg::upper_triangle(matrix))
}

/// The symmetric matrix with these values above a zero diagonal, row by row.
pub fn from_edges(edges: ArrayView1<f64>) -> Result<Array2<f64>> {
    let size = (2 * edges.len()).isqrt() + 1;
    ensure!(pair_count(size) == edges.len(), argument, "no square matrix has {} edges", edges.len());
    require_size(&[size, size])?;
    Ok(linalg::from_upper_triangle(size, edges))
}

/// The square matrix with these values on its diagonal, and zeros elsewhere.
pub fn diagonal_matrix(values: ArrayView1<f64>) -> Result<Array2<f64>> {
    require_size(&[values.len(); 2])?;
    Ok(Array2::from_diag(&values))
}

/// The matrix with a number or a vector on its diagonal.
pub fn with_diagonal(mut matrix: Array2<f64>, diagonal: ArrayViewD<f64>) -> Result<Array2<f64>> {
    assign(matrix.diag_mut().into_dyn(), &Selection::Range(0, None), diagonal)?;
    Ok(matrix)
}

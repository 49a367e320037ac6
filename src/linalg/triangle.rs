//! The strict upper triangle of a symmetric matrix as a vector, row by row.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};

/// The number of pairs among `n` things.
pub fn pair_count(n: usize) -> usize {
    n * n.saturating_sub(1) / 2
}

/// The pairs i < j, in the order of [`upper_triangle`].
pub fn pairs(n: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
    (0..n).flat_map(move |i| (i + 1..n).map(move |j| (i, j)))
}

/// The entries above the diagonal of a square matrix.
pub fn upper_triangle(matrix: ArrayView2<f64>) -> Array1<f64> {
    let mut values = Vec::with_capacity(pair_count(matrix.nrows()));
    for (i, row) in matrix.rows().into_iter().enumerate() {
        match row.as_slice() {
            Some(contiguous) => values.extend_from_slice(&contiguous[i + 1..]),
            None => values.extend(row.slice(s![i + 1..])),
        }
    }
    values.into()
}

/// The symmetric `n` × `n` matrix with these entries above a zero diagonal.
pub fn from_upper_triangle(n: usize, values: ArrayView1<f64>) -> Array2<f64> {
    let mut matrix = Array2::zeros((n, n));
    let mut rest = values;
    for i in 0..n {
        let (own, later) = rest.split_at(Axis(0), (n - 1 - i).min(rest.len()));
        matrix.slice_mut(s![i, i + 1..i + 1 + own.len()]).assign(&own);
        matrix.slice_mut(s![i + 1..i + 1 + own.len(), i]).assign(&own);
        rest = later;
    }
    matrix
}

/// Whether a square matrix equals its transpose exactly.
pub fn is_symmetric(matrix: ArrayView2<f64>) -> bool {
    let (n, matrix) = (matrix.nrows(), matrix.as_standard_layout());
    let values = matrix.as_slice().unwrap_or_default();
    // Row by row, each without an early exit, which would cost more than the comparison.
    (1..n).all(|i| {
        let pairs = values[i * n..][..i].iter().zip(values.chunks_exact(n));
        pairs.fold(true, |equal, (below, row)| equal & (*below == row[i]))
    })
}

/// Replaces a square A by (A + Aᵀ) / 2.
pub fn symmetrise(matrix: &mut Array2<f64>) {
    if is_symmetric(matrix.view()) {
        return;
    }
    for (i, j) in pairs(matrix.nrows()) {
        let mean = matrix[[i, j]].midpoint(matrix[[j, i]]);
        matrix[[i, j]] = mean;
        matrix[[j, i]] = mean;
    }
}

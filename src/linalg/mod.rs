//! Dense linear algebra on `ndarray` arrays. This is the only module that names a back end: faer by default,
//! or the system's LAPACK with the `lapack` feature. Everything here runs on the calling thread.

#[cfg(not(feature = "lapack"))]
#[path = "faer.rs"]
mod backend;
#[cfg(feature = "lapack")]
#[path = "lapack.rs"]
mod backend;
mod dominant;
mod householder;
mod product;
mod triangle;
mod tridiagonal;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

#[doc(hidden)]
pub use self::product::matmul_into;
pub use self::product::{Real, matmul};
pub(crate) use self::product::{add_lower_product, mirror_lower, symmetric_product};
pub(crate) use self::triangle::is_symmetric;
pub use self::triangle::{from_upper_triangle, pair_count, pairs, symmetrise, upper_triangle};
use crate::error::ensure;
use crate::{Result, memory};

/// The name of the back end in use.
pub const BACKEND: &str = backend::NAME;

/// The widest vector instructions that this machine has, and that the kernels therefore use.
pub fn instruction_set() -> String {
    let name = format!("{:?}", pulp::Arch::new());
    match name.split(['(', ' ']).next().unwrap_or_default() {
        "V4" => "avx512".to_owned(),
        "V3" => "avx2".to_owned(),
        other => other.to_lowercase(),
    }
}

/// The eigendecomposition A = V diag(λ) Vᵀ of a symmetric matrix.
#[derive(Debug, Clone, PartialEq)]
pub struct Eigen {
    /// λ. From [`eigh`], they run from the largest to the smallest.
    pub values: Array1<f64>,
    /// V, an eigenvector a column. Each one's entry of largest magnitude is positive.
    pub vectors: Array2<f64>,
}

impl Eigen {
    /// V diag(weights) Vᵀ.
    pub fn compose(&self, weights: ArrayView1<f64>) -> Array2<f64> {
        matmul(scale_columns(self.vectors.view(), weights).view(), self.vectors.t())
    }

    /// The matrix function V diag(f(λ)) Vᵀ.
    pub fn map(&self, f: impl Fn(f64) -> f64) -> Array2<f64> {
        self.compose(self.values.mapv(f).view())
    }

    /// The eigenpairs at `indices`, in that order.
    pub fn select(&self, indices: &[usize]) -> Self {
        Self { values: self.values.select(Axis(0), indices), vectors: self.vectors.select(Axis(1), indices) }
    }
}

/// The thin singular value decomposition A = U diag(σ) Vᵀ.
#[derive(Debug, Clone, PartialEq)]
pub struct Svd {
    /// U, a left singular vector a column.
    pub u: Array2<f64>,
    /// σ, from the largest to the smallest.
    pub values: Array1<f64>,
    /// V, a right singular vector a column.
    pub v: Array2<f64>,
}

/// Decomposes a symmetric matrix.
pub fn eigh(matrix: ArrayView2<f64>) -> Result<Eigen> {
    require_square(matrix)?;
    require_workspace(matrix)?;
    backend::eigh_ascending(matrix).map(descending)
}

/// The eigenvalues of a symmetric matrix, from the largest.
pub(crate) fn eigenvalues(matrix: ArrayView2<f64>) -> Result<Array1<f64>> {
    require_square(matrix)?;
    Ok(dominant::eigenvalues(matrix).into_iter().rev().collect())
}

/// The `count` eigenpairs of a symmetric matrix that have the largest |λ|, ordered by |λ|. For a small share of
/// them, this takes less than half the time of [`eigh`].
#[doc(hidden)]
pub fn eigh_dominant(matrix: ArrayView2<f64>, count: usize) -> Result<Eigen> {
    require_square(matrix)?;
    require_workspace(matrix)?;
    let partial =
        (1..=matrix.nrows() / 2).contains(&count).then(|| dominant::eigh_dominant(matrix, count)).flatten();
    let eigen = descending(partial.map_or_else(|| backend::eigh_ascending(matrix), Ok)?);
    let mut order = Vec::from_iter(0..eigen.values.len());
    order.sort_by(|&a, &b| eigen.values[b].abs().total_cmp(&eigen.values[a].abs()));
    order.truncate(count);
    Ok(eigen.select(&order))
}

fn descending((mut values, mut vectors): (Array1<f64>, Array2<f64>)) -> Eigen {
    values.invert_axis(Axis(0));
    vectors.invert_axis(Axis(1));
    let peaks =
        vectors.fold_axis(Axis(0), 0.0, |&peak: &f64, &x| if x.abs() > peak.abs() { x } else { peak });
    let vectors = scale_columns(vectors.view(), peaks.signum().view());
    Eigen { values: values.iter().copied().collect(), vectors }
}

/// Decomposes any matrix.
pub fn svd(matrix: ArrayView2<f64>) -> Result<Svd> {
    require_finite(matrix)?;
    require_workspace(matrix)?;
    backend::svd(matrix)
}

/// A decomposition holds its factors and its scratch space, about six matrices of the same size.
fn require_workspace(matrix: ArrayView2<f64>) -> Result<()> {
    memory::require(6 * 8 * matrix.len() as u64, "decomposing the matrix")
}

/// The orthonormal factor Q of the thin QR decomposition whose R has no negative diagonal entry.
#[doc(hidden)]
pub fn orthonormalise(matrix: ArrayView2<f64>) -> Result<Array2<f64>> {
    require_finite(matrix)?;
    let (q, r_diagonal) = backend::qr(matrix)?;
    Ok(q * r_diagonal.mapv(f64::signum))
}

/// Solves A X = B for a square, invertible A.
pub fn solve(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<Array2<f64>> {
    require_system(a, b)?;
    let x = backend::solve(a, b)?;
    ensure!(find(x.view(), |x| !x.is_finite()).is_none(), numerical, "the matrix is singular");
    Ok(x)
}

/// Solves A X = B for a symmetric positive definite A, by Cholesky's factorisation.
#[doc(hidden)]
pub fn solve_positive(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<Array2<f64>> {
    require_system(a, b)?;
    backend::solve_positive(a, b)
}

/// The Moore–Penrose pseudo-inverse. Singular values at rounding level count as zero.
pub fn pinv(matrix: ArrayView2<f64>) -> Result<Array2<f64>> {
    let Svd { u, values, v } = svd(matrix)?;
    let floor = values[0] * f64::EPSILON * matrix.nrows().max(matrix.ncols()) as f64;
    let inverse = values.mapv(|s| if s > floor { s.recip() } else { 0.0 });
    Ok(matmul((v * inverse).view(), u.t()))
}

/// The X of smallest norm among those that minimise ‖A X − B‖.
pub fn lstsq(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<Array2<f64>> {
    require_rows(a, b)?;
    Ok(matmul(pinv(a)?.view(), b))
}

/// The sign of the determinant of a square matrix: −1, 0 or 1.
#[doc(hidden)]
pub fn determinant_sign(matrix: ArrayView2<f64>) -> Result<f64> {
    require_square(matrix)?;
    let determinant = backend::determinant(matrix)?;
    Ok(if determinant == 0.0 { 0.0 } else { determinant.signum() })
}

/// A diag(weights). Plain slices vectorise in every build, which a broadcast product does not.
pub(crate) fn scale_columns<T: Real>(matrix: ArrayView2<T>, weights: ArrayView1<T>) -> Array2<T> {
    let (weights, mut scaled) = (weights.to_vec(), Vec::with_capacity(matrix.len()));
    let rows =
        if matrix.stride_of(Axis(1)) == 1 { matrix.view().into() } else { matrix.as_standard_layout() };
    for row in rows.rows() {
        scaled
            .extend(row.as_slice().unwrap_or_default().iter().zip(&weights).map(|(&x, &weight)| x * weight));
    }
    Array2::from_shape_vec(matrix.dim(), scaled).expect("there is a weight for each column")
}

/// Squared Euclidean distances between the rows of `points`.
pub(crate) fn squared_distances(points: ArrayView2<f64>) -> Array2<f64> {
    let gram = matmul(points, points.t());
    Array2::from_shape_fn(gram.dim(), |(i, j)| (gram[[i, i]] + gram[[j, j]] - 2.0 * gram[[i, j]]).max(0.0))
}

/// Subtracts the row and column means: H A H, with H = I − 11ᵀ/n.
pub(crate) fn double_centre(matrix: ArrayView2<f64>) -> Array2<f64> {
    let rows = &matrix - &(matrix.sum_axis(Axis(1)) / matrix.ncols() as f64).insert_axis(Axis(1));
    &rows - &(rows.sum_axis(Axis(0)) / matrix.nrows() as f64)
}

/// The largest absolute value. Missing values do not count.
pub(crate) fn peak(matrix: ArrayView2<f64>) -> f64 {
    let larger = |peak: f64, x: &f64| if x.abs() > peak { x.abs() } else { peak };
    let Some(values) = matrix.as_slice_memory_order() else { return matrix.fold(0.0, larger) };
    // One running maximum would wait for itself at every value.
    let ((chunks, rest), mut peaks) = (values.as_chunks::<8>(), [0.0; 8]);
    for chunk in chunks {
        peaks.iter_mut().zip(chunk).for_each(|(peak, x)| *peak = larger(*peak, x));
    }
    peaks.iter().chain(rest).fold(0.0, larger)
}

/// The first entry, row by row, that `is_wanted`. It is tuned for there being none, as in a check.
pub(crate) fn find(
    matrix: ArrayView2<f64>,
    is_wanted: impl Fn(f64) -> bool,
) -> Option<((usize, usize), f64)> {
    // Without an early exit, the scan is vectorised.
    let is_there = matrix.fold(false, |found, &x| found | is_wanted(x));
    is_there.then(|| matrix.indexed_iter().map(|(at, &x)| (at, x)).find(|&(_, x)| is_wanted(x))).flatten()
}

fn require_finite(matrix: ArrayView2<f64>) -> Result<()> {
    ensure!(!matrix.is_empty(), numerical, "the matrix is empty");
    ensure!(
        find(matrix, |x| !x.is_finite()).is_none(),
        numerical,
        "the matrix has missing or infinite values"
    );
    Ok(())
}

fn require_square(matrix: ArrayView2<f64>) -> Result<()> {
    let (rows, columns) = matrix.dim();
    ensure!(rows == columns, argument, "the matrix is {rows} × {columns}, and must be square");
    require_finite(matrix)
}

fn require_rows(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<()> {
    ensure!(a.nrows() == b.nrows(), argument, "the two sides have {} and {} rows", a.nrows(), b.nrows());
    Ok(())
}

fn require_system(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<()> {
    require_square(a)?;
    require_rows(a, b)
}

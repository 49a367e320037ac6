//! Matrix products. Both back ends use faer's, which match OpenBLAS's rate and choose their vector
//! instructions at run time.

use faer::linalg::matmul::triangular::{self, BlockStructure};
use faer::{Accum, Par};
use faer_ext::IntoFaer;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, NdFloat, s};

/// `f32` or `f64`.
pub trait Real: NdFloat + sealed::Product {}
impl Real for f32 {}
impl Real for f64 {}

mod sealed {
    pub trait Product: faer::traits::RealField {}
    impl Product for f32 {}
    impl Product for f64 {}
}

/// The product A B.
///
/// # Panics
/// If the shapes do not match.
pub fn matmul<T: Real>(a: ArrayView2<T>, b: ArrayView2<T>) -> Array2<T> {
    let mut product = Array2::zeros((a.nrows(), b.ncols()));
    matmul_into(product.view_mut(), false, a, b);
    product
}

/// Writes A B to `out`, or with `add` adds it, without allocating.
///
/// # Panics
/// If the shapes do not match.
pub fn matmul_into<T: Real>(out: ArrayViewMut2<T>, add: bool, a: ArrayView2<T>, b: ArrayView2<T>) {
    let mode = if add { Accum::Add } else { Accum::Replace };
    faer::linalg::matmul::matmul(out.into_faer(), mode, a.into_faer(), b.into_faer(), T::one(), Par::Seq);
}

/// Adds the lower triangle of A B to that of `out`, at half the cost of the whole product.
pub(crate) fn add_lower_product(out: ArrayViewMut2<f64>, a: ArrayView2<f64>, b: ArrayView2<f64>) {
    let (lower, whole) = (BlockStructure::TriangularLower, BlockStructure::Rectangular);
    triangular::matmul(
        out.into_faer(),
        lower,
        Accum::Add,
        a.into_faer(),
        whole,
        b.into_faer(),
        whole,
        1.0,
        Par::Seq,
    );
}

/// Copies the lower triangle of a square matrix to the upper.
pub(crate) fn mirror_lower(matrix: &mut Array2<f64>) {
    for i in 1..matrix.nrows() {
        let (mut column, row) = matrix.multi_slice_mut((s![..i, i], s![i, ..i]));
        column.assign(&row);
    }
}

/// A product A B that is known to be symmetric.
pub(crate) fn symmetric_product(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Array2<f64> {
    let mut product = Array2::zeros((a.nrows(), b.ncols()));
    add_lower_product(product.view_mut(), a, b);
    mirror_lower(&mut product);
    product
}

//! Matrix products. Both back ends use faer's, which match OpenBLAS's rate and choose their vector
//! instructions at run time.

use faer::{Accum, Par};
use faer_ext::IntoFaer;
use ndarray::{Array2, ArrayView2, ArrayViewMut2, NdFloat};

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

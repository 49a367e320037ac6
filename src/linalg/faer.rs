//! Decompositions by faer, in pure Rust.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::tridiag::{tridiag_in_place, tridiag_in_place_scratch};
use faer::linalg::householder::{
    apply_block_householder_sequence_on_the_left_in_place_scratch as reflect_scratch,
    apply_block_householder_sequence_on_the_left_in_place_with_conj as reflect,
};
use faer::linalg::qr::no_pivoting::factor::recommended_block_size;
use faer::linalg::solvers::Solve;
use faer::{Conj, Mat, MatRef, Par, Side};
use faer_ext::{IntoFaer, IntoNdarray};
use ndarray::{Array1, Array2, ArrayView2};

use super::Svd;
use super::tridiagonal::Tridiagonal;
use crate::{Error, Result};

pub const NAME: &str = "faer";

fn owned(matrix: MatRef<f64>) -> Array2<f64> {
    matrix.into_ndarray().as_standard_layout().into_owned()
}

pub fn eigh_ascending(matrix: ArrayView2<f64>) -> Result<(Array1<f64>, Array2<f64>)> {
    let eigen = (matrix.into_faer().self_adjoint_eigen(Side::Lower))
        .map_err(|_| Error::numerical("the eigendecomposition did not converge"))?;
    Ok((eigen.S().column_vector().iter().copied().collect(), eigen.U().into_ndarray().to_owned()))
}

/// Only the `count` eigenpairs of largest |λ|: tridiagonalise, solve that for them, and transform them back.
pub fn eigh_dominant(matrix: ArrayView2<f64>, count: usize) -> Option<(Array1<f64>, Array2<f64>)> {
    let n = matrix.nrows();
    let block = recommended_block_size::<f64>(n, n);
    let (mut reduced, mut reflectors) = (matrix.t().into_faer().to_owned(), Mat::zeros(block, n - 1));
    let scratch = tridiag_in_place_scratch::<f64>(n, Par::Seq, Default::default());
    let mut memory = MemBuffer::new(scratch.or(reflect_scratch::<f64>(n - 1, block, count)));
    let stack = MemStack::new(&mut memory);
    tridiag_in_place(reduced.as_mut(), reflectors.as_mut(), Par::Seq, stack, Default::default());

    let band = |below: usize| Vec::from_iter((0..n - below).map(|i| reduced[(i + below, i)]));
    let (values, mut vectors) = Tridiagonal::new(&band(0), &band(1)).dominant(count)?;
    let rows = vectors.view_mut().into_faer().subrows_mut(1, n - 1);
    reflect(reduced.submatrix(1, 0, n - 1, n - 1), reflectors.as_ref(), Conj::No, rows, Par::Seq, stack);
    Some((values, vectors))
}

pub fn svd(matrix: ArrayView2<f64>) -> Result<Svd> {
    let svd = (matrix.into_faer().thin_svd())
        .map_err(|_| Error::numerical("the singular value decomposition did not converge"))?;
    let values = svd.S().column_vector().iter().copied().collect();
    Ok(Svd { u: owned(svd.U()), values, v: owned(svd.V()) })
}

pub fn qr(matrix: ArrayView2<f64>) -> Result<(Array2<f64>, Array1<f64>)> {
    let qr = matrix.into_faer().qr();
    Ok((owned(qr.compute_thin_Q().as_ref()), qr.thin_R().into_ndarray().diag().to_owned()))
}

pub fn solve(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<Array2<f64>> {
    Ok(owned(a.into_faer().partial_piv_lu().solve(b.into_faer()).as_ref()))
}

pub fn solve_positive(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<Array2<f64>> {
    let factor = (a.into_faer().llt(Side::Lower))
        .map_err(|_| Error::numerical("the matrix is not positive definite"))?;
    Ok(owned(factor.solve(b.into_faer()).as_ref()))
}

pub fn determinant(matrix: ArrayView2<f64>) -> Result<f64> {
    Ok(matrix.into_faer().determinant())
}

//! Decompositions by faer, in pure Rust.

use faer::linalg::solvers::Solve;
use faer::{MatRef, Side};
use faer_ext::{IntoFaer, IntoNdarray};
use ndarray::{Array1, Array2, ArrayView2};

use super::Svd;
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

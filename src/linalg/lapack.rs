//! Decompositions by ndarray-linalg on the system's OpenBLAS.

use ndarray::{Array1, Array2, ArrayView2, ShapeBuilder};
use ndarray_linalg::{Determinant, Eigh, Factorize, FactorizeC, JobSvd, QR, SVDDC, Solve, SolveC, UPLO};

use super::Svd;
use crate::{Error, Result};

pub const NAME: &str = "lapack";

/// A copy in LAPACK's own column-major order, which also pins OpenBLAS to one thread: inside rayon its
/// threads make it 3 to 100 times slower.
#[allow(unsafe_code)]
fn prepared(matrix: ArrayView2<f64>) -> Array2<f64> {
    // SAFETY: this is the signature in OpenBLAS's `cblas.h`, and the function accepts any count.
    unsafe extern "C" {
        safe fn openblas_set_num_threads(count: std::ffi::c_int);
    }
    static PINNED: std::sync::Once = std::sync::Once::new();
    PINNED.call_once(|| openblas_set_num_threads(1));

    let mut copy = Array2::zeros(matrix.dim().f());
    copy.assign(&matrix);
    copy
}

fn failure(cause: ndarray_linalg::error::LinalgError) -> Error {
    Error::numerical(format!("the decomposition failed: {cause}"))
}

fn row_major(matrix: ArrayView2<f64>) -> Array2<f64> {
    matrix.as_standard_layout().into_owned()
}

pub fn eigh_ascending(matrix: ArrayView2<f64>) -> Result<(Array1<f64>, Array2<f64>)> {
    prepared(matrix).eigh(UPLO::Lower).map_err(failure)
}

pub fn svd(matrix: ArrayView2<f64>) -> Result<Svd> {
    match prepared(matrix).svddc(JobSvd::Some).map_err(failure)? {
        (Some(u), values, Some(vt)) => Ok(Svd { u: row_major(u.view()), values, v: row_major(vt.t()) }),
        _ => Err(Error::numerical("the decomposition gave no singular vectors")),
    }
}

pub fn qr(matrix: ArrayView2<f64>) -> Result<(Array2<f64>, Array1<f64>)> {
    let (q, r) = prepared(matrix).qr().map_err(failure)?;
    Ok((row_major(q.view()), r.diag().to_owned()))
}

pub fn solve(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<Array2<f64>> {
    let factor = prepared(a).factorize().map_err(|_| Error::numerical("the matrix is singular"))?;
    let mut x = row_major(b);
    for mut column in x.columns_mut() {
        let solution = factor.solve_into(column.to_owned()).map_err(failure)?;
        column.assign(&solution);
    }
    Ok(x)
}

pub fn solve_positive(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<Array2<f64>> {
    let factor = (prepared(a).factorizec(UPLO::Lower))
        .map_err(|_| Error::numerical("the matrix is not positive definite"))?;
    let mut x = row_major(b);
    for mut column in x.columns_mut() {
        let solution = factor.solvec_into(column.to_owned()).map_err(failure)?;
        column.assign(&solution);
    }
    Ok(x)
}

pub fn determinant(matrix: ArrayView2<f64>) -> Result<f64> {
    prepared(matrix).det().map_err(failure)
}

//! Ridge regression on the SC's kernel plus a share of each covariate's.
//!
//! The SC's kernel is U diag(σ) Uᵀ, so its hat matrix is H₀ = 11ᵀ/n + U diag(s) Uᵀ, with s = σ / (σ + penalty). The
//! covariates have few features Z, and Woodbury's identity adds them without a further decomposition:
//! H = H₀ + Z̃ B Z̃ᵀ, with Z̃ = (I − H₀) Z and B = (Zᵀ Z̃ + penalty / shares)⁻¹.

use ndarray::{Array1, Array2, ArrayView2, Axis, s};

use crate::Result;
use crate::linalg::{Eigen, matmul, matmul_into, scale_columns, solve_positive};
use crate::stats::shrinkage;

/// A penalty below this share of the covariates' sum of squares would be lost in rounding.
const ROUNDING: f64 = 1e-13;

pub(super) struct Predictors {
    /// X = [U Z]. Each column has the mean 0.
    pub columns: Array2<f64>,
    /// σ, from the largest.
    pub values: Array1<f64>,
    /// The covariate that each column of Z belongs to.
    owners: Vec<usize>,
    /// Uᵀ Z.
    along: Array2<f64>,
    /// Zᵀ Z.
    scatter: Array2<f64>,
}

/// Each covariate's share, and the penalty. An infinite penalty leaves the mean alone.
#[derive(Debug, Clone)]
pub(super) struct Choice {
    pub shares: Vec<f64>,
    pub penalty: f64,
}

impl Predictors {
    /// From the SC's kernel, which may have no components, and each covariate's subjects × features.
    pub fn new(Eigen { values, vectors }: Eigen, covariates: &[ArrayView2<f64>]) -> Self {
        let owners: Vec<usize> =
            covariates.iter().zip(0..).flat_map(|(own, covariate)| vec![covariate; own.ncols()]).collect();
        let (mut columns, mut from) =
            (Array2::<f64>::zeros((vectors.nrows(), values.len() + owners.len())), 0);
        for own in [vectors.view()].into_iter().chain(covariates.iter().map(|own| own.view())) {
            columns.slice_mut(s![.., from..from + own.ncols()]).assign(&own);
            from += own.ncols();
        }
        let (u, z) = columns.view().split_at(Axis(1), values.len());
        Self { along: matmul(u.t(), z), scatter: matmul(z.t(), z), columns, values, owners }
    }

    /// The columns of a matrix that go with U, and those that go with Z.
    pub fn split<'a>(&self, matrix: &'a Array2<f64>) -> (ArrayView2<'a, f64>, ArrayView2<'a, f64>) {
        matrix.view().split_at(Axis(1), self.values.len())
    }

    /// diag(s) Uᵀ Z: the covariates' features as the SC alone fits them, by component.
    pub fn fitted_covariates(&self, penalty: f64) -> Array2<f64> {
        &self.along * &shrinkage(&self.values, penalty).insert_axis(Axis(1))
    }

    /// Zᵀ Z̃, from [`Predictors::fitted_covariates`].
    pub fn remaining_scatter(&self, fitted: &Array2<f64>) -> Array2<f64> {
        &self.scatter - &matmul(self.along.t(), fitted.view())
    }

    /// B, from [`Predictors::remaining_scatter`]. It is zero for a covariate without a share.
    pub fn inverse(&self, remaining: &Array2<f64>, shares: &[f64], penalty: f64) -> Result<Array2<f64>> {
        if self.owners.is_empty() || penalty.is_infinite() {
            return Ok(Array2::zeros(remaining.dim()));
        }
        let roots = Array1::from_iter(self.owners.iter().map(|&owner| shares[owner].sqrt()));
        let column = roots.view().insert_axis(Axis(1));
        let mut system = remaining * &roots * column;
        let mut diagonal = system.diag_mut();
        diagonal += penalty.max(ROUNDING * self.scatter.diag().sum());
        Ok(solve_positive(system.view(), Array2::from_diag(&roots).view())? * column)
    }

    /// T, such that T Xᵀ Y are the coefficients: first those of the rows of `loadings`, which turns a subject's
    /// kernel row into their row of U, and then those of Z.
    pub fn solution(&self, choice: &Choice, loadings: ArrayView2<f64>) -> Result<Array2<f64>> {
        let (fitted, rank) = (self.fitted_covariates(choice.penalty), self.values.len());
        let inverse = self.inverse(&self.remaining_scatter(&fitted), &choice.shares, choice.penalty)?;
        let mut solution = Array2::zeros((loadings.nrows() + inverse.nrows(), self.columns.ncols()));
        let (mut by_landmark, mut by_covariate) = solution.view_mut().split_at(Axis(0), loadings.nrows());
        by_covariate.slice_mut(s![.., ..rank]).assign(&-matmul(inverse.view(), fitted.t()));
        by_covariate.slice_mut(s![.., rank..]).assign(&inverse);
        // The SC fits what the covariates leave.
        let shrunk = scale_columns(loadings, shrinkage(&self.values, choice.penalty).view());
        by_landmark.slice_mut(s![.., ..rank]).assign(&shrunk);
        matmul_into(by_landmark, true, (-matmul(loadings, fitted.view())).view(), by_covariate.view());
        Ok(solution)
    }
}

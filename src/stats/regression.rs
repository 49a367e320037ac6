//! Ordinary least squares.

use ndarray::{Array1, Array2, ArrayView2, AsArray, Axis};
use serde::{Deserialize, Serialize};

use super::correlation::complete_pairs;
use super::{mean, varies};
use crate::Result;
use crate::error::ensure;
use crate::linalg::{lstsq, matmul};

/// The line y = intercept + slope · x.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Line {
    /// The value at x = 0.
    pub intercept: f64,
    /// The change per unit of x.
    pub slope: f64,
}

impl Line {
    /// The least-squares line through the complete pairs. It is missing if x is constant, or a value infinite.
    pub fn fit<'a, 'b>(x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) -> Self {
        let (x, y) = complete_pairs(x.into(), y.into());
        let (x_mean, y_mean) = (mean(&x), mean(&y));
        if !varies(&x) || !y_mean.is_finite() {
            return Self { intercept: f64::NAN, slope: f64::NAN };
        }
        let (x, y) = (Array1::from(x) - x_mean, Array1::from(y) - y_mean);
        let slope = x.dot(&y) / x.dot(&x);
        Self { intercept: y_mean - slope * x_mean, slope }
    }

    /// The line's value at `x`.
    pub fn at(&self, x: f64) -> f64 {
        self.intercept + self.slope * x
    }
}

/// Several outcomes regressed on the same predictors, with an intercept. Collinear predictors get the
/// coefficients of smallest norm.
#[derive(Debug, Clone, PartialEq)]
pub struct LinearFit {
    /// One for each outcome.
    pub intercepts: Array1<f64>,
    /// Predictors × outcomes.
    pub coefficients: Array2<f64>,
}

impl LinearFit {
    /// Fits `outcomes` (observations × outcomes) to `predictors` (observations × predictors, perhaps none).
    pub fn new(predictors: ArrayView2<f64>, outcomes: ArrayView2<f64>) -> Result<Self> {
        let count = outcomes.nrows();
        ensure!(count > 0, data, "a regression needs at least one observation");
        let [x_mean, y_mean] =
            [predictors.sum_axis(Axis(0)), outcomes.sum_axis(Axis(0))].map(|s| s / count as f64);
        let coefficients = match predictors.ncols() {
            0 => Array2::zeros((0, outcomes.ncols())),
            _ => lstsq((&predictors - &x_mean).view(), (&outcomes - &y_mean).view())?,
        };
        Ok(Self { intercepts: y_mean - x_mean.dot(&coefficients), coefficients })
    }

    /// The fitted outcomes for rows of `predictors`.
    pub fn predict(&self, predictors: ArrayView2<f64>) -> Array2<f64> {
        matmul(predictors, self.coefficients.view()) + &self.intercepts
    }

    /// What the fit leaves unexplained in these observations.
    pub fn residuals(&self, predictors: ArrayView2<f64>, outcomes: ArrayView2<f64>) -> Array2<f64> {
        &outcomes - &self.predict(predictors)
    }
}

//! ComBat: the removal of each site's mean and variance from many features, by parametric empirical Bayes.
//!
//! A feature of an observation at site s is y = xᵀβ + σ (γₛ + √δₛ ε), where x holds an intercept and the effects to
//! keep. Over a site's features, γ has a normal prior and δ an inverse gamma prior, both fitted by their moments.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut1, Axis, Zip, s};

use super::linear_model::length;
use super::{mean, variance};
use crate::Result;
use crate::linalg::{matmul, matmul_into, pinv};

/// The relative change at which the estimates have settled. It is neuroCombat's, so that the results are too.
const SETTLED: f64 = 1e-4;
const MOST_ITERATIONS: usize = 1000;

/// What ComBat learned from a sample.
#[derive(Debug, Clone)]
pub(crate) struct Combat {
    /// The features that are adjusted. Any other is constant within a site, or has no residuals.
    pub features: Vec<usize>,
    /// β, columns of the design × adjusted features.
    coefficients: Array2<f64>,
    /// σ γ, sites × adjusted features.
    shifts: Array2<f64>,
    /// √δ, sites × adjusted features.
    scales: Array2<f64>,
}

impl Combat {
    /// Fits `values`, observations × features. `sites` holds each site's rows, at least two. The `design` begins
    /// with an intercept, and its other columns are independent of the sites and of each other.
    pub fn fit(values: ArrayView2<f64>, sites: &[Vec<usize>], design: ArrayView2<f64>) -> Result<Self> {
        let count = values.nrows() as f64;
        let (mut levels, residuals) = regress(values, sites, design.slice(s![.., 1..]))?;
        let slopes = levels.slice(s![sites.len().., ..]).to_owned();
        levels.slice_collapse(s![..sites.len(), ..]);

        let mut squares = Array2::<f64>::zeros(levels.dim());
        let mut varies = vec![true; values.ncols()];
        for (mut squares, rows) in squares.rows_mut().into_iter().zip(sites) {
            rows.iter().for_each(|&row| squares.zip_mut_with(&residuals.row(row), |sum, e| *sum += e * e));
            for (varies, feature) in varies.iter_mut().zip(values.columns()) {
                *varies &= rows.iter().any(|&row| feature[row] != feature[rows[0]]);
            }
        }
        let sizes = Array1::from_iter(sites.iter().map(|rows| rows.len() as f64));
        let (centre, sigma) = (sizes.dot(&levels) / count, (squares.sum_axis(Axis(0)) / count).sqrt());
        let is_adjusted = |&i: &usize| varies[i] && sigma[i] > 1e-12 * centre[i].abs();
        let features = Vec::from_iter((0..values.ncols()).filter(is_adjusted));

        let mut coefficients = Array2::zeros((design.ncols(), values.ncols()));
        coefficients.row_mut(0).assign(&centre);
        coefficients.slice_mut(s![1.., ..]).assign(&slopes);
        let adjusted = |all: Array2<f64>| {
            Array2::from_shape_fn((all.nrows(), features.len()), |(row, i)| all[[row, features[i]]])
        };
        let mut shifts = adjusted((levels - &centre) / &sigma);
        let mut scales = adjusted(squares / sigma.pow2());
        let sigma = sigma.select(Axis(0), &features);
        for (site, &size) in sizes.iter().enumerate() {
            let [gamma, delta] = shrink(shifts.row(site), (&scales.row(site) / (size - 1.0)).view(), size);
            shifts.row_mut(site).assign(&(gamma * &sigma));
            scales.row_mut(site).assign(&delta.sqrt());
        }
        let coefficients = adjusted(coefficients);
        Ok(Self { features, coefficients, shifts, scales })
    }

    /// Takes its site out of one observation's [`Combat::features`]: y becomes xᵀβ + (y − xᵀβ − σ γ) / √δ.
    pub fn adjust(&self, values: ArrayViewMut1<f64>, site: usize, design: ArrayView1<f64>) {
        let mut expected = Array1::zeros(self.features.len());
        for (&x, coefficients) in design.iter().zip(self.coefficients.rows()) {
            expected.scaled_add(x, &coefficients);
        }
        Zip::from(values)
            .and(&expected)
            .and(self.shifts.row(site))
            .and(self.scales.row(site))
            .for_each(|y, &expected: &f64, shift, scale| *y = expected + (*y - expected - shift) / scale);
    }
}

/// The least-squares coefficients of a level for each site and then of the `kept` columns, and the residuals.
fn regress(
    values: ArrayView2<f64>,
    sites: &[Vec<usize>],
    kept: ArrayView2<f64>,
) -> Result<(Array2<f64>, Array2<f64>)> {
    let mut design = Array2::zeros((values.nrows(), sites.len() + kept.ncols()));
    for (site, rows) in sites.iter().enumerate() {
        rows.iter().for_each(|&row| design[[row, site]] = 1.0);
    }
    design.slice_mut(s![.., sites.len()..]).assign(&kept);
    // With columns of length 1, none is lost for its unit.
    let lengths = design.map_axis(Axis(0), length);
    let inverse = pinv((&design / &lengths).view())? / lengths.insert_axis(Axis(1));
    let coefficients = matmul(inverse.view(), values);
    let mut residuals = values.to_owned();
    matmul_into(residuals.view_mut(), true, (-design).view(), coefficients.view());
    Ok((coefficients, residuals))
}

/// The posterior γ and δ of a site of `n` observations, from its own `means` and `variances` of the standardised
/// features.
fn shrink(means: ArrayView1<f64>, variances: ArrayView1<f64>, n: f64) -> [Array1<f64>; 2] {
    // A single feature has no spread, and so keeps its own estimates.
    let (centre, tau2) = (mean(means), variance(means).max(0.0));
    let (m, s2) = (mean(variances), variance(variances).max(0.0));
    let (mut gamma, mut delta) = (means.to_owned(), variances.to_owned());
    for _ in 0..MOST_ITERATIONS {
        let mut change: f64 = 0.0;
        Zip::from(&mut gamma).and(&mut delta).and(means).and(variances).for_each(
            |gamma, delta, &own, &spread| {
                let new_gamma = (n * tau2 * own + *delta * centre) / (n * tau2 + *delta);
                let squares = (n - 1.0) * spread + n * (own - new_gamma).powi(2);
                // (½ squares + b) / (½ n + a − 1), with the prior's a = 2 + m² / s² and b = m (a − 1).
                let new_delta = (0.5 * squares * s2 + m * (s2 + m * m)) / ((0.5 * n + 1.0) * s2 + m * m);
                change =
                    change.max((new_gamma - *gamma).abs() / *gamma).max((new_delta - *delta).abs() / *delta);
                (*gamma, *delta) = (new_gamma, new_delta);
            },
        );
        if change <= SETTLED {
            break;
        }
    }
    [gamma, delta]
}

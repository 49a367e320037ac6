//! One design fitted to many outcomes by least squares, with a test of its last columns.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use crate::linalg::{matmul, matmul_into};

/// A column with less than this share of its length outside the span of others is a combination of them.
pub(super) const COLLINEAR: f64 = 1e-8;
/// The number of outcomes that are fitted together. Their values fit in a core's cache.
const CHUNK: usize = 128;

/// X = QR, grown a column at a time, so that a collinear column can be named.
#[derive(Debug, Clone, Default)]
pub(crate) struct Span {
    q: Vec<Array1<f64>>,
    /// The columns of R, down to its diagonal.
    r: Vec<Array1<f64>>,
}

impl Span {
    /// Adds a column, unless it is a combination of earlier ones: the error then gives their positions.
    pub fn push(&mut self, column: ArrayView1<f64>) -> Result<(), Vec<usize>> {
        let (mut rest, count) = (column.to_owned(), self.q.len());
        let mut r = Array1::zeros(count + 1);
        // The second pass takes out what rounding left in the first.
        for (index, q) in self.q.iter().enumerate().cycle().take(2 * count) {
            let along = q.dot(&rest);
            rest.scaled_add(-along, q);
            r[index] += along;
        }
        r[count] = length(rest.view());
        if r[count] > COLLINEAR * length(column) {
            self.q.push(rest / r[count]);
            self.r.push(r);
            return Ok(());
        }
        let weights = self.solve(r.slice(s![..count]));
        let matters = |&i: &usize| weights[i].abs() * length(self.r[i].view()) > 1e-6 * length(column);
        Err((0..count).filter(matters).collect())
    }

    /// The length of the part of a column that earlier ones do not explain.
    pub fn own_length(&self, column: usize) -> f64 {
        self.r[column][column]
    }

    /// R⁻¹ b.
    fn solve(&self, b: ArrayView1<f64>) -> Array1<f64> {
        let mut x = b.to_owned();
        for (index, r) in self.r.iter().enumerate().rev() {
            x[index] /= r[index];
            let weight = x[index];
            x.slice_mut(s![..index]).scaled_add(-weight, &r.slice(s![..index]));
        }
        x
    }
}

pub(super) fn length(vector: ArrayView1<f64>) -> f64 {
    vector.dot(&vector).sqrt()
}

/// A design of full rank: nuisance columns, and then the tested ones.
#[derive(Debug, Clone)]
pub(crate) struct LinearModel {
    /// Qᵀ, columns × observations.
    pub(super) basis: Array2<f64>,
    /// R⁻¹.
    inverse: Array2<f64>,
    /// The number of tested columns.
    pub tested: usize,
    /// The residual degrees of freedom.
    pub df: usize,
}

/// A model's fit to many outcomes. One that it fits exactly, such as a constant, has NaN for `sigma` and `r`.
#[derive(Debug)]
pub(crate) struct Fits {
    /// The coefficients, columns × outcomes.
    pub beta: Array2<f64>,
    /// The residual standard deviations.
    pub sigma: Array1<f64>,
    /// The partial correlation with the tested column, or the multiple one with several. t and F rise with it.
    pub r: Array1<f64>,
    /// What the nuisance columns leave of each outcome, scaled to unit length: observations × outcomes.
    pub(super) residuals: Array2<f32>,
}

impl LinearModel {
    /// Tests the last `tested` columns of a span that has at least as many.
    pub fn new(span: &Span, tested: usize, df: usize) -> Self {
        let (columns, rows) = (span.q.len(), span.q[0].len());
        let mut inverse = Array2::eye(columns);
        for mut column in inverse.columns_mut() {
            let solved = span.solve(column.view());
            column.assign(&solved);
        }
        Self { basis: Array2::from_shape_fn((columns, rows), |(i, j)| span.q[i][j]), inverse, tested, df }
    }

    /// The number of nuisance columns.
    pub fn nuisance(&self) -> usize {
        self.basis.nrows() - self.tested
    }

    /// Fits each column of `outcomes`.
    pub fn fit(&self, outcomes: ArrayView2<f64>) -> Fits {
        let (count, nuisance) = (outcomes.ncols(), self.nuisance());
        let mut residuals = Array2::zeros(outcomes.dim());
        let mut scores = Array2::zeros((self.basis.nrows(), count));
        let chunks = (outcomes.axis_chunks_iter(Axis(1), CHUNK))
            .zip(residuals.axis_chunks_iter_mut(Axis(1), CHUNK))
            .zip(scores.axis_chunks_iter_mut(Axis(1), CHUNK));
        let fit_chunks =
            Vec::from_iter(chunks).into_par_iter().flat_map_iter(|((y, mut unit), mut scores)| {
                let mut rest = y.to_owned();
                matmul_into(scores.view_mut(), false, self.basis.view(), rest.view());
                let removed = scores.slice(s![..nuisance, ..]).mapv(|score| -score);
                matmul_into(rest.view_mut(), true, self.basis.slice(s![..nuisance, ..]).t(), removed.view());
                let (left, removed) = (column_squares(rest.view()), column_squares(removed.view()));
                let explained = column_squares(scores.slice(s![nuisance.., ..]));
                let varies =
                    |i: usize| left[i] > 1e-24 * removed[i] && left[i] - explained[i] > 1e-12 * left[i];
                let scales =
                    Array1::from_shape_fn(
                        left.len(),
                        |i| if varies(i) { left[i].sqrt().recip() } else { 0.0 },
                    );
                ndarray::Zip::from(&mut unit).and(&rest).and_broadcast(&scales).for_each(
                    |unit, rest, scale| {
                        *unit = (rest * scale) as f32;
                    },
                );
                let sign = |i: usize| if self.tested == 1 { scores[[nuisance, i]].signum() } else { 1.0 };
                Vec::from_iter((0..left.len()).map(|i| match varies(i) {
                    true => (
                        ((left[i] - explained[i]) / self.df as f64).sqrt(),
                        sign(i) * (explained[i] / left[i]).sqrt(),
                    ),
                    false => (f64::NAN, f64::NAN),
                }))
            });
        let (sigma, r): (Vec<f64>, Vec<f64>) = fit_chunks.unzip();
        Fits { beta: matmul(self.inverse.view(), scores.view()), sigma: sigma.into(), r: r.into(), residuals }
    }

    /// The variance of `weights`·β, in units of the residual variance.
    pub fn variance(&self, weights: ArrayView1<f64>) -> f64 {
        length(weights.dot(&self.inverse).view()).powi(2)
    }

    /// The t of a partial correlation, or with several tested columns √F.
    pub fn t(&self, r: f64) -> f64 {
        r * (self.df as f64 / self.tested as f64 / (1.0 - r * r).max(f64::MIN_POSITIVE.sqrt())).sqrt()
    }

    /// The inverse of [`LinearModel::t`].
    pub(super) fn r(&self, t: f64) -> f64 {
        t / (t * t + self.df as f64 / self.tested as f64).sqrt()
    }

    /// The two-sided p of a partial correlation, if the errors are independent and normal.
    pub fn p(&self, r: f64) -> f64 {
        match FisherSnedecor::new(self.tested as f64, self.df as f64) {
            _ if self.tested == 1 => super::inference::two_sided_p(self.t(r), self.df as f64),
            Ok(law) if !r.is_nan() => law.sf(self.t(r).powi(2)),
            _ => f64::NAN,
        }
    }
}

/// Each column's sum of squares.
fn column_squares(matrix: ArrayView2<f64>) -> Array1<f64> {
    let mut sums = Array1::zeros(matrix.ncols());
    for row in matrix.rows() {
        sums.zip_mut_with(&row, |sum, x| *sum += x * x);
    }
    sums
}

//! The test of a correlation, or of a partial one.

use std::fmt;

use ndarray::{ArrayView1, ArrayView2, Axis, concatenate, s};

use super::{Contrast, Correlation, TTest, ranks};
use crate::Result;
use crate::error::ensure;
use crate::options::options;
use crate::text::{counted, fixed, p_value};

/// The 97.5% point of the standard normal distribution.
const NORMAL_975: f64 = 1.959_963_984_540_054;

options! {
    /// Options of [`correlation_test`].
    pub struct CorrelationOptions {
        /// "pearson", or "spearman", which ranks both variables and the covariates first.
        pub method: Correlation = Correlation::Pearson,
    }
}

/// A correlation, with its 95% interval and its two-sided test against zero.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CorrelationTest {
    /// The coefficient, after the covariates.
    pub r: f64,
    /// The interval's lower end.
    pub low: f64,
    /// The interval's upper end.
    pub high: f64,
    /// r √(df / (1 − r²)).
    pub t: f64,
    /// The degrees of freedom: n − 2, less one for each independent covariate.
    pub df: f64,
    /// The two-sided p.
    pub p: f64,
    /// The number of observations with no missing value.
    pub n: usize,
    /// Which coefficient it is.
    pub method: Correlation,
    /// Whether there were covariates.
    pub partial: bool,
}

/// Tests the correlation of `x` with `y` among independent observations. With `covariates`
/// (observations × terms), it is the partial correlation. An observation with a missing value is left out.
pub fn correlation_test(
    x: ArrayView1<f64>,
    y: ArrayView1<f64>,
    covariates: Option<ArrayView2<f64>>,
    options: &CorrelationOptions,
) -> Result<CorrelationTest> {
    let count = x.len();
    ensure!(y.len() == count, data, "the two variables have {count} and {} values", y.len());
    let mut data = ndarray::stack![Axis(1), x, y];
    if let Some(covariates) = covariates {
        let rows = covariates.nrows();
        ensure!(rows == count, data, "the covariates have {} for {count} values", counted(rows, "row"));
        data = concatenate![Axis(1), data, covariates];
    }
    ensure!(!data.iter().any(|x| x.is_infinite()), data, "a value is infinite");
    let complete = Vec::from_iter((0..count).filter(|&row| !data.row(row).iter().any(|x| x.is_nan())));
    let (n, fewest) = (complete.len(), data.ncols() + 2);
    ensure!(n >= fewest, data, "the test needs {fewest} complete observations, and has {n}");
    let mut data = data.select(Axis(0), &complete);
    if options.method == Correlation::Spearman {
        for mut column in data.columns_mut() {
            ranks(&column).assign_to(&mut column);
        }
    }

    // The t of x in a regression of y on x and the covariates is that of their partial correlation.
    let TTest { estimate, standard_error, t, df, p, .. } =
        Contrast::new(data.column(0), data.slice(s![.., 2..]), data.slice(s![.., 1..2])).tests()[0];
    let varies = !t.is_nan() && (estimate, standard_error) != (0.0, 0.0);
    ensure!(varies, data, "a variable is constant, or the covariates explain all of it");
    let r = t.signum() / (1.0 + df / (t * t)).sqrt();
    // The variance of Fisher's z; for ranks, that of Bonett and Wright (2000).
    let variance = match options.method {
        Correlation::Pearson => 1.0,
        Correlation::Spearman => 1.0 + r * r / 2.0,
    } / (df - 1.0);
    let [low, high] = [-NORMAL_975, NORMAL_975].map(|z| (r.atanh() + z * variance.sqrt()).tanh());
    Ok(CorrelationTest { r, low, high, t, df, p, n, method: options.method, partial: data.ncols() > 2 })
}

impl fmt::Display for CorrelationTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.partial { "Partial correlation" } else { "Correlation" };
        let [r, low, high] = [self.r, self.low, self.high].map(|x| fixed(x, 3));
        write!(f, "{kind}: {} = {r}, 95% interval {low} to {high}", self.method.symbol())?;
        write!(f, " · t({}) = {} · {} · n = {}", self.df, fixed(self.t, 2), p_value(self.p), self.n)
    }
}

//! Tests and corrections for multiple comparisons.

use ndarray::{Array1, AsArray};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::{mean, variance};
use crate::options::choices;

choices! {
    /// Which departures from the null count against it.
    pub enum Tail {
        /// Either direction, by distance from zero.
        TwoSided,
        /// Larger values.
        Greater,
        /// Smaller values.
        Less,
    }
}

/// A two-sided t-test of an estimate against zero, with its 95% interval.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TTest {
    /// The estimate.
    pub estimate: f64,
    /// The interval's lower end.
    pub low: f64,
    /// The interval's upper end.
    pub high: f64,
    /// The standard error of the estimate.
    pub standard_error: f64,
    /// The estimate in standard errors.
    pub t: f64,
    /// The degrees of freedom.
    pub df: f64,
    /// The two-sided p.
    pub p: f64,
}

impl TTest {
    /// Tests an estimate whose standard error has `df` degrees of freedom.
    pub fn new(estimate: f64, standard_error: f64, df: f64) -> Self {
        let t = if estimate == 0.0 && standard_error == 0.0 { 0.0 } else { estimate / standard_error };
        let margin = match StudentsT::new(0.0, 1.0, df) {
            Ok(law) if !t.is_nan() => law.inverse_cdf(0.975) * standard_error,
            _ => f64::NAN,
        };
        let p = two_sided_p(t, df);
        Self { estimate, low: estimate - margin, high: estimate + margin, standard_error, t, df, p }
    }

    /// The one-sample test of a mean. On differences, it is the paired test.
    pub fn one_sample<'a>(values: impl AsArray<'a, f64>) -> Self {
        Self::corrected(values, 0.0)
    }

    /// Nadeau and Bengio's test of the mean over J overlapping splits. Its variance is (1/J + `test_share`) s²,
    /// where `test_share` is the test set's size over the training set's.
    pub fn corrected<'a>(values: impl AsArray<'a, f64>, test_share: f64) -> Self {
        let values = values.into();
        let count = values.iter().filter(|x| !x.is_nan()).count() as f64;
        Self::new(mean(values), ((count.recip() + test_share) * variance(values)).sqrt(), count - 1.0)
    }
}

/// The chance of a larger |t| in Student's distribution.
pub(super) fn two_sided_p(t: f64, df: f64) -> f64 {
    match StudentsT::new(0.0, 1.0, df) {
        Ok(law) if !t.is_nan() => 2.0 * law.sf(t.abs()),
        _ => f64::NAN,
    }
}

/// The permutation p, (1 + hits) / (1 + draws). A tie up to rounding is a hit, and missing draws are left out.
pub fn permutation_p(observed: f64, null: impl IntoIterator<Item = f64>, tail: Tail) -> f64 {
    let extremity = |x: f64| match tail {
        Tail::TwoSided => x.abs(),
        Tail::Greater => x,
        Tail::Less => -x,
    };
    let bar = extremity(observed) - if observed.is_finite() { 1e-12 * observed.abs() } else { 0.0 };
    let (hits, draws) = (null.into_iter().filter(|x| !x.is_nan()))
        .fold((1.0, 1.0), |(hits, draws), x| (hits + f64::from(extremity(x) >= bar), draws + 1.0));
    if observed.is_nan() { f64::NAN } else { hits / draws }
}

/// Bonferroni's adjusted p-values. Here and in the other corrections, missing ones do not count.
pub fn bonferroni<'a>(p: impl AsArray<'a, f64>) -> Array1<f64> {
    let p = p.into();
    let count = p.iter().filter(|p| !p.is_nan()).count() as f64;
    p.mapv(|p| (p * count).clamp(0.0, 1.0))
}

/// Holm's step-down adjusted p-values.
pub fn holm<'a>(p: impl AsArray<'a, f64>) -> Array1<f64> {
    let mut p = p.into().to_owned();
    let order = ascending(&p);
    let mut floor = 0.0_f64;
    for (rank, &index) in order.iter().enumerate() {
        floor = floor.max(p[index] * (order.len() - rank) as f64);
        p[index] = floor.min(1.0);
    }
    p
}

/// Benjamini and Hochberg's adjusted p-values, which control the false discovery rate.
pub fn fdr<'a>(p: impl AsArray<'a, f64>) -> Array1<f64> {
    let mut p = p.into().to_owned();
    let order = ascending(&p);
    let mut ceiling = 1.0_f64;
    for (rank, &index) in order.iter().enumerate().rev() {
        ceiling = ceiling.min(p[index] * order.len() as f64 / (rank + 1) as f64);
        p[index] = ceiling;
    }
    p
}

fn ascending(p: &Array1<f64>) -> Vec<usize> {
    let mut order: Vec<usize> = (0..p.len()).filter(|&i| !p[i].is_nan()).collect();
    order.sort_by(|&a, &b| p[a].total_cmp(&p[b]));
    order
}

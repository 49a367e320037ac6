//! The comparison of two independent samples.

use std::fmt;

use ndarray::{ArrayView1, AsArray};

use super::{TTest, mean, variance};
use crate::text::number;

impl TTest {
    /// Welch's test of the mean of `a` less that of `b`, which does not assume equal variances.
    pub fn welch<'a, 'b>(a: impl AsArray<'a, f64>, b: impl AsArray<'b, f64>) -> Self {
        // The mean, its squared standard error, and the degrees of freedom of that.
        let summary = |sample: ArrayView1<f64>| {
            let count = sample.iter().filter(|x| !x.is_nan()).count() as f64;
            (mean(sample), variance(sample) / count, count - 1.0)
        };
        let ((mean_a, a, df_a), (mean_b, b, df_b)) = (summary(a.into()), summary(b.into()));
        Self::new(mean_a - mean_b, (a + b).sqrt(), (a + b).powi(2) / (a * a / df_a + b * b / df_b))
    }
}

impl fmt::Display for TTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [estimate, low, high, t, df, p] =
            [self.estimate, self.low, self.high, self.t, self.df, self.p].map(number);
        write!(f, "t-test: {estimate}, 95% interval {low} to {high} · t({df}) = {t} · p = {p}")
    }
}

//! The intraclass correlation of single measurements, with the intervals of McGraw and Wong (1996).

use ndarray::{ArrayView2, Axis};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use crate::options::choices;

choices! {
    /// A form of the intraclass correlation, with Shrout and Fleiss's name for it.
    #[non_exhaustive]
    pub enum IccForm {
        /// ICC(2,1): a shift of everyone between the sessions counts as error.
        Agreement,
        /// ICC(3,1): such a shift does not count.
        Consistency,
        /// ICC(1,1): the sessions have nothing in common between people.
        OneWay,
    }
}

impl IccForm {
    /// The name that a paper would give it.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::Agreement => "ICC(2,1), absolute agreement",
            Self::Consistency => "ICC(3,1), consistency",
            Self::OneWay => "ICC(1,1), one-way",
        }
    }

    /// The ICC of people × sessions, and the two ends of its 95% interval. Values that do not vary have none.
    pub(crate) fn estimate(self, values: ArrayView2<f64>) -> [f64; 3] {
        let (n, k) = (values.nrows() as f64, values.ncols() as f64);
        if n < 2.0 || values.iter().all(|&x| x == values[[0, 0]]) {
            return [f64::NAN; 3];
        }
        let centred = &values - values.sum() / (n * k);
        let (people, sessions) = (centred.sum_axis(Axis(1)) / k, centred.sum_axis(Axis(0)) / n);
        // The mean squares between people, between sessions, and of the error.
        let between = k * people.pow2().sum() / (n - 1.0);
        let shift = n * sessions.pow2().sum() / (k - 1.0);
        let mut rest = centred - people.insert_axis(Axis(1));
        let mut df = n * (k - 1.0);
        if self != Self::OneWay {
            rest -= &sessions;
            df -= k - 1.0;
        }
        let error = rest.pow2().sum() / df;

        let penalty = if self == Self::Agreement { k * (shift - error) / n } else { 0.0 };
        let icc_at = |between: f64| (between - error) / (between + (k - 1.0) * error + penalty);
        let icc = icc_at(between);
        if self == Self::Agreement && icc < 1.0 {
            // Satterthwaite's degrees of freedom.
            let (a, b) = (k * icc * shift, (n * (1.0 + (k - 1.0) * icc) - k * icc) * error);
            df = (a + b).powi(2) / (a * a / (k - 1.0) + b * b / df);
        }
        [icc, icc_at(between / upper_f(n - 1.0, df)), icc_at(between * upper_f(df, n - 1.0))]
    }
}

/// The 97.5th percentile of F. With much less than one degree of freedom, it is too large to bound anything.
fn upper_f(numerator: f64, denominator: f64) -> f64 {
    let law = FisherSnedecor::new(numerator, denominator).ok().filter(|_| numerator.min(denominator) > 0.5);
    law.map_or(f64::NAN, |law| law.inverse_cdf(0.975))
}

//! Observed values against their null distributions.

use std::fmt;
use std::sync::Arc;

use ndarray::{Array1, Array2, Axis};

use super::NullPlan;
use crate::Result;
use crate::data::{Column, Table};

use crate::options::options;
use crate::stats::{Tail, bonferroni, fdr, mean, permutation_p, sd};

options! {
    /// Options of a test against nulls.
    pub struct TestOptions {
        /// "two_sided", "greater" or "less".
        pub tail: Tail = Tail::TwoSided,
    }
}

/// One or more statistics, each against its null distribution.
#[derive(Debug, Clone, PartialEq)]
pub struct NullTest {
    /// The statistics of the real data.
    pub observed: Array1<f64>,
    /// Those of the nulls, draws × statistics.
    pub nulls: Arc<Array2<f64>>,
    /// Each statistic's uncorrected p. A shard has none: every p is missing until the shards are merged.
    pub p: Array1<f64>,
    /// A row a statistic: its label, `observed`, `null_mean`, `null_sd`, `z`, `p`, and the corrected
    /// `p_bonferroni`, `p_fdr` and `p_max`.
    pub summary: Table,
    /// The tail.
    pub tail: Tail,
    pub(super) plan: NullPlan,
}

impl NullTest {
    /// `labels` is the first column of the summary, with its name.
    ///
    /// Each statistic is standardised over its observed and null values together. These are exchangeable under
    /// the null, so a two-sided p and the maximum over statistics are both exact.
    pub(super) fn new(
        labels: (&str, Column),
        observed: Array1<f64>,
        nulls: Array2<f64>,
        plan: NullPlan,
        tail: Tail,
    ) -> Result<Self> {
        let mut scores =
            Array2::from_shape_fn((nulls.nrows() + 1, observed.len()), |(draw, statistic)| match draw {
                0 => observed[statistic],
                _ => nulls[[draw - 1, statistic]],
            });
        for mut column in scores.columns_mut() {
            let (centre, spread, tested) =
                (mean(&column), sd(&column), plan.is_whole() && !column[0].is_nan());
            // What differs only by rounding, as a kept quantity does, is a tie.
            let scale = if spread > 1e-12 * centre.abs() { spread.recip() } else { 0.0 };
            column.mapv_inplace(|x| if tested { extremity((x - centre) * scale, tail) } else { f64::NAN });
        }
        let (real, drawn) = scores.view().split_at(Axis(0), 1);
        let peaks = drawn.map_axis(Axis(1), |draw| draw.fold(f64::NAN, |peak, &x| peak.max(x)));
        let p: Array1<f64> = (real.iter().zip(drawn.columns()))
            .map(|(&score, null)| permutation_p(score, null.iter().copied(), Tail::Greater))
            .collect();
        let p_max = real.iter().map(|&score| permutation_p(score, peaks.iter().copied(), Tail::Greater));
        let (null_mean, null_sd) = (nulls.map_axis(Axis(0), mean), nulls.map_axis(Axis(0), sd));
        let varying = ndarray::Zip::from(&null_sd).and(&null_mean);
        let spread = varying.map_collect(|&sd, mean| if sd > 1e-12 * mean.abs() { sd } else { f64::NAN });
        let summary = Table::new([
            labels,
            ("observed", observed.clone().into()),
            ("null_mean", null_mean.clone().into()),
            ("null_sd", null_sd.into()),
            ("z", ((&observed - &null_mean) / spread).into()),
            ("p", p.clone().into()),
            ("p_bonferroni", bonferroni(&p).into()),
            ("p_fdr", fdr(&p).into()),
            ("p_max", p_max.collect()),
        ])?;
        Ok(Self { observed, nulls: Arc::new(nulls), p, summary, tail, plan })
    }

    /// Which nulls were used.
    pub fn plan(&self) -> &NullPlan {
        &self.plan
    }

    /// Each observed statistic divided by the mean of its nulls, as in a normalised rich club. A shard has none.
    pub fn ratio(&self) -> Array1<f64> {
        let null_mean =
            self.nulls.map_axis(Axis(0), |null| if self.plan.is_whole() { mean(null) } else { f64::NAN });
        &self.observed / null_mean
    }

    /// The statistics' labels.
    pub fn labels(&self) -> Result<Vec<String>> {
        Ok(self.summary.text(self.summary.columns()[0])?.into_iter().flatten().collect())
    }
}

fn extremity(score: f64, tail: Tail) -> f64 {
    match tail {
        Tail::TwoSided => score.abs(),
        Tail::Greater => score,
        Tail::Less => -score,
    }
}

impl fmt::Display for NullTest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Test against {}: ", self.plan)?;
        if !self.plan.is_whole() {
            return f.write_str("it has no p until `merge_nulls` joins the shards");
        }
        if let (1, Some(null)) = (self.observed.len(), self.nulls.columns().into_iter().next()) {
            let (observed, p) = (self.observed[0], self.p[0]);
            return write!(
                f,
                "observed {observed:.4} · null {:.4} ± {:.4} · {}",
                mean(null),
                sd(null),
                crate::text::p_value(p)
            );
        }
        let passing = self.summary.numbers("p_max").map_or(0, |p| p.iter().filter(|&&p| p < 0.05).count());
        write!(
            f,
            "{passing} of {} statistics have p < 0.05 after max-statistic correction",
            self.observed.len()
        )
    }
}

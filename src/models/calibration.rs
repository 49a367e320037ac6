//! A slope and an intercept for models that have no scale of their own.

use std::iter::Sum;
use std::ops::Sub;

use ndarray::Array1;
use rayon::prelude::*;

use crate::data::{Cohort, Sc};
use crate::stats::Line;
use crate::{Progress, Result};

/// The least-squares line from `score` (a value for each pair of regions) to FC, over all training subjects' pairs.
pub fn calibrate(
    training: &Cohort,
    progress: &Progress,
    score: impl Fn(&Sc) -> Result<Array1<f64>> + Sync,
) -> Result<Line> {
    Ok(LineSums::of_each(training, progress, score)?.into_iter().sum::<LineSums>().line())
}

/// The means over pairs of 1, x, y, x² and x y, summed over some scans. x is the score, and y the FC.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LineSums([f64; 5]);

impl LineSums {
    pub fn of_each(
        cohort: &Cohort,
        progress: &Progress,
        score: impl Fn(&Sc) -> Result<Array1<f64>> + Sync,
    ) -> Result<Vec<Self>> {
        let sums = cohort.scans().par_iter().map(|scan| {
            progress.check()?;
            let (x, y) = (score(scan.sc()?)?, scan.fc()?.triangle().edges());
            let pairs = x.len() as f64;
            Ok(Self([pairs, x.sum(), y.sum(), x.dot(&x), x.dot(&y)].map(|sum| sum / pairs)))
        });
        sums.collect()
    }

    /// The sum for x².
    pub fn squares(self) -> f64 {
        self.0[3]
    }

    pub fn line(self) -> Line {
        let [_, x, y, xx, xy] = self.0.map(|sum| sum / self.0[0]);
        let variance = xx - x * x;
        let slope = if variance > 1e-12 * xx { (xy - x * y) / variance } else { 0.0 };
        Line { intercept: y - slope * x, slope }
    }
}

impl Sum for LineSums {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self([0.0; 5]), |sum, part| Self(std::array::from_fn(|kind| sum.0[kind] + part.0[kind])))
    }
}

impl Sub for LineSums {
    type Output = Self;

    fn sub(self, part: Self) -> Self {
        Self(std::array::from_fn(|kind| self.0[kind] - part.0[kind]))
    }
}

//! A slope and an intercept for models that have no scale of their own.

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
    let moments = training.scans().par_iter().map(|scan| {
        progress.check()?;
        let (x, y) = (score(scan.sc()?)?, scan.fc()?.edges());
        Ok([x.sum(), y.sum(), x.dot(&x), x.dot(&y)].map(|sum| sum / x.len() as f64))
    });
    let moments: Vec<[f64; 4]> = moments.collect::<Result<_>>()?;
    let [x, y, xx, xy] =
        [0, 1, 2, 3].map(|k| moments.iter().map(|m| m[k]).sum::<f64>() / moments.len() as f64);
    let variance = xx - x * x;
    let slope = if variance > 1e-12 * xx { (xy - x * y) / variance } else { 0.0 };
    Ok(Line { intercept: y - slope * x, slope })
}

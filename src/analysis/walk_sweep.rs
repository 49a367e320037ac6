//! The Riemannian model's accuracy against its number of walks.

use super::evaluation::{EvaluateOptions, Sweep, sweep_stages};
use crate::data::Cohort;
use crate::models::Riemannian;
use crate::{Progress, Result};

/// Evaluates the Riemannian model with 1, 2, … `model.walks` walks. Each fit starts from the shorter one.
pub fn sweep_walks(
    model: &Riemannian,
    cohort: &Cohort,
    options: &EvaluateOptions,
    progress: &Progress,
) -> Result<Sweep> {
    sweep_stages(model.clone().into(), "walks", cohort, options, progress)
}

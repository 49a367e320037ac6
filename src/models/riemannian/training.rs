//! The course of a fit: the inner split, the choice of optimiser, and the warm start through the walk lengths.

use super::full_batch::{self, Schedule, choose_steps};
use super::objective::examples;
use super::samples::{InnerSplit, Sample};
use super::{Optimiser, Riemannian, RiemannianFit, mini_batch};
use crate::data::Cohort;
use crate::{Progress, Result};

/// Fits `model`; with a warm start, after every shorter one. Returns all the fits, shortest first.
pub fn fit_stages(model: &Riemannian, training: &Cohort, progress: &Progress) -> Result<Vec<RiemannianFit>> {
    let examples = examples(training, model.components, progress)?;
    let split =
        if model.early_stopping { InnerSplit::new(model, training, &examples, progress)? } else { None };

    let mut fits: Vec<RiemannianFit> = Vec::new();
    // The descents on the inner split have a warm start of their own, since a whole fit has seen its held-out subjects.
    let mut inner_rotations = None;
    for walks in if model.warm_start { 1 } else { model.walks }..=model.walks {
        let model = &Riemannian { walks, ..model.clone() };
        let schedule = match (&split, model.optimiser) {
            (Some(split), Optimiser::MiniBatch) => {
                fits.push(mini_batch::fit(model, split, &mut inner_rotations, progress)?);
                continue;
            }
            (Some(split), Optimiser::ConjugateGradient) => {
                choose_steps(model, split, &mut inner_rotations, progress)?
            }
            (None, _) => Schedule { steps: model.steps, scores: Vec::new() },
        };
        let everyone = Sample { examples: examples.clone(), mean_fc: training.mean_fc()? };
        fits.push(full_batch::fit(
            model,
            &everyone,
            fits.last().map(RiemannianFit::rotations),
            schedule,
            progress,
        )?);
    }
    Ok(fits)
}

//! The course of a fit: the inner split, the choice of optimiser, and the warm start through the walk lengths.

use std::sync::Arc;

use super::example::Example;
use super::full_batch::{self, Schedule, choose_steps};
use super::landscape::{Sample, select};
use super::objective::examples;
use super::{Optimiser, Riemannian, RiemannianFit, mini_batch};
use crate::data::Cohort;
use crate::models::training_set::inner_folds;
use crate::{Note, NoteKind, Progress, Result, rng};

/// Early stopping holds out one of this many parts of the training subjects.
const INNER_FOLDS: usize = 5;

/// The subjects that early stopping descends on, and those that it scores on.
pub struct InnerSplit {
    pub train: Sample,
    pub held_out: Vec<Arc<Example>>,
}

impl InnerSplit {
    /// None for one person.
    fn new(
        model: &Riemannian,
        training: &Cohort,
        examples: &[Arc<Example>],
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let rng = rng::stream(model.seed, "riemannian inner split", 0);
        let Some(split) = inner_folds(training, INNER_FOLDS, rng, progress)?.into_iter().next() else {
            progress.tell(Note::new(
                NoteKind::Caveat,
                format!("riemannian: one person has no inner split, so it makes all {} steps", model.steps),
            ));
            return Ok(None);
        };
        let train = Sample::new(training, examples, &split.train)?;
        Ok(Some(Self { train, held_out: select(examples, &split.test) }))
    }
}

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

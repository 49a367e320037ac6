//! The schedule: rounds of conjugate-gradient steps on the rotations, between updates of the weights.

use std::sync::Arc;

use ndarray::Array3;

use super::fit::History;
use super::kernel::Example;
use super::objective::{Objective, examples};
use super::start::{Preconditioner, first_rotations, functional_modes, structures};
use super::{Riemannian, RiemannianFit};
use crate::data::{Cohort, Fc};
use crate::models::training_set::inner_folds;
use crate::optim::{ConjugateGradient, Rotations, Stop};
use crate::{Note, NoteKind, Progress, Result, rng};

/// Early stopping holds out one of this many parts of the training subjects.
const INNER_FOLDS: usize = 5;

/// Some of the training subjects.
struct Sample {
    examples: Vec<Arc<Example>>,
    mean_fc: Fc,
}

impl Sample {
    fn new(cohort: &Cohort, examples: &[Arc<Example>], indices: &[usize]) -> Result<Self> {
        let examples = indices.iter().map(|&index| Arc::clone(&examples[index])).collect();
        Ok(Self { examples, mean_fc: cohort.select(indices)?.mean_fc()? })
    }

    fn objective(&self, model: &Riemannian, progress: &Progress) -> Objective {
        Objective::over(model, self.examples.clone(), self.mean_fc.n_regions(), progress)
    }
}

/// A descent in progress.
struct Descent {
    objective: Objective,
    optimiser: ConjugateGradient<Rotations>,
    steps_per_round: usize,
    /// The loss at the start and after each step.
    losses: Vec<f64>,
}

impl Descent {
    fn new(
        model: &Riemannian,
        sample: &Sample,
        shorter: Option<&Array3<f64>>,
        progress: &Progress,
    ) -> Result<Self> {
        let (structures, functional_modes) = rayon::join(
            || structures(model, &sample.examples, sample.mean_fc.n_regions(), progress),
            || functional_modes(&sample.mean_fc),
        );
        let structures = structures?;
        let start = first_rotations(model, &structures, functional_modes?.view(), shorter)?;
        let mut objective = sample.objective(model, progress);
        objective.preconditioners = structures.iter().map(Preconditioner::new).collect();
        objective.fit_tied_weights(&start)?;
        let optimiser = ConjugateGradient::new(Rotations, start, &mut objective)?;
        Ok(Self {
            objective,
            losses: vec![optimiser.cost()],
            optimiser,
            steps_per_round: model.steps_per_round,
        })
    }

    fn step(&mut self) -> Result<Option<Stop>> {
        let done = self.losses.len() - 1;
        if done > 0 && done.is_multiple_of(self.steps_per_round) {
            self.optimiser.adjust_cost(self.objective.update_weights()?);
        }
        let mut stop = self.optimiser.step(&mut self.objective)?;
        if stop.is_some() {
            // The gradient dates from before the weights changed, so a fresh one gets a try.
            self.optimiser.restart(&mut self.objective)?;
            stop = self.optimiser.step(&mut self.objective)?;
        }
        match stop {
            None => self.losses.push(self.optimiser.cost()),
            // The last point evaluated was a rejected one, and the weights are fitted at the last point.
            Some(_) => self.optimiser.restart(&mut self.objective)?,
        }
        Ok(stop)
    }
}

/// What the inner split says.
struct Choice {
    steps: usize,
    rotations: Array3<f64>,
    /// The held-out r at the start and after each step.
    scores: Vec<f64>,
}

/// Descends on one part of the training subjects until the score on the other has stopped rising.
fn choose_steps(
    model: &Riemannian,
    (inner, held_out): &(Sample, Sample),
    shorter: Option<&Array3<f64>>,
    progress: &Progress,
) -> Result<Choice> {
    let mut descent = Descent::new(model, inner, shorter, progress)?;
    let mut validation = held_out.objective(model, progress);
    let mut choice = Choice { steps: 0, rotations: descent.optimiser.point().clone(), scores: Vec::new() };
    for step in 0.. {
        validation.weights = descent.objective.best_weights()?;
        let score = validation.score(descent.optimiser.point())?;
        if choice.scores.get(choice.steps).is_some_and(|&best| score > best) {
            choice.steps = step;
            choice.rotations.assign(descent.optimiser.point());
        }
        choice.scores.push(score);
        if step == model.steps || step == choice.steps + model.patience || descent.step()?.is_some() {
            break;
        }
    }
    Ok(choice)
}

/// The subjects that early stopping descends on, and those that it scores on. None for one person.
fn inner_split(
    model: &Riemannian,
    training: &Cohort,
    examples: &[Arc<Example>],
    progress: &Progress,
) -> Result<Option<(Sample, Sample)>> {
    let rng = rng::stream(model.seed, "riemannian inner split", 0);
    let Some(split) = inner_folds(training, INNER_FOLDS, rng, progress)?.into_iter().next() else {
        progress.tell(Note::new(
            NoteKind::Caveat,
            format!("riemannian: one person has no inner split, so it makes all {} steps", model.steps),
        ));
        return Ok(None);
    };
    let sample = |indices| Sample::new(training, examples, indices);
    Ok(Some((sample(&split.train)?, sample(&split.test)?)))
}

/// Fits `model`; with a warm start, after every shorter one. Returns all the fits, shortest first.
pub fn fit_stages(model: &Riemannian, training: &Cohort, progress: &Progress) -> Result<Vec<RiemannianFit>> {
    let examples = examples(training, model.components, progress)?;
    let split = if model.early_stopping { inner_split(model, training, &examples, progress)? } else { None };
    let everyone = Sample { examples, mean_fc: training.mean_fc()? };

    let mut fits: Vec<RiemannianFit> = Vec::new();
    let mut choice: Option<Choice> = None;
    for walks in if model.warm_start { 1 } else { model.walks }..=model.walks {
        let model = &Riemannian { walks, ..model.clone() };
        let shorter = choice.as_ref().map(|choice| &choice.rotations);
        choice = split.as_ref().map(|split| choose_steps(model, split, shorter, progress)).transpose()?;

        let steps = choice.as_ref().map_or(model.steps, |choice| choice.steps);
        let mut stop = if steps < model.steps { Stop::EarlyStopping } else { Stop::StepLimit };
        let mut descent =
            Descent::new(model, &everyone, fits.last().map(RiemannianFit::rotations), progress)?;
        let task = progress.task("Fitting rotations", steps);
        for _ in 0..steps {
            if let Some(reason) = descent.step()? {
                stop = reason;
                break;
            }
            task.step()?;
        }
        let history = History {
            loss: descent.losses.into(),
            validation: choice.as_ref().map(|choice| choice.scores.clone().into()).unwrap_or_default(),
            stop,
        };
        let (weights, rotations) = (descent.objective.best_weights()?, descent.optimiser.point().clone());
        fits.push(RiemannianFit::new(model.lengths(), model.components, weights, rotations, history));
    }
    Ok(fits)
}

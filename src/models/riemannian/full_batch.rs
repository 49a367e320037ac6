//! A descent on all its subjects at once: conjugate-gradient steps on the rotations, between updates of the weights.

use std::sync::Arc;

use ndarray::{Array1, Array3};

use super::example::Example;
use super::fit::History;
use super::landscape::Landscape;
use super::samples::{InnerSplit, Sample};
use super::stack::{Stack, TiledRotations};
use super::{Riemannian, RiemannianFit};
use crate::optim::{ConjugateGradient, Stop};
use crate::{Progress, Result};

struct Descent {
    landscape: Landscape,
    optimiser: ConjugateGradient<TiledRotations, Stack>,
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
        let (mut landscape, start) = Landscape::new(model, sample, shorter, progress)?;
        landscape.tie_weights(&start)?;
        let optimiser = ConjugateGradient::new(TiledRotations, start, &mut landscape)?;
        Ok(Self {
            landscape,
            losses: vec![optimiser.cost()],
            optimiser,
            steps_per_round: model.steps_per_round,
        })
    }

    fn step(&mut self) -> Result<Option<Stop>> {
        let done = self.losses.len() - 1;
        if done > 0 && done.is_multiple_of(self.steps_per_round) {
            let objective = &mut self.landscape.objective;
            let equations = objective.normal_equations();
            let old = std::mem::replace(&mut objective.weights, equations.best()?);
            self.optimiser.adjust_cost(equations.change(&old, &objective.weights));
        }
        let mut stop = self.optimiser.step(&mut self.landscape)?;
        if stop.is_some() {
            // The gradient dates from before the weights changed, so a fresh one gets a try.
            self.optimiser.restart(&mut self.landscape)?;
            stop = self.optimiser.step(&mut self.landscape)?;
        }
        match stop {
            None => self.losses.push(self.optimiser.cost()),
            // The last point evaluated was a rejected one, and the weights are fitted at the last point.
            Some(_) => self.optimiser.restart(&mut self.landscape)?,
        }
        Ok(stop)
    }

    fn best_weights(&self) -> Result<Array1<f64>> {
        self.landscape.objective.normal_equations().best()
    }

    fn score(&self, held_out: &[Arc<Example>]) -> Result<f64> {
        self.landscape.score(held_out, &self.best_weights()?)
    }
}

/// The number of steps to make, and the held-out r at the start and after each step that it was chosen by.
pub struct Schedule {
    pub steps: usize,
    pub scores: Vec<f64>,
}

/// Descends on the inner split until its held-out r has stopped rising. With a warm start, it begins at the
/// `inner_rotations` and leaves there those of the best step.
pub fn choose_steps(
    model: &Riemannian,
    split: &InnerSplit,
    inner_rotations: &mut Option<Array3<f64>>,
    progress: &Progress,
) -> Result<Schedule> {
    let mut descent = Descent::new(model, &split.train, inner_rotations.as_ref(), progress)?;
    let mut scores = vec![descent.score(&split.held_out)?];
    let (mut best, mut best_point) = (0, descent.optimiser.point().clone());
    for step in 1..=model.steps {
        if step - best > model.patience || descent.step()?.is_some() {
            break;
        }
        scores.push(descent.score(&split.held_out)?);
        if scores[step] > scores[best] {
            (best, best_point) = (step, descent.optimiser.point().clone());
        }
    }
    *inner_rotations = model.warm_start.then(|| descent.landscape.rotations(&best_point));
    Ok(Schedule { steps: best, scores })
}

pub fn fit(
    model: &Riemannian,
    everyone: &Sample,
    shorter: Option<&Array3<f64>>,
    Schedule { steps, scores }: Schedule,
    progress: &Progress,
) -> Result<RiemannianFit> {
    let mut stop = if steps < model.steps { Stop::EarlyStopping } else { Stop::StepLimit };
    let mut descent = Descent::new(model, everyone, shorter, progress)?;
    let task = progress.task("Fitting rotations", steps);
    for _ in 0..steps {
        if let Some(reason) = descent.step()? {
            stop = reason;
            break;
        }
        task.step()?;
    }
    let (weights, rotations) =
        (descent.best_weights()?, descent.landscape.rotations(descent.optimiser.point()));
    let history = History { loss: descent.losses.into(), validation: scores.into(), stop };
    Ok(RiemannianFit::new(model.lengths(), model.components, weights, rotations, history))
}

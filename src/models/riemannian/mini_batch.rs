//! Stochastic gradient descent with momentum, on a few subjects at a time.
//!
//! It needs about as many passes over a large cohort as over a small one, and its noise keeps the rotations from
//! fitting what is peculiar to the training subjects.

use std::sync::Arc;

use ndarray::{Array1, Array3};
use rayon::prelude::*;

use super::example::Example;
use super::fit::History;
use super::landscape::Landscape;
use super::samples::{InnerSplit, select};
use super::stack::{Stack, TiledRotations};
use super::tiles::{Tiled, flat_mut};
use super::weights::NormalEquations;
use super::{Riemannian, RiemannianFit};
use crate::optim::{Coordinates, Manifold, Problem, Stop};
use crate::stats::mean;
use crate::{Progress, Result, rng};

/// The length of each rotation's move, in units of √(regions × subjects in a mini-batch).
const RATE: f64 = 0.04;
const MOMENTUM: f32 = 0.8;
/// The share of the newest mini-batch in the running normal equations, and in the gradient's running size.
const WEIGHTS_SHARE: f64 = 0.2;
const SIZE_SHARE: f64 = 0.01;
/// A smaller rise in the held-out r does not renew the patience.
const LEAST_GAIN: f64 = 5e-4;
const FEWEST_COOLING_PASSES: usize = 3;

/// About √`subjects`. It is even, so that two threads have equal shares.
fn batch_size(subjects: usize) -> usize {
    2 * ((subjects as f64).sqrt() / 2.0).round().clamp(1.0, 16.0) as usize
}

/// Nesterov's momentum, on gradients that are divided by their running size.
#[derive(Clone)]
struct Momentum {
    velocity: Stack,
    mean_square: f64,
    moves: usize,
}

impl Momentum {
    /// Turns a gradient into the direction to move against.
    fn steer(&mut self, gradient: &mut Stack) {
        /// Less than this moves nothing, and would decay into slow denormal numbers.
        const NEGLIGIBLE: f32 = 1e-10;
        self.moves += 1;
        let square = gradient.inner(gradient) / gradient.0.len() as f64;
        self.mean_square += (self.moves as f64).recip().max(SIZE_SHARE) * (square - self.mean_square);
        let share = (1.0 - MOMENTUM) / self.mean_square.sqrt().max(1e-20) as f32;
        self.velocity.0.par_iter_mut().zip(&mut gradient.0).for_each(|(velocity, gradient)| {
            for (velocity, slope) in
                flat_mut(&mut velocity.tiles).iter_mut().zip(flat_mut(&mut gradient.tiles))
            {
                let next = MOMENTUM * *velocity + share * *slope;
                *velocity = if next.abs() < NEGLIGIBLE { 0.0 } else { next };
                *slope = MOMENTUM * *velocity + share * *slope;
            }
        });
    }
}

/// How a pass over the subjects goes.
#[derive(Clone, Copy)]
enum Phase {
    /// At the full rate, with one α for all walk lengths.
    Steady,
    /// The `pass`-th of so many `passes` in which the rate falls to zero, with free weights.
    Cooling { pass: usize, passes: usize },
}

/// All that a descent needs in order to go on from where it once was.
#[derive(Clone)]
struct Checkpoint {
    point: Stack,
    momentum: Momentum,
    equations: NormalEquations,
    weights: Array1<f64>,
    losses: Vec<f64>,
}

struct Descent {
    landscape: Landscape,
    point: Stack,
    momentum: Momentum,
    equations: NormalEquations,
    batch_size: usize,
    seed: u64,
    /// The loss at the start, and its mean over the mini-batches of each pass.
    losses: Vec<f64>,
}

impl Descent {
    fn new(
        model: &Riemannian,
        split: &InnerSplit,
        shorter: Option<&Array3<f64>>,
        progress: &Progress,
    ) -> Result<Self> {
        let (mut landscape, point) = Landscape::new(model, &split.train, shorter, progress)?;
        let (loss, n) = (landscape.tie_weights(&point)?, landscape.objective.regions());
        Ok(Self {
            momentum: Momentum { velocity: point.map(|_, _| Tiled::zeros(n, n)), mean_square: 0.0, moves: 0 },
            equations: landscape.objective.normal_equations(),
            batch_size: batch_size(split.train.examples.len() + split.held_out.len()),
            seed: model.seed,
            losses: vec![loss],
            landscape,
            point,
        })
    }

    fn checkpoint(&self) -> Checkpoint {
        Checkpoint {
            point: self.point.clone(),
            momentum: self.momentum.clone(),
            equations: self.equations.clone(),
            weights: self.landscape.objective.weights.clone(),
            losses: self.losses.clone(),
        }
    }

    fn return_to(&mut self, checkpoint: &Checkpoint) {
        Checkpoint {
            point: self.point,
            momentum: self.momentum,
            equations: self.equations,
            weights: self.landscape.objective.weights,
            losses: self.losses,
        } = checkpoint.clone();
    }

    fn pass(&mut self, examples: &[Arc<Example>], phase: Phase) -> Result<()> {
        let (subjects, landscape) = (examples.len(), &mut self.landscape);
        let order =
            rng::permutation(subjects, &mut rng::stream(self.seed, "riemannian pass", self.losses.len()));
        let rate = RATE * ((landscape.objective.regions() * self.batch_size) as f64).sqrt();
        let (batches, mut losses) = ((subjects / self.batch_size).max(1), Vec::new());
        for batch in 0..batches {
            let members = &order[subjects * batch / batches..subjects * (batch + 1) / batches];
            landscape.objective.examples = select(examples, members);
            let (loss, gradient) = landscape.evaluate(&self.point)?;
            losses.push(loss);
            self.equations.blend(&landscape.objective.normal_equations(), WEIGHTS_SHARE);
            let (weights, heat) = match phase {
                Phase::Steady => (self.equations.best_tied()?, 1.0),
                Phase::Cooling { pass, passes } => (
                    self.equations.best()?,
                    1.0 - (pass * batches + batch) as f64 / (passes * batches) as f64,
                ),
            };
            landscape.objective.weights = weights;
            let mut direction = landscape.precondition(&gradient);
            self.momentum.steer(&mut direction);
            self.point = TiledRotations.retract(&self.point, &direction, -heat * rate)?;
        }
        self.losses.push(mean(&losses));
        Ok(())
    }

    fn score(&mut self, held_out: &[Arc<Example>]) -> Result<f64> {
        self.landscape.move_to(&self.point);
        self.landscape.score(held_out, &self.landscape.objective.weights)
    }
}

/// Descends on the inner split until its held-out r stalls, goes back to the best pass, and cools down from there on
/// all the subjects. With a warm start, it begins at the `inner_rotations` and leaves there those of the best pass.
pub fn fit(
    model: &Riemannian,
    split: &InnerSplit,
    inner_rotations: &mut Option<Array3<f64>>,
    progress: &Progress,
) -> Result<RiemannianFit> {
    let task = progress.task("Fitting rotations", model.steps);
    let mut descent = Descent::new(model, split, inner_rotations.as_ref(), progress)?;
    let mut scores = vec![descent.score(&split.held_out)?];
    let (mut best, mut at_best, mut last_gain, mut stop) = (0, descent.checkpoint(), 0, Stop::StepLimit);
    // A third of the steps is left for cooling down.
    for pass in 1..=model.steps - model.steps.div_ceil(3) {
        descent.pass(&split.train.examples, Phase::Steady)?;
        scores.push(descent.score(&split.held_out)?);
        task.step()?;
        if scores[pass] > scores[best] {
            (best, at_best) = (pass, descent.checkpoint());
        }
        if scores[pass] > scores[last_gain] + LEAST_GAIN {
            last_gain = pass;
        }
        if pass - last_gain == model.patience {
            stop = Stop::EarlyStopping;
            break;
        }
    }
    *inner_rotations = model.warm_start.then(|| descent.landscape.rotations(&at_best.point));
    descent.return_to(&at_best);

    let everyone = [&split.train.examples[..], &split.held_out].concat();
    let mut passes = (best / 2).max(FEWEST_COOLING_PASSES).min(model.steps - best);
    // Steady passes may all fail by their noise alone, or because the descent does harm. A trial tells which.
    if best == 0 && passes > 0 {
        for pass in 0..passes {
            descent.pass(&split.train.examples, Phase::Cooling { pass, passes })?;
        }
        if descent.score(&split.held_out)? <= scores[0] {
            passes = 0;
        }
        descent.return_to(&at_best);
    }
    for pass in 0..passes {
        descent.pass(&everyone, Phase::Cooling { pass, passes })?;
        task.step()?;
    }
    let Descent { mut landscape, point, losses, .. } = descent;
    landscape.objective.examples = everyone;
    landscape.survey(&point)?;
    let (weights, rotations) = (landscape.objective.normal_equations().best()?, landscape.rotations(&point));
    let history = History { loss: losses.into(), validation: scores.into(), stop };
    Ok(RiemannianFit::new(model.lengths(), model.components, weights, rotations, history))
}

//! The model's loss over a set of subjects, in parallel and with a fixed order of summation.

use std::sync::{Arc, Mutex, PoisonError};

use ndarray::{Array1, Array2, Array3, Axis};
use rayon::prelude::*;

use super::Riemannian;
use super::example::Example;
use super::kernel::{Workspace, centred};
use super::stack::{Stack, stacked};
use super::tiles::{self, Tiled, ZEROS};
use super::weights::NormalEquations;
use crate::data::Cohort;
use crate::models::Model;
use crate::optim::{Problem, rotation_log};
use crate::stats::mean;
use crate::{Progress, Result};

/// The geodesic distance d has a kink at 0, where a descent would stall. It counts as √(d² + ε²) − ε.
const KINK_WIDTH: f64 = 0.01;

/// How many parts the subjects are summed in. It depends on nothing else, so neither does any result.
pub(super) fn part_count(subjects: usize) -> usize {
    (2 * subjects.div_ceil(28)).min(subjects).min(32)
}

/// The sums over consecutive subjects, which one thread takes in order.
#[derive(Debug, Default)]
struct Part {
    gradients: Vec<Tiled>,
    moments: Array2<f64>,
    error: f64,
}

/// The loss that [`Riemannian`] minimises, on the tuned path: the subjects' mean squared error summed over
/// pairs, plus μ₁ ‖(α, b)‖² and μ₂ times the mean geodesic distance between successive rotations.
#[derive(Debug)]
pub struct Objective {
    /// α for each walk length, followed by b.
    pub weights: Array1<f64>,
    /// The subjects, who may change between two evaluations.
    pub(super) examples: Vec<Arc<Example>>,
    model: Riemannian,
    regions: usize,
    parts: Vec<Part>,
    workspaces: Mutex<Vec<Workspace>>,
    progress: Progress,
}

impl Objective {
    /// The loss of `model` on a cohort, with all weights equal.
    pub fn new(model: &Riemannian, cohort: &Cohort, progress: &Progress) -> Result<Self> {
        model.check()?;
        Ok(Self::over(model, examples(cohort, model.components, progress)?, cohort.n_regions(), progress))
    }

    pub(super) fn over(
        model: &Riemannian,
        examples: Vec<Arc<Example>>,
        regions: usize,
        progress: &Progress,
    ) -> Self {
        let terms = model.lengths().len() + 1;
        Self {
            weights: Array1::from_elem(terms, (terms as f64).recip()),
            examples,
            model: model.clone(),
            regions,
            parts: Vec::new(),
            workspaces: Mutex::default(),
            progress: progress.clone(),
        }
    }

    pub(super) fn regions(&self) -> usize {
        self.regions
    }

    /// The mean r of other subjects, at the [`centred`] `rotations` and with other `weights`.
    pub(super) fn score(
        &self,
        held_out: &[Arc<Example>],
        rotations: &Stack,
        weights: &Array1<f64>,
    ) -> Result<f64> {
        let weights = weights.to_vec();
        let scores = held_out.par_iter().map(|example| {
            self.progress.check()?;
            Ok(self.with_workspace(|workspace| workspace.correlation(example, &rotations.0, &weights)))
        });
        Ok(mean(&scores.collect::<Result<Vec<f64>>>()?))
    }

    /// Visits every subject at the [`centred`] `rotations`, for the normal equations, and if asked for the
    /// gradients too. Returns the loss without the penalty on the rotations.
    pub(super) fn sweep(&mut self, rotations: &Stack, with_gradients: bool) -> Result<f64> {
        let (weights, subjects) = (self.weights.to_vec(), self.examples.len());
        let (mut parts, count) = (std::mem::take(&mut self.parts), part_count(subjects));
        parts.resize_with(count, Part::default);
        let outcome = parts.par_iter_mut().with_max_len(1).enumerate().try_for_each(|(index, part)| {
            (part.error, part.moments) = (0.0, Array2::zeros((weights.len(), weights.len() + 1)));
            if with_gradients {
                part.gradients.resize_with(rotations.0.len(), || Tiled::zeros(self.regions, self.regions));
                part.gradients.iter_mut().for_each(|gradient| gradient.tiles.fill(ZEROS));
            }
            self.with_workspace(|workspace| {
                for example in &self.examples[subjects * index / count..subjects * (index + 1) / count] {
                    self.progress.check()?;
                    let gradients = with_gradients.then_some(&mut part.gradients[..]);
                    part.error +=
                        workspace.learn(example, &rotations.0, &weights, &mut part.moments, gradients);
                }
                Ok(())
            })
        });
        self.parts = parts;
        let error = self.parts.iter().map(|part| part.error).sum::<f64>() / subjects as f64;
        outcome.map(|()| error + self.model.mu1 * self.weights.pow2().sum())
    }

    /// Those of the latest sweep.
    pub(super) fn normal_equations(&self) -> NormalEquations {
        let terms = self.weights.len();
        let sum = self.parts.iter().fold(Array2::zeros((terms, terms + 1)), |sum, part| sum + &part.moments);
        NormalEquations::new(&(sum / self.examples.len() as f64), self.model.mu1)
    }

    /// The Euclidean gradient in the `t`-th rotation at the latest sweep, summed over the subjects.
    pub(super) fn gradient_sum(&self, t: usize) -> Tiled {
        let mut sum = self.parts[0].gradients[t].clone();
        self.parts[1..].iter().for_each(|part| tiles::add(&mut sum.tiles, &part.gradients[t].tiles));
        sum
    }

    /// Lends a workspace. There are only ever as many as threads at work, so they stay in the caches.
    fn with_workspace<T>(&self, work: impl FnOnce(&mut Workspace) -> T) -> T {
        let pool = || self.workspaces.lock().unwrap_or_else(PoisonError::into_inner);
        let idle = pool().pop();
        let mut workspace = idle
            .unwrap_or_else(|| Workspace::new(self.regions, self.model.components, &self.model.lengths()));
        let result = work(&mut workspace);
        pool().push(workspace);
        result
    }

    pub(super) fn penalises_rotations(&self) -> bool {
        self.model.mu2 > 0.0
    }

    /// The penalty on the distances between successive rotations, and its gradient.
    pub(super) fn rotation_penalty(&self, point: &Array3<f64>) -> Result<(f64, Array3<f64>)> {
        let links = if self.penalises_rotations() { point.len_of(Axis(0)) - 1 } else { 0 };
        let log = |t| rotation_log(point.index_axis(Axis(0), t), point.index_axis(Axis(0), t + 1));
        let logs: Vec<Array2<f64>> = (0..links).into_par_iter().map(log).collect::<Result<_>>()?;
        let (share, mut penalty, mut gradient) =
            (self.model.mu2 / links as f64, 0.0, Array3::zeros(point.dim()));
        for (t, log) in logs.iter().enumerate() {
            let distance = (log.pow2().sum() + KINK_WIDTH.powi(2)).sqrt();
            penalty += share * (distance - KINK_WIDTH);
            gradient.index_axis_mut(Axis(0), t).scaled_add(-share / distance, log);
            gradient.index_axis_mut(Axis(0), t + 1).scaled_add(share / distance, log);
        }
        Ok((penalty, gradient))
    }
}

impl Problem for Objective {
    /// `point` holds a rotation for each walk length, or one for all.
    fn evaluate(&mut self, point: &Array3<f64>) -> Result<(f64, Array3<f64>)> {
        let (n, rotations) = (self.regions, Stack(point.outer_iter().map(Tiled::of).collect()));
        let loss = self.sweep(&rotations.map(|_, rotation| centred(rotation.transposed(), n)), true)?;
        let share = (self.examples.len() as f64).recip();
        let projected =
            |t: usize| rotations.0[t].transposed_times(&self.gradient_sum(t)).skew(share).to_array(n, n);
        let (penalty, gradient) = self.rotation_penalty(point)?;
        Ok((loss + penalty, gradient + stacked(rotations.0.len(), n, projected)))
    }
}

pub(super) fn examples(cohort: &Cohort, components: usize, progress: &Progress) -> Result<Vec<Arc<Example>>> {
    let example = |scan: &crate::data::Scan| {
        progress.check()?;
        Ok(Arc::new(Example::new(scan.sc()?, scan.fc()?, components)?))
    };
    cohort.scans().par_iter().map(example).collect()
}

//! The model's loss over a set of subjects, in parallel and with a fixed order of summation.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use ndarray::{Array1, Array2, Array3, ArrayView2, Axis, s};
use rayon::prelude::*;

use super::Riemannian;
use super::kernel::{self, Example, Workspace, tiled_rotation};
use super::start::Preconditioner;
use super::tiles::{Tiled, ZEROS};
use crate::data::Cohort;
use crate::models::Model;
use crate::optim::{Problem, nnls, rotation_log};
use crate::{Progress, Result};

/// The geodesic distance d has a kink at 0, where a descent would stall. It counts as √(d² + ε²) − ε.
const KINK_WIDTH: f64 = 0.01;

/// How many batches the subjects are summed in. It depends on nothing else, so neither does any result.
pub(super) fn batch_count(subjects: usize) -> usize {
    (2 * subjects.div_ceil(28)).min(subjects).min(32)
}

/// Consecutive subjects, which one thread sums in order.
#[derive(Debug)]
struct Batch {
    subjects: Range<usize>,
    gradients: Vec<Tiled>,
    moments: Array2<f64>,
    loss: f64,
}

/// The loss that [`Riemannian`] minimises, on the tuned path: the subjects' mean squared error summed over
/// pairs, plus μ₁ ‖(α, b)‖² and μ₂ times the mean geodesic distance between successive rotations.
#[derive(Debug)]
pub struct Objective {
    /// α for each walk length, followed by b.
    pub weights: Array1<f64>,
    /// One for each rotation, one for all, or none.
    pub(super) preconditioners: Vec<Preconditioner>,
    model: Riemannian,
    regions: usize,
    examples: Vec<Arc<Example>>,
    batches: Vec<Batch>,
    /// The transposed rotations of the latest evaluation, in single precision.
    rotations: Vec<Tiled>,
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
        let (subjects, terms) = (examples.len(), model.lengths().len() + 1);
        let count = batch_count(subjects);
        let batch = |index| Batch {
            subjects: subjects * index / count..subjects * (index + 1) / count,
            gradients: Vec::new(),
            moments: Array2::zeros((terms, terms + 1)),
            loss: 0.0,
        };
        Self {
            weights: Array1::from_elem(terms, (terms as f64).recip()),
            preconditioners: Vec::new(),
            model: model.clone(),
            regions,
            examples,
            batches: (0..count).map(batch).collect(),
            rotations: Vec::new(),
            workspaces: Mutex::default(),
            progress: progress.clone(),
        }
    }

    /// Sets one common α, and b, to their best values at `point`. Kernels begin much alike, and free weights
    /// would drop all but one before the rotations could tell them apart.
    pub(super) fn fit_tied_weights(&mut self, point: &Array3<f64>) -> Result<()> {
        self.sweep(point, false)?;
        let terms = self.weights.len();
        let tie =
            Array2::from_shape_fn((terms, 2), |(term, own)| f64::from((term + 1 == terms) == (own == 1)));
        let (gram, moment) = self.normal_equations();
        self.weights = tie.dot(&nnls(tie.t().dot(&gram).dot(&tie).view(), tie.t().dot(&moment).view())?);
        Ok(())
    }

    /// Sets the weights to their best values at the point last evaluated, and returns the change in the loss.
    pub(super) fn update_weights(&mut self) -> Result<f64> {
        let ((gram, moment), best) = (self.normal_equations(), self.best_weights()?);
        let change = (&best - &self.weights).dot(&(gram.dot(&(&best + &self.weights)) - 2.0 * moment));
        self.weights = best;
        Ok(change)
    }

    /// The best non-negative weights at the point last evaluated.
    pub(super) fn best_weights(&self) -> Result<Array1<f64>> {
        let (gram, moment) = self.normal_equations();
        nnls(gram.view(), moment.view())
    }

    /// The subjects' mean correlation between predicted and measured FC.
    pub(super) fn score(&mut self, point: &Array3<f64>) -> Result<f64> {
        self.load(point);
        let weights = self.weights.to_vec();
        let scores = self.examples.par_iter().map(|example| {
            self.progress.check()?;
            Ok(self.with_workspace(|workspace| {
                workspace.predict(&example.modes, &self.rotations, &weights);
                workspace.correlation(example)
            }))
        });
        Ok(crate::stats::mean(&scores.collect::<Result<Vec<f64>>>()?))
    }

    fn normal_equations(&self) -> (Array2<f64>, Array1<f64>) {
        let terms = self.weights.len();
        let sum =
            self.batches.iter().fold(Array2::zeros((terms, terms + 1)), |sum, batch| sum + &batch.moments);
        let mean = sum / self.examples.len() as f64;
        (self.model.mu1 * Array2::eye(terms) + mean.slice(s![.., ..terms]), mean.column(terms).to_owned())
    }

    fn load(&mut self, point: &Array3<f64>) {
        self.rotations = Vec::from_iter(point.outer_iter()).into_par_iter().map(tiled_rotation).collect();
    }

    /// Visits every subject, and leaves each batch with its moments, and if asked its loss and gradients.
    fn sweep(&mut self, point: &Array3<f64>, with_gradients: bool) -> Result<()> {
        self.load(point);
        let weights = self.weights.to_vec();
        let mut batches = std::mem::take(&mut self.batches);
        let outcome = batches.par_iter_mut().with_max_len(1).try_for_each(|batch| {
            batch.loss = 0.0;
            batch.moments.fill(0.0);
            if with_gradients {
                batch
                    .gradients
                    .resize_with(self.rotations.len(), || Tiled::zeros(self.regions, self.regions));
                batch.gradients.iter_mut().for_each(|gradient| gradient.tiles.fill(ZEROS));
            }
            self.with_workspace(|workspace| {
                for example in &self.examples[batch.subjects.clone()] {
                    self.progress.check()?;
                    workspace.predict(&example.modes, &self.rotations, &weights);
                    workspace.add_moments(example, &mut batch.moments);
                    if with_gradients {
                        batch.loss += workspace.add_gradients(example, &weights, &mut batch.gradients);
                    }
                }
                Ok(())
            })
        });
        self.batches = batches;
        outcome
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

    /// The Riemannian gradient of the squared error in the `t`-th rotation.
    fn gradient(&self, t: usize, rotation: ArrayView2<f64>) -> Array2<f64> {
        let parts = Vec::from_iter(self.batches.iter().map(|batch| &batch.gradients[t]));
        kernel::projected_sum(rotation, &parts, (self.examples.len() as f64).recip())
    }

    /// Returns the penalty on the distances between successive rotations, and adds its gradient.
    fn add_rotation_penalty(&self, point: &Array3<f64>, gradient: &mut Array3<f64>) -> Result<f64> {
        let links = if self.model.mu2 > 0.0 { self.rotations.len() - 1 } else { 0 };
        let log = |t| rotation_log(point.index_axis(Axis(0), t), point.index_axis(Axis(0), t + 1));
        let logs: Vec<Array2<f64>> = (0..links).into_par_iter().map(log).collect::<Result<_>>()?;
        let (share, mut penalty) = (self.model.mu2 / links as f64, 0.0);
        for (t, log) in logs.iter().enumerate() {
            let distance = (log.pow2().sum() + KINK_WIDTH.powi(2)).sqrt();
            penalty += share * (distance - KINK_WIDTH);
            gradient.index_axis_mut(Axis(0), t).scaled_add(-share / distance, log);
            gradient.index_axis_mut(Axis(0), t + 1).scaled_add(share / distance, log);
        }
        Ok(penalty)
    }
}

impl Problem for Objective {
    /// `point` holds a rotation for each walk length, or one for all.
    fn evaluate(&mut self, point: &Array3<f64>) -> Result<(f64, Array3<f64>)> {
        self.sweep(point, true)?;
        let mut gradient = map_each(point, |t, rotation| self.gradient(t, rotation));
        let error = self.batches.iter().map(|batch| batch.loss).sum::<f64>() / self.examples.len() as f64;
        let penalties =
            self.model.mu1 * self.weights.pow2().sum() + self.add_rotation_penalty(point, &mut gradient)?;
        Ok((error + penalties, gradient))
    }

    fn precondition(&self, gradient: &Array3<f64>) -> Array3<f64> {
        match self.preconditioners.as_slice() {
            [] => gradient.clone(),
            each => map_each(gradient, |t, skew| each[t % each.len()].apply(skew)),
        }
    }
}

/// Maps the matrices of a stack, with their indices, in parallel.
fn map_each(stack: &Array3<f64>, f: impl Fn(usize, ArrayView2<f64>) -> Array2<f64> + Sync) -> Array3<f64> {
    let mut mapped = Array3::zeros(stack.dim());
    let pairs = Vec::from_iter(mapped.outer_iter_mut().zip(stack.outer_iter()));
    pairs.into_par_iter().enumerate().for_each(|(t, (mut to, from))| to.assign(&f(t, from)));
    mapped
}

pub(super) fn examples(cohort: &Cohort, components: usize, progress: &Progress) -> Result<Vec<Arc<Example>>> {
    let example = |scan: &crate::data::Scan| {
        progress.check()?;
        Ok(Arc::new(Example::new(scan.sc()?, scan.fc()?, components)?))
    };
    cohort.scans().par_iter().map(example).collect()
}

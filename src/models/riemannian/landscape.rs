//! The loss as a descent sees it: in the eigenvectors U of the subjects' mean Y Yᵀ.
//!
//! A rotation Ω is held as V = Ω U. Turning in the plane of two eigenvectors moves the points by an amount that
//! grows with their eigenvalues sₐ + s_b, so evening out the curvature is then one division for each entry.

use std::sync::Arc;

use ndarray::{Array1, Array2, Array3, Axis};

use super::Riemannian;
use super::example::Example;
use super::kernel::centred;
use super::objective::Objective;
use super::samples::Sample;
use super::stack::{Stack, nearest_rotation, stacked};
use super::start::{first_rotations, functional_modes, structures};
use super::tiles::{self, Tiled, flat, flat_mut};
use crate::linalg::Eigen;
use crate::optim::Problem;
use crate::{Progress, Result};

/// The curvature that the preconditioner grants every direction, in units of the second eigenvalue.
const DAMPING: f64 = 0.5;

struct Basis {
    /// U, and Uᵀ.
    vectors: Tiled,
    transposed: Tiled,
    /// The inverse of the curvature in the plane of each two eigenvectors.
    compliance: Tiled,
}

impl Basis {
    fn new(structure: &Eigen) -> Self {
        let unit = structure.values[1].max(1e-6 * structure.values[0]).max(f64::MIN_POSITIVE);
        let sizes = Vec::from_iter(structure.values.iter().map(|value| value.max(0.0) / unit));
        let compliance =
            Array2::from_shape_fn(structure.vectors.dim(), |(a, b)| (sizes[a] + sizes[b] + DAMPING).recip());
        let vectors = Tiled::of(structure.vectors.view());
        Self { transposed: vectors.transposed(), vectors, compliance: Tiled::of(compliance.view()) }
    }
}

pub struct Landscape {
    pub objective: Objective,
    /// One for each rotation, or one for all.
    bases: Vec<Basis>,
    /// The [`centred`] rotations of the latest evaluation.
    latest: Stack,
}

impl Landscape {
    /// The loss on `sample`, and the point where a descent begins. The rotations of a `shorter` fit are kept.
    pub fn new(
        model: &Riemannian,
        sample: &Sample,
        shorter: Option<&Array3<f64>>,
        progress: &Progress,
    ) -> Result<(Self, Stack)> {
        let n = sample.mean_fc.n_regions();
        let (structures, functional_modes) = rayon::join(
            || structures(model, &sample.examples, n, progress),
            || functional_modes(&sample.mean_fc),
        );
        let structures = structures?;
        let landscape = Self {
            objective: Objective::over(model, sample.examples.clone(), n, progress),
            bases: structures.iter().map(Basis::new).collect(),
            latest: Stack(Vec::new()),
        };
        let rotations = first_rotations(model, &structures, functional_modes?.view(), shorter)?;
        let start =
            rotations.map(|t, rotation| landscape.basis(t).vectors.transposed_times(&rotation.transposed()));
        Ok((landscape, start))
    }

    fn basis(&self, t: usize) -> &Basis {
        &self.bases[t % self.bases.len()]
    }

    /// Ωᵀ = U Vᵀ.
    fn transposed_rotation(&self, t: usize, point: &Tiled) -> Tiled {
        self.basis(t).transposed.transposed_times(point)
    }

    /// The rotations Ω at `point`, in double precision.
    pub fn rotations(&self, point: &Stack) -> Array3<f64> {
        let n = self.objective.regions();
        let rotation = |t| self.transposed_rotation(t, &point.0[t]).transposed().to_array(n, n);
        stacked(point.0.len(), n, |t| nearest_rotation(rotation(t)))
    }

    /// Makes `point` the one to [score](Self::score) at, as an evaluation does.
    pub fn move_to(&mut self, point: &Stack) {
        let n = self.objective.regions();
        self.latest = point.map(|t, point| centred(self.transposed_rotation(t, point), n));
    }

    /// Visits the subjects at `point` for their normal equations alone. Returns the loss.
    pub fn survey(&mut self, point: &Stack) -> Result<f64> {
        self.move_to(point);
        Ok(self.objective.sweep(&self.latest, false)?
            + self.rotation_penalty(point)?.map_or(0.0, |(cost, _)| cost))
    }

    /// Sets one common α, and b, to their best values at `point`. Returns the loss with them.
    pub fn tie_weights(&mut self, point: &Stack) -> Result<f64> {
        let (loss, equations) = (self.survey(point)?, self.objective.normal_equations());
        let old = std::mem::replace(&mut self.objective.weights, equations.best_tied()?);
        Ok(loss + equations.change(&old, &self.objective.weights))
    }

    /// The mean r of other subjects at the latest point.
    pub fn score(&self, held_out: &[Arc<Example>], weights: &Array1<f64>) -> Result<f64> {
        self.objective.score(held_out, &self.latest, weights)
    }

    /// Penalised rotations share their basis, so the distances between the Ω are those between the V.
    fn rotation_penalty(&self, point: &Stack) -> Result<Option<(f64, Array3<f64>)>> {
        let n = self.objective.regions();
        let turned = || stacked(point.0.len(), n, |t| point.0[t].transposed().to_array(n, n));
        self.objective.penalises_rotations().then(|| self.objective.rotation_penalty(&turned())).transpose()
    }
}

impl Problem<Stack> for Landscape {
    /// The gradient is skew(Vᵀ G U), for the Euclidean gradient G in Ω.
    fn evaluate(&mut self, point: &Stack) -> Result<(f64, Stack)> {
        self.move_to(point);
        let (loss, penalty) = (self.objective.sweep(&self.latest, true)?, self.rotation_penalty(point)?);
        let share = (self.objective.examples.len() as f64).recip();
        let gradient = point.map(|t, point| {
            let turned = self.objective.gradient_sum(t).transposed_times(&point.transposed());
            let mut gradient = turned.transposed_times(&self.basis(t).vectors).skew(share);
            if let Some((_, pull)) = &penalty {
                tiles::add(&mut gradient.tiles, &Tiled::of(pull.index_axis(Axis(0), t)).tiles);
            }
            gradient
        });
        Ok((loss + penalty.map_or(0.0, |(cost, _)| cost), gradient))
    }

    fn precondition(&self, gradient: &Stack) -> Stack {
        gradient.map(|t, gradient| {
            let (mut scaled, compliance) = (gradient.clone(), flat(&self.basis(t).compliance.tiles));
            flat_mut(&mut scaled.tiles).iter_mut().zip(compliance).for_each(|(x, factor)| *x *= factor);
            scaled
        })
    }
}

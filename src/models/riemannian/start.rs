//! What the subjects' mean Y Yᵀ tells a descent: where to begin, and how to scale its steps.

use std::sync::Arc;

use ndarray::{Array2, Array3, ArrayView2};
use rayon::prelude::*;

use super::kernel::{self, Example};
use super::tiles::{Tiled, flat, flat_mut};
use super::{Riemannian, RotationSharing, Start};
use crate::data::Fc;
use crate::linalg::{Eigen, double_centre, eigh};
use crate::optim::rotation_between;
use crate::{Progress, Result};

/// The curvature that the preconditioner grants every direction, in units of the second eigenvalue.
const DAMPING: f64 = 0.5;

/// The eigendecomposition of the sum of Yₜ Yₜᵀ over subjects, for each walk length. Rotations that are shared,
/// or penalised for their distance, must begin and move together, so they get one over all lengths.
pub fn structures(
    model: &Riemannian,
    examples: &[Arc<Example>],
    n: usize,
    progress: &Progress,
) -> Result<Vec<Eigen>> {
    let lengths = model.lengths();
    let together = model.rotations == RotationSharing::Shared || model.mu2 > 0.0;
    let structure = |lengths| eigh(kernel::structure(examples, lengths, n, progress)?.view());
    lengths.par_chunks(if together { lengths.len() } else { 1 }).map(structure).collect()
}

/// The eigenvectors that the spectral start turns onto: those of the double-centred mean FC.
pub fn functional_modes(mean_fc: &Fc) -> Result<Array2<f64>> {
    Ok(eigh(double_centre(mean_fc.with_unit_diagonal().view()).view())?.vectors)
}

/// The first rotations for `model`. Those of a `shorter` fit are kept, and only the rest are new.
pub fn first_rotations(
    model: &Riemannian,
    structures: &[Eigen],
    functional_modes: ArrayView2<f64>,
    shorter: Option<&Array3<f64>>,
) -> Result<Array3<f64>> {
    let n = functional_modes.nrows();
    let fresh = |structure: &Eigen| match model.start {
        Start::Spectral => rotation_between(structure.vectors.view(), functional_modes),
        Start::Identity => Ok(Array2::eye(n)),
    };
    let mut rotations =
        Vec::from_iter(shorter.iter().flat_map(|kept| kept.outer_iter()).map(|kept| kept.to_owned()));
    rotations.extend(structures.par_iter().skip(rotations.len()).map(fresh).collect::<Result<Vec<_>>>()?);
    let count = if model.rotations == RotationSharing::Shared { 1 } else { model.lengths().len() };
    Ok(Array3::from_shape_fn((count, n, n), |(t, i, j)| rotations[t.min(rotations.len() - 1)][[i, j]]))
}

/// Evens out the loss's curvature. Turning in the plane of two eigenvectors of the mean Y Yᵀ moves the points
/// by an amount that grows with their eigenvalues sₐ + s_b, so the gradient in that plane is divided by it.
#[derive(Debug)]
pub struct Preconditioner {
    /// The eigenvectors U, and Uᵀ.
    basis: Tiled,
    transposed: Tiled,
    factors: Tiled,
}

impl Preconditioner {
    pub fn new(structure: &Eigen) -> Self {
        let unit = structure.values[1].max(1e-6 * structure.values[0]).max(f64::MIN_POSITIVE);
        let sizes = structure.values.mapv(|value| value.max(0.0) / unit);
        let factor = |(a, b): (usize, usize)| (sizes[a] + sizes[b] + DAMPING).recip();
        let (basis, factors) =
            (Tiled::of(structure.vectors.view()), Array2::from_shape_fn(structure.vectors.dim(), factor));
        Self { transposed: basis.transposed(), basis, factors: Tiled::of(factors.view()) }
    }

    pub fn apply(&self, skew: ArrayView2<f64>) -> Array2<f64> {
        // Bᵀ M B = (Mᵀ B)ᵀ B.
        let sandwich = |middle: Tiled, basis| middle.transposed_times(basis).transposed_times(basis);
        let mut turned = sandwich(Tiled::of(skew), &self.basis);
        flat_mut(&mut turned.tiles)
            .iter_mut()
            .zip(flat(&self.factors.tiles))
            .for_each(|(x, factor)| *x *= factor);
        // Rounding must leave it exactly skew, or the next point would not be a rotation.
        sandwich(turned, &self.transposed).skew(skew.nrows(), 1.0)
    }
}

//! What the subjects' mean Y Yᵀ tells a descent: where to begin, and in which basis to work.

use std::sync::Arc;

use ndarray::{Array2, Array3, ArrayView2};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::example::{Example, Modes};
use super::pair_loops;
use super::stack::Stack;
use super::tiles::{LANES, Tile, Tiled, upper_tiles};
use super::{Riemannian, RotationSharing, Start};
use crate::data::Fc;
use crate::linalg::{Eigen, double_centre, eigh};
use crate::optim::rotation_between;
use crate::{Progress, Result};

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
    let decomposed = |lengths| eigh(structure(examples, lengths, n, progress)?.view());
    lengths.par_chunks(if together { lengths.len() } else { 1 }).map(decomposed).collect()
}

/// The sum of Yₜ Yₜᵀ over the `examples` and the walk `lengths`.
fn structure(
    examples: &[Arc<Example>],
    lengths: &[usize],
    n: usize,
    progress: &Progress,
) -> Result<Array2<f64>> {
    let mut sum = pair_loops::zeros(n);
    for example in examples {
        progress.check()?;
        for &length in lengths {
            Arch::new().dispatch(AddStructure { modes: &example.modes, length, regions: n, sum: &mut sum });
        }
    }
    let mut upper = Tiled::zeros(n, n);
    for ((row, panel), tile) in upper_tiles(n.div_ceil(LANES)).zip(sum) {
        *upper.tile_mut(row, panel) = tile;
    }
    let upper = upper.to_array(n, n);
    Ok(Array2::from_shape_fn((n, n), |(i, j)| upper[[i.min(j), i.max(j)]]))
}

/// Adds Yₜ Yₜᵀ to `sum`, the tiles on and above the diagonal of a square of `regions`.
struct AddStructure<'a> {
    modes: &'a Modes,
    length: usize,
    regions: usize,
    sum: &'a mut [Tile],
}

impl WithSimd for AddStructure<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let scales = Vec::from_iter(self.modes.scales(self.length));
        let mut map = Tiled::zeros(self.modes.vectors.panels().count() * LANES, self.regions);
        map.transpose_from(&self.modes.vectors, self.regions);
        for points in map.panels_mut() {
            pair_loops::scale_points(simd, points, &scales);
        }
        map.add_gram_to(self.sum, scales.len());
    }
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
) -> Result<Stack> {
    let n = functional_modes.nrows();
    let fresh = |structure: &Eigen| match model.start {
        Start::Spectral => rotation_between(structure.vectors.view(), functional_modes),
        Start::Identity => Ok(Array2::eye(n)),
    };
    let mut rotations =
        Vec::from_iter(shorter.iter().flat_map(|kept| kept.outer_iter()).map(|kept| kept.to_owned()));
    rotations.extend(structures.par_iter().skip(rotations.len()).map(fresh).collect::<Result<Vec<_>>>()?);
    let count = if model.rotations == RotationSharing::Shared { 1 } else { model.lengths().len() };
    Ok(Stack((0..count).map(|t| Tiled::of(rotations[t.min(rotations.len() - 1)].view())).collect()))
}

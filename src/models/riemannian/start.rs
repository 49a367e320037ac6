//! The rotations that a descent begins from.

use std::sync::Arc;

use ndarray::{Array2, Array3, s};
use rayon::prelude::*;

use super::kernel::Example;
use super::{Riemannian, RotationSharing, Start};
use crate::data::Fc;
use crate::linalg::{double_centre, eigh, matmul_into};
use crate::optim::rotation_between;
use crate::{Progress, Result};

/// The first rotations for `model`. Those of a `shorter` fit are kept, and only the rest are new.
pub fn first_rotations(
    model: &Riemannian,
    examples: &[Arc<Example>],
    mean_fc: &Fc,
    shorter: Option<&Array3<f64>>,
    progress: &Progress,
) -> Result<Array3<f64>> {
    let (n, lengths) = (mean_fc.n_regions(), model.lengths());
    let count = if model.rotations == RotationSharing::Shared { 1 } else { lengths.len() };
    let mut rotations =
        Vec::from_iter(shorter.iter().flat_map(|kept| kept.outer_iter()).map(|kept| kept.to_owned()));

    // Rotations that are shared, or penalised for their distance, begin at one point.
    if count == 1 || model.mu2 > 0.0 {
        let common = match rotations.last() {
            Some(last) => last.clone(),
            None => fresh(model, examples, mean_fc, &[&lengths], progress)?.remove(0),
        };
        rotations.resize(count, common);
    } else {
        let groups: Vec<&[usize]> = lengths[rotations.len()..].chunks(1).collect();
        rotations.extend(fresh(model, examples, mean_fc, &groups, progress)?);
    }
    Ok(Array3::from_shape_fn((count, n, n), |(t, i, j)| rotations[t][[i, j]]))
}

/// A rotation for each group of walk lengths.
fn fresh(
    model: &Riemannian,
    examples: &[Arc<Example>],
    mean_fc: &Fc,
    groups: &[&[usize]],
    progress: &Progress,
) -> Result<Vec<Array2<f64>>> {
    let n = mean_fc.n_regions();
    if model.start == Start::Identity {
        return Ok(vec![Array2::eye(n); groups.len()]);
    }
    let structure = |lengths: &&[usize]| {
        let mut sum = Array2::<f32>::zeros((n, n));
        for example in examples {
            progress.check()?;
            for map in lengths.iter().map(|&length| example.modes.diffusion_map(length)) {
                let map = map.slice(s![.., ..n]);
                matmul_into(sum.view_mut(), true, map.t(), map);
            }
        }
        eigh(sum.mapv(f64::from).view())
    };
    let (function, structures) = rayon::join(
        || eigh(double_centre(mean_fc.with_unit_diagonal().view()).view()),
        || groups.par_iter().map(structure).collect::<Result<Vec<_>>>(),
    );
    let function = function?.vectors;
    structures?
        .par_iter()
        .map(|structure| rotation_between(structure.vectors.view(), function.view()))
        .collect()
}

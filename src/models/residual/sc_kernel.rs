//! The linear kernel on SC, as its principal components among the training subjects.

use ndarray::{Array1, Array2, ArrayView2, Axis};
use rayon::prelude::*;

use super::Residual;
use super::features::{concatenated, features};
use super::gram::PreparedFamily;
use super::landmarks::{BLOCK, Landmarks};
use crate::data::{Cohort, Sc};
use crate::linalg::{Eigen, matmul, scale_columns, symmetric_product};
use crate::stats::principal_components;
use crate::{Progress, Result, rng};

/// Components below this share of the largest are rounding in the single-precision kernel.
const ROUNDING: f64 = 1e-6;

/// The principal components of the training subjects in the kernel's space.
pub(super) struct ScKernel {
    pub landmarks: Landmarks,
    /// The kernel among the training subjects, as U diag(σ) Uᵀ.
    pub components: Eigen,
    /// From a subject's kernel row, less `centre`, to their row of U: landmarks × components.
    pub loadings: Array2<f64>,
    /// The training subjects' mean kernel row.
    pub centre: Array1<f64>,
}

impl ScKernel {
    /// None if the SCs do not vary.
    pub fn new(model: &Residual, training: &Cohort, progress: &Progress) -> Result<Option<Self>> {
        let scs = training.scs()?;
        let mut chosen = rng::permutation(scs.len(), &mut rng::stream(model.seed, "landmarks", 0));
        chosen.truncate(model.landmarks);
        chosen.sort_unstable();
        let chosen = Vec::from_iter(chosen.into_iter().map(|index| scs[index]));
        let (landmarks, among) = landmarks_and_kernel(model, training, &chosen, progress)?;
        let Some(among) = leading(among.view())? else { return Ok(None) };
        if chosen.len() == scs.len() {
            let loadings = scale_columns(among.vectors.view(), among.values.recip().view());
            return Ok(Some(Self {
                landmarks,
                components: among,
                loadings,
                centre: Array1::zeros(scs.len()),
            }));
        }

        let mut rows = Array2::zeros((scs.len(), chosen.len()));
        let blocks = Vec::from_iter(rows.axis_chunks_iter_mut(Axis(0), BLOCK).zip(scs.chunks(BLOCK)));
        blocks.into_par_iter().try_for_each(|(mut rows, scs)| {
            landmarks.kernel_with(scs, progress).map(|kernel| rows.assign(&kernel))
        })?;
        let centre = rows.sum_axis(Axis(0)) / scs.len() as f64;
        rows -= &centre;
        let whitening = orthonormalising(&among);
        let whitened = matmul(rows.view(), whitening.view());
        drop(rows);
        Ok(leading(symmetric_product(whitened.t(), whitened.view()).view())?.map(|scatter| {
            let turn = orthonormalising(&scatter);
            let components = Eigen { values: scatter.values, vectors: matmul(whitened.view(), turn.view()) };
            Self { landmarks, components, loadings: matmul(whitening.view(), turn.view()), centre }
        }))
    }
}

/// V diag(λ)^−½, which makes orthonormal the columns whose inner products are V diag(λ) Vᵀ.
fn orthonormalising(products: &Eigen) -> Array2<f64> {
    scale_columns(products.vectors.view(), products.values.sqrt().recip().view())
}

fn leading(gram: ArrayView2<f64>) -> Result<Option<Eigen>> {
    principal_components(gram, ROUNDING).map(|eigen| (!eigen.values.is_empty()).then_some(eigen))
}

/// These SCs as landmarks, and the kernel among them, from what was prepared if it covers them.
fn landmarks_and_kernel(
    model: &Residual,
    training: &Cohort,
    scs: &[&Sc],
    progress: &Progress,
) -> Result<(Landmarks, Array2<f64>)> {
    let (families, count) = (&model.features, scs.len());
    let prepared: Option<Vec<_>> =
        families.iter().map(|&family| PreparedFamily::find(training.prepared(), family, scs)).collect();
    let features_of = |index: usize| match &prepared {
        Some(prepared) => concatenated(prepared.iter().map(|family| family.features(index))),
        None => features(families, scs[index]),
    };
    let landmarks = Landmarks::new(families, [count, training.n_regions()], features_of, progress)?;
    let shared = prepared.as_ref().and_then(|prepared| {
        let parts = prepared.iter().zip(&landmarks.scales);
        parts
            .map(|(family, scale)| Some(family.centred()? * scale.powi(2)))
            .reduce(|sum, part| Some(sum? + part?))?
    });
    let kernel = shared.map_or_else(|| landmarks.kernel(progress), Ok)?;
    Ok((landmarks, kernel))
}

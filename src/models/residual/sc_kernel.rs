//! The linear kernel on SC, as coordinates of the training subjects.

use ndarray::{Array1, Array2, ArrayView2, Axis};

use super::Residual;
use super::features::{concatenated, features};
use super::gram::PreparedFamily;
use super::landmarks::{BLOCK, Landmarks};
use crate::data::{Cohort, Sc};
use crate::linalg::{Eigen, matmul};
use crate::models::training_set::map_in_order;
use crate::stats::principal_components;
use crate::{Progress, Result, rng};

/// Components below this share of the largest are rounding in the single-precision kernel.
const ROUNDING: f64 = 1e-6;

/// The principal components of the training subjects in the kernel's space.
pub(super) struct ScKernel {
    pub landmarks: Landmarks,
    /// Subjects × components. The columns are orthogonal, and the rows' products are the kernel.
    pub coordinates: Array2<f64>,
    /// From a subject's kernel row, less `centre`, to their coordinates: landmarks × components.
    loadings: Array2<f64>,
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
        let Some(Eigen { values, vectors }) = leading(among.view())? else { return Ok(None) };
        let whitening = &vectors / &values.sqrt();
        if chosen.len() == scs.len() {
            let (coordinates, centre) = (vectors * values.sqrt(), Array1::zeros(chosen.len()));
            return Ok(Some(Self { landmarks, coordinates, loadings: whitening, centre }));
        }

        let blocks = Vec::from_iter(scs.chunks(BLOCK));
        let parts = map_in_order(&blocks, progress, |block| landmarks.kernel_with(block, progress))?;
        let entry = |(row, column): (usize, usize)| parts[row / BLOCK][[row % BLOCK, column]];
        let mut rows = Array2::from_shape_fn((scs.len(), chosen.len()), entry);
        let centre = rows.sum_axis(Axis(0)) / scs.len() as f64;
        rows -= &centre;
        let whitened = matmul(rows.view(), whitening.view());
        Ok(leading(matmul(whitened.t(), whitened.view()).view())?.map(|Eigen { vectors, .. }| Self {
            landmarks,
            coordinates: matmul(whitened.view(), vectors.view()),
            loadings: matmul(whitening.view(), vectors.view()),
            centre,
        }))
    }

    /// Turns a row for each component into a row for each landmark.
    pub fn by_landmark(&self, by_component: ArrayView2<f64>) -> Array2<f64> {
        matmul(self.loadings.view(), by_component)
    }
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
        let mut families = prepared.iter().zip(&landmarks.scales);
        families.try_fold(Array2::<f64>::zeros((count, count)), |sum, (family, scale)| {
            Some(sum + family.centred()? * scale.powi(2))
        })
    });
    let kernel = shared.map_or_else(|| landmarks.kernel(progress), Ok)?;
    Ok((landmarks, kernel))
}

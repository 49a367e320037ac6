//! One subject's FC in the coordinates of their modes. On their own modes it depends on no split, so folds share it.

use std::collections::HashMap;

use ndarray::{Array1, ArrayView2, Axis};

use super::weights::{Basis, Spectrum, correlations};
use super::{Eigenmode, ModeWeights, Modes, Operator};
use crate::data::{Cohort, Fc, Prepared, Sc, Scan};
use crate::linalg::matmul;
use crate::models::training_set::map_in_order;
use crate::{Progress, Result};

#[derive(Clone)]
pub(super) struct Projection {
    /// d = diag(Vᵀ T V).
    pub diagonal: Array1<f64>,
    /// The r at each candidate rate, if the rate is chosen by that.
    pub scores: Option<Array1<f64>>,
}

impl Projection {
    pub fn new(
        model: &Eigenmode,
        basis: &Basis,
        spectrum: &Spectrum,
        modes: ArrayView2<f64>,
        target: ArrayView2<f64>,
    ) -> Self {
        let diagonal = (matmul(target, modes) * modes).sum_axis(Axis(0));
        let scores = (model.weights == ModeWeights::Decay).then(|| {
            correlations(modes, basis.decays(model, spectrum.values.view()).view(), target, diagonal.view())
        });
        Self { diagonal, scores }
    }
}

/// One model's projections of a cohort's scans.
pub(super) struct OwnProjections {
    model: Eigenmode,
    /// By the identities of the SC and the FC, which are kept alive so that no other takes them.
    scans: HashMap<[usize; 2], (Projection, Sc, Fc)>,
}

impl OwnProjections {
    /// Adds them to `prepared`, unless they are there or depend on the training subjects.
    pub fn prepare(
        model: &Eigenmode,
        cohort: &Cohort,
        prepared: &mut Prepared,
        progress: &Progress,
    ) -> Result<()> {
        // The decay of the SC's own eigenvalues is relative to their range in training.
        let has_fixed_rates = model.weights != ModeWeights::Decay || model.operator == Operator::Laplacian;
        let has_own_modes = model.modes == Modes::Own && model.weights != ModeWeights::Zero;
        if !has_own_modes
            || !has_fixed_rates
            || model.removes_mean()
            || Self::find(model, cohort, prepared).is_some()
        {
            return Ok(());
        }
        let scans = map_in_order(cohort.scans(), progress, |scan| {
            let (sc, fc) = (scan.sc()?, scan.fc()?);
            let (spectrum, target) = (Spectrum::new(model, sc)?, fc.with_unit_diagonal());
            let projection =
                Projection::new(model, &Basis::UNUSED, &spectrum, spectrum.vectors, target.view());
            Ok(([sc.identity(), fc.identity()], (projection, sc.clone(), fc.clone())))
        })?;
        prepared.insert(Self { model: model.clone(), scans: scans.into_iter().collect() });
        Ok(())
    }

    /// The projection of each scan, if all were prepared.
    pub fn find(model: &Eigenmode, cohort: &Cohort, prepared: &Prepared) -> Option<Vec<Projection>> {
        prepared.all::<Self>().filter(|own| own.model == *model).find_map(|own| {
            let of =
                |scan: &Scan| own.scans.get(&[scan.sc.as_ref()?.identity(), scan.fc.as_ref()?.identity()]);
            cohort.scans().iter().map(|scan| Some(of(scan)?.0.clone())).collect()
        })
    }
}

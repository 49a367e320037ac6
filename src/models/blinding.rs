//! Hiding held-out FC from the outer values that a user's functions captured, to see whether they read it.

use std::ops::Index;

use ndarray::{Array2, ArrayView2};

use crate::Result;
use crate::data::{Cohort, Fc, FcScale, Scan};

/// Values closer than this are the same but for rounding.
const ROUNDING: f64 = 1e-12;

/// Replaces whatever holds held-out FC by the training subjects' mean FC.
pub(crate) struct Blinding<'a> {
    held_out: &'a Cohort,
    training_mean: Fc,
    /// The means that held-out subjects are part of: their own, and everyone's.
    means: [Array2<f64>; 2],
}

impl<'a> Blinding<'a> {
    pub fn new(training: &Cohort, held_out: &'a Cohort) -> Result<Self> {
        let (training_mean, own) = (training.mean_fc()?, held_out.mean_fc()?.dense().into_owned());
        let share = held_out.len() as f64 / (held_out.len() + training.len()) as f64;
        let everyone = share * &own + (1.0 - share) * &training_mean.dense();
        Ok(Self { held_out, training_mean, means: [own, everyone] })
    }

    /// The stand-in for a matrix, if it is a held-out FC or a mean that includes them.
    pub fn matrix(&self, matrix: ArrayView2<f64>) -> Option<Array2<f64>> {
        let mut fcs = self.held_out.scans().iter().filter_map(|scan| scan.fc.as_ref().map(Fc::triangle));
        let same = |secret: &dyn Index<(usize, usize), Output = f64>| {
            matrix.dim() == self.means[0].dim()
                && matrix.indexed_iter().all(|((i, j), x)| i == j || (x - secret[(i, j)]).abs() < ROUNDING)
        };
        let is_secret = fcs.any(|fc| same(fc)) || self.means.iter().any(|mean| same(mean));
        is_secret.then(|| self.training_mean.dense().into_owned())
    }

    /// The stand-in for an FC, likewise.
    pub fn fc(&self, fc: &Fc) -> Option<Fc> {
        Fc::new(self.matrix(fc.dense().view())?, fc.scale()).ok()
    }

    /// The stand-in for a cohort, if it has a held-out scan: known by its FC, or by its ID together with its SC.
    pub fn cohort(&self, cohort: &Cohort) -> Option<Cohort> {
        let is_held_out = |scan: &Scan| {
            let same = |own: &Scan| own.fc == scan.fc || (own.id == scan.id && own.sc == scan.sc);
            scan.fc.is_some() && self.held_out.scans().iter().any(same)
        };
        if !cohort.scans().iter().any(is_held_out) {
            return None;
        }
        let scale = cohort.scans().iter().find_map(|scan| scan.fc.as_ref()).map_or(FcScale::R, Fc::scale);
        let mean = self.training_mean.on_scale(scale).ok()?;
        let blind = |scan: &Scan| {
            let fc = if is_held_out(scan) { Some(mean.clone()) } else { scan.fc.clone() };
            Ok(Scan { fc, ..scan.clone() })
        };
        cohort.map_scans(blind).ok()
    }
}

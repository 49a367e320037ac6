//! Synthetic regional signals: a noisy, saturating rate model on the connectome,
//! x ← `MEMORY` x + gain ∘ W tanh x + inputs + noise.

use ndarray::{Array1, Array2, Axis};

use super::anatomy::{Anatomy, NETWORKS};
use super::people::Person;
use crate::data::Sc;
use crate::rng::{Rng, normal};
use crate::{Progress, Result};

/// Seconds between volumes.
pub const TR: f64 = 2.0;
/// The share of its activity that a region keeps from one volume to the next.
const MEMORY: f64 = 0.3;
/// Volumes simulated and dropped before the recording starts.
const WARM_UP: usize = 30;

pub struct Dynamics {
    /// gain ∘ W, with W the row-normalised connectome.
    transfer: Array2<f64>,
    /// Regions × sources: shared inputs that do not travel along the connectome. One for each network, one
    /// along the unimodal-to-transmodal axis, and two that are the person's own.
    loadings: Array2<f64>,
}

impl Dynamics {
    pub fn new(anatomy: &Anatomy, person: &Person, own: &Sc, typical: &Sc, coupling: f64) -> Self {
        let axis: Array1<f64> = anatomy.regions.iter().map(|region| region.axis).collect();
        // Unimodal cortex follows its wiring closely, and transmodal cortex its shared inputs.
        let gain = axis.mapv(|place| 0.85 - 0.25 * place).insert_axis(Axis(1));
        let transfer = (coupling * transitions(own) + (1.0 - coupling) * transitions(typical)) * gain;

        let mut rng = person.rng("inputs");
        let vigour = NETWORKS.each_ref().map(|_| (0.2 * normal(&mut rng)).exp());
        let loadings = Array2::from_shape_fn((axis.len(), NETWORKS.len() + 3), |(region, source)| {
            let member = f64::from(anatomy.regions[region].network == Some(source));
            match source.checked_sub(NETWORKS.len()) {
                None => member * vigour[source] * (0.08 + 0.1 * axis[region]),
                Some(0) => 0.25 * (axis[region] - 0.5),
                Some(_) => 0.06 * normal(&mut rng),
            }
        });
        Self { transfer, loadings }
    }

    /// One session's recording, volumes × regions, with a global artefact and scanner noise on top.
    pub fn simulate(&self, volumes: usize, rng: &mut Rng, progress: &Progress) -> Result<Array2<f64>> {
        let (regions, sources) = self.loadings.dim();
        let mut noise = |count: usize, sd: f64| Array1::from_shape_simple_fn(count, || sd * normal(rng));
        let mut recording = Array2::zeros((volumes, regions));
        let mut activity = Array1::zeros(regions);
        for step in 0..WARM_UP + volumes {
            progress.check()?;
            let drive =
                self.transfer.dot(&activity.mapv(f64::tanh)) + self.loadings.dot(&noise(sources, 1.0));
            activity = MEMORY * activity + drive + noise(regions, 0.4);
            if let Some(volume) = step.checked_sub(WARM_UP) {
                recording.row_mut(volume).assign(&(&activity + noise(regions, 0.2) + noise(1, 0.15)[0]));
            }
        }
        Ok(recording)
    }
}

fn transitions(sc: &Sc) -> Array2<f64> {
    &sc.dense() / &sc.strength().mapv(|strength| strength.max(1.0)).insert_axis(Axis(1))
}

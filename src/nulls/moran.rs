//! Moran spectral randomisation (Wagner and Dray, 2015).

use std::f64::consts::TAU;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, s};
use rand::RngExt;
use rayon::prelude::*;

use crate::error::ensure;
use crate::io::Shard;
use crate::linalg::{double_centre, eigh};
use crate::options::{choices, options};
use crate::{Progress, Result, rng};

choices! {
    /// How a map's spatial spectrum is randomised.
    pub enum MoranProcedure {
        /// Each eigenvector gets a random sign, which keeps Moran's I exactly.
        Singleton,
        /// Eigenvectors that are neighbours in the spectrum share their power at random, which keeps it nearly.
        Pair,
    }
}

options! {
    /// Options of [`moran`](super::moran()).
    pub struct MoranOptions {
        /// The number of null maps.
        pub n: usize = 1000,
        /// "singleton" keeps Moran's I exactly; "pair" keeps it nearly, and gives more varied maps.
        pub procedure: MoranProcedure = MoranProcedure::Singleton,
        /// The random seed.
        pub seed: u64 = 0,
        /// The part to make here, as "I/N".
        pub shard: Option<Shard> = None,
    }
}

/// The null maps with these indices, for a map without missing values.
pub(super) fn draw(
    map: ArrayView1<f64>,
    distances: ArrayView2<f64>,
    options: &MoranOptions,
    members: &[usize],
    progress: &Progress,
) -> Result<Vec<Array1<f64>>> {
    let modes = eigenvector_maps(distances)?;
    let centre = map.sum() / map.len() as f64;
    let spectrum = (&map - centre).dot(&modes);
    let task = progress.task("Moran null maps", members.len());
    let surrogate = |&index: &usize| {
        let mut rng = rng::stream(options.seed, "moran", index);
        let mut spectrum = spectrum.mapv(|c| if rng.random() { c } else { -c }).to_vec();
        if options.procedure == MoranProcedure::Pair {
            let unpaired = usize::from(rng.random::<bool>());
            for pair in spectrum[unpaired..].chunks_exact_mut(2) {
                let (amplitude, (sine, cosine)) =
                    (pair[0].hypot(pair[1]), (TAU * rng.random::<f64>()).sin_cos());
                (pair[0], pair[1]) = (amplitude * cosine, amplitude * sine);
            }
        }
        task.step().map(|()| modes.dot(&Array1::from(spectrum)) + centre)
    };
    members.par_iter().map(surrogate).collect()
}

/// The eigenvectors of the double-centred weights but the constant one, from the smoothest.
fn eigenvector_maps(distances: ArrayView2<f64>) -> Result<Array2<f64>> {
    let n = distances.nrows();
    let mut weights = distances.mapv(f64::recip);
    weights.diag_mut().fill(0.0);
    ensure!(
        weights.sum().is_finite(),
        data,
        "two regions have the same coordinates, so 1 / distance is infinite"
    );
    // Subtracting a constant moves the constant eigenvector alone, here to the end of the spectrum.
    let shift = 2.0 * weights.sum() / n as f64;
    Ok(eigh((double_centre(weights.view()) - shift).view())?.vectors.slice(s![.., ..n - 1]).to_owned())
}

//! Synthetic sites, each with a scanner that adds an artefact and noise of its own to the signals.

use ndarray::{Array1, Array2};

use crate::rng::{self, Rng, normal};

/// The site of the person at `index`. People are dealt out in threes, so that every site has patients.
pub fn site_of(index: usize, sites: usize) -> usize {
    index / 3 % sites
}

pub fn name(site: usize) -> String {
    format!("synthetic_{}", site + 1)
}

/// Adds a site's artefact, which all regions share in their own measure, and its noise to volumes × regions.
pub fn add_scanner(signals: &mut Array2<f64>, site: usize, rng: &mut Rng) {
    let mut scanner = rng::stream(0, "demo site", site);
    let (artefact, noise) = (0.1 + 0.1 * (site % 4) as f64, 0.1 + 0.1 * ((site + 2) % 3) as f64);
    let loadings =
        Array1::from_shape_simple_fn(signals.ncols(), || artefact * (1.0 + 0.5 * normal(&mut scanner)));
    for mut volume in signals.rows_mut() {
        let shared = normal(rng);
        volume.zip_mut_with(&loadings, |x, loading| *x += loading * shared + noise * normal(rng));
    }
}

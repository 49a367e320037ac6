//! Finding one matrix under several IDs, without comparing every two scans.

use ndarray::Array1;
use rayon::prelude::*;

use crate::data::Triangle;
use crate::rng;

/// Copies correlate at least so well, whatever rounding or rescaling lies between them.
const ALIKE: f64 = 0.9999;

/// Fewer connections than this can have the same ranks by chance, so only equal matrices count as copies.
const FEWEST_CONNECTIONS: usize = 45;

/// How many earlier matrices along the random direction each is compared with.
const NEIGHBOURS: usize = 20;

/// Profiles that correlate at r lie √(2 − 2r) apart, so their first few values tell most of them from copies.
fn begin_alike(a: &Array1<f64>, b: &Array1<f64>) -> bool {
    a.iter().zip(b).take(128).map(|(a, b)| (a - b).powi(2)).sum::<f64>() < 2.0 - 2.0 * ALIKE
}

/// The sets of matrices that are copies of each other, each ascending. `profiles` have mean 0 and length 1.
pub(super) fn copies(matrices: &[&Triangle], profiles: &[Array1<f64>]) -> Vec<Vec<usize>> {
    let connections = profiles[0].len();
    let are_copies = |a: usize, b: usize| match connections {
        ..FEWEST_CONNECTIONS => matrices[a] == matrices[b],
        _ => begin_alike(&profiles[a], &profiles[b]) && profiles[a].dot(&profiles[b]) > ALIKE,
    };
    // Copies lie side by side along any direction.
    let mut random = rng::stream(0, "duplicates", 0);
    let direction = Array1::from_shape_simple_fn(connections, || rng::normal(&mut random));
    let mut order =
        Vec::from_par_iter(profiles.par_iter().map(|profile| profile.dot(&direction)).zip(0..profiles.len()));
    order.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut sets: Vec<Vec<usize>> = Vec::new();
    for (_, matrix) in order {
        match sets.iter_mut().rev().take(NEIGHBOURS).find(|set| are_copies(set[0], matrix)) {
            Some(set) => set.push(matrix),
            None => sets.push(vec![matrix]),
        }
    }
    sets.retain(|set| set.len() > 1);
    sets.iter_mut().for_each(|set| set.sort_unstable());
    sets.sort_unstable();
    sets
}

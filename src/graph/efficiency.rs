//! Global and local efficiency.

use ndarray::Array1;
use rayon::prelude::*;

use super::floyd_warshall::AllPairs;
use super::{Graph, PathOptions, connection_lengths};
use crate::linalg::pair_count;
use crate::{Progress, Result};

/// The mean over all pairs of regions of 1 / the length of the shortest path (Latora and Marchiori, 2001).
///
/// A length is 1 / weight by default, so the result is in the unit of the weights. Negative weights count as absent,
/// with a note. A pair with no path adds 0.
pub fn global_efficiency(graph: impl Into<Graph>, options: &PathOptions, progress: &Progress) -> Result<f64> {
    let sc = graph.into().without_negatives("global_efficiency", progress);
    let (n, steps) = (sc.n_regions(), connection_lengths(&sc, options));
    let paths = AllPairs::new(n, |i, j| steps[[i, j]], progress)?;
    let total: f64 = (0..n).flat_map(|region| paths.to_earlier(region)).map(|length| length.recip()).sum();
    Ok(total / pair_count(n) as f64)
}

/// How well each region's neighbours communicate without it (Wang et al., 2017): the mean over pairs of neighbours
/// j, h of ∛(wᵢⱼ wᵢₕ) / dⱼₕ, where d is the shortest path among the neighbours with lengths of 1 / ∛w.
///
/// The result is in the unit of the weights. Negative weights count as absent, with a note. A pair with no path adds
/// 0, and a region with fewer than two neighbours has 0.
pub fn local_efficiency(graph: impl Into<Graph>, progress: &Progress) -> Result<Array1<f64>> {
    let sc = graph.into().without_negatives("local_efficiency", progress);
    let (n, roots) = (sc.n_regions(), sc.triangle().map(f64::cbrt).square());
    let steps = roots.mapv(|root| if root > 0.0 { root.recip() } else { f64::INFINITY });
    let task = progress.task("Local efficiency", n);
    let around = |region: usize| -> Result<f64> {
        let (neighbours, ties): (Vec<usize>, Vec<f64>) =
            roots.row(region).iter().copied().enumerate().filter(|&(_, root)| root > 0.0).unzip();
        let degree = neighbours.len();
        let paths = AllPairs::new(degree, |j, h| steps[[neighbours[j], neighbours[h]]], progress)?;
        let from = |j: usize| -> f64 { ties.iter().zip(paths.to_earlier(j)).map(|(tie, d)| tie / d).sum() };
        let total: f64 = (0..degree).map(|j| ties[j] * from(j)).sum();
        task.step()?;
        Ok(if degree < 2 { 0.0 } else { total / pair_count(degree) as f64 })
    };
    (0..n).into_par_iter().map(around).collect::<Result<Vec<f64>>>().map(Array1::from)
}

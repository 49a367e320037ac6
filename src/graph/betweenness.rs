//! Betweenness centrality, by Brandes's method.

use ndarray::Array1;
use rayon::prelude::*;

use super::dijkstra::Tree;
use super::{Graph, PathOptions, connection_lengths};
use crate::{Progress, Result};

/// Paths whose lengths differ by less than this share are equally short: 1/10 + 1/15 must tie with 1/6.
const TIE: f64 = 1e-10;

/// The number of shortest paths that pass through each region, over ordered pairs of other regions. Equally short
/// paths share their pair's count. Divide by (n − 1)(n − 2) for a share.
///
/// A length is 1 / weight by default. Negative weights count as absent, with a note. A pair with no path adds 0.
pub fn betweenness(
    graph: impl Into<Graph>,
    options: &PathOptions,
    progress: &Progress,
) -> Result<Array1<f64>> {
    let sc = graph.into().without_negatives("betweenness", progress);
    let (n, steps) = (sc.n_regions(), Vec::from_iter(connection_lengths(&sc, options)));
    let task = progress.task("Betweenness", n);
    let trees = (0..n).into_par_iter().map(|source| task.step().map(|()| Tree::grow(&steps, n, source)));
    let trees: Vec<Tree> = trees.collect::<Result<_>>()?;

    // Most connections of a connectome are longer than a detour, and so lie on no shortest path.
    let farthest = trees.iter().flat_map(|tree| &tree.lengths).filter(|length| length.is_finite());
    let slack = 2.0 * TIE * farthest.fold(0.0, |farthest: f64, &length| farthest.max(length));
    let useful = |(tree, steps): (&Tree, &[f64])| -> Vec<(usize, f64)> {
        let connections = tree.reached.iter().map(|&other| (other, steps[other]));
        connections.filter(|&(other, step)| step <= tree.lengths[other] + slack).collect()
    };
    let connections = Vec::from_iter(trees.iter().zip(steps.chunks_exact(n)).map(useful));

    let shares = trees.par_iter().map(|tree| progress.check().map(|()| dependencies(tree, &connections)));
    let shares: Vec<Array1<f64>> = shares.collect::<Result<_>>()?;
    Ok(shares.iter().fold(Array1::zeros(n), |total, share| total + share))
}

/// How many of the shortest paths from a tree's source pass through each region.
fn dependencies(tree: &Tree, connections: &[Vec<(usize, f64)>]) -> Array1<f64> {
    let n = connections.len();
    // The regions that the loop has yet to reach are infinitely far, so no two come before each other.
    let (mut lengths, mut paths) = (vec![f64::INFINITY; n], vec![0.0; n]);
    (lengths[tree.source], paths[tree.source]) = (0.0, 1.0);
    let mut last_steps = Vec::with_capacity(2 * n);
    for &region in &tree.reached {
        let longest = tree.lengths[region] * (1.0 + TIE);
        for &(before, step) in &connections[region] {
            if lengths[before] + step <= longest {
                paths[region] += paths[before];
                last_steps.push((before, region));
            }
        }
        lengths[region] = tree.lengths[region];
    }
    let mut through = Array1::<f64>::zeros(n);
    for &(before, region) in last_steps.iter().rev() {
        let share = paths[before] / paths[region] * (1.0 + through[region]);
        through[before] += share;
    }
    through[tree.source] = 0.0;
    through
}

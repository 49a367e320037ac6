//! Greedy routing: each step goes to the neighbour that is nearest to the target (Seguin et al., 2018).

use std::fmt;

use ndarray::{Array1, Array2, ArrayView2};

use super::paths::unreachable;
use super::{PathOptions, connection_lengths};
use crate::data::Sc;
use crate::error::ensure;
use crate::optim::argmin_of_each;
use crate::{Progress, Result};

/// The routes from each row's region to each column's. A route that runs in a circle fails, and is infinite.
#[derive(Debug, Clone, PartialEq)]
pub struct Navigation {
    /// The number of steps.
    pub hops: Array2<f64>,
    /// The summed distances between the regions on the route.
    pub distances: Array2<f64>,
    /// The summed lengths of its connections, by the chosen transform of their weights.
    pub lengths: Array2<f64>,
    /// The share of routes between distinct regions that arrive.
    pub success: f64,
    /// That share for the routes from each region.
    pub regional_success: Array1<f64>,
}

/// Routes between all regions, steered by `distances`.
pub fn navigation(
    sc: &Sc,
    distances: ArrayView2<f64>,
    options: &PathOptions,
    progress: &Progress,
) -> Result<Navigation> {
    let n = sc.n_regions();
    require_distances(distances, n)?;
    let steps = connection_lengths(sc, options);
    let next = next_steps(sc, distances, progress)?;
    let [mut hops, mut travelled, mut lengths] = [(); 3].map(|()| unreachable(n, f64::INFINITY));
    let (mut seen, mut route) = (vec![false; n], Vec::new());
    // The matrices are filled a target a row, and turned at the end. All routes to one target form a tree.
    for target in 0..n {
        seen.fill(false);
        seen[target] = true;
        for start in 0..n {
            let mut at = start;
            while !seen[at] {
                seen[at] = true;
                route.push(at);
                at = next[[at, target]];
            }
            while let Some(from) = route.pop() {
                hops[[target, from]] = hops[[target, at]] + 1.0;
                travelled[[target, from]] = travelled[[target, at]] + distances[[from, at]];
                lengths[[target, from]] = lengths[[target, at]] + steps[[from, at]];
                at = from;
            }
        }
    }
    let [hops, distances, lengths] =
        [hops, travelled, lengths].map(|m| m.t().as_standard_layout().into_owned());
    let arrivals = hops.rows().into_iter().map(|row| row.iter().filter(|h| h.is_finite()).count() - 1);
    let regional_success: Array1<f64> = arrivals.map(|count| count as f64 / (n - 1) as f64).collect();
    Ok(Navigation { hops, distances, lengths, success: regional_success.sum() / n as f64, regional_success })
}

/// For each region and target, the neighbour nearest to the target. An isolated region stays where it is.
fn next_steps(sc: &Sc, distances: ArrayView2<f64>, progress: &Progress) -> Result<Array2<usize>> {
    let n = sc.n_regions();
    let distances: Vec<f64> = distances.iter().copied().collect();
    let mut next = Array2::zeros((n, n));
    for (region, weights) in sc.dense().rows().into_iter().enumerate() {
        progress.check()?;
        let neighbours = distances.chunks_exact(n).enumerate().filter(|&(other, _)| weights[other] > 0.0);
        let candidates = neighbours.map(|(neighbour, row)| (neighbour, row.iter().copied()));
        next.row_mut(region).assign(&Array1::from(argmin_of_each(n, region, candidates)));
    }
    Ok(next)
}

/// Checks a matrix of distances between `n` regions.
pub(crate) fn require_distances(distances: ArrayView2<f64>, n: usize) -> Result<()> {
    let (rows, columns) = distances.dim();
    ensure!((rows, columns) == (n, n), data, "the distances are {rows} × {columns}, for {n} regions");
    ensure!(distances.iter().all(|d| d.is_finite() && *d >= 0.0), data, "a distance is negative or missing");
    let symmetric = distances.iter().zip(distances.t()).all(|(a, b)| (a - b).abs() <= 1e-6 * a);
    ensure!(symmetric, data, "the distances are not symmetric");
    Ok(())
}

impl fmt::Display for Navigation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Navigation: {} regions · {:.1}% of routes arrive", self.hops.nrows(), 100.0 * self.success)
    }
}

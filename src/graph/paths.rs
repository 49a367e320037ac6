//! Shortest paths, and the measures taken along them.

use ndarray::Array2;

use super::dijkstra::Tree;
use super::matching_index;
use crate::data::Sc;
use crate::options::{choices, options};
use crate::{Progress, Result};

choices! {
    /// How a connection's weight w becomes its length.
    pub enum LengthTransform {
        /// 1 / w.
        Inverse,
        /// −ln(w / (largest w + smallest w)), which is positive for the strongest connection too.
        Log,
        /// 1 for every connection, so that lengths count steps.
        Binary,
        /// w itself, for a matrix that holds lengths already.
        Identity,
    }
}

options! {
    /// Options of the measures that follow paths.
    pub struct PathOptions {
        /// How a weight w becomes a length: "inverse" (1 / w), "log" (−ln of w as a share of the largest), "binary" or "identity".
        pub transform: LengthTransform = LengthTransform::Inverse,
    }
}

/// Each connection's length. It is infinite where there is no connection, and 0 on the diagonal.
pub fn connection_lengths(sc: &Sc, options: &PathOptions) -> Array2<f64> {
    let weights = sc.dense();
    let present = weights.iter().filter(|&&w| w > 0.0);
    let (smallest, largest) =
        present.fold((f64::INFINITY, 0.0_f64), |(low, high), &w| (low.min(w), high.max(w)));
    let mut lengths = weights.mapv(|w| match options.transform {
        _ if w == 0.0 => f64::INFINITY,
        LengthTransform::Inverse => w.recip(),
        LengthTransform::Log => ((largest + smallest) / w).ln(),
        LengthTransform::Binary => 1.0,
        LengthTransform::Identity => w,
    });
    lengths.diag_mut().fill(0.0);
    lengths
}

/// The length of the shortest path between every two regions, infinite where there is none.
pub fn shortest_paths(sc: &Sc, options: &PathOptions, progress: &Progress) -> Result<Array2<f64>> {
    let mut lengths = unreachable(sc.n_regions(), f64::INFINITY);
    for_each_tree(sc, options, progress, |tree| {
        for &target in tree.later_targets() {
            lengths[[tree.source, target]] = tree.lengths[target];
            lengths[[target, tree.source]] = tree.lengths[target];
        }
    })?;
    Ok(lengths)
}

/// The bits needed to follow the shortest path from a row's region to a column's: −log₂ of the chance that a
/// random walker takes it (Goñi et al., 2014). Infinite where there is no path.
pub fn search_information(sc: &Sc, options: &PathOptions, progress: &Progress) -> Result<Array2<f64>> {
    let (weights, strength) = (sc.dense(), sc.strength());
    let strength_bits = strength.mapv(f64::log2);
    let step_bits = weights.mapv(|w| if w > 0.0 { -w.log2() } else { f64::INFINITY });
    let mut information = unreachable(sc.n_regions(), f64::INFINITY);
    let mut bits = vec![0.0; sc.n_regions()];
    for_each_tree(sc, options, progress, |tree| {
        bits[tree.source] = 0.0;
        for &target in &tree.reached {
            let parent = tree.parents[target];
            bits[target] = bits[parent] + strength_bits[parent] + step_bits[[parent, target]];
        }
        // The way back crosses the same connections, and leaves from the target in place of the source.
        for &target in tree.later_targets() {
            information[[tree.source, target]] = bits[target];
            information[[target, tree.source]] =
                bits[target] - strength_bits[tree.source] + strength_bits[target];
        }
    })?;
    Ok(information)
}

/// The mean matching index over all pairs of regions on the shortest path: how many detours lead back to it
/// (Goñi et al., 2014). It is 0 where there is no path.
pub fn path_transitivity(sc: &Sc, options: &PathOptions, progress: &Progress) -> Result<Array2<f64>> {
    let (n, matching) = (sc.n_regions(), matching_index(sc));
    let mut transitivity = unreachable(n, 0.0);
    let (mut sums, mut steps) = (vec![0.0; n], vec![0.0; n]);
    for_each_tree(sc, options, progress, |tree| {
        (sums[tree.source], steps[tree.source]) = (0.0, 0.0);
        for &target in &tree.reached {
            let parent = tree.parents[target];
            let earlier =
                std::iter::successors(Some(parent), |&at| (at != tree.source).then(|| tree.parents[at]));
            sums[target] = sums[parent] + earlier.map(|region| matching[[target, region]]).sum::<f64>();
            steps[target] = steps[parent] + 1.0;
        }
        for &target in tree.later_targets() {
            let mean = 2.0 * sums[target] / (steps[target] * (steps[target] + 1.0));
            transitivity[[tree.source, target]] = mean;
            transitivity[[target, tree.source]] = mean;
        }
    })?;
    Ok(transitivity)
}

/// The matrix of a graph without connections: `value` off a zero diagonal.
pub(super) fn unreachable(n: usize, value: f64) -> Array2<f64> {
    let mut matrix = Array2::from_elem((n, n), value);
    matrix.diag_mut().fill(0.0);
    matrix
}

/// Dijkstra's search from each region in turn.
fn for_each_tree(
    sc: &Sc,
    options: &PathOptions,
    progress: &Progress,
    mut visit: impl FnMut(&Tree),
) -> Result<()> {
    let n = sc.n_regions();
    let steps = Vec::from_iter(connection_lengths(sc, options));
    for source in 0..n {
        progress.check()?;
        visit(&Tree::grow(&steps, n, source));
    }
    Ok(())
}

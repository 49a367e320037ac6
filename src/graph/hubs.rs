//! Whether well-connected regions connect to each other: the rich club and assortativity.

use ndarray::Array1;

use super::Graph;
use crate::data::MAX_REGIONS;
use crate::error::ensure;
use crate::options::options;
use crate::stats::pearson;
use crate::{Progress, Result};

options! {
    /// Options of the rich club.
    pub struct RichClubOptions {
        /// The number of coefficients, so that several graphs give vectors of one length. By default, the largest degree.
        pub levels: Option<usize> = None,
    }
}

/// The weighted rich-club coefficient (Opsahl et al., 2008). Entry k is the summed weight among the regions with more
/// than k connections, divided by that of as many of the graph's strongest connections.
///
/// It is missing where the club holds every region, or no connection. Negative weights count as absent, with a note.
/// The graph need not be connected.
pub fn rich_club(
    graph: impl Into<Graph>,
    options: &RichClubOptions,
    progress: &Progress,
) -> Result<Array1<f64>> {
    let is_in_range = options.levels.is_none_or(|levels| (1..=MAX_REGIONS).contains(&levels));
    ensure!(is_in_range, argument, "`levels` must be from 1 to {MAX_REGIONS}");
    let sc = graph.into().without_negatives("rich_club", progress);
    let (weights, degrees) = (sc.triangle(), sc.degree().mapv(|degree| degree as usize));
    let (least, most) = degrees.fold((usize::MAX, 0), |(least, most), &k| (k.min(least), k.max(most)));

    // A connection belongs to every club below the smaller of its two degrees.
    let mut joining = vec![(0_usize, 0.0_f64); most];
    for (i, j) in sc.connections() {
        let (count, weight) = &mut joining[degrees[i].min(degrees[j]) - 1];
        *count += 1;
        *weight += weights[(i, j)];
    }
    let mut strongest = Vec::from_iter(sc.connections().map(|pair| weights[pair]));
    strongest.sort_unstable_by(|a, b| b.total_cmp(a));

    let mut coefficients = vec![f64::NAN; most];
    let (mut strongest, mut within, mut possible) = (strongest.into_iter(), 0.0, 0.0);
    for level in (least..most).rev() {
        let (count, weight) = joining[level];
        within += weight;
        possible += strongest.by_ref().take(count).sum::<f64>();
        coefficients[level] = within / possible;
    }
    coefficients.resize(options.levels.unwrap_or(most), f64::NAN);
    Ok(coefficients.into())
}

/// Pearson's r between the strengths at the two ends of the connections (Newman, 2002), each of which counts once.
///
/// It is missing if all connected regions are equally strong. Negative weights count as absent, with a note.
/// Isolated regions play no part.
pub fn assortativity(graph: impl Into<Graph>, progress: &Progress) -> f64 {
    let sc = graph.into().without_negatives("assortativity", progress);
    let strength = sc.strength();
    let ends = sc.connections().flat_map(|(i, j)| [(strength[i], strength[j]), (strength[j], strength[i])]);
    let (near, far): (Vec<f64>, Vec<f64>) = ends.unzip();
    pearson(&near, &far)
}

//! Communities: finding them, their modularity, and how regions take part in them.

use std::fmt;
use std::hash::Hash;

use ndarray::{Array1, Array2, ArrayView1, Zip};

use super::Graph;
use super::louvain::louvain;
use crate::data::{Column, Sc};
use crate::error::ensure;
use crate::options::options;
use crate::stats::{code_count, label_codes};
use crate::text::fixed;
use crate::{Error, Progress, Result, rng};

options! {
    /// Options of modularity.
    pub struct ModularityOptions {
        /// The resolution γ, which multiplies the weight expected by chance.
        pub resolution: f64 = 1.0,
    }
}

options! {
    /// Options of the search for communities.
    pub struct CommunityOptions {
        /// The resolution γ. Above 1 it gives more and smaller communities.
        pub resolution: f64 = 1.0,
        /// The number of searches, of which the one with the highest Q is kept.
        pub restarts: usize = 8,
        /// The seed of the order in which regions are visited.
        pub seed: u64 = 0,
    }
}

/// A division of the regions into communities.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Communities {
    /// Each region's community, numbered from 0 in order of first appearance.
    pub labels: Vec<usize>,
    /// Their [`modularity`].
    pub q: f64,
}

impl Communities {
    /// The number of communities.
    pub fn count(&self) -> usize {
        code_count(&self.labels)
    }
}

impl fmt::Display for Communities {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "Communities: {} among {} regions · Q = {}",
            self.count(),
            self.labels.len(),
            fixed(self.q, 4)
        )
    }
}

/// Communities of high [`modularity`], by the Louvain method. The search always ends, and a seed fixes its result.
///
/// Negative weights count against sharing a community. An isolated region is a community of its own.
pub fn communities(
    graph: impl Into<Graph>,
    options: &CommunityOptions,
    progress: &Progress,
) -> Result<Communities> {
    ensure!(options.restarts > 0, argument, "`restarts` must be at least 1");
    let graph: Graph = graph.into();
    let Some(b) = modularity_matrix(&graph, options.resolution)? else {
        return Ok(Communities { labels: Vec::from_iter(0..graph.n_regions()), q: f64::NAN });
    };
    let task = progress.task("Communities", options.restarts);
    let search = |restart: usize| -> Result<Communities> {
        let (labels, q) =
            louvain(b.view(), &mut rng::stream(options.seed, "communities", restart), progress)?;
        task.step().map(|()| Communities { labels, q })
    };
    (1..options.restarts).try_fold(search(0)?, |best, restart| {
        search(restart).map(|found| if found.q > best.q { found } else { best })
    })
}

/// Newman's Q: the share of the weight that lies within communities, less the share expected from the strengths.
///
/// With negative weights it is Rubinov and Sporns's (2011) Q* = Q⁺ − Q⁻ v⁻ / (v⁺ + v⁻), where v is the summed
/// weight of each sign. The graph need not be connected, but Q is missing if it has no connections.
pub fn modularity<L: Eq + Hash>(
    graph: impl Into<Graph>,
    labels: &[L],
    options: &ModularityOptions,
) -> Result<f64> {
    let graph: Graph = graph.into();
    let codes = codes_for(&graph, labels)?;
    Ok(modularity_matrix(&graph, options.resolution)?.map_or(f64::NAN, |b| {
        b.indexed_iter().filter(|&((i, j), _)| codes[i] == codes[j]).map(|(_, share)| share).sum()
    }))
}

/// How evenly each region's strength is spread over the communities (Guimerà and Amaral, 2005): Pᵢ = 1 − Σ (sᵢₘ / sᵢ)²,
/// with sᵢₘ its weight to community m.
///
/// Negative weights count as absent, with a note. An isolated region has 0.
pub fn participation<L: Eq + Hash>(
    graph: impl Into<Graph>,
    labels: &[L],
    progress: &Progress,
) -> Result<Array1<f64>> {
    let graph: Graph = graph.into();
    let codes = codes_for(&graph, labels)?;
    let (count, sc) = (code_count(&codes), graph.without_negatives("participation", progress));
    let spread = |weights: ArrayView1<f64>| {
        let mut sums = Array1::<f64>::zeros(count);
        codes.iter().zip(weights).for_each(|(&code, &weight)| sums[code] += weight);
        let strength = sums.sum();
        if strength > 0.0 { 1.0 - sums.mapv(|sum| (sum / strength).powi(2)).sum() } else { 0.0 }
    };
    Ok(sc.dense().rows().into_iter().map(spread).collect())
}

/// A column of numbers or names as labels of communities, of which none may be missing.
pub(crate) fn community_labels(column: Column) -> Result<Vec<String>> {
    let required = |(region, label): (usize, Option<String>)| {
        label.ok_or_else(|| {
            Error::data(format!("region {region} belongs to no community"))
                .with_help("give every region a label, or keep only the labelled ones with `select_regions`")
        })
    };
    column.into_text().into_iter().enumerate().map(required).collect()
}

fn codes_for<L: Eq + Hash>(graph: &Graph, labels: &[L]) -> Result<Vec<usize>> {
    let (count, regions) = (labels.len(), graph.n_regions());
    ensure!(count == regions, data, "there are {count} labels for {regions} regions");
    Ok(label_codes(labels))
}

/// What each pair of regions adds to Q by sharing a community. A graph without connections has no such matrix.
fn modularity_matrix(graph: &Graph, resolution: f64) -> Result<Option<Array2<f64>>> {
    ensure!(
        resolution.is_finite() && resolution >= 0.0,
        argument,
        "`resolution` must be finite and not negative"
    );
    let positive = graph.positive.dense().sum();
    let total = positive + graph.negative.as_ref().map_or(0.0, |part| part.dense().sum());
    ensure!(total.is_finite(), numerical, "the weights are too large to add up");
    let mut b = Array2::<f64>::zeros([graph.positive.n_regions(); 2]);
    let mut add = |part: &Sc, divisor: f64| {
        let strength = part.strength();
        let shares = &strength / strength.sum();
        Zip::from(b.rows_mut()).and(part.dense().rows()).and(&strength).for_each(|row, weights, &own| {
            Zip::from(row).and(weights).and(&shares).for_each(|b, &weight, &share| {
                *b += (weight - resolution * own * share) / divisor;
            });
        });
    };
    if positive > 0.0 {
        add(&graph.positive, positive);
    }
    if let Some(negative) = &graph.negative {
        add(negative, -total);
    }
    Ok((total > 0.0).then_some(b))
}

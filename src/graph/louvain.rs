//! The Louvain method (Blondel et al., 2008) on a full modularity matrix B, where Q = Σ Bᵢⱼ over pairs that share
//! a community. Negative weights and the resolution are B's concern.

use ndarray::{Array1, Array2, ArrayView2};

use crate::rng::{Rng, permutation};
use crate::stats::{code_count, label_codes};
use crate::{Progress, Result};

/// A smaller gain in Q is rounding. Taking it could move a node back and forth for ever.
const LEAST_GAIN: f64 = 1e-13;
/// Bounds each loop, whatever rounding does.
const MOST_PASSES: usize = 200;

/// Each node's community, numbered in order of first appearance, and Q. The method starts again from its own
/// result until Q stops rising, since merging leaves single nodes in the wrong community.
pub(super) fn louvain(b: ArrayView2<f64>, rng: &mut Rng, progress: &Progress) -> Result<(Vec<usize>, f64)> {
    let (mut labels, mut q) = (Vec::from_iter(0..b.nrows()), f64::NEG_INFINITY);
    for _ in 0..MOST_PASSES {
        let before = q;
        (labels, q) = improve(b, labels, rng, progress)?;
        if q <= before + LEAST_GAIN {
            break;
        }
    }
    Ok((labels, q))
}

/// Moves single nodes, and then treats the communities as the nodes of a smaller graph.
fn improve(
    b: ArrayView2<f64>,
    start: Vec<usize>,
    rng: &mut Rng,
    progress: &Progress,
) -> Result<(Vec<usize>, f64)> {
    let mut partition = Partition::new(b, start);
    let order = permutation(b.nrows(), rng);
    for _ in 0..MOST_PASSES {
        progress.check()?;
        if order.iter().filter(|&&node| partition.move_to_best(node)).count() == 0 {
            break;
        }
    }
    let (labels, merged) = partition.merge();
    if merged.nrows() == b.nrows() {
        return Ok((labels, merged.diag().sum()));
    }
    let (coarse, q) = improve(merged.view(), Vec::from_iter(0..merged.nrows()), rng, progress)?;
    Ok((labels.into_iter().map(|label| coarse[label]).collect(), q))
}

struct Partition<'a> {
    b: ArrayView2<'a, f64>,
    labels: Vec<usize>,
    sizes: Vec<usize>,
    /// For each community, its members' summed rows of B: what each node would add by belonging to it.
    affinities: Vec<Array1<f64>>,
    /// The communities that have members.
    occupied: Vec<usize>,
}

impl<'a> Partition<'a> {
    fn new(b: ArrayView2<'a, f64>, labels: Vec<usize>) -> Self {
        let count = code_count(&labels);
        let (mut sizes, mut affinities) = (vec![0; count], vec![Array1::<f64>::zeros(b.nrows()); count]);
        for (row, &label) in b.rows().into_iter().zip(&labels) {
            sizes[label] += 1;
            affinities[label] += &row;
        }
        Self { b, labels, sizes, affinities, occupied: Vec::from_iter(0..count) }
    }

    /// Moves a node to the community where Q is highest, which may be a new one. False if it stays.
    fn move_to_best(&mut self, node: usize) -> bool {
        let (home, new) = (self.labels[node], self.sizes.len());
        let (mut best, mut affinity) = (new, 0.0);
        for &community in &self.occupied {
            let offer = self.affinities[community][node];
            if offer > affinity && community != home {
                (best, affinity) = (community, offer);
            }
        }
        let at_home = self.affinities[home][node] - self.b[[node, node]];
        if affinity - at_home <= LEAST_GAIN {
            return false;
        }
        if best == new {
            self.sizes.push(0);
            self.affinities.push(Array1::zeros(self.labels.len()));
            self.occupied.push(new);
        }
        self.labels[node] = best;
        self.sizes[best] += 1;
        self.sizes[home] -= 1;
        self.affinities[best] += &self.b.row(node);
        if self.sizes[home] == 0 {
            self.occupied.retain(|&community| community != home);
        } else {
            self.affinities[home] -= &self.b.row(node);
        }
        true
    }

    /// The labels without gaps, and B among the communities.
    fn merge(self) -> (Vec<usize>, Array2<f64>) {
        let codes = label_codes(&self.labels);
        let mut merged = Array2::<f64>::zeros((self.occupied.len(), self.occupied.len()));
        let mut labels_by_code = vec![0; self.occupied.len()];
        codes.iter().zip(&self.labels).for_each(|(&code, &label)| labels_by_code[code] = label);
        for (mut row, label) in merged.rows_mut().into_iter().zip(labels_by_code) {
            codes.iter().zip(&self.affinities[label]).for_each(|(&code, &affinity)| row[code] += affinity);
        }
        (codes, merged)
    }
}

//! Dijkstra's search on a full matrix. Connectomes are small and dense enough that a pass of vector instructions
//! over all regions beats a heap.

use pulp::{Arch, Simd, WithSimd};

use crate::data::MAX_REGIONS;

/// The last bits of a length, which give way to its region's index so that one integer minimum finds both.
/// Lengths within a part in 10¹² of each other are then settled in the order of their regions.
const INDEX: u64 = MAX_REGIONS.next_power_of_two() as u64 - 1;
/// Stands for the length of a settled region: no path is shorter, and its bits exceed those of infinity.
const SETTLED: f64 = -1.0;

/// The shortest paths from one region.
pub(super) struct Tree {
    pub source: usize,
    pub lengths: Vec<f64>,
    pub parents: Vec<usize>,
    /// The other regions within reach, each after its parent.
    pub reached: Vec<usize>,
}

impl Tree {
    /// `steps` holds the n × n lengths of the connections, row by row.
    pub fn grow(steps: &[f64], n: usize, source: usize) -> Self {
        Arch::new().dispatch(Search { steps, n, source })
    }

    /// Of several equally short paths, both directions use the one found from the lower index.
    pub fn later_targets(&self) -> impl Iterator<Item = &usize> {
        self.reached.iter().filter(|&&target| target > self.source)
    }
}

struct Search<'a> {
    steps: &'a [f64],
    n: usize,
    source: usize,
}

impl WithSimd for Search<'_> {
    type Output = Tree;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Tree {
        let Self { steps, n, source } = self;
        let mut tree = Tree {
            source,
            lengths: vec![f64::INFINITY; n],
            parents: vec![0; n],
            reached: Vec::with_capacity(n),
        };
        let mut open = vec![f64::INFINITY; n];
        let (mut region, mut length) = (source, 0.0);
        loop {
            (tree.lengths[region], open[region]) = (length, SETTLED);
            let nearest = relax(region, length, &steps[region * n..][..n], &mut open, &mut tree.parents);
            if nearest >= f64::INFINITY.to_bits() {
                return tree;
            }
            region = (nearest & INDEX) as usize;
            length = open[region];
            tree.reached.push(region);
        }
    }
}

/// Offers every open region the way through `region`, and returns the least open length with its index.
#[inline(always)]
fn relax(region: usize, length: f64, steps: &[f64], open: &mut [f64], parents: &mut [usize]) -> u64 {
    let mut nearest = u64::MAX;
    let (open, parents) = (&mut open[..steps.len()], &mut parents[..steps.len()]);
    for index in 0..steps.len() {
        let (best, parent, step) = (&mut open[index], &mut parents[index], steps[index]);
        let offer = length + step;
        *parent ^= (*parent ^ region) & usize::from(offer < *best).wrapping_neg();
        *best = if offer < *best { offer } else { *best };
        nearest = nearest.min(best.to_bits() & !INDEX | index as u64);
    }
    nearest
}

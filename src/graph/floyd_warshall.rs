//! Floyd and Warshall's shortest paths between all pairs. Where only the lengths are wanted, its branch-free
//! passes over half of a small matrix beat a search from every node.

use pulp::{Arch, Simd, WithSimd};

use crate::{Progress, Result};

/// Rows are padded to whole blocks of this many lengths, which fill the widest vector.
const BLOCK: usize = 8;

/// The lengths of the shortest paths in an undirected graph.
pub(super) struct AllPairs {
    /// The lower triangle counts. What lies above it is padding.
    lengths: Vec<f64>,
    nodes: usize,
    stride: usize,
}

impl AllPairs {
    /// `step(i, j)` is the length of the connection between i and an earlier j, or infinity.
    pub fn new(nodes: usize, step: impl Fn(usize, usize) -> f64, progress: &Progress) -> Result<Self> {
        let stride = nodes.next_multiple_of(BLOCK);
        let mut lengths = vec![f64::INFINITY; nodes * stride];
        for i in 0..nodes {
            (0..i).for_each(|j| lengths[i * stride + j] = step(i, j));
        }
        let mut pairs = Self { lengths, nodes, stride };
        Arch::new().dispatch(Shorten { pairs: &mut pairs, progress })?;
        Ok(pairs)
    }

    /// The lengths from `node` to each earlier node, infinite where there is no path.
    pub fn to_earlier(&self, node: usize) -> &[f64] {
        &self.lengths[node * self.stride..][..node]
    }
}

struct Shorten<'a> {
    pairs: &'a mut AllPairs,
    progress: &'a Progress,
}

impl WithSimd for Shorten<'_> {
    type Output = Result<()>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Result<()> {
        let (nodes, stride, lengths) = (self.pairs.nodes, self.pairs.stride, &mut self.pairs.lengths[..]);
        let mut to_pivot = vec![f64::INFINITY; stride];
        for pivot in 0..nodes {
            self.progress.check()?;
            for (node, length) in to_pivot[..nodes].iter_mut().enumerate() {
                *length = lengths[node.max(pivot) * stride + node.min(pivot)];
            }
            let (onward, _) = S::as_simd_f64s(&to_pivot);
            for (node, row) in lengths.chunks_exact_mut(stride).enumerate() {
                if to_pivot[node] == f64::INFINITY {
                    continue;
                }
                let first = simd.splat_f64s(to_pivot[node]);
                let (row, _) = S::as_mut_simd_f64s(&mut row[..node.next_multiple_of(BLOCK)]);
                for (best, &second) in row.iter_mut().zip(onward) {
                    *best = simd.min_f64s(*best, simd.add_f64s(first, second));
                }
            }
        }
        Ok(())
    }
}

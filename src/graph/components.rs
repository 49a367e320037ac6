//! The connected pieces of a graph.

use crate::data::Sc;
use crate::stats::label_codes;

/// Disjoint sets of nodes, each named by its root.
struct Forest {
    parents: Vec<usize>,
    trees: usize,
}

impl Forest {
    fn joining(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Self {
        let mut forest = Self { parents: (0..nodes).collect(), trees: nodes };
        for (i, j) in edges {
            // Most edges join two children of one root.
            if forest.parents[i] == forest.parents[j] {
                continue;
            }
            let (i, j) = (forest.root(i), forest.root(j));
            if i != j {
                forest.parents[i.max(j)] = i.min(j);
                forest.trees -= 1;
                if forest.trees == 1 {
                    break;
                }
            }
        }
        forest
    }

    fn root(&mut self, mut node: usize) -> usize {
        while self.parents[node] != node {
            self.parents[node] = self.parents[self.parents[node]];
            node = self.parents[node];
        }
        node
    }
}

/// The number of connected components. An isolated node is one.
pub(crate) fn component_count(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> usize {
    Forest::joining(nodes, edges).trees
}

/// Each node's component, numbered from 0 in order of first appearance.
fn component_labels(nodes: usize, edges: impl IntoIterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut forest = Forest::joining(nodes, edges);
    label_codes((0..nodes).map(|node| forest.root(node)))
}

impl Sc {
    /// Each region's connected component, numbered from 0.
    pub fn components(&self) -> Vec<usize> {
        component_labels(self.n_regions(), self.connections())
    }

    /// The number of connected components. An isolated region is one.
    pub fn n_components(&self) -> usize {
        component_count(self.n_regions(), self.connections())
    }

    /// The connected pairs i < j, row by row.
    pub(crate) fn connections(&self) -> impl Iterator<Item = (usize, usize)> {
        self.triangle().connections()
    }
}

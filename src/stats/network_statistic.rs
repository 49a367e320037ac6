//! The connected components of a graph's strongest edges: at one threshold, and summed over all (TFCE).

/// The number of thresholds that TFCE sums over, at most. A greater height counts as the last.
const LEVELS: usize = 10_000;

/// The edges of a graph, as pairs of nodes.
#[derive(Debug, Clone)]
pub(crate) struct Edges {
    pub nodes: usize,
    pub ends: Vec<(usize, usize)>,
}

/// What became of an edge when edges were added one by one.
#[derive(Clone, Copy)]
struct Merge {
    /// The number of edges in its component, just after it was added.
    size: usize,
    /// The position of the next edge to join that component.
    next: Option<usize>,
}

impl Edges {
    /// The components that the `chosen` edges form, each as its edges.
    pub fn components(&self, chosen: &[usize]) -> Vec<Vec<usize>> {
        let mut members = vec![Vec::new(); chosen.len()];
        let mut last = Vec::from_iter(0..chosen.len());
        for (position, merge) in self.merges(chosen.iter().copied()).iter().enumerate().rev() {
            last[position] = merge.next.map_or(position, |next| last[next]);
            members[last[position]].push(chosen[position]);
        }
        members.retain(|edges| !edges.is_empty());
        members
    }

    /// The number of edges in the largest of [`Edges::components`].
    pub fn largest_component(&self, chosen: &[usize]) -> usize {
        self.merges(chosen.iter().copied()).iter().map(|merge| merge.size).max().unwrap_or(0)
    }

    fn merges(&self, order: impl ExactSizeIterator<Item = usize>) -> Vec<Merge> {
        let mut parents = Vec::from_iter(0..self.nodes);
        // For the root of each component, the position of its latest edge.
        let mut latest = vec![None::<usize>; self.nodes];
        let mut merges = Vec::<Merge>::with_capacity(order.len());
        for (position, edge) in order.enumerate() {
            let (i, j) = self.ends[edge];
            let [i, j] = [i, j].map(|mut node| {
                while parents[node] != node {
                    parents[node] = parents[parents[node]];
                    node = parents[node];
                }
                node
            });
            let mut size = 1;
            for earlier in [latest[i].take(), latest[j].take()].into_iter().flatten() {
                size += merges[earlier].size;
                merges[earlier].next = Some(position);
            }
            parents[i.max(j)] = i.min(j);
            latest[i.min(j)] = Some(position);
            merges.push(Merge { size, next: None });
        }
        merges
    }
}

/// Threshold-free cluster enhancement. An edge scores Σ e(h)ᴱ hᴴ dh over h = dh, 2 dh, … up to its own height,
/// where e(h) is the number of edges in its component among those of its sign that reach h.
#[derive(Debug, Clone)]
pub(crate) struct Tfce {
    extent: f64,
    step: f64,
    /// Σ hᴴ dh up to each level.
    cumulative: Vec<f64>,
}

impl Tfce {
    /// From E, H and dh.
    pub fn new(extent: f64, height: f64, step: f64) -> Self {
        let mut cumulative = vec![0.0; LEVELS + 1];
        for level in 1..=LEVELS {
            cumulative[level] = cumulative[level - 1] + (level as f64 * step).powf(height) * step;
        }
        Self { extent, step, cumulative }
    }

    /// Each edge's score, with the sign of its height. A missing height scores 0.
    pub fn scores(&self, edges: &Edges, heights: &[f64]) -> Vec<f64> {
        let mut scores = vec![0.0; heights.len()];
        for sign in [1.0, -1.0] {
            let level = |height: f64| ((sign * height / self.step) as usize).min(LEVELS);
            let levels = heights.iter().enumerate().map(|(edge, &height)| (level(height), edge));
            let mut order = Vec::from_iter(levels.filter(|&(level, _)| level > 0));
            order.sort_unstable_by_key(|&(level, _)| std::cmp::Reverse(level));
            // A component keeps its size from one edge's level down to that of the next edge to join it.
            let merges = edges.merges(order.iter().map(|&(_, edge)| edge));
            for (&(level, edge), merge) in order.iter().zip(merges).rev() {
                let (floor, below) =
                    merge.next.map_or((0, 0.0), |next| (order[next].0, scores[order[next].1]));
                scores[edge] = below;
                if level > floor {
                    let heights = self.cumulative[level] - self.cumulative[floor];
                    scores[edge] += sign * (merge.size as f64).powf(self.extent) * heights;
                }
            }
        }
        scores
    }
}

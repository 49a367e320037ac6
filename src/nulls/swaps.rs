//! Double-edge swaps, a–b and c–d to a–d and c–b, which keep every degree (Maslov and Sneppen, 2002).

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use crate::data::Sc;
use crate::graph::component_count;
use crate::{Progress, Result};

/// A generator for inner loops, several times faster than the seed streams from which it starts.
pub(super) type FastRng = Xoshiro256PlusPlus;

/// Two indices below `count` and a coin, from one draw. With 32 and 31 bits for at most 2²³ edges, no index is
/// more than 0.4% likelier than another.
#[inline(always)]
pub(super) fn two_indices(rng: &mut FastRng, count: usize) -> (usize, usize, bool) {
    let bits: u64 = rng.random();
    let below = |fraction: u64| (fraction.wrapping_mul(count as u64) >> 32) as usize;
    (below(bits >> 32), below(bits & 0xffff_fffe), bits & 1 == 1)
}

/// A graph whose edges keep their places in a list, and so their weights, while their ends change.
#[derive(Clone)]
pub(super) struct Wiring {
    nodes: usize,
    pub ends: Vec<[u16; 2]>,
    /// Nodes × nodes. The diagonal is set, which rules out loops by the same test as double edges.
    taken: Vec<bool>,
}

impl Wiring {
    pub fn of(sc: &Sc) -> Self {
        let nodes = sc.n_regions();
        let mut taken: Vec<bool> = sc.matrix().iter().map(|&weight| weight > 0.0).collect();
        taken.iter_mut().step_by(nodes + 1).for_each(|diagonal| *diagonal = true);
        Self { nodes, ends: sc.connections().map(|(i, j)| [i as u16, j as u16]).collect(), taken }
    }

    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.ends.iter().map(|&[i, j]| (i.into(), j.into()))
    }

    pub fn components(&self) -> usize {
        component_count(self.nodes, self.edges())
    }

    /// Makes up to `wanted` swaps that `allowed([a, b, c, d])` permits, in at most `budget` attempts, and returns
    /// how many it made. With `connected`, no component splits: swaps run in windows, and one that ends with
    /// more components is undone and tried again at half the size (Gkantsidis et al., 2003).
    pub fn swap(
        &mut self,
        wanted: usize,
        mut budget: usize,
        connected: bool,
        allowed: impl Fn([usize; 4]) -> bool,
        rng: &mut FastRng,
        progress: &Progress,
    ) -> Result<usize> {
        const ATTEMPTS_BETWEEN_CHECKS: usize = 1 << 22;
        let mut components = self.components();
        let (mut done, mut window) = (0, self.ends.len());
        let mut before = Vec::new();
        while done < wanted && budget > 0 {
            progress.check()?;
            before.clone_from(&self.ends);
            let (made, attempts) =
                self.try_swaps(window.min(wanted - done), budget.min(ATTEMPTS_BETWEEN_CHECKS), &allowed, rng);
            budget -= attempts;
            let now = if connected { self.components() } else { components };
            if now > components {
                self.mark(false);
                std::mem::swap(&mut self.ends, &mut before);
                self.mark(true);
                window = made.div_ceil(2);
            } else {
                (done, components) = (done + made, now);
                window = (window + window.div_ceil(2)).min(wanted);
            }
        }
        Ok(done)
    }

    fn mark(&mut self, value: bool) {
        for ends in &self.ends {
            let [i, j] = ends.map(usize::from);
            self.taken[i * self.nodes + j] = value;
            self.taken[j * self.nodes + i] = value;
        }
    }

    /// Returns the numbers of swaps and of attempts.
    fn try_swaps(
        &mut self,
        wanted: usize,
        budget: usize,
        allowed: &impl Fn([usize; 4]) -> bool,
        rng: &mut FastRng,
    ) -> (usize, usize) {
        let (n, ends, taken) = (self.nodes, &mut self.ends[..], &mut self.taken[..]);
        let (mut made, mut attempts) = (0, 0);
        while made < wanted && attempts < budget {
            attempts += 1;
            let (first, second, turned) = two_indices(rng, ends.len());
            let [a, b] = ends[first].map(usize::from);
            let [c, d] = [turned, !turned].map(|end| usize::from(ends[second][usize::from(end)]));
            // Edges that share a node always fail here: one of the new pairs is a loop or an old edge.
            if !allowed([a, b, c, d]) || (taken[a * n + d] | taken[c * n + b]) {
                continue;
            }
            for (i, j, value) in [(a, b, false), (c, d, false), (a, d, true), (c, b, true)] {
                taken[i * n + j] = value;
                taken[j * n + i] = value;
            }
            // Stored with the new end first, so that a weight does not stay with one node.
            ends[first] = [d as u16, a as u16];
            ends[second] = [b as u16, c as u16];
            made += 1;
        }
        (made, attempts)
    }
}

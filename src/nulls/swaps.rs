//! Double-edge swaps, a–b and c–d to a–d and c–b, which keep every degree (Maslov and Sneppen, 2002).

use std::hint::select_unpredictable;

use ndarray::Array1;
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

/// A pair's place in the upper triangle of a matrix of `n` columns.
#[inline(always)]
fn cell(n: usize, i: usize, j: usize) -> usize {
    i.min(j).wrapping_mul(n).wrapping_add(i.max(j))
}

/// A graph whose edges keep their places in a list, and so their weights, while their ends change.
#[derive(Clone)]
pub(super) struct Wiring {
    nodes: usize,
    pub ends: Vec<[u16; 2]>,
    /// By [`cell`]. The diagonal is set, which rules out loops by the same test as double edges.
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

    pub fn has(&self, (i, j): (usize, usize)) -> bool {
        self.taken[cell(self.nodes, i, j)]
    }

    /// Each node's sum of its edges' values.
    pub fn totals(&self, values: impl Iterator<Item = f64>) -> Array1<f64> {
        let mut totals = Array1::zeros(self.nodes);
        for ((i, j), value) in self.edges().zip(values) {
            totals[i] += value;
            totals[j] += value;
        }
        totals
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
            self.taken[cell(self.nodes, ends[0].into(), ends[1].into())] = value;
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
            let (a, b) = (usize::from(ends[first][0]), usize::from(ends[first][1]));
            let end = |which: bool| usize::from(ends[second][usize::from(which)]);
            let (c, d) = (end(turned), end(!turned));
            if !allowed([a, b, c, d]) {
                continue;
            }
            // Edges that share a node always fail here: one of the new pairs is a loop or an old edge.
            let (ab, cd, ad, cb) = (cell(n, a, b), cell(n, c, d), cell(n, a, d), cell(n, c, b));
            let free = !(taken[ad] | taken[cb]);
            // Success is unpredictable, so a failure takes the same steps and writes back what was there.
            (taken[ab], taken[cd]) = (!free, !free);
            taken[ad] |= free;
            taken[cb] |= free;
            // The new end comes first, so that a weight does not stay with one node.
            let (old_first, old_second) = (ends[first], ends[second]);
            ends[first] = select_unpredictable(free, [d as u16, a as u16], old_first);
            ends[second] = select_unpredictable(free, [b as u16, c as u16], old_second);
            made += usize::from(free);
        }
        (made, attempts)
    }
}

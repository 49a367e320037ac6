//! Double-edge swaps, a–b and c–d to a–d and c–b, which keep every degree (Maslov and Sneppen, 2002).

use super::wiring::{FastRng, Wiring};
use crate::data::Sc;
use crate::graph::component_count;
use crate::{Progress, Result};

/// A graph, and the swaps that it has had.
#[derive(Clone)]
pub(super) struct Swapped {
    pub wiring: Wiring,
    pub swaps: usize,
    pub components: usize,
}

fn components(wiring: &Wiring) -> usize {
    component_count(wiring.n_nodes(), wiring.edges())
}

impl Swapped {
    /// The SC's connections, before any swap.
    pub fn of(sc: &Sc) -> Self {
        let wiring = Wiring::new(sc.n_regions(), sc.connections());
        Self { swaps: 0, components: components(&wiring), wiring }
    }

    /// Swaps until there have been `wanted`, in at most `budget` attempts, and only where `allowed([a, b, c, d])`.
    /// With `connected`, no component splits: swaps run in windows, and one that ends with more components is undone
    /// and tried again at half the size (Gkantsidis et al., 2003).
    pub fn swap(
        &mut self,
        wanted: usize,
        mut budget: usize,
        connected: bool,
        allowed: Option<impl Fn([usize; 4]) -> bool + Copy>,
        rng: &mut FastRng,
        progress: &Progress,
    ) -> Result<()> {
        const ATTEMPTS_BETWEEN_CHECKS: usize = 1 << 22;
        let mut window = self.wiring.n_edges();
        while self.swaps < wanted && budget > 0 {
            progress.check()?;
            let before = self.wiring.checkpoint();
            let (size, allowance) = (window.min(wanted - self.swaps), budget.min(ATTEMPTS_BETWEEN_CHECKS));
            let (made, attempts) = self.wiring.try_swaps(size, allowance, allowed, rng);
            budget -= attempts;
            let now = if connected { components(&self.wiring) } else { self.components };
            if now > self.components {
                self.wiring.restore(before);
                window = made.div_ceil(2);
            } else {
                (self.swaps, self.components) = (self.swaps + made, now);
                window = (window + window.div_ceil(2)).min(wanted);
            }
        }
        if !connected {
            self.components = components(&self.wiring);
        }
        Ok(())
    }
}

//! A graph held for fast double-edge swaps, and the loop that attempts them.

use std::hint::select_unpredictable;
use std::sync::Arc;

use bytemuck::{cast, cast_slice};
use pulp::{Simd, WithSimd};
use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::pair_codes::PairCodes;

/// A generator for inner loops, several times faster than the seed streams from which it starts.
pub(super) type FastRng = Xoshiro256PlusPlus;

/// Attempts are drawn this many at a time, which leaves the registers to the swaps.
const BATCH: usize = 256;

/// Two indices below `count` and a coin, from 64 random bits. With 32 and 31 bits for at most 2²³ edges, no index is
/// more than 0.4% likelier than another.
#[inline(always)]
pub(super) fn two_indices(bits: u64, count: usize) -> (usize, usize, bool) {
    let below = |fraction: u64| (fraction.wrapping_mul(u64::from(count as u32)) >> 32) as usize;
    (below(bits >> 32), below(bits & 0xffff_fffe), bits & 1 == 1)
}

/// A graph whose edges keep their places in a list, and so their weights, while their ends change.
#[derive(Clone)]
pub(super) struct Wiring {
    codes: Arc<PairCodes>,
    /// The codes of each edge's ends.
    ends: Vec<[u32; 2]>,
    /// By the sum of a pair's codes. A node's pair with itself is taken, which rules out loops by the same test as
    /// double edges.
    taken: Vec<bool>,
}

/// The edges of a [`Wiring`] at one time.
pub(super) struct Checkpoint(Vec<[u32; 2]>);

impl Wiring {
    pub fn new(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Self {
        let codes = Arc::new(PairCodes::new(nodes));
        let ends = edges.map(|(i, j)| [codes.codes()[i], codes.codes()[j]]).collect();
        let mut taken = vec![false; codes.cells()];
        codes.codes().iter().for_each(|&code| taken[2 * code as usize] = true);
        let mut wiring = Self { codes, ends, taken };
        wiring.mark(true);
        wiring
    }

    pub fn n_nodes(&self) -> usize {
        self.codes.codes().len()
    }

    pub fn n_edges(&self) -> usize {
        self.ends.len()
    }

    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        let codes = &*self.codes;
        self.ends.iter().map(|&[a, b]| (codes.node(a), codes.node(b)))
    }

    /// How many of these edges `original` lacks, which has the same nodes.
    pub fn count_new(&self, original: &Self) -> usize {
        self.ends.iter().filter(|&&[a, b]| !original.taken[(a + b) as usize]).count()
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.ends.clone())
    }

    pub fn restore(&mut self, Checkpoint(ends): Checkpoint) {
        self.mark(false);
        self.ends = ends;
        self.mark(true);
    }

    /// Sets the edges' cells, and checks what `attempt` relies on.
    fn mark(&mut self, value: bool) {
        for &[a, b] in &self.ends {
            assert!(2 * (a.max(b) as usize) < self.taken.len(), "the ends are this graph's nodes");
            self.taken[(a + b) as usize] = value;
        }
    }

    /// Makes up to `wanted` swaps of a–b and c–d that `allowed([a, b, c, d])` permits, in at most `budget` attempts.
    /// Returns the numbers of swaps and of attempts. Each attempt takes one number from `rng`.
    pub fn try_swaps(
        &mut self,
        wanted: usize,
        budget: usize,
        allowed: Option<impl Fn([usize; 4]) -> bool + Copy>,
        rng: &mut FastRng,
    ) -> (usize, usize) {
        let (mut made, mut attempts, mut room) = (0, 0, [0; BATCH]);
        let (codes, edges) = (Arc::clone(&self.codes), self.n_edges());
        while made < wanted && attempts < budget && edges > 0 {
            // An attempt makes at most one swap, so a batch of this size cannot overshoot.
            let count = BATCH.min(wanted - made).min(budget - attempts);
            let picks = draw(rng, edges, &mut room[..count]);
            #[allow(unsafe_code)]
            // SAFETY: `draw` gives places among `edges` edges and their ends.
            let swaps = unsafe {
                match allowed {
                    Some(allowed) => self.attempt(picks, |ends| allowed(ends.map(|end| codes.node(end)))),
                    None => self.attempt(picks, |_| true),
                }
            };
            (made, attempts) = (made + swaps, attempts + count);
        }
        (made, attempts)
    }

    /// Attempts a swap for each pick: the place of an edge a–b, and the place among all ends of the c of an edge c–d.
    /// Returns the number of swaps. Bounds checks would be a quarter of its instructions.
    ///
    /// # Safety
    ///
    /// A pick's first place must be below the number of edges, and its second below twice that.
    #[allow(unsafe_code)]
    #[inline(never)]
    unsafe fn attempt(&mut self, picks: &[[u32; 2]], allowed: impl Fn([u32; 4]) -> bool) -> usize {
        let (edges, taken) = (self.ends.as_mut_ptr(), self.taken.as_mut_ptr());
        let mut made = 0;
        for &[first, second] in picks {
            let (first, second) = (first as usize, second as usize);
            // SAFETY: the caller vouches for the places. `mark` has checked that `taken` has a cell for the sum of any
            // two ends, and swaps only move ends about.
            unsafe {
                let end = |place: usize| *edges.cast::<u32>().add(place);
                let [a, b, c, d] = [end(2 * first), end(2 * first + 1), end(second), end(second ^ 1)];
                if !allowed([a, b, c, d]) {
                    continue;
                }
                let cell = |i: u32, j: u32| taken.add(i as usize).add(j as usize);
                // Edges that share a node always fail here: one of the new pairs is a loop or an old edge.
                let (ad, cb) = (*cell(a, d), *cell(c, b));
                let free = !(ad | cb);
                [cell(a, b), cell(c, d)].into_iter().for_each(prefetch);
                // Success is unpredictable, so a failure takes the same steps and writes back what was there.
                (*cell(a, b), *cell(c, d)) = (!free, !free);
                (*cell(a, d), *cell(c, b)) = (ad ^ free, cb ^ free);
                // The new end comes first, so that a weight does not stay with one node.
                let (first, second) = (edges.add(first).cast::<u64>(), edges.add(second / 2).cast::<u64>());
                let (old_first, old_second) = (first.read_unaligned(), second.read_unaligned());
                first.write_unaligned(select_unpredictable(free, cast([d, a]), old_first));
                second.write_unaligned(select_unpredictable(free, cast([b, c]), old_second));
                made += usize::from(free);
            }
        }
        made
    }
}

/// Starts to fetch a cell that is about to be written. Stores that miss the cache would wait for one another.
#[inline(always)]
fn prefetch(cell: *mut bool) {
    #[cfg(target_arch = "x86_64")]
    #[allow(unsafe_code)]
    // SAFETY: every x86-64 processor has SSE, and a prefetch reads nothing.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(cell.cast());
    }
    _ = cell;
}

/// Fills `room` with picks of a random edge and a random end.
fn draw<'a>(rng: &mut FastRng, edges: usize, room: &'a mut [u64]) -> &'a [[u32; 2]] {
    pulp::Arch::new().dispatch(Draw { rng, edges, room });
    cast_slice(room)
}

struct Draw<'a> {
    rng: &'a mut FastRng,
    edges: usize,
    room: &'a mut [u64],
}

impl WithSimd for Draw<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        // A copy stays in registers.
        let mut rng = self.rng.clone();
        let (eights, rest) = self.room.as_chunks_mut::<8>();
        for eight in eights {
            eight.fill_with(|| rng.random());
        }
        rest.fill_with(|| rng.random());
        *self.rng = rng;
        for bits in self.room {
            let (first, second, turned) = two_indices(*bits, self.edges);
            *bits = cast([first as u32, (2 * second + usize::from(turned)) as u32]);
        }
    }
}

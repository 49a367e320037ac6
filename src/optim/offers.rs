//! Many searches for a minimum side by side, in vector instructions.

use pulp::{Arch, Simd, WithSimd};

/// The cheapest candidate of each search, the first of equals, or `fallback` if there is none. An offer is a
/// candidate and its cost in every search.
pub(crate) fn cheapest_offers<C: Iterator<Item = f64>>(
    searches: usize,
    fallback: usize,
    offers: impl Iterator<Item = (usize, C)>,
) -> Vec<usize> {
    let (mut costs, mut winners) = (vec![f64::INFINITY; searches], vec![fallback; searches]);
    Arch::new().dispatch(Auction { costs: &mut costs, winners: &mut winners, offers });
    winners
}

struct Auction<'a, O> {
    costs: &'a mut [f64],
    winners: &'a mut [usize],
    offers: O,
}

impl<C: Iterator<Item = f64>, O: Iterator<Item = (usize, C)>> WithSimd for Auction<'_, O> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        for (candidate, offer) in self.offers {
            for ((best, winner), cost) in self.costs.iter_mut().zip(self.winners.iter_mut()).zip(offer) {
                // A mask in place of a branch, which the compiler would keep.
                let better = usize::from(cost < *best).wrapping_neg();
                *winner ^= (*winner ^ candidate) & better;
                *best = if cost < *best { cost } else { *best };
            }
        }
    }
}

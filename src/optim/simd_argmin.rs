//! Many searches for a minimum side by side, in vector instructions.

use pulp::{Arch, Simd, WithSimd};

/// The cheapest candidate of each search, the first of equals, or `fallback` if there is none. Each candidate
/// comes with its cost in every search.
pub(crate) fn argmin_of_each<C: Iterator<Item = f64>>(
    searches: usize,
    fallback: usize,
    candidates: impl Iterator<Item = (usize, C)>,
) -> Vec<usize> {
    let (mut costs, mut winners) = (vec![f64::INFINITY; searches], vec![fallback; searches]);
    Arch::new().dispatch(Argmin { costs: &mut costs, winners: &mut winners, candidates });
    winners
}

struct Argmin<'a, O> {
    costs: &'a mut [f64],
    winners: &'a mut [usize],
    candidates: O,
}

impl<C: Iterator<Item = f64>, O: Iterator<Item = (usize, C)>> WithSimd for Argmin<'_, O> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        for (candidate, costs) in self.candidates {
            for ((best, winner), cost) in self.costs.iter_mut().zip(self.winners.iter_mut()).zip(costs) {
                // A mask in place of a branch, which the compiler would keep.
                let better = usize::from(cost < *best).wrapping_neg();
                *winner ^= (*winner ^ candidate) & better;
                *best = if cost < *best { cost } else { *best };
            }
        }
    }
}

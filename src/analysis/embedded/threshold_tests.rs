//! Permutation tests of the pairs in a set whose correlation with age lies beyond a threshold.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use rayon::prelude::*;

use crate::linalg::matmul;
use crate::{Progress, Result};

/// Permutations that share one matrix product.
pub const DRAWS_AT_ONCE: usize = 64;

/// Leans closer than this differ by rounding alone.
const ROUNDING: f64 = 1e-9;

/// The correlations of one set beyond one threshold.
#[derive(Debug, Clone, Copy, Default)]
pub struct Exceedance {
    pub positive: usize,
    pub negative: usize,
    pub sum: f64,
}

impl Exceedance {
    /// Thresholds × sets.
    fn of(correlations: ArrayView1<f64>, thresholds: &[f64], sets: &[&[usize]]) -> Array2<Self> {
        let lowest = thresholds.iter().copied().fold(1.0, f64::min);
        let mut cells = Array2::<Self>::default((thresholds.len(), sets.len()));
        for (mut cells, pairs) in cells.columns_mut().into_iter().zip(sets) {
            for r in pairs.iter().map(|&pair| correlations[pair]).filter(|r| r.abs() > lowest) {
                for (cell, _) in cells.iter_mut().zip(thresholds).filter(|(_, bar)| r.abs() > **bar) {
                    cell.positive += usize::from(r > 0.0);
                    cell.negative += usize::from(r < 0.0);
                    cell.sum += r;
                }
            }
        }
        cells
    }

    pub fn count(&self) -> usize {
        self.positive + self.negative
    }

    /// How far the correlations lean to one sign: |Σ r| / √count, and 0 without any. The plain sum would also be
    /// large when many pairs pass with mixed signs.
    fn lean(&self) -> f64 {
        self.sum.abs() / (self.count().max(1) as f64).sqrt()
    }
}

/// An exceedance against those of permuted ages. Each selects its own pairs, and keeps their dependence.
#[derive(Debug, Clone, Copy)]
pub struct ExceedanceTest {
    pub observed: Exceedance,
    /// The mean count of the permutations.
    pub expected: f64,
    /// The p of a count this large.
    pub count_p: f64,
    /// The p of so strong a lean to one sign.
    pub lean_p: f64,
}

/// Tests each set at each threshold: thresholds × sets. The columns of `contributions` and the `shuffled`
/// ages are unit deviations, so their products are correlations, as the observed `effects` are.
pub fn test_exceedances(
    contributions: ArrayView2<f64>,
    effects: ArrayView1<f64>,
    thresholds: &[f64],
    sets: &[&[usize]],
    draws: usize,
    shuffled: impl Fn(usize) -> Array1<f64> + Sync,
    progress: &Progress,
) -> Result<Array2<ExceedanceTest>> {
    let observed = Exceedance::of(effects, thresholds, sets);
    let draws = if sets.is_empty() { 0 } else { draws };
    let task = progress.task("Permuting ages", draws.div_ceil(DRAWS_AT_ONCE));
    // For each cell: the sum of the draws' counts, the draws that reach its count, and those that reach its lean.
    let empty = || Array2::<usize>::zeros((observed.len(), 3));
    let tallies = (0..draws).into_par_iter().step_by(DRAWS_AT_ONCE).map(|first| {
        task.step()?;
        let mut ages = Array2::zeros((DRAWS_AT_ONCE.min(draws - first), contributions.nrows()));
        ages.outer_iter_mut().zip(first..).for_each(|(mut row, draw)| row.assign(&shuffled(draw)));
        let mut tally = empty();
        for null in matmul(ages.view(), contributions).outer_iter() {
            let cells = Exceedance::of(null, thresholds, sets).into_iter().zip(&observed);
            for (mut tally, (null, observed)) in tally.outer_iter_mut().zip(cells) {
                tally[0] += null.count();
                tally[1] += usize::from(null.count() >= observed.count());
                tally[2] += usize::from(null.lean() >= observed.lean() - ROUNDING);
            }
        }
        Result::<_>::Ok(tally)
    });
    let tally = tallies.try_reduce(empty, |a, b| Ok(a + b))?;
    let p = |hits: usize| (1 + hits) as f64 / (1 + draws) as f64;
    Ok(Array2::from_shape_fn(observed.dim(), |(threshold, set)| {
        let tally = tally.index_axis(Axis(0), threshold * sets.len() + set);
        ExceedanceTest {
            observed: observed[[threshold, set]],
            expected: tally[0] as f64 / draws as f64,
            count_p: p(tally[1]),
            lean_p: p(tally[2]),
        }
    }))
}

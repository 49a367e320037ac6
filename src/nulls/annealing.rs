//! Permutes a graph's weights until its nodes have given strengths (Milisav et al., 2025).

use ndarray::ArrayView1;
use rand::RngExt;

use super::wiring::{FastRng, two_indices};
use crate::stats::{quantile, variance};
use crate::{Progress, Result};

const STAGES: usize = 100;
/// The last temperature, in units of the weights' variance. The first is the square of their range, at which the
/// heaviest can still move. So the unit of the weights does not matter.
const COLD: f64 = 1e-6;

/// Lowers Σ (strength − target)² by simulated annealing. A step proposes to exchange two edges' weights.
pub(super) fn anneal(
    ends: &[[u16; 2]],
    weights: &mut [f64],
    target: ArrayView1<f64>,
    steps: usize,
    rng: &mut FastRng,
    progress: &Progress,
) -> Result<()> {
    let mut excess: Vec<f64> = target.iter().map(|strength| -strength).collect();
    for (ends, weight) in ends.iter().zip(&*weights) {
        ends.iter().for_each(|&node| excess[usize::from(node)] += weight);
    }
    let hot = (quantile(&*weights, 1.0) - quantile(&*weights, 0.0)).powi(2);
    let cold = COLD * variance(&*weights);
    if hot == 0.0 {
        return Ok(());
    }
    // Metropolis's rule accepts a rise below T times an exponential variate, here one of 256 quantiles.
    let tolerances: [f64; 256] = std::array::from_fn(|k| -((k as f64 + 0.5) / 256.0).ln());
    for stage in 0..STAGES {
        progress.check()?;
        let temperature = hot * (cold / hot).powf(stage as f64 / (STAGES - 1) as f64);
        for _ in 0..(steps + stage) / STAGES {
            let (first, second, _) = two_indices(rng.random(), ends.len());
            let ([a, b], [c, d]) = (ends[first].map(usize::from), ends[second].map(usize::from));
            let gain = weights[second] - weights[first];
            // A node on both edges keeps its strength.
            let changed = if (a == c) | (a == d) | (b == c) | (b == d) { 2.0 } else { 4.0 };
            let rise = gain * (2.0 * (excess[a] + excess[b] - excess[c] - excess[d]) + changed * gain);
            if rise < temperature * tolerances[usize::from(rng.random::<u8>())] {
                weights.swap(first, second);
                for (node, change) in [(a, gain), (b, gain), (c, -gain), (d, -gain)] {
                    excess[node] += change;
                }
            }
        }
    }
    Ok(())
}

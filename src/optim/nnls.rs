//! Non-negative least squares, by Lawson and Hanson's active-set method.

use ndarray::{Array1, ArrayView1, ArrayView2, Axis};

use crate::Result;
use crate::linalg::lstsq;

/// The w ≥ 0 that minimises ‖X w − y‖², given `gram` = XᵀX and `moment` = Xᵀy. For a ridge penalty, add it to
/// the diagonal of `gram`.
pub fn nnls(gram: ArrayView2<f64>, moment: ArrayView1<f64>) -> Result<Array1<f64>> {
    let count = moment.len();
    let tolerance = 1e-12 * moment.fold(0.0, |peak: f64, x| peak.max(x.abs()));
    let mut weights = Array1::zeros(count);
    let mut free: Vec<usize> = Vec::new();
    // In exact arithmetic no set of free weights recurs. The bound guards against rounding.
    for _ in 0..3 * count {
        let descent = &moment - &gram.dot(&weights);
        let candidates = (0..count).filter(|k| !free.contains(k) && descent[*k] > tolerance);
        let Some(entering) = candidates.max_by(|&a, &b| descent[a].total_cmp(&descent[b])) else { break };
        free.push(entering);

        while !free.is_empty() {
            let system = gram.select(Axis(0), &free).select(Axis(1), &free);
            let optimum = lstsq(system.view(), moment.select(Axis(0), &free).insert_axis(Axis(1)).view())?;
            // Move towards the optimum over the free weights, until the first of them reaches zero.
            let crossings = free.iter().zip(&optimum).filter(|(_, target)| **target < 0.0);
            let blocking = crossings.map(|(&k, target)| (k, weights[k] / (weights[k] - target)));
            let blocking = blocking.min_by(|a, b| f64::total_cmp(&a.1, &b.1));
            let share = blocking.map_or(1.0, |(_, share)| share);
            for (&k, target) in free.iter().zip(&optimum) {
                weights[k] = f64::max(weights[k] + share * (target - weights[k]), 0.0);
            }
            let Some((leaving, _)) = blocking else { break };
            weights[leaving] = 0.0;
            free.retain(|&k| k != leaving);
        }
    }
    Ok(weights)
}

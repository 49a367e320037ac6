//! The linear assignment problem.

use ndarray::ArrayView2;

use crate::Result;
use crate::error::ensure;

/// A distinct column for each row of a square matrix, with the smallest total cost. It is the Hungarian method
/// by shortest augmenting paths, in O(n³).
pub fn cheapest_assignment(costs: ArrayView2<f64>) -> Result<Vec<usize>> {
    let n = costs.nrows();
    ensure!(costs.is_square(), argument, "an assignment needs a square matrix of costs");
    ensure!(costs.iter().all(|cost| cost.is_finite()), numerical, "a cost is missing or infinite");
    // Prices keep every reduced cost non-negative, and those of assigned pairs zero.
    let (mut row_prices, mut column_prices) = (vec![0.0; n], vec![0.0; n]);
    let (mut column_of, mut row_of) = (vec![0; n], vec![None; n]);
    let (mut distances, mut reached_from) = (vec![0.0; n], vec![0; n]);
    for start in 0..n {
        let (mut open, mut closed) = (Vec::from_iter(0..n), Vec::new());
        distances.fill(f64::INFINITY);
        let (mut row, mut distance) = (start, 0.0);
        let free = loop {
            let (row_costs, offset) = (costs.row(row), distance - row_prices[row]);
            let mut nearest = (0, f64::INFINITY);
            for (place, &column) in open.iter().enumerate() {
                let through_row = offset + row_costs[column] - column_prices[column];
                if through_row < distances[column] {
                    (distances[column], reached_from[column]) = (through_row, row);
                }
                if distances[column] < nearest.1 {
                    nearest = (place, distances[column]);
                }
            }
            let column = open.swap_remove(nearest.0);
            distance = nearest.1;
            let Some(holder) = row_of[column] else { break column };
            closed.push((holder, column));
            row = holder;
        };

        row_prices[start] += distance;
        for (holder, column) in closed {
            row_prices[holder] += distance - distances[column];
            column_prices[column] -= distance - distances[column];
        }
        let mut column = free;
        loop {
            let row = reached_from[column];
            row_of[column] = Some(row);
            column = std::mem::replace(&mut column_of[row], column);
            if row == start {
                break;
            }
        }
    }
    Ok(column_of)
}

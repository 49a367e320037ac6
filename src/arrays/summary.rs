//! Vectors and matrices in a few lines.

use ndarray::{ArrayView1, ArrayView2};

use super::Statistic::{self, Count, Max, Mean, Min};
use crate::text::number;

/// A short vector in full; of a long one, its ends, mean and range.
pub fn describe_vector(values: ArrayView1<f64>) -> String {
    let cells =
        Vec::from_iter(shown(values.len(), 12).map(|index| index.map_or("…".into(), |i| number(values[i]))));
    let overview = if values.len() > 12 { overview(values) } else { String::new() };
    format!("Vector of {}: [{}]{overview}", values.len(), cells.join(", "))
}

/// A matrix's size, then all of it if it is small, and otherwise its mean, range and corners.
pub fn describe_matrix(matrix: ArrayView2<f64>) -> String {
    const MOST: usize = 8;
    let (rows, columns) = matrix.dim();
    let overview = if rows.max(columns) > MOST { overview(matrix.flatten().view()) } else { String::new() };
    let cell =
        |i: Option<usize>, j: Option<usize>| i.zip(j).map_or("…".into(), |place| number(matrix[place]));
    let width = |j| shown(rows, MOST).map(|i| cell(i, j).chars().count()).max().unwrap_or(0);
    let line = |i| String::from_iter(shown(columns, MOST).map(|j| format!("  {:>1$}", cell(i, j), width(j))));
    let lines = shown(if columns == 0 { 0 } else { rows }, MOST).map(|i| format!("\n{}", line(i)));
    format!("Matrix: {rows} × {columns}{overview}{}", String::from_iter(lines))
}

/// All indices if there are no more than `most`; otherwise a few at each end, with `None` between them.
fn shown(len: usize, most: usize) -> impl Iterator<Item = Option<usize>> {
    let (head, tail) = if len <= most { (len, len) } else { (3, len - 2) };
    (0..head).map(Some).chain((head < tail).then_some(None)).chain((tail..len).map(Some))
}

fn overview(values: ArrayView1<f64>) -> String {
    let of = |statistic: Statistic| number(statistic.of(values));
    let missing = values.len() - Count.of(values) as usize;
    let missing = if missing > 0 { format!(" · {missing} missing") } else { String::new() };
    format!(" · mean {} · from {} to {}{missing}", of(Mean), of(Min), of(Max))
}

//! Pearson's and Spearman's correlation.

use std::borrow::Cow;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut1, AsArray};

use super::describe::ROUNDING;
use crate::linalg::matmul;

/// Pearson's r over the pairs in which neither value is missing. NaN if either side is constant.
pub fn pearson<'a, 'b>(x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) -> f64 {
    let (x, y) = complete_pairs(x.into(), y.into());
    if x.is_empty() { f64::NAN } else { unit_deviations(&x).dot(&unit_deviations(&y)).clamp(-1.0, 1.0) }
}

/// Spearman's ρ over the pairs in which neither value is missing.
pub fn spearman<'a, 'b>(x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) -> f64 {
    let (x, y) = complete_pairs(x.into(), y.into());
    pearson(&ranks(&x), &ranks(&y))
}

/// Ranks from 1. Ties share their mean rank, and missing values stay missing.
pub fn ranks<'a>(values: impl AsArray<'a, f64>) -> Array1<f64> {
    let values = values.into();
    let values = values.as_slice().map_or_else(|| Cow::Owned(values.to_vec()), Cow::Borrowed);
    // Integers sort faster than pairs, so each key holds a value's leading bits, and its index in the rest.
    // Zeros, which are most of an SC, need no sorting.
    let index_bits = values.len().next_power_of_two() as u64 - 1;
    let index = |key: u64| (key & index_bits) as usize;
    let (mut keys, mut count, mut zeros) = (vec![0; values.len()], 0, 0);
    for (&x, at) in values.iter().zip(0..) {
        keys[count] = (ordered_bits(x) & !index_bits) | at;
        count += usize::from(x.abs() > 0.0);
        zeros += usize::from(x == 0.0);
    }
    keys.truncate(count);
    keys.sort_unstable();

    let mean_rank = |before: usize, ties: usize| before as f64 + (ties + 1) as f64 / 2.0;
    let negatives = keys.partition_point(|&key| key < ordered_bits(0.0));
    let of_zero = mean_rank(negatives, zeros);
    let mut ranks = Vec::from_iter(values.iter().map(|&x| if x == 0.0 { of_zero } else { f64::NAN }));
    let (negative, positive) = keys.split_at_mut(negatives);
    for (keys, mut before) in [(negative, 0), (positive, negatives + zeros)] {
        for near in keys.chunk_by_mut(|a, b| (a ^ b) <= index_bits) {
            if near.len() > 1 {
                near.sort_unstable_by_key(|&key| ordered_bits(values[index(key)]));
            }
            for tie in near.chunk_by(|&a, &b| values[index(a)] == values[index(b)]) {
                tie.iter().for_each(|&key| ranks[index(key)] = mean_rank(before, tie.len()));
                before += tie.len();
            }
        }
    }
    ranks.into()
}

/// Integers in the order of the numbers that they stand for.
fn ordered_bits(x: f64) -> u64 {
    let bits = x.to_bits();
    if bits >> 63 == 0 { bits | (1 << 63) } else { !bits }
}

/// Deviations from the mean, scaled to length 1, so that the dot product of two is their r.
/// All NaN for values that are constant up to rounding.
pub fn unit_deviations<'a>(values: impl AsArray<'a, f64>) -> Array1<f64> {
    let mut values = values.into().to_owned();
    let length = remove_mean(values.view_mut());
    values * length.map_or(f64::NAN, f64::recip)
}

/// Subtracts the mean, and returns the length of what is left. None for values that are constant up to rounding.
pub(crate) fn remove_mean(mut values: ArrayViewMut1<f64>) -> Option<f64> {
    let centre = values.mean().unwrap_or(0.0);
    values -= centre;
    // Over many values the mean is rounded too, which leaves them all the same small deviation.
    let (count, squares) = (values.len() as f64, values.dot(&values));
    let length = (squares - values.sum().powi(2) / count).sqrt();
    (length > ROUNDING * centre.abs() * count.sqrt()).then_some(length)
}

/// Pearson's r between every two columns. A constant column gives NaN.
pub fn correlation_matrix(columns: ArrayView2<f64>) -> Array2<f64> {
    let mut unit = Array2::zeros((columns.ncols(), columns.nrows()));
    for (mut row, column) in unit.rows_mut().into_iter().zip(columns.columns()) {
        row.assign(&unit_deviations(column));
    }
    matmul(unit.view(), unit.t()).mapv_into(|r| r.clamp(-1.0, 1.0))
}

pub(super) fn complete_pairs(x: ArrayView1<f64>, y: ArrayView1<f64>) -> (Vec<f64>, Vec<f64>) {
    if x.len() == y.len() && !(x.sum() + y.sum()).is_nan() {
        return (x.to_vec(), y.to_vec());
    }
    x.iter().zip(y).filter(|(x, y)| !x.is_nan() && !y.is_nan()).unzip()
}

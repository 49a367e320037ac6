//! Summaries and orderings. Missing values are left out, or put last.

use ndarray::{Array1, ArrayD, ArrayView1, ArrayViewD, Axis, arr0};

use super::shape_name;
use crate::error::ensure;
use crate::options::choices;
use crate::{Error, Result, stats};

choices! {
    /// A number that summarises a sample.
    pub enum Statistic {
        /// How many values are not missing.
        Count,
        /// The sum.
        Sum,
        /// The mean.
        Mean,
        /// The median.
        Median,
        /// The standard deviation, with n − 1 in the denominator.
        Sd,
        /// The variance, with n − 1 in the denominator.
        Variance,
        /// The standard error of the mean.
        Sem,
        /// The smallest value.
        Min,
        /// The largest value.
        Max,
    }
}

impl Statistic {
    /// The statistic of the values that are not missing. NaN if too few are.
    pub fn of(self, values: ArrayView1<f64>) -> f64 {
        let present = || values.iter().copied().filter(|x| !x.is_nan());
        match self {
            Self::Count => present().count() as f64,
            Self::Sum if values.is_empty() => 0.0,
            Self::Sum => present().reduce(|sum, x| sum + x).unwrap_or(f64::NAN),
            Self::Mean => stats::mean(values),
            Self::Median => stats::median(values),
            Self::Sd => stats::sd(values),
            Self::Variance => stats::variance(values),
            Self::Sem => (stats::variance(values) / Self::Count.of(values)).sqrt(),
            Self::Min => present().fold(f64::NAN, f64::min),
            Self::Max => present().fold(f64::NAN, f64::max),
        }
    }
}

choices! {
    /// The parts of a matrix that each get a value.
    pub enum Per {
        /// One value for each row.
        Rows,
        /// One value for each column.
        Columns,
    }
}

/// A summary of all values, or of each row or column of a matrix.
pub fn reduce(
    values: ArrayViewD<f64>,
    per: Option<Per>,
    summary: impl Fn(ArrayView1<f64>) -> f64,
) -> Result<ArrayD<f64>> {
    let Some(per) = per else { return Ok(arr0(summary(values.flatten().view())).into_dyn()) };
    ensure!(values.ndim() == 2, argument, "only a matrix has {per}; this is {}", shape_name(values.shape()));
    let lanes = values.lanes(Axis(usize::from(per == Per::Rows)));
    Ok(Array1::from_iter(lanes.into_iter().map(summary)).into_dyn())
}

/// The entries of two arrays of one shape, side by side.
pub fn paired(a: ArrayViewD<f64>, b: ArrayViewD<f64>) -> Result<[Array1<f64>; 2]> {
    let (first, second) = (shape_name(a.shape()), shape_name(b.shape()));
    ensure!(a.shape() == b.shape(), argument, "the shapes differ: {first} and {second}");
    Ok([a.flatten().into_owned(), b.flatten().into_owned()])
}

/// The indices that put the values in order. Ties keep their order, and missing values come last.
pub fn argsort(values: ArrayView1<f64>, descending: bool) -> Vec<usize> {
    let (mut order, missing): (Vec<usize>, Vec<usize>) =
        (0..values.len()).partition(|&i| !values[i].is_nan());
    // Adding zero makes -0 equal to 0.
    let key = |index: usize| if descending { -values[index] } else { values[index] } + 0.0;
    order.sort_by(|&a, &b| key(a).total_cmp(&key(b)));
    order.extend(missing);
    order
}

/// The values in order, with the missing ones last.
pub fn sorted(values: ArrayView1<f64>, descending: bool) -> Array1<f64> {
    argsort(values, descending).into_iter().map(|index| values[index]).collect()
}

/// The distinct values in ascending order, without missing ones.
pub fn unique(values: ArrayView1<f64>) -> Array1<f64> {
    let mut values = Vec::from_iter(sorted(values, false).into_iter().filter(|x| !x.is_nan()));
    values.dedup();
    values.into()
}

/// The index of the first smallest value.
pub fn argmin(values: ArrayView1<f64>) -> Result<usize> {
    first_equal(values, Statistic::Min.of(values))
}

/// The index of the first largest value.
pub fn argmax(values: ArrayView1<f64>) -> Result<usize> {
    first_equal(values, Statistic::Max.of(values))
}

fn first_equal(values: ArrayView1<f64>, extreme: f64) -> Result<usize> {
    values
        .iter()
        .position(|&x| x == extreme)
        .ok_or_else(|| Error::data("there is no value that is not missing"))
}

/// Running sums. A missing value stays missing, and adds nothing.
pub fn cumulative_sum(values: ArrayView1<f64>) -> Array1<f64> {
    let mut total = 0.0;
    let add = |&x: &f64| {
        total += if x.is_nan() { 0.0 } else { x };
        if x.is_nan() { x } else { total }
    };
    values.iter().map(add).collect()
}

/// Deviations from the mean, in standard deviations. All are missing if the values are constant, or one is infinite.
pub fn zscore(values: ArrayView1<f64>) -> Array1<f64> {
    let spread = if stats::varies(values) { stats::sd(values) } else { f64::NAN };
    (&values - stats::mean(values)) / spread
}

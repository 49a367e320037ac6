//! Functions of each entry, and orderings.

use std::collections::BTreeSet;

use ndarray::ArrayD;

use super::prelude::*;
use crate::data::SortOptions;
use crate::script::value::Numbers;
use crate::{arrays, stats};

bindings!(
    /// The absolute value of each entry.
    ///
    /// ```rhai
    /// abs([-1, 2])
    /// ```
    fn abs(values: Numbers) -> ArrayD<f64> {
        values.map(f64::abs)
    }

    /// The sign, −1, 0 or 1, of each entry.
    ///
    /// ```rhai
    /// sign([-3, 0, 2])
    /// ```
    fn sign(values: Numbers) -> ArrayD<f64> {
        values.map(|x| if x == 0.0 { 0.0 } else { x.signum() })
    }

    /// The square root of each entry.
    ///
    /// ```rhai
    /// sqrt([1, 4])
    /// ```
    fn sqrt(values: Numbers) -> ArrayD<f64> {
        values.map(f64::sqrt)
    }

    /// The exponential of each entry.
    ///
    /// ```rhai
    /// exp([0, 1])
    /// ```
    fn exp(values: Numbers) -> ArrayD<f64> {
        values.map(f64::exp)
    }

    /// The natural logarithm of each entry.
    ///
    /// ```rhai
    /// ln([1, 10])
    /// ```
    fn ln(values: Numbers) -> ArrayD<f64> {
        values.map(f64::ln)
    }

    /// The logarithm of each entry, to a base that must be given. Rhai's `log(x)` of one number is to base 10, so
    /// write `ln` or `log10` to be clear.
    ///
    /// ```rhai
    /// log([1, 9], 3)
    /// ```
    fn log(values: Numbers, base: f64) -> ArrayD<f64> {
        values.view().mapv(|x| x.log(base))
    }

    /// The logarithm to base 10 of each entry.
    ///
    /// ```rhai
    /// log10([1, 10])
    /// ```
    fn log10(values: Numbers) -> ArrayD<f64> {
        values.map(f64::log10)
    }

    /// The logarithm to base 2 of each entry.
    ///
    /// ```rhai
    /// log2([1, 8])
    /// ```
    fn log2(values: Numbers) -> ArrayD<f64> {
        values.map(f64::log2)
    }

    /// ln(1 + x) of each entry.
    ///
    /// ```rhai
    /// log1p([0, 9])
    /// ```
    fn log1p(values: Numbers) -> ArrayD<f64> {
        values.map(f64::ln_1p)
    }

    /// The sine, in radians, of each entry.
    ///
    /// ```rhai
    /// sin([0, 1])
    /// ```
    fn sin(values: Numbers) -> ArrayD<f64> {
        values.map(f64::sin)
    }

    /// The cosine, in radians, of each entry.
    ///
    /// ```rhai
    /// cos([0, 1])
    /// ```
    fn cos(values: Numbers) -> ArrayD<f64> {
        values.map(f64::cos)
    }

    /// The hyperbolic tangent of each entry.
    ///
    /// ```rhai
    /// tanh([0, 1])
    /// ```
    fn tanh(values: Numbers) -> ArrayD<f64> {
        values.map(f64::tanh)
    }

    /// The inverse hyperbolic tangent, Fisher's z, of each entry.
    ///
    /// ```rhai
    /// atanh([0, 0.5])
    /// ```
    fn atanh(values: Numbers) -> ArrayD<f64> {
        values.map(f64::atanh)
    }

    /// The whole number at or below the value of each entry.
    ///
    /// ```rhai
    /// floor([1.5, -1.5])
    /// ```
    fn floor(values: Numbers) -> ArrayD<f64> {
        values.map(f64::floor)
    }

    /// The whole number at or above the value of each entry.
    ///
    /// ```rhai
    /// ceiling([1.5, -1.5])
    /// ```
    fn ceiling(values: Numbers) -> ArrayD<f64> {
        values.map(f64::ceil)
    }

    /// Each entry rounded, to a whole number or to some decimals. It also takes one number.
    ///
    /// ```rhai
    /// round(3.14159, 2)
    /// ```
    fn round(values: Numbers, decimals: Option<usize>) -> ArrayD<f64> {
        arrays::round(values.view(), decimals.unwrap_or(0))
    }

    /// Each entry moved into a range.
    ///
    /// ```rhai
    /// clamp([-2, 0.5, 2], 0, 1)
    /// ```
    fn clamp(values: Numbers, low: f64, high: f64) -> Result<ArrayD<f64>> {
        arrays::clamp(values.view(), low, high)
    }

    /// The values with the missing ones replaced.
    ///
    /// ```rhai
    /// fill_missing([1, ()], 0)
    /// ```
    fn fill_missing(values: Numbers, filling: Numbers) -> Result<ArrayD<f64>> {
        arrays::fill_missing(values.view(), filling.view())
    }

    /// The values in order, with the missing ones last.
    ///
    /// ```rhai
    /// sort(vector([2, 3, 1]), #{ descending: true })
    /// ```
    fn sort(values: &Vector, options: Options<SortOptions>) -> Vector {
        arrays::sorted(values.view(), options.descending)
    }

    /// The indices that put the values in order. Ties keep their order, and missing values come last.
    ///
    /// ```rhai
    /// argsort([2, 3, 1])
    /// ```
    fn argsort(values: &Vector, options: Options<SortOptions>) -> Vec<usize> {
        arrays::argsort(values.view(), options.descending)
    }

    /// The index of the first smallest value.
    ///
    /// ```rhai
    /// argmin([2, 3, 1])
    /// ```
    fn argmin(values: &Vector) -> Result<usize> {
        arrays::argmin(values.view())
    }

    /// The index of the first largest value.
    ///
    /// ```rhai
    /// argmax([2, 3, 1])
    /// ```
    fn argmax(values: &Vector) -> Result<usize> {
        arrays::argmax(values.view())
    }

    /// Ranks from 1. Ties share their mean rank.
    ///
    /// ```rhai
    /// ranks([10, 30, 10])
    /// ```
    fn ranks(values: &Vector) -> Vector {
        stats::ranks(values)
    }

    /// The distinct values in ascending order, without missing ones. Names are in alphabetical order.
    ///
    /// ```rhai
    /// unique([2, 1, 2])
    /// ```
    fn unique(values: &Vector) -> Vector {
        arrays::unique(values.view())
    }

    fn unique(names: Vec<Option<String>>) -> Vec<String> {
        BTreeSet::from_iter(names.into_iter().flatten()).into_iter().collect()
    }

    /// Running sums.
    ///
    /// ```rhai
    /// cumulative_sum([1, 2, 3])
    /// ```
    fn cumulative_sum(values: &Vector) -> Vector {
        arrays::cumulative_sum(values.view())
    }

    /// Deviations from the mean, in standard deviations.
    ///
    /// ```rhai
    /// zscore([1, 2, 3])
    /// ```
    fn zscore(values: &Vector) -> Vector {
        arrays::zscore(values.view())
    }
);

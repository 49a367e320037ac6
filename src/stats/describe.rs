//! Summaries of a sample. Each leaves out missing values, and is NaN where too few remain.

use ndarray::{ArrayView1, AsArray};

fn present<'a>(values: ArrayView1<'a, f64>) -> impl Iterator<Item = f64> + 'a {
    values.into_iter().copied().filter(|x| !x.is_nan())
}

/// The arithmetic mean.
pub fn mean<'a>(values: impl AsArray<'a, f64>) -> f64 {
    let (sum, count) = present(values.into()).fold((0.0, 0.0), |(sum, count), x| (sum + x, count + 1.0));
    sum / count
}

/// The sample variance, with n − 1 in the denominator.
pub fn variance<'a>(values: impl AsArray<'a, f64>) -> f64 {
    let values = values.into();
    let centre = mean(values);
    let deviations = present(values).map(|x| x - centre);
    let [count, sum, squares] =
        deviations.fold([0.0; 3], |[n, sum, squares], d| [n + 1.0, sum + d, squares + d * d]);
    // The deviations sum to the rounding of the mean, which would otherwise give equal values a variance.
    let variance = (squares - sum * sum / count) / (count - 1.0);
    match variance {
        _ if count < 2.0 => f64::NAN,
        tiny if tiny.is_finite() && tiny <= (f64::EPSILON * centre).powi(2) => 0.0,
        variance => variance,
    }
}

/// Values whose standard deviation is below this share of their mean differ by rounding alone.
pub(super) const ROUNDING: f64 = 1e-13;

/// Whether the values are finite, and differ by more than rounding.
pub(crate) fn varies<'a>(values: impl AsArray<'a, f64>) -> bool {
    let values = values.into();
    sd(values) > ROUNDING * mean(values).abs()
}

/// The sample standard deviation.
pub fn sd<'a>(values: impl AsArray<'a, f64>) -> f64 {
    variance(values).sqrt()
}

/// The `q`-quantile, for `q` from 0 to 1, interpolated linearly as NumPy does.
pub fn quantile<'a>(values: impl AsArray<'a, f64>, q: f64) -> f64 {
    let mut values: Vec<f64> = present(values.into()).collect();
    if values.is_empty() || !(0.0..=1.0).contains(&q) {
        return f64::NAN;
    }
    let position = q * (values.len() - 1) as f64;
    let (_, &mut below, larger) = values.select_nth_unstable_by(position.floor() as usize, f64::total_cmp);
    let next = larger.iter().copied().min_by(f64::total_cmp);
    let above = next.filter(|_| position.fract() > 0.0).unwrap_or(below);
    if below == above { below } else { below + position.fract() * (above - below) }
}

/// The median.
pub fn median<'a>(values: impl AsArray<'a, f64>) -> f64 {
    quantile(values, 0.5)
}

//! Tests of observations that are not independent, by leaving out in turn each of the units that are.

use std::collections::{BTreeMap, BTreeSet};

use ndarray::AsArray;

use super::{TTest, mean, variance};

/// A value, and the two units that it comes from, such as the regions of a connection.
pub(crate) type Dyad = (f64, [usize; 2]);

impl TTest {
    /// Tukey's test of an estimate, from its values without each independent unit in turn.
    pub(crate) fn jackknife(estimate: f64, left_out: &[f64]) -> Self {
        let units = left_out.len() as f64;
        let spread = if left_out.iter().any(|x| x.is_nan()) { f64::NAN } else { variance(left_out) };
        Self::new(estimate, (units - 1.0) * (spread / units).sqrt(), units - 1.0)
    }

    /// The test of a mean whose values come in `groups`, such as the scans of a person or a family. With one value
    /// a group, it is [`TTest::one_sample`].
    pub(crate) fn grouped<'a>(values: impl AsArray<'a, f64>, groups: &[usize]) -> Self {
        let values = values.into();
        Self::dyadic(&Vec::from_iter(values.iter().zip(groups).map(|(&x, &group)| (x, [group; 2]))))
    }

    /// The test of a mean over pairs, of which any two that share a unit may vary together. Where they do not,
    /// the test is conservative.
    pub(crate) fn dyadic(dyads: &[Dyad]) -> Self {
        let own = Shares::of(dyads);
        Self::jackknife(own.mean, &Vec::from_iter(own.units.keys().map(|unit| own.shift_without(unit))))
    }

    /// [`TTest::dyadic`] for the mean of `a` less that of `b`, which are pairs of the same units.
    pub(crate) fn dyadic_difference(a: &[Dyad], b: &[Dyad]) -> Self {
        let (a, b) = (Shares::of(a), Shares::of(b));
        let units = BTreeSet::from_iter(a.units.keys().chain(b.units.keys()));
        let shifts = units.into_iter().map(|unit| a.shift_without(unit) - b.shift_without(unit));
        Self::jackknife(a.mean - b.mean, &Vec::from_iter(shifts))
    }
}

/// Each unit's part in a mean. Missing values are left out.
struct Shares {
    mean: f64,
    count: usize,
    /// The sum of a unit's deviations from the mean, and their number.
    units: BTreeMap<usize, (f64, usize)>,
}

impl Shares {
    fn of(dyads: &[Dyad]) -> Self {
        let mean = mean(&Vec::from_iter(dyads.iter().map(|dyad| dyad.0)));
        let (mut count, mut units) = (0, BTreeMap::<usize, (f64, usize)>::new());
        for &(value, [a, b]) in dyads.iter().filter(|dyad| !dyad.0.is_nan()) {
            count += 1;
            for unit in [a].into_iter().chain((a != b).then_some(b)) {
                let share = units.entry(unit).or_default();
                *share = (share.0 + value - mean, share.1 + 1);
            }
        }
        Self { mean, count, units }
    }

    /// How far the mean moves without a unit. It is missing if no value is left.
    fn shift_without(&self, unit: &usize) -> f64 {
        let (sum, count) = self.units.get(unit).copied().unwrap_or_default();
        if count < self.count { -sum / (self.count - count) as f64 } else { f64::NAN }
    }
}

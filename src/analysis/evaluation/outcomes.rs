//! One model's outcomes over all splits: their means and tests.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, ArrayView2, Axis, s};

use super::scoring::{Outcome, Score};
use super::{Design, GainTest};
use crate::stats::{TTest, Tail, mean, permutation_p};

/// One model's outcomes, a split each.
#[derive(Debug, Clone, Copy)]
pub struct Outcomes<'a> {
    pub design: &'a Design,
    pub splits: &'a [Outcome],
}

impl Outcomes<'_> {
    /// A value for each held-out subject of each split, in the order of the splits.
    pub fn all(&self, score: Score) -> Array1<f64> {
        self.splits.iter().flat_map(|outcome| outcome.score(score)).copied().collect()
    }

    pub fn mean(&self, score: Score) -> f64 {
        mean(&self.all(score))
    }

    /// The mean over repeats of a matrix with a row for each held-out subject, in the order of the cohort.
    pub fn by_subject(&self, part: impl Fn(&Outcome) -> Array2<f64>) -> Array2<f64> {
        let scans = self.design.held_out();
        let mut sums = Array2::<f64>::zeros((scans.len(), part(&self.splits[0]).ncols()));
        let mut counts = Array2::<f64>::zeros((scans.len(), 1));
        for (split, outcome) in self.design.splits.iter().zip(self.splits) {
            for (scan, values) in split.test.iter().zip(part(outcome).rows()) {
                let row = scans.partition_point(|earlier| earlier < scan);
                sums.row_mut(row).scaled_add(1.0, &values);
                counts[[row, 0]] += 1.0;
            }
        }
        sums / counts
    }

    /// The regional error log(1 − r), held-out subjects × regions.
    pub fn regional_errors(&self) -> Array2<f64> {
        self.by_subject(|outcome| outcome.regional.mapv(|r| (1.0 - r).max(f64::EPSILON).ln()))
    }

    /// Tests the mean of this model's r minus the other's.
    ///
    /// With s² the variance over the N people, the mean's is s² / N on one split. With several, each person also
    /// trains the others' fits, and Nadeau and Bengio's correction makes it s² (1/N + 1/n) for n who train.
    pub fn difference(&self, other: &Self) -> TTest {
        let pairs = self.splits.iter().zip(other.splits);
        let differences =
            Vec::from_iter(pairs.map(|(ours, theirs)| &ours.score(Score::R) - &theirs.score(Score::R)));
        let test = if self.design.overlaps() && self.design.gain_test() == GainTest::Folds {
            let folds = self.design.folds() as f64;
            TTest::corrected(&Vec::from_iter(differences.iter().map(mean)), (folds - 1.0).recip())
        } else {
            // A person's scans and repeats, or a family's members, are one sample.
            let mut groups = BTreeMap::<usize, Vec<f64>>::new();
            for (split, differences) in self.design.splits.iter().zip(&differences) {
                for (&scan, &difference) in split.test.iter().zip(differences) {
                    groups.entry(self.design.groups[scan]).or_default().push(difference);
                }
            }
            let overlap = if self.design.overlaps() { self.design.training_groups().recip() } else { 0.0 };
            TTest::corrected(&Vec::from_iter(groups.values().map(mean)), overlap)
        };
        // Folds and groups may differ in size, and the estimate is the mean over subjects.
        TTest::new(self.mean(Score::R) - other.mean(Score::R), test.standard_error, test.df)
    }

    /// The individual effect and its one-sided p, plain or adjusted for the covariates.
    pub fn effect(&self, adjusted: bool) -> (f64, f64) {
        if self.design.scheme == super::Scheme::LeaveOneOut {
            return (f64::NAN, f64::NAN);
        }
        let row = usize::from(adjusted);
        let effect = pooled(self.splits, |effects| effects.slice_move(s![row..=row, ..1]))[0];
        // One repeat's null stands for the mean of several, which varies no more.
        let first_repeat = &self.splits[..self.design.folds()];
        let null = pooled(first_repeat, |effects| effects.slice_move(s![row..=row, 1..]));
        // With folds, each pair of subjects meets twice, once as each other's training data. That doubles the
        // variance of the effect, but not that of the shuffles.
        let (centre, widening) = (mean(&null), if self.design.overlaps() { 2.0_f64.sqrt() } else { 1.0 });
        let p = permutation_p(effect, null.iter().map(|x| centre + widening * (x - centre)), Tail::Greater);
        (
            if adjusted { effect } else { self.mean(Score::Effect) },
            if self.design.can_permute() { p } else { f64::NAN },
        )
    }
}

/// The mean over subjects of a part of each split's effects. Splits too small to have one are left out.
fn pooled(splits: &[Outcome], part: impl Fn(ArrayView2<f64>) -> ArrayView2<f64>) -> Array1<f64> {
    let mut sum = Array1::zeros(part(splits[0].effects.view()).len());
    let mut subjects = 0.0;
    for outcome in splits {
        let values = part(outcome.effects.view()).remove_axis(Axis(0));
        if values.len() == sum.len() && !values.iter().any(|x| x.is_nan()) {
            sum.scaled_add(outcome.scores.nrows() as f64, &values);
            subjects += outcome.scores.nrows() as f64;
        }
    }
    sum / subjects
}

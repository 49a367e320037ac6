//! The options of an evaluation.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::GivenSplits;
use crate::Result;
use crate::data::Cohort;
use crate::error::ensure;
use crate::options::{choices, options};

choices! {
    /// How the row `covariates_only` predicts FC.
    #[non_exhaustive]
    pub enum CovariateModel {
        /// Kernel ridge regression, with the penalty and each covariate's share chosen by leave-one-out.
        KernelRidge,
        /// Linear regression with no penalty, which overfits.
        LeastSquares,
    }
}

choices! {
    /// Where the variance of a gain comes from, when there are several splits.
    #[non_exhaustive]
    pub enum GainTest {
        /// From the people, or their groups, each averaged over repeats.
        People,
        /// From the means of the folds, which are so few that the result changes with the seed.
        Folds,
    }
}

options! {
    /// How to divide the subjects, and what to measure.
    pub struct EvaluateOptions {
        /// The number of cross-validation folds: 5, unless `train`, `test`, `leave_one_out` or `splits` is given.
        pub folds: Option<usize> = None,
        /// How often to repeat the cross-validation with new folds.
        pub repeats: usize = 1,
        /// Train on this many subjects from the start of the cohort, and test on the rest.
        pub train: Option<usize> = None,
        /// Train on the whole cohort, and test on this other one.
        pub test: TestCohort = TestCohort::default(),
        /// Hold out each subject, or each group, in turn. There is then no individual effect.
        pub leave_one_out: bool = false,
        /// A table of splits, or its file, in place of folds that are drawn here.
        pub splits: Option<GivenSplits> = None,
        /// A column of the participants, such as a family, whose members share a fold and are permuted together. By
        /// default it is the column that the cohort is `grouped_by`.
        pub groups: Option<String> = None,
        /// A column of the participants to balance across folds. A numeric column is divided into quintiles.
        pub stratify: Option<String> = None,
        /// The columns of the participants that the row `covariates_only` predicts from, and that the adjusted effect
        /// allows for. The default is `age` and `sex`, where the table has them. `[]` turns both off.
        pub covariates: Option<Vec<String>> = None,
        /// Also take the covariates out of every FC before fitting and scoring, with the training subjects'
        /// coefficients.
        pub remove_covariates: bool = false,
        /// The model of the covariates-only row: "kernel_ridge", or "least_squares", which overfits.
        pub covariate_model: CovariateModel = CovariateModel::KernelRidge
            => only "with covariates that are not removed"
            if |o| !o.remove_covariates && o.covariates.as_ref().is_none_or(|names| !names.is_empty()),
        /// Whether the test of a gain takes its variance over "people", or over the means of the "folds".
        pub gain_test: GainTest = GainTest::People
            => only "with several splits" if |o| o.train.is_none() && o.test.0.is_none(),
        /// Add the affine-invariant distance as a score, which costs four decompositions a prediction.
        pub affine_invariant: bool = false,
        /// Whether to keep the held-out predictions of the first repeat. By default they are kept if they take at most
        /// 256 MiB.
        pub predictions: Option<bool> = None,
        /// The number of permutations behind `effect_p`.
        pub permutations: usize = 9999
            => only "without `leave_one_out`" if |o| !o.leave_one_out,
        /// The seed of the folds and the permutations.
        pub seed: u64 = 0
            => only "without `leave_one_out`" if |o| !o.leave_one_out,
    }
}

impl EvaluateOptions {
    /// The `covariates` of an evaluation of this cohort: those given, or else `age` and `sex` where they vary.
    pub(crate) fn covariates_of(&self, cohort: &Cohort) -> Vec<String> {
        let varies = |name: &&str| {
            self.test.0.iter().all(|test| test.participants().has(name))
                && cohort.participants().codes(name).is_ok_and(|codes| codes.contains(&1))
        };
        let usual = || ["age", "sex"].into_iter().filter(varies).map(str::to_owned).collect();
        self.covariates.clone().unwrap_or_else(usual)
    }

    pub(super) fn check(&self) -> Result<()> {
        let schemes = [
            ("`folds`", self.folds.is_some()),
            ("`train`", self.train.is_some()),
            ("`test`", self.test.0.is_some()),
            ("`leave_one_out`", self.leave_one_out),
            ("`splits`", self.splits.is_some()),
        ];
        let given: Vec<&str> = schemes.iter().filter(|(_, given)| *given).map(|(name, _)| *name).collect();
        ensure!(
            given.len() <= 1,
            argument,
            "{} each divide the subjects: give only one",
            given.join(" and ")
        );
        if let Some(scheme) = given.first().filter(|_| self.folds.is_none()) {
            ensure!(self.repeats == 1, argument, "`repeats` needs random folds, and {scheme} has none");
            ensure!(
                self.stratify.is_none(),
                argument,
                "`stratify` needs random folds, and {scheme} has none"
            );
        }
        ensure!((1..=1000).contains(&self.repeats), argument, "`repeats` must be from 1 to 1,000");
        ensure!(
            (1..=1_000_000).contains(&self.permutations),
            argument,
            "`permutations` must be from 1 to 1,000,000"
        );
        Ok(())
    }
}

/// A second cohort to test on, or none. In stored options it appears as its description.
#[derive(Debug, Clone, Default)]
pub struct TestCohort(pub Option<Cohort>);

impl From<Cohort> for TestCohort {
    fn from(cohort: Cohort) -> Self {
        Self(Some(cohort))
    }
}

impl PartialEq for TestCohort {
    fn eq(&self, other: &Self) -> bool {
        self.0.as_ref().map(Cohort::scans) == other.0.as_ref().map(Cohort::scans)
    }
}

impl Serialize for TestCohort {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.as_ref().map(Cohort::to_string).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for TestCohort {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Option::<serde::de::IgnoredAny>::deserialize(deserializer)? {
            None => Ok(Self(None)),
            Some(_) => Err(serde::de::Error::custom("expected a cohort")),
        }
    }
}

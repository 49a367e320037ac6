//! What can be asked of a linear model.

use crate::Result;
use crate::error::ensure;
pub use crate::options::Names;
use crate::options::{choices, options};
use crate::stats::PermutationScheme;

choices! {
    /// How a linear model treats several scans of one person.
    #[non_exhaustive]
    pub enum RepeatedScans {
        /// `Paired` if all that is tested changes within people (a number, within most), and otherwise `Average`.
        Auto,
        /// Compares people, each as the mean of their scans.
        Average,
        /// Compares each person's scans with one another.
        Paired,
    }
}

options! {
    /// Options of [`glm`](super::glm).
    pub struct GlmOptions {
        /// The term to test, or a list of terms. It may also be one level, as in `"site[NYU]"`, or "intercept" for a
        /// one-sample test. By default it is the formula's first term.
        pub test: Names = Names::default(),
        /// The number of permutations, or of sign flips. With 0 there are no permutation p-values.
        pub permutations: usize = 5000,
        /// The |t|, or the F, above which edges form the components of the network-based statistic.
        pub threshold: Option<f64> = None,
        /// Whether to add the threshold-free form of the network-based statistic.
        pub tfce: bool = false,
        /// TFCE's exponent E of a component's number of edges.
        pub tfce_extent: f64 = 0.5 => only "with `tfce`" if |o| o.tfce,
        /// TFCE's exponent H of the threshold.
        pub tfce_height: f64 = 2.0 => only "with `tfce`" if |o| o.tfce,
        /// TFCE's step between thresholds, in units of t or of the square root of F.
        pub tfce_step: f64 = 0.1 => only "with `tfce`" if |o| o.tfce,
        /// A column, such as the site. People are permuted only with those who share its value.
        pub within: Option<String> = None => only "with permutations" if |o| o.permutations > 0,
        /// A column, such as a family ID, whose members are permuted or flipped together. By default it is the column
        /// that the cohort is `grouped_by`. A person's scans always stay together.
        pub groups: Option<String> = None,
        /// What to do with several scans of one person: "average" them, or compare them in a "paired" test. "auto"
        /// is paired if all that is tested changes within people (a number, within most of them).
        pub repeated: RepeatedScans = RepeatedScans::Auto,
        /// How permutations allow for the other terms: "smith", or the slower "freedman_lane".
        pub scheme: PermutationScheme = PermutationScheme::Smith => only "with permutations" if |o| o.permutations > 0,
        /// The random seed.
        pub seed: u64 = 0 => only "with permutations" if |o| o.permutations > 0,
    }
}

impl GlmOptions {
    pub(super) fn check(&self) -> Result<()> {
        ensure!(self.permutations <= 10_000_000, limit, "`permutations` may be ten million at most");
        ensure!(
            self.threshold.is_none_or(|threshold| threshold > 0.0 && threshold.is_finite()),
            argument,
            "`threshold` must be above 0; it is applied to both signs of t"
        );
        for (name, exponent) in [("tfce_extent", self.tfce_extent), ("tfce_height", self.tfce_height)] {
            ensure!((0.0..=10.0).contains(&exponent), argument, "`{name}` must be from 0 to 10");
        }
        ensure!((0.01..=10.0).contains(&self.tfce_step), argument, "`tfce_step` must be from 0.01 to 10");
        Ok(())
    }
}

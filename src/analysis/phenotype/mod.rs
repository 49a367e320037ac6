//! Predicting a column of the participants' table, such as age or IQ, from connectivity.

mod comparison;
mod features;
mod fits;
mod sample;
mod tables;

use self::features::FeatureSet;
use self::sample::Sample;
use crate::Options as _;
use crate::data::{Atlas, Cohort, Table};
use crate::embedding::EmbedOptions;
use crate::error::ensure;
use crate::options::{choices, options};
use crate::{Progress, Result, memory};

choices! {
    /// What describes a region of a person.
    pub enum Features {
        /// Its row of √(Sᵢⱼ / √(qᵢ qⱼ)), with q the strength: the features of the residual model.
        Sc,
        /// Its row of the SC as it is.
        RawSc,
        /// Its row of the FC.
        Fc,
        /// Its node vector, aligned to the training subjects' consensus and scaled to length 1.
        Embedding,
        /// Its row of the cosines between node vectors.
        Cosine,
    }
}

choices! {
    /// How the regions' features become one prediction.
    pub enum PhenotypeMethod {
        /// One ridge regression on the whole connectome.
        Ridge,
        /// The mean of a regression for each region.
        NodalMean,
        /// A ridge regression on the regions' out-of-fold predictions.
        NodalEnsemble,
    }
}

choices! {
    /// The regression of one region.
    pub enum NodalRegression {
        /// Least squares, with the solution of smallest norm where features outnumber subjects.
        LeastSquares,
        /// Ridge, with its penalty from leave-one-out.
        Ridge,
    }
}

options! {
    /// Options of [`predict_phenotype`].
    pub struct PhenotypeOptions {
        /// One or more of "sc", "raw_sc", "fc", "embedding" and "cosine".
        pub features: Vec<Features> = vec![Features::Sc],
        /// One or more of "ridge" (on the whole connectome), "nodal_mean" and "nodal_ensemble".
        pub method: Vec<PhenotypeMethod> = vec![PhenotypeMethod::Ridge],
        /// The regression of each region: "least_squares", as in the paper, or "ridge".
        pub nodal: NodalRegression = NodalRegression::LeastSquares,
        /// Columns, numeric or text, to remove from the target and the features.
        pub covariates: Vec<String> = Vec::new(),
        /// A column, such as a family ID, whose members share a fold and are permuted together. By default it is the
        /// column that the cohort is `grouped_by`.
        pub groups: Option<String> = None,
        /// The number of folds.
        pub folds: usize = 5,
        /// Fixes every ridge penalty, relative to a kernel of mean diagonal 1. By default, leave-one-out chooses it.
        pub penalty: Option<f64> = None
            => only "with the `method` \"ridge\" or \"nodal_ensemble\", or with `nodal: \"ridge\"`"
            if |o| o.nodal == NodalRegression::Ridge || o.method != [PhenotypeMethod::NodalMean],
        /// The number of refits to permuted targets, which give the p-values.
        pub permutations: usize = 999,
        /// The options of `embed`.
        pub embedding: EmbedOptions = EmbedOptions::default()
            => only "with the `features` \"embedding\" or \"cosine\""
            if |o| o.features.iter().any(|kind| matches!(kind, Features::Embedding | Features::Cosine)),
        /// The seed of the folds, the permutations and the bootstrap.
        pub seed: u64 = 0,
    }
}

/// How well a phenotype is predicted in held-out people.
#[derive(Debug, Clone, PartialEq)]
pub struct PhenotypePrediction {
    /// The column that was predicted.
    pub target: String,
    /// A row for each kind of `features` and `method`, and last the baseline without connectivity: `r`, `mae`,
    /// the permutation `p`, and `r_total`. `r` leaves the covariates' part out, and `r_total` includes it.
    pub summary: Table,
    /// Each scan's `observed` and `predicted` value by `features` and `method`, its `fold`, its `baseline`, and
    /// the `covariate_effect` that both values lose before `r` is taken.
    pub subjects: Table,
    /// Each region's own accuracy `r` by `features`, with its permutation `p` and the FDR-adjusted `q`.
    pub regions: Table,
    /// For two kinds of features, the `t` and `p` of the difference in their regions' mean r, from a bootstrap over
    /// people, with its FDR-adjusted `q`, and the numbers of regions in which the first is `better` or `worse`
    /// by [`PhenotypePrediction::contrasts`].
    pub comparison: Table,
    /// For two kinds of features and each region, the paired t-test of absolute errors over people, with FDR.
    /// Both tests allow for the overlap of the folds' training sets.
    pub contrasts: Table,
    /// The number of scans left out for a missing target or covariate.
    pub left_out: usize,
    /// One sentence on whether connectivity predicts the target.
    pub verdict: String,
    /// The regions.
    pub atlas: Atlas,
    /// Whether the data are simulated.
    pub synthetic: bool,
}

/// Predicts the column `target` by cross-validation. Everything is learned from the training subjects alone:
/// the covariates' coefficients, the penalties and the reference embedding.
pub fn predict_phenotype(
    cohort: &Cohort,
    target: &str,
    options: &PhenotypeOptions,
    progress: &Progress,
) -> Result<PhenotypePrediction> {
    options.tell_ignored(progress);
    options.check()?;
    memory::require(options.memory(cohort.len(), cohort.n_regions()), "predicting a phenotype")?;
    let sample = Sample::new(cohort, target, options, progress)?;
    fits::note_unstable_ensemble(&sample, options, progress);
    let mut results = Vec::new();
    for &kind in &options.features {
        let features = FeatureSet::new(kind, &sample, &options.embedding, progress)?;
        results.push(fits::cross_validate(&features, &sample, options, progress)?);
    }
    tables::tabulate(&sample, &results, target, options)
}

impl PhenotypeOptions {
    fn check(&self) -> Result<()> {
        fn distinct<T: PartialEq>(items: &[T]) -> bool {
            !items.is_empty() && (1..items.len()).all(|index| !items[..index].contains(&items[index]))
        }
        ensure!(distinct(&self.features), argument, "`features` must list at least one kind, each once");
        ensure!(distinct(&self.method), argument, "`method` must list at least one method, each once");
        ensure!(self.permutations <= 100_000, argument, "`permutations` must be at most 100,000");
        let valid = self.penalty.is_none_or(|penalty| penalty >= 0.0 && penalty.is_finite());
        ensure!(valid, argument, "`penalty` must be 0 or more");
        self.embedding.check()
    }

    /// The partial kernels and sums of predictions, and each fold's outcomes and alignments.
    fn memory(&self, subjects: usize, regions: usize) -> u64 {
        let (n, draws) = (subjects as u64, self.permutations as u64 + 1);
        let parts = fits::PARTS as u64 + 8 * rayon::current_num_threads() as u64;
        let maps = if self.features.contains(&Features::Embedding) {
            self.embedding.dimensions.pow(2) as u64
        } else {
            0
        };
        8 * n * (parts * (n + draws + regions as u64) + self.folds.min(subjects) as u64 * (draws + maps))
    }
}

//! Predicting age, IQ and other phenotypes.

use super::prelude::*;
use crate::analysis::{self, PhenotypeOptions, PhenotypePrediction};
use crate::plot::{BoxOptions, BrainOptions, ScatterOptions};

script_type!(PhenotypePrediction, "PhenotypePrediction", save = |result, path| result.summary.save(path));

bindings!(
    impl PhenotypePrediction {
        /// r, the mean absolute error and the permutation p for each kind of features and method, then the baseline.
        const summary: &Table = |x| &x.summary;
        /// Each scan's observed and predicted value.
        const subjects: &Table = |x| &x.subjects;
        /// Each region's own accuracy, with its p and FDR-adjusted q.
        const regions: &Table = |x| &x.regions;
        /// The test of the difference between two kinds of features in their regions' mean r, by a bootstrap over
        /// people.
        const comparison: &Table = |x| &x.comparison;
        /// The paired test between two kinds of features, in each region.
        const contrasts: &Table = |x| &x.contrasts;
        /// The number of scans left out for a missing target or covariate.
        const left_out: usize = |x| x.left_out;
        /// One sentence on whether connectivity predicts the target.
        const verdict: &String = |x| &x.verdict;
    }

    /// Predicts a column of the participants' table from connectivity, by cross-validation.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// predict_phenotype(c, "age", #{ features: "embedding", covariates: ["sex"] })
    /// ```
    #[cite(citations::LEVAKOV_2021)]
    fn predict_phenotype(
        cohort: &Cohort,
        target: &str,
        options: Options<PhenotypeOptions>,
        progress: &Progress,
    ) -> Result<PhenotypePrediction> {
        analysis::predict_phenotype(cohort, target, &options, progress)
    }

    /// Draws predicted against observed values, for every kind of features or only one.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// predict_phenotype(c, "age", #{ permutations: 99 }).plot(#{ x_label: "Age (years)" })
    /// ```
    fn plot(result: &PhenotypePrediction, options: Options<ScatterOptions>, progress: &Progress) -> Result<Figure> {
        options.tell_always_on("identity", progress);
        result.plot(None, &options)
    }

    fn plot(result: &PhenotypePrediction, features: &str, options: Options<ScatterOptions>, progress: &Progress) -> Result<Figure> {
        options.tell_always_on("identity", progress);
        result.plot(Some(features), &options)
    }

    /// Draws the regions' own accuracies by network.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// predict_phenotype(c, "age", #{ permutations: 99 }).plot_networks()
    /// ```
    fn plot_networks(result: &PhenotypePrediction, options: Options<BoxOptions>) -> Result<Figure> {
        result.plot_networks(None, &options)
    }

    fn plot_networks(result: &PhenotypePrediction, features: &str, options: Options<BoxOptions>) -> Result<Figure> {
        result.plot_networks(Some(features), &options)
    }

    /// Draws the regions' own accuracies on the brain.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// predict_phenotype(c, "age", #{ permutations: 99 }).plot_brain()
    /// ```
    fn plot_brain(result: &PhenotypePrediction, options: Options<BrainOptions>) -> Result<Figure> {
        result.plot_brain(None, &options)
    }

    fn plot_brain(result: &PhenotypePrediction, features: &str, options: Options<BrainOptions>) -> Result<Figure> {
        result.plot_brain(Some(features), &options)
    }
);

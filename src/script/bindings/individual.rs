//! Single-subject mappings, the noise ceiling, and similarity across people.

use super::prelude::*;
use crate::analysis::{self, IndividualEvaluation, NoiseCeiling, RetestOptions, Similarity};
use crate::analysis::{Spectra, SpectraOptions, SwapOptions, Swaps, TestCohort};
use crate::report::IndividualPlotOptions;

script_type!(IndividualEvaluation, "IndividualEvaluation", save = |e, path| e.summary.save(path));
script_type!(NoiseCeiling, "NoiseCeiling", save = |ceiling, path| ceiling.subjects.save(path));
script_type!(Swaps, "Swaps", save = |swaps, path| swaps.summary.save(path));
script_type!(Similarity, "Similarity", save = |similarity, path| similarity.summary.save(path));
script_type!(Spectra, "Spectra", save = |spectra, path| spectra.summary.save(path));

fn with_test(options: Options<RetestOptions>) -> Result<RetestOptions> {
    Ok(RetestOptions { test: TestCohort(options.extra("test")?), ..options.into_inner() })
}

bindings!(
    impl IndividualEvaluation {
        /// A row for each model, after the baseline `training_fc` if there is a second measurement.
        const summary: &Table = |e| &e.summary;
        /// A row for each model and subject.
        const subjects: &Table = |e| &e.subjects;
        /// Whether there was a second measurement. If not, all scores are in-sample.
        const held_out: bool = |e| e.design.is_some();
        /// The r of a perfect prediction with the second measurement.
        const ceiling: f64 = |e| e.ceiling;
        /// One sentence on whether any mapping beats the training FC.
        const verdict: String = |e| e.verdict();
    }

    impl NoiseCeiling {
        /// The mean ceiling.
        const ceiling: f64 = |ceiling| ceiling.ceiling;
        /// The mean r between a person's two measurements.
        const retest: f64 = |ceiling| ceiling.retest;
        /// A row for each subject.
        const subjects: &Table = |ceiling| &ceiling.subjects;
    }

    impl Swaps {
        /// A row for each comparison.
        const summary: &Table = |swaps| &swaps.summary;
        /// A row for each r.
        const values: &Table = |swaps| &swaps.values;
    }

    impl Similarity {
        /// r between SCs, subjects × subjects.
        const sc: &Matrix = |similarity| &similarity.sc;
        /// r between FCs, subjects × subjects.
        const fc: &Matrix = |similarity| &similarity.fc;
        /// r between the FC of the row's subject and the SC of the column's.
        const cross: &Matrix = |similarity| &similarity.cross;
        /// A row for each comparison.
        const summary: &Table = |similarity| &similarity.summary;
        /// A row for each r.
        const values: &Table = |similarity| &similarity.values;
    }

    impl Spectra {
        /// The eigenvalues of SC over the largest, subjects × modes.
        const sc: &Matrix = |spectra| &spectra.sc;
        /// The eigenvalues of the normalised Laplacian, subjects × modes.
        const laplacian: &Matrix = |spectra| &spectra.laplacian;
        /// The eigenvalues of FC, subjects × modes.
        const fc: &Matrix = |spectra| &spectra.fc;
        /// A row for each leading eigenvector, with its |r| between people.
        const summary: &Table = |spectra| &spectra.summary;
        /// A row for each |r|.
        const values: &Table = |spectra| &spectra.values;
    }

    /// Fits each model to one session or half of each subject alone, and scores it on the other, beside the
    /// training FC itself.
    ///
    /// ```rhai
    /// evaluate_individual([diffusion(), eigenmode(6)], demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    #[cite(citations::BECKER_2018)]
    #[extra("test", "A cohort with the second measurement of the same people, in place of sessions or halves.")]
    fn evaluate_individual(models: &[AnyModel], cohort: &Cohort, options: Options<RetestOptions>, progress: &Progress) -> Result<IndividualEvaluation> {
        analysis::evaluate_individual(models, cohort, &with_test(options)?, progress)
    }

    #[extra("test", "A cohort with the second measurement of the same people, in place of sessions or halves.")]
    fn evaluate_individual(model: AnyModel, cohort: &Cohort, options: Options<RetestOptions>, progress: &Progress) -> Result<IndividualEvaluation> {
        analysis::evaluate_individual(&[model], cohort, &with_test(options)?, progress)
    }

    /// The r that even a perfect model could not pass, from the agreement of two sessions or halves.
    ///
    /// It is √ρ, where ρ is the r between two sessions, or 2r / (1 + r) between two halves. It assumes that the noise
    /// in the two is independent.
    ///
    /// ```rhai
    /// noise_ceiling(demo_cohort(#{ subjects: 12, regions: 30 }), #{ split: "contiguous" })
    /// ```
    #[extra("test", "A cohort with the second measurement of the same people, in place of sessions or halves.")]
    fn noise_ceiling(cohort: &Cohort, options: Options<RetestOptions>, progress: &Progress) -> Result<NoiseCeiling> {
        analysis::noise_ceiling(cohort, &with_test(options)?, progress)
    }

    /// Fits a model to each subject alone, and applies it to other people's SC.
    ///
    /// ```rhai
    /// swap_mappings(eigenmode(6), demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    #[cite(citations::BECKER_2018)]
    fn swap_mappings(model: &AnyModel, cohort: &Cohort, options: Options<SwapOptions>, progress: &Progress) -> Result<Swaps> {
        analysis::swap_mappings(model, cohort, &options, progress)
    }

    /// Correlates every subject's SC and FC with every other's.
    ///
    /// ```rhai
    /// similarity(demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    fn similarity(cohort: &Cohort, progress: &Progress) -> Result<Similarity> {
        analysis::similarity(cohort, progress)
    }

    /// Every subject's eigenvalues of SC, the Laplacian and FC, and how alike their leading eigenvectors are.
    ///
    /// ```rhai
    /// spectra(demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    fn spectra(cohort: &Cohort, options: Options<SpectraOptions>, progress: &Progress) -> Result<Spectra> {
        analysis::spectra(cohort, &options, progress)
    }

    /// Plots a single-subject evaluation, swapped mappings, a similarity or spectra.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// [evaluate_individual(eigenmode(6), c).plot(), swap_mappings(eigenmode(6), c).plot(), similarity(c).plot(), spectra(c).plot()]
    /// ```
    fn plot(evaluation: &IndividualEvaluation, options: Options<IndividualPlotOptions>) -> Result<Figure> {
        evaluation.plot(&options)
    }

    fn plot(swaps: &Swaps) -> Result<Figure> {
        swaps.plot()
    }

    fn plot(similarity: &Similarity) -> Result<Figure> {
        similarity.plot()
    }

    fn plot(spectra: &Spectra) -> Result<Figure> {
        spectra.plot()
    }

    /// Draws the subjects × subjects correlations of SC with SC, FC with FC, and FC with SC.
    ///
    /// ```rhai
    /// similarity(demo_cohort(#{ subjects: 12, regions: 30 })).plot_matrices()
    /// ```
    fn plot_matrices(similarity: &Similarity) -> Result<Figure> {
        similarity.plot_matrices()
    }

    /// Plots the eigenvalues of FC against those of SC and of the Laplacian.
    ///
    /// ```rhai
    /// spectra(demo_cohort(#{ subjects: 12, regions: 30 })).plot_mapping()
    /// ```
    fn plot_mapping(spectra: &Spectra) -> Result<Figure> {
        spectra.plot_mapping()
    }
);

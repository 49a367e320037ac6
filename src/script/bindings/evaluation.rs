//! Evaluations and sweeps.

use super::pages::Draft;
use super::prelude::*;
use super::splits_and_controls::given_splits;
use crate::analysis::{self, EvaluateOptions, Evaluation, Sweep, TestCohort};
use crate::nulls::MapComparison;
use crate::plot::{BrainOptions, HeatmapOptions, LineOptions, ScatterOptions};
use crate::report::{ModelPlotOptions, NetworkPlotOptions};

script_type!(
    Evaluation,
    "Evaluation",
    save = |e, path| e.save(path),
    inherit = |e, history| e.inherit(history).clone()
);

script_type!(Sweep, "Sweep", save = |sweep, path| sweep.table.save(path));

pub(super) fn with_test(options: Options<EvaluateOptions>) -> Result<EvaluateOptions> {
    let (test, splits) = (TestCohort(options.extra("test")?), given_splits(&options)?);
    Ok(EvaluateOptions { test, splits, ..options.into_inner() })
}

bindings!(
    impl Evaluation {
        /// A row for each model, with the group mean first.
        const summary: &Table = |e| &e.summary;
        /// A row for each model, repeat and held-out subject.
        const subjects: &Table = |e| &e.subjects;
        /// A row for each model and region.
        const regions: &Table = |e| &e.regions;
        /// A row for each model and network: the regional error, with its 95% interval.
        const networks: &Table = |e| &e.networks;
        /// The summary's main columns.
        const headline: Result<Table> = |e| e.headline();
        /// The group mean, then the covariates-only row, then each model with what it adds to that row.
        const ladder: Result<Table> = |e| e.ladder();
        /// What each split's fit chose, such as its penalty, with a note where that is at the end of its range.
        const tuning: &Table = |e| &e.tuning;
        /// The IDs and sessions of the held-out subjects.
        const held_out: Result<Table> = |e| e.held_out();
        /// The models' labels.
        const models: Vec<&str> = |e| e.models();
        /// The label of the best model that was asked for.
        const best: &str = |e| e.best();
        /// One sentence on whether any model beats the group mean, and with covariates one on whether SC adds to them.
        const verdict: String = |e| e.verdict();
        /// One sentence on whether any model's predictions fit their own subjects.
        const individuality: String = |e| e.individuality();
        /// A paragraph for a methods section.
        const methods: String = |e| e.methods();
    }

    impl Sweep {
        /// A row for each value of the option.
        const table: &Table = |sweep| &sweep.table;
        /// The evaluation behind the sweep.
        const evaluation: &Evaluation = |sweep| &sweep.evaluation;
    }

    /// Fits each model to training subjects and scores it on held-out ones, always beside the group mean.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// evaluate([direct(), riemannian()], c, #{ folds: 3 })
    /// ```
    #[extra("test", "Train on the whole cohort, and test on this other one.")]
    #[extra("splits", "A table of splits, or its file, in place of folds that are drawn here.")]
    #[cite(citations::NADEAU_2003, without = ["train", "test", "splits"])]
    fn evaluate(models: &[AnyModel], cohort: &Cohort, options: Options<EvaluateOptions>, progress: &Progress) -> Result<Evaluation> {
        analysis::evaluate(models, cohort, &with_test(options)?, progress)
    }

    #[extra("test", "Train on the whole cohort, and test on this other one.")]
    #[extra("splits", "A table of splits, or its file, in place of folds that are drawn here.")]
    fn evaluate(model: AnyModel, cohort: &Cohort, options: Options<EvaluateOptions>, progress: &Progress) -> Result<Evaluation> {
        analysis::evaluate(&[model], cohort, &with_test(options)?, progress)
    }

    /// Evaluates a model at each value of one option, on the same splits. The best value is picked on the test
    /// subjects, so its score is too high. To choose a value, use `tune`.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// sweep(|o| riemannian(o), #{ components: [5, 20] }, c, #{ train: 8 }).plot()
    /// ```
    #[extra("test", "Train on the whole cohort, and test on this other one.")]
    #[extra("splits", "A table of splits, or its file, in place of folds that are drawn here.")]
    fn sweep(build: Closure, grid: Json, cohort: &Cohort, options: Options<EvaluateOptions>, progress: &Progress) -> Result<Sweep> {
        analysis::sweep(|choice| build.call::<AnyModel>((choice,)), &grid, cohort, &with_test(options)?, progress)
    }

    /// Plots a sweep's held-out r against the option's value, beside the group mean.
    ///
    /// ```rhai
    /// sweep_walks(riemannian(#{ walks: 2 }), demo_cohort(#{ subjects: 12, regions: 30 }), #{ train: 8 }).plot()
    /// ```
    fn plot(sweep: &Sweep, options: Options<LineOptions>) -> Result<Figure> {
        sweep.plot(&options)
    }

    /// The r between each subject's measured FC and a fitted model's prediction. It is held out only if those
    /// subjects did not train the model. Regions are matched by name, and FC is put on the model's scale.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// direct().fit(c.select(0..8)).score(c.select(8..12))
    /// ```
    fn score(fit: &Fitted, cohort: &Cohort, progress: &Progress) -> Result<Vector> {
        fit.score(cohort, progress)
    }

    /// The affine-invariant distance between two FCs, after each is shrunk to be positive definite.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// affine_invariant_distance(c.fc(0), c.mean_fc())
    /// ```
    fn affine_invariant_distance(a: &Fc, b: &Fc) -> Result<f64> {
        analysis::affine_invariant_distance(a, b)
    }

    /// Writes the report folder: `report.html`, `figures/`, the tables and `run.json`.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).report("results")
    /// ```
    fn report(evaluation: &Evaluation, folder: &Path, progress: &Progress) -> Result<()> {
        evaluation.report(folder, progress)
    }

    /// An evaluation's report as a page, to which more can be added.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).page()
    /// ```
    fn page(evaluation: &Evaluation, progress: &Progress) -> Result<Draft> {
        evaluation.page(progress).map(Draft::from)
    }

    /// The paired test of one model's held-out r minus another's.
    ///
    /// ```rhai
    /// let e = evaluate([direct(), riemannian()], demo_cohort(#{ subjects: 12, regions: 30 }));
    /// e.compare("riemannian", "direct")
    /// ```
    fn compare(evaluation: &Evaluation, model: &str, other: &str) -> Result<Table> {
        evaluation.compare(model, other)
    }

    /// A model's r for each held-out subject, in the order of `held_out`.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).scores("direct")
    /// ```
    fn scores(evaluation: &Evaluation, model: &str) -> Result<Vector> {
        evaluation.scores(model)
    }

    /// A model's regional error log(1 − r), held-out subjects × regions.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).subject_errors("direct")
    /// ```
    fn subject_errors(evaluation: &Evaluation, model: &str) -> Result<Matrix> {
        evaluation.subject_errors(model)
    }

    /// A model's regional error log(1 − r), averaged over subjects.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).regional_error("direct")
    /// ```
    fn regional_error(evaluation: &Evaluation, model: &str) -> Result<Vector> {
        evaluation.regional_error(model)
    }

    /// The correlation of the principal FC gradient with a model's regional error, against spatial nulls.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).error_gradient("direct")
    /// ```
    fn error_gradient(evaluation: &Evaluation, model: Option<String>, progress: &Progress) -> Result<MapComparison> {
        evaluation.error_gradient(model.as_deref(), progress)
    }

    /// A model's held-out predictions, as a cohort that has only FC. It can be saved.
    ///
    /// ```rhai
    /// let e = evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 }));
    /// e.predictions("direct").fc("sub-003")
    /// ```
    fn predictions(evaluation: &Evaluation, model: &str) -> Result<Cohort> {
        evaluation.predictions(model)
    }

    /// The mean of a model's held-out predictions.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).mean_prediction("direct")
    /// ```
    fn mean_prediction(evaluation: &Evaluation, model: &str) -> Result<Fc> {
        evaluation.mean_prediction(model)
    }

    /// The mean measured FC of the held-out subjects.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).mean_measured()
    /// ```
    fn mean_measured(evaluation: &Evaluation) -> Result<Fc> {
        evaluation.mean_measured()
    }

    /// Plots each model against the group mean: the subjects' r, and the gain with its interval.
    ///
    /// ```rhai
    /// let e = evaluate([direct(), diffusion()], demo_cohort(#{ subjects: 12, regions: 30 }));
    /// e.plot_models(#{ models: ["diffusion", "direct"], names: ["Diffusion", "SC itself"], panels: "gain" })
    /// ```
    fn plot_models(evaluation: &Evaluation, options: Options<ModelPlotOptions>) -> Result<Figure> {
        evaluation.plot_models(&options)
    }

    /// Plots one held-out subject's measured and predicted FC in the two triangles of a matrix. Without a label,
    /// the best model's prediction.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).plot_fc()
    /// ```
    fn plot_fc(evaluation: &Evaluation, options: Options<HeatmapOptions>) -> Result<Figure> {
        evaluation.plot_fc(None, &options)
    }

    fn plot_fc(evaluation: &Evaluation, model: &str, options: Options<HeatmapOptions>) -> Result<Figure> {
        evaluation.plot_fc(Some(model), &options)
    }

    /// Plots each model's regional error in each network, with 95% intervals. The note counts the regions that have
    /// no network.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).plot_networks()
    /// ```
    fn plot_networks(evaluation: &Evaluation, options: Options<NetworkPlotOptions>) -> Result<Figure> {
        evaluation.plot_networks(&options)
    }

    /// Plots a model's regional error on the brain. Without a label, the best model's.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).plot_regions()
    /// ```
    fn plot_regions(evaluation: &Evaluation, options: Options<BrainOptions>) -> Result<Figure> {
        evaluation.plot_regions(None, &options)
    }

    fn plot_regions(evaluation: &Evaluation, model: &str, options: Options<BrainOptions>) -> Result<Figure> {
        evaluation.plot_regions(Some(model), &options)
    }

    /// Plots a model's regional error against the principal FC gradient. Without a label, the best model's.
    ///
    /// ```rhai
    /// evaluate(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).plot_gradient()
    /// ```
    fn plot_gradient(evaluation: &Evaluation, options: Options<ScatterOptions>, progress: &Progress) -> Result<Figure> {
        options.tell_always_on("fit", progress);
        evaluation.plot_gradient(None, &options, progress)
    }

    fn plot_gradient(evaluation: &Evaluation, model: &str, options: Options<ScatterOptions>, progress: &Progress) -> Result<Figure> {
        options.tell_always_on("fit", progress);
        evaluation.plot_gradient(Some(model), &options, progress)
    }
);

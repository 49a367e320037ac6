//! Splits as a table, predictions made elsewhere, learning curves and controls.

use super::pages::Draft;
use super::prelude::*;
use crate::analysis::{
    self, ControlOptions, Controls, ControlsPlan, GivenSplits, LearningCurve, LearningCurveOptions,
    LearningCurvePlan, SplitOptions,
};
use crate::io::{CohortOptions, Shard, ShardFile};
use crate::models;
use crate::plot::{BarOptions, LineOptions};

script_type!(
    LearningCurve,
    "LearningCurve",
    save = |curve, path| curve.save(path),
    inherit = |curve, history| curve.history.inherit(history).clone()
);

script_type!(
    Controls,
    "Controls",
    save = |controls, path| controls.save(path),
    inherit = |controls, history| controls.history.inherit(history).clone()
);

/// The option `splits`, which is a table or a path.
pub(super) fn given_splits<T>(options: &Options<T>) -> Result<Option<GivenSplits>> {
    match (options.extra::<Table>("splits"), options.extra::<PathBuf>("splits")) {
        (_, Ok(path)) => Ok(path.map(GivenSplits::File)),
        (table, _) => Ok(table?.map(GivenSplits::Table)),
    }
}

/// The part of a job that the options `shard` and `out` ask for. With `out` alone, the whole job is kept as one shard.
struct Part {
    shard: Option<Shard>,
    out: Option<PathBuf>,
}

impl Part {
    fn of<T>(options: &Options<T>) -> Result<Self> {
        let shard = options.extra::<String>("shard")?.map(|text| text.parse()).transpose()?;
        Ok(Self { shard, out: options.extra("out")? })
    }
}

fn run_curve(
    models: &[AnyModel],
    cohort: &Cohort,
    options: Options<LearningCurveOptions>,
    progress: &Progress,
) -> Result<Value> {
    let Part { shard, out } = Part::of(&options)?;
    let options = LearningCurveOptions { splits: given_splits(&options)?, ..options.into_inner() };
    let part = |shard| {
        LearningCurvePlan::new(models, cohort, &options, progress)?.run_shard(shard, out.as_deref(), progress)
    };
    match (shard, &out) {
        (Some(shard), _) => Value::new(part(shard)?),
        (None, Some(_)) => Value::new(LearningCurve::merge(vec![part(Shard::ALL)?], progress)?),
        (None, None) => Value::new(analysis::learning_curve(models, cohort, &options, progress)?),
    }
}

bindings!(
    impl LearningCurve {
        /// A row for each model and size: r, and the gain with its 95% interval.
        const table: &Table = |curve| &curve.table;
        /// How each model's gain changes with the size, in words.
        const verdict: String = |curve| curve.verdict();
    }

    impl Controls {
        /// A row for the real SCs and for each control: r, the gain and the cost, with 95% intervals.
        const table: &Table = |controls| &controls.table;
        /// What the costs say of the model's use of the wiring.
        const verdict: String = |controls| controls.verdict();
    }

    /// The splits that `evaluate` draws with the same options, as a table of `split`, `participant_id` and `role`.
    /// A model that is trained elsewhere follows it, and `evaluate` takes it back as the option `splits`.
    ///
    /// ```rhai
    /// splits(demo_cohort(#{ subjects: 12, regions: 30 }), #{ folds: 3 }).save("splits.tsv")
    /// ```
    fn splits(cohort: &Cohort, options: Options<SplitOptions>, progress: &Progress) -> Result<Table> {
        analysis::splits(cohort, &options, progress)
    }

    /// Held-out predictions that were made elsewhere, as a model for `evaluate`. The folder holds an FC for each test
    /// subject, named by ID; where someone is tested more than once, it holds such a folder for each split. The
    /// options are those of `cohort`.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// let folds = splits(c, #{ folds: 3 });
    /// evaluate(direct(), c, #{ splits: folds }).predictions("direct").save("predicted");
    /// evaluate(precomputed("predicted"), c, #{ splits: folds })
    /// ```
    fn precomputed(path: &Path, options: Options<CohortOptions>) -> Result<AnyModel> {
        let model = AnyModel::from(models::precomputed(path).read_with(options.into_inner()));
        model.check().map(|()| model)
    }

    /// The gain over the group mean against the number of training subjects. The training sets are nested, and every
    /// size is scored on the same test subjects.
    ///
    /// Groups stay whole, so a training set can fall short of its size. Each interval holds for its own size, with no
    /// correction across sizes.
    ///
    /// ```rhai
    /// learning_curve([residual(), direct()], demo_cohort(#{ subjects: 20, regions: 30 }), #{ sizes: [4, 8, 16] })
    /// ```
    #[extra("splits", "A table of splits, or its file, in place of folds that are drawn here.")]
    #[extra("shard", "The part to run here, as \"I/N\". The result is then a shard, for `merge_learning_curve` to join.")]
    #[extra("out", "A folder to keep the shard in. If it is there already, it is read and not run again.")]
    fn learning_curve(models: &[AnyModel], cohort: &Cohort, options: Options<LearningCurveOptions>, progress: &Progress) -> Result<Value> {
        run_curve(models, cohort, options, progress)
    }

    #[extra("splits", "A table of splits, or its file, in place of folds that are drawn here.")]
    #[extra("shard", "The part to run here, as \"I/N\". The result is then a shard, for `merge_learning_curve` to join.")]
    #[extra("out", "A folder to keep the shard in. If it is there already, it is read and not run again.")]
    fn learning_curve(model: AnyModel, cohort: &Cohort, options: Options<LearningCurveOptions>, progress: &Progress) -> Result<Value> {
        run_curve(&[model], cohort, options, progress)
    }

    /// Joins the saved shards of a learning curve. A folder stands for its files `shard-*.npz`.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// for i in 1..=2 { learning_curve(direct(), c, #{ shard: `${i}/2`, out: "curve_parts" }); }
    /// merge_learning_curve("curve_parts")
    /// ```
    fn merge_learning_curve(paths: &[PathBuf], progress: &Progress) -> Result<LearningCurve> {
        LearningCurve::merge(ShardFile::load_all(paths)?, progress)
    }

    fn merge_learning_curve(path: PathBuf, progress: &Progress) -> Result<LearningCurve> {
        LearningCurve::merge(ShardFile::load_all(&[path])?, progress)
    }

    /// Whether a model uses the wiring. It is fitted and scored again on SCs that are swapped between people,
    /// relabelled, rewired, and replaced by distance alone, and each control's cost in r is tested.
    ///
    /// A control that the data do not allow is left out, with a note: "swapped" if everyone has the same SC, "rewired"
    /// if the SCs are over 95% dense, and "distance" if the atlas has no coordinates.
    ///
    /// ```rhai
    /// controls(diffusion(), demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    #[extra("splits", "A table of splits, or its file, in place of folds that are drawn here.")]
    #[extra("shard", "The part to run here, as \"I/N\". The result is then a shard, for `merge_controls` to join.")]
    #[extra("out", "A folder to keep the shard in. If it is there already, it is read and not run again.")]
    fn controls(model: &AnyModel, cohort: &Cohort, options: Options<ControlOptions>, progress: &Progress) -> Result<Value> {
        let Part { shard, out } = Part::of(&options)?;
        let options = ControlOptions { splits: given_splits(&options)?, ..options.into_inner() };
        let plan = ControlsPlan::new(model, cohort, &options, progress)?;
        match (shard, out.as_deref()) {
            (Some(shard), out) => Value::new(plan.run_shard(shard, out, progress)?),
            (None, out @ Some(_)) => Value::new(Controls::merge(vec![plan.run_shard(Shard::ALL, out, progress)?], progress)?),
            (None, None) => Value::new(plan.run(progress)?),
        }
    }

    /// Joins the saved shards of a model's controls. A folder stands for its files `shard-*.npz`.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// for i in 1..=2 { controls(direct(), c, #{ shard: `${i}/2`, out: "control_parts" }); }
    /// merge_controls("control_parts")
    /// ```
    fn merge_controls(paths: &[PathBuf], progress: &Progress) -> Result<Controls> {
        Controls::merge(ShardFile::load_all(paths)?, progress)
    }

    fn merge_controls(path: PathBuf, progress: &Progress) -> Result<Controls> {
        Controls::merge(ShardFile::load_all(&[path])?, progress)
    }

    /// Plots each model's gain against the number of training subjects, with its 95% interval.
    ///
    /// ```rhai
    /// learning_curve(residual(), demo_cohort(#{ subjects: 20, regions: 30 })).plot()
    /// ```
    fn plot(curve: &LearningCurve, options: Options<LineOptions>) -> Result<Figure> {
        curve.plot(&options)
    }

    /// Plots what each control costs, with its 95% interval.
    ///
    /// ```rhai
    /// controls(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).plot()
    /// ```
    fn plot(controls: &Controls, options: Options<BarOptions>) -> Result<Figure> {
        controls.plot(&options)
    }

    /// A learning curve as a page of its own. `add` puts it on another page.
    ///
    /// ```rhai
    /// learning_curve(residual(), demo_cohort(#{ subjects: 20, regions: 30 })).page()
    /// ```
    fn page(curve: &LearningCurve) -> Draft {
        curve.page().into()
    }

    /// A model's controls as a page of their own. `add` puts them on another page.
    ///
    /// ```rhai
    /// controls(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).page()
    /// ```
    fn page(controls: &Controls) -> Draft {
        controls.page().into()
    }

    /// Writes a learning curve's page, table and figure to a folder.
    ///
    /// ```rhai
    /// learning_curve(residual(), demo_cohort(#{ subjects: 20, regions: 30 })).report("curve")
    /// ```
    fn report(curve: &LearningCurve, folder: &Path) -> Result<()> {
        curve.page().save_folder(folder)
    }

    /// Writes the page, table and figure of a model's controls to a folder.
    ///
    /// ```rhai
    /// controls(direct(), demo_cohort(#{ subjects: 12, regions: 30 })).report("controls")
    /// ```
    fn report(controls: &Controls, folder: &Path) -> Result<()> {
        controls.page().save_folder(folder)
    }
);

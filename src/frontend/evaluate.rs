//! The commands `evaluate` and `demo`.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::reading::Reading;
use super::terminal::Terminal;
use crate::analysis::{
    CovariateModel, DemoOptions, EvaluateOptions, Evaluation, GainTest, GivenSplits, Plan, TestCohort,
    demo_cohort,
};
use crate::data::Cohort;
use crate::io::{self, Inputs, Shard};
use crate::models::{AnyModel, Model, Precomputed, Residual};
use crate::report::require_report_folder;
use crate::script::Diagnostic;
use crate::{Note, NoteKind, Progress, Result};

const DEFAULT_MODELS: [&str; 5] = ["diffusion", "spectral", "mkl", "riemannian", "residual"];

#[derive(Args)]
struct Models {
    /// A model's name or a Rhai expression; repeat it for more [default: diffusion, spectral, mkl, riemannian, residual,
    /// and with covariates residual_with_covariates]
    #[arg(long = "model", value_name = "EXPR")]
    expressions: Vec<String>,
}

impl Models {
    fn plan(
        &self,
        terminal: &Terminal,
        inputs: impl FnOnce(&[AnyModel], &Progress) -> Result<(Cohort, EvaluateOptions)>,
    ) -> Result<Plan, Diagnostic> {
        let mut session = terminal.session();
        let given = Vec::from_iter(self.expressions.iter().map(String::as_str));
        let expressions = if given.is_empty() { &DEFAULT_MODELS[..] } else { &given };
        // The models come first, so that a slip in one shows before a large cohort is read.
        let mut models: Vec<_> =
            expressions.iter().map(|code| session.model(code)).collect::<Result<_, _>>()?;
        let (cohort, options) = inputs(&models, terminal.progress())?;
        terminal.progress().tell(Note::new(NoteKind::Status, cohort.to_string()));
        let covariates = options.covariates_of(&cohort);
        let has_ladder = !options.remove_covariates && options.covariate_model == CovariateModel::KernelRidge;
        if given.is_empty() && has_ladder && !covariates.is_empty() {
            models.push(Residual { covariates, ..Residual::default() }.named("residual_with_covariates"));
        }
        Ok(Plan::new(&models, &cohort, &options, terminal.progress())?.with_sources(self.expressions.clone()))
    }
}

#[derive(Args)]
pub struct Evaluate {
    /// A cohort's folder or file, or a data set's name
    cohort: PathBuf,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    models: Models,
    /// The number of cross-validation folds [default: 5]
    #[arg(long, value_name = "K", group = "scheme", value_parser = clap::value_parser!(u32).range(2..))]
    folds: Option<u32>,
    /// Train on the first N subjects, and test on the rest
    #[arg(long, value_name = "N", group = "scheme", value_parser = clap::value_parser!(u32).range(1..))]
    train: Option<u32>,
    /// Train on the whole cohort, and test on this other one
    #[arg(long, value_name = "COHORT", group = "scheme")]
    test: Option<PathBuf>,
    /// Hold out each subject in turn
    #[arg(long, group = "scheme")]
    leave_one_out: bool,
    /// Take the splits from this table, such as the command `splits` writes
    #[arg(long, value_name = "FILE", group = "scheme", conflicts_with_all = ["repeats", "stratify"])]
    splits: Option<PathBuf>,
    /// Repeat the cross-validation with new folds
    #[arg(long, value_name = "R", default_value_t = 1, conflicts_with_all = ["train", "test", "leave_one_out"])]
    repeats: usize,
    /// A column of the participants, such as a family, whose members share a fold
    #[arg(long, value_name = "COLUMN")]
    groups: Option<String>,
    /// A column of the participants to balance across folds
    #[arg(long, value_name = "COLUMN", conflicts_with_all = ["train", "test", "leave_one_out"])]
    stratify: Option<String>,
    /// Columns of the participants, such as age, that the models must improve on; '' for none [default: age,sex where
    /// present]
    #[arg(long, value_name = "COLUMNS", value_delimiter = ',')]
    covariates: Option<Vec<String>>,
    /// Take the covariates out of every FC before fitting and scoring
    #[arg(long)]
    remove_covariates: bool,
    /// The regression that predicts FC from the covariates alone
    #[arg(long, value_name = "MODEL", default_value = "kernel_ridge", value_parser = choice::<CovariateModel>(["kernel_ridge", "least_squares"]))]
    covariate_model: CovariateModel,
    /// Whether the test of a gain takes its variance over people, or over the folds' means
    #[arg(long, value_name = "OVER", default_value = "people", value_parser = choice::<GainTest>(["people", "folds"]))]
    gain_test: GainTest,
    /// The seed of the folds and the permutations
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// Write the report, or the shard, to this folder
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Also write the held-out predictions, as a cohort folder for each model
    #[arg(long, requires = "out")]
    predictions: bool,
    /// Do only part I of N of the work. The command `merge` joins the parts
    #[arg(long, value_name = "I/N", requires = "out")]
    shard: Option<Shard>,
}

/// Reads one of an option's choices, spelt as in scripts.
fn choice<T: serde::de::DeserializeOwned + Clone + Send + Sync + 'static>(
    names: [&'static str; 2],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names).try_map(|name| serde_json::from_value::<T>(name.into()))
}

impl Evaluate {
    pub fn run(self) -> Result<(), Diagnostic> {
        let terminal = Terminal::new();
        let plan = self.models.plan(&terminal, |models, progress| {
            self.check_out(models)?;
            Ok((self.reading.cohort(&self.cohort, progress)?, self.options(progress)?))
        })?;
        match (self.shard, &self.out) {
            (Some(shard), Some(folder)) => {
                plan.run_shard(shard, Some(folder), terminal.progress())?;
                terminal.print(&folder.join(shard.file_name()).display().to_string());
                Ok(())
            }
            _ => Ok(deliver(&plan.run(terminal.progress())?, self.out.as_deref(), &terminal)?),
        }
    }

    fn check_out(&self, models: &[AnyModel]) -> Result<()> {
        let Some(folder) = &self.out else { return Ok(()) };
        if let Some(shard) = self.shard {
            return io::require_writable(&folder.join(shard.file_name()));
        }
        let mut inputs = Inputs::default();
        for cohort in [&self.cohort].into_iter().chain(&self.test) {
            inputs.add_cohort(self.reading.options(cohort)?);
        }
        self.splits.iter().for_each(|table| inputs.add(table));
        for predictions in models.iter().filter_map(AnyModel::downcast::<Precomputed>) {
            inputs.add_predictions(predictions.path());
        }
        require_report_folder(folder)?.iter().chain([folder]).try_for_each(|path| inputs.require_spared(path))
    }

    fn options(&self, progress: &Progress) -> Result<EvaluateOptions> {
        let named = |columns: &Vec<String>| columns.iter().filter(|name| !name.is_empty()).cloned().collect();
        Ok(EvaluateOptions {
            folds: self.folds.map(|folds| folds as usize),
            train: self.train.map(|train| train as usize),
            test: TestCohort(self.test.as_ref().map(|path| self.reading.cohort(path, progress)).transpose()?),
            leave_one_out: self.leave_one_out,
            splits: self.splits.clone().map(GivenSplits::File),
            repeats: self.repeats,
            groups: self.groups.clone(),
            stratify: self.stratify.clone(),
            covariates: self.covariates.as_ref().map(named),
            remove_covariates: self.remove_covariates,
            covariate_model: self.covariate_model,
            gain_test: self.gain_test,
            predictions: Some(self.predictions),
            seed: self.seed,
            ..EvaluateOptions::default()
        })
    }
}

#[derive(Args)]
pub struct Demo {
    #[command(flatten)]
    models: Models,
    /// Write the report to this folder
    #[arg(long, value_name = "DIR", default_value = "results/demo")]
    out: PathBuf,
}

impl Demo {
    pub fn run(self) -> Result<(), Diagnostic> {
        let terminal = Terminal::new();
        require_report_folder(&self.out)?;
        let inputs = |_: &[AnyModel], progress: &Progress| {
            Ok((demo_cohort(&DemoOptions::default(), progress)?, Default::default()))
        };
        let evaluation = self.models.plan(&terminal, inputs)?.run(terminal.progress())?;
        Ok(deliver(&evaluation, Some(&self.out), &terminal)?)
    }
}

/// Prints the summary, and writes the report and any predictions that were asked for.
pub(super) fn deliver(evaluation: &Evaluation, folder: Option<&Path>, terminal: &Terminal) -> Result<()> {
    let Some(folder) = folder else {
        terminal.print(&evaluation.to_string());
        return Ok(());
    };
    let has_predictions = evaluation.design().options["predictions"] == true;
    let models = if has_predictions { evaluation.models() } else { Vec::new() };
    // If the files fail, the summary is still shown.
    let written = evaluation.report_with_predictions(folder, &models, terminal.progress());
    terminal.print(&evaluation.to_string());
    let place = format!("the report is {}", folder.join("report.html").display());
    written.map(|()| terminal.progress().tell(Note::new(NoteKind::Status, place)))
}

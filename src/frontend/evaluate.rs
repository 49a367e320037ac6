//! The commands `evaluate` and `demo`.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::reading::Reading;
use super::terminal::Terminal;
use super::workflow;
use crate::analysis::{
    Control, ControlOptions, ControlsPlan, CovariateModel, DemoOptions, EvaluateOptions, Evaluation,
    GainTest, GivenSplits, LearningCurveOptions, LearningCurvePlan, Plan, TestCohort, demo_cohort,
};
use crate::data::Cohort;
use crate::io::{self, Inputs, Shard};
use crate::models::{AnyModel, Model, Precomputed, Residual};
use crate::report::require_report_folder;
use crate::script::{Diagnostic, Session};
use crate::{Error, Note, NoteKind, Progress, Result};

const DEFAULT_MODELS: [&str; 5] = ["diffusion", "spectral", "mkl", "riemannian", "residual"];

#[derive(Args)]
struct Models {
    /// A model's name or a Rhai expression; repeat it for more [default: diffusion, spectral, mkl, riemannian, residual,
    /// and with covariates residual_with_covariates]
    #[arg(long = "model", value_name = "EXPR")]
    expressions: Vec<String>,
}

impl Models {
    fn build(&self, session: &mut Session) -> Result<Vec<AnyModel>, Diagnostic> {
        let given = Vec::from_iter(self.expressions.iter().map(String::as_str));
        let expressions = if given.is_empty() { &DEFAULT_MODELS[..] } else { &given };
        expressions.iter().map(|code| session.model(code)).collect()
    }

    fn job(
        &self,
        terminal: &Terminal,
        inputs: impl FnOnce(&[AnyModel], &Progress) -> Result<(Cohort, EvaluateOptions)>,
    ) -> Result<Job, Diagnostic> {
        let mut session = terminal.session();
        // The models come first, so that a slip in one shows before a large cohort is read.
        let mut models = self.build(&mut session)?;
        let (cohort, options) = inputs(&models, terminal.progress())?;
        terminal.progress().tell(Note::new(NoteKind::Status, cohort.to_string()));
        let covariates = options.covariates_of(&cohort);
        let has_ladder = !options.remove_covariates && options.covariate_model == CovariateModel::KernelRidge;
        if self.expressions.is_empty() && has_ladder && !covariates.is_empty() {
            models.push(Residual { covariates, ..Residual::default() }.named("residual_with_covariates"));
        }
        Ok(Job { models, cohort, options, sources: [self.expressions.clone(), session.checksums()].concat() })
    }
}

/// What the arguments name, read and built.
struct Job {
    models: Vec<AnyModel>,
    cohort: Cohort,
    options: EvaluateOptions,
    /// The models' code, and the checksums of the files that it read.
    sources: Vec<String>,
}

impl Job {
    fn evaluation(self, progress: &Progress) -> Result<Plan> {
        Ok(Plan::new(&self.models, &self.cohort, &self.options, progress)?.with_sources(self.sources))
    }

    fn learning_curve(self, sizes: &[usize], progress: &Progress) -> Result<LearningCurvePlan> {
        let EvaluateOptions {
            folds,
            repeats,
            train,
            leave_one_out,
            splits,
            groups,
            stratify,
            seed,
            covariates,
            ..
        } = self.options;
        let sizes = (!sizes.is_empty()).then(|| sizes.to_vec());
        let options = LearningCurveOptions {
            sizes,
            covariates,
            splits,
            folds,
            repeats,
            train,
            leave_one_out,
            groups,
            stratify,
            seed,
        };
        Ok(LearningCurvePlan::new(&self.models, &self.cohort, &options, progress)?.with_sources(self.sources))
    }

    fn controls(self, chosen: &[Control], progress: &Progress) -> Result<ControlsPlan> {
        let EvaluateOptions { folds, repeats, train, leave_one_out, splits, groups, stratify, seed, .. } =
            self.options;
        let controls = if chosen.is_empty() { ControlOptions::default().controls } else { chosen.to_vec() };
        let options =
            ControlOptions { controls, splits, folds, repeats, train, leave_one_out, groups, stratify, seed };
        Ok(ControlsPlan::new(&self.models[0], &self.cohort, &options, progress)?.with_sources(self.sources))
    }
}

/// The flags that only a plain evaluation takes.
const PLAIN: [&str; 5] = ["test", "remove_covariates", "covariate_model", "gain_test", "predictions"];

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
    #[arg(long, value_name = "MODEL", default_value = "kernel_ridge", value_parser = choice::<CovariateModel>(&["kernel_ridge", "least_squares"]))]
    covariate_model: CovariateModel,
    /// Whether the test of a gain takes its variance over people, or over the folds' means
    #[arg(long, value_name = "OVER", default_value = "people", value_parser = choice::<GainTest>(&["people", "folds"]))]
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
    /// Give a learning curve instead, at these numbers of training subjects [default: five even steps]
    #[arg(long, value_name = "SIZES", num_args = 0..=1, require_equals = true, value_delimiter = ',', conflicts_with_all = PLAIN)]
    learning_curve: Option<Vec<usize>>,
    /// Give one model's controls instead, which show whether it uses the wiring [default: all]
    #[arg(long, value_name = "CONTROLS", num_args = 0..=1, require_equals = true, value_delimiter = ',', conflicts_with_all = PLAIN,
        conflicts_with_all = ["learning_curve", "covariates"], value_parser = choice::<Control>(&["swapped", "relabelled", "rewired", "distance"]))]
    controls: Option<Vec<Control>>,
    /// Only list the files that the work would read, as lines of JSON with their sizes and times
    #[arg(long)]
    list_inputs: bool,
}

/// Reads one of an option's choices, spelt as in scripts.
fn choice<T: serde::de::DeserializeOwned + Clone + Send + Sync + 'static>(
    names: &'static [&'static str],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(names.iter().copied()).try_map(|name| serde_json::from_value::<T>(name.into()))
}

impl Evaluate {
    pub fn run(self) -> Result<(), Diagnostic> {
        let terminal = Terminal::new();
        if self.controls.is_some() && self.models.expressions.len() != 1 {
            return Err(Error::argument("--controls tests one model").with_help("give --model once").into());
        }
        if self.list_inputs {
            return self.list_inputs(&terminal);
        }
        let job = self.models.job(&terminal, |models, progress| {
            self.check_out(models)?;
            Ok((self.reading.cohort(&self.cohort, progress)?, self.options(progress)?))
        })?;
        Ok(match (self.shard, &self.out) {
            (Some(shard), Some(folder)) => self.run_shard(job, shard, folder, &terminal),
            _ => self.run_whole(job, &terminal),
        }?)
    }

    fn run_whole(&self, job: Job, terminal: &Terminal) -> Result<()> {
        let (out, progress) = (self.out.as_deref(), terminal.progress());
        match (&self.learning_curve, &self.controls) {
            (Some(sizes), _) => {
                let curve = job.learning_curve(sizes, progress)?.run(progress)?;
                deliver_with(&curve, out, terminal, |folder| curve.page().save_folder(folder))
            }
            (_, Some(chosen)) => {
                let controls = job.controls(chosen, progress)?.run(progress)?;
                deliver_with(&controls, out, terminal, |folder| controls.page().save_folder(folder))
            }
            (None, None) if out.is_none() => {
                let plan = Plan::unrecorded(&job.models, &job.cohort, &job.options, progress)?;
                deliver(&plan.with_sources(job.sources).run(progress)?, None, terminal)
            }
            (None, None) => deliver(&job.evaluation(progress)?.run(progress)?, out, terminal),
        }
    }

    fn run_shard(&self, job: Job, shard: Shard, folder: &Path, terminal: &Terminal) -> Result<()> {
        let (out, progress) = (Some(folder), terminal.progress());
        match (&self.learning_curve, &self.controls) {
            (Some(sizes), _) => job.learning_curve(sizes, progress)?.run_shard(shard, out, progress),
            (_, Some(chosen)) => job.controls(chosen, progress)?.run_shard(shard, out, progress),
            (None, None) => job.evaluation(progress)?.run_shard(shard, out, progress),
        }?;
        terminal.print(&folder.join(shard.file_name()).display().to_string());
        Ok(())
    }

    /// The cohorts and the table of splits.
    fn inputs(&self) -> Result<Inputs> {
        let mut inputs = Inputs::default();
        for cohort in [&self.cohort].into_iter().chain(&self.test) {
            inputs.add_cohort(self.reading.options(cohort)?);
        }
        self.splits.iter().for_each(|table| inputs.add(table));
        Ok(inputs)
    }

    fn list_inputs(&self, terminal: &Terminal) -> Result<(), Diagnostic> {
        let mut session = terminal.session();
        session.on_output(|_| {});
        self.models.build(&mut session)?;
        // A cohort that is absent has no files, and only reading it tells what is wrong.
        let is_absent =
            |path: &&PathBuf| !path.exists() && io::CATALOGUE.iter().all(|set| Path::new(set.name) != *path);
        if let Some(absent) = [&self.cohort].into_iter().chain(&self.test).find(is_absent) {
            self.reading.cohort(absent, terminal.progress())?;
        }
        let mut files = self.inputs()?.files();
        files.extend(session.files_read().into_iter().chain(std::env::current_exe()));
        Ok(files.iter().try_for_each(|file| workflow::stamp(file).map(|line| terminal.print(&line)))?)
    }

    fn check_out(&self, models: &[AnyModel]) -> Result<()> {
        let Some(folder) = &self.out else { return Ok(()) };
        if let Some(shard) = self.shard {
            return io::require_writable(&folder.join(shard.file_name()));
        }
        let mut inputs = self.inputs()?;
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
        let evaluation =
            self.models.job(&terminal, inputs)?.evaluation(terminal.progress())?.run(terminal.progress())?;
        Ok(deliver(&evaluation, Some(&self.out), &terminal)?)
    }
}

/// Prints the summary, and writes the report and any predictions that were asked for.
pub(super) fn deliver(evaluation: &Evaluation, folder: Option<&Path>, terminal: &Terminal) -> Result<()> {
    let has_predictions = evaluation.design().options["predictions"] == true;
    let models = if has_predictions { evaluation.models() } else { Vec::new() };
    deliver_with(evaluation, folder, terminal, |folder| {
        evaluation.report_with_predictions(folder, &models, terminal.progress())
    })
}

/// Prints a result, and lets `report` write it if there is a folder.
pub(super) fn deliver_with(
    result: &dyn Display,
    folder: Option<&Path>,
    terminal: &Terminal,
    report: impl FnOnce(&Path) -> Result<()>,
) -> Result<()> {
    // If the files fail, the summary is still shown.
    let written = folder.map_or(Ok(()), report);
    terminal.print(&result.to_string());
    let Some(folder) = folder else { return written };
    let place = format!("the report is {}", folder.join("report.html").display());
    written.map(|()| terminal.progress().tell(Note::new(NoteKind::Status, place)))
}

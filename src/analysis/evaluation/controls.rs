//! What a model loses when it is fitted and scored on SCs without some part of the wiring.

use std::path::Path;

use ndarray::{Array1, Axis};
use serde::{Deserialize, Serialize};

use super::control_scs::Control;
use super::plan::FailedTask;
use super::rounds::{Results, Rounds};
use super::split_options::with_split_options;
use super::{Design, EvaluateOptions, Evaluation, GivenSplits, Plan};
use crate::data::{Cohort, Column, History, Table};
use crate::error::ensure;
use crate::io::{Shard, ShardFile};
use crate::models::{AnyModel, Precomputed};
use crate::stats::{TTest, holm};
use crate::{Error, ErrorKind, Note, NoteKind, Progress, Result};

/// A model that cannot tell a control from the real SCs still differs by up to this much in r, through rounding.
const ROUNDING: f64 = 1e-7;

with_split_options! {
    /// Options of [`controls`].
    pub struct ControlOptions {
        /// The controls to run, among "swapped", "relabelled", "rewired" and "distance". All by default.
        pub controls: Vec<Control> = Control::ALL.to_vec(),
        /// A table of splits, or its file, in place of folds that are drawn here.
        pub splits: Option<GivenSplits> = None,
    }
}

/// A model's accuracy on the real SCs and on each control.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Controls {
    /// A row for the `real` SCs and for each `control`: `r` and the `gain` over the group mean, and the `cost`,
    /// which is the real r minus this one. Both have a 95% interval, and the cost has `cost_p` and `cost_p_holm`.
    pub table: Table,
    /// The evaluation on the real SCs.
    pub(crate) real: Evaluation,
    /// Each control that ran, in the order of the table, with the test of its cost and Holm's p.
    pub(crate) costs: Vec<(Control, TTest, f64)>,
    /// Each control that could not run, with the reason.
    pub(crate) left_out: Vec<(Control, String)>,
    pub(crate) history: History,
}

/// Fits and scores a model on the real SCs, and then on the same splits with the SCs of each [`Control`].
pub fn controls(
    model: &AnyModel,
    cohort: &Cohort,
    options: &ControlOptions,
    progress: &Progress,
) -> Result<Controls> {
    ControlsPlan::new(model, cohort, options, progress)?.run(progress)
}

/// A model's [`controls`], checked and ready to run, whole or in shards.
#[derive(Debug)]
pub struct ControlsPlan {
    real: Plan,
    scrambling: Scrambling,
}

/// What it takes to plan the evaluation on a control's SCs.
#[derive(Debug)]
struct Scrambling {
    chosen: Chosen,
    model: AnyModel,
    cohort: Cohort,
    division: EvaluateOptions,
}

/// The controls to run. Each is a round, after that of the real SCs.
#[derive(Debug, Serialize, Deserialize)]
struct Chosen {
    controls: Vec<Control>,
    seed: u64,
}

impl Rounds for Chosen {
    const KIND: &str = "controls";

    fn count(&self) -> usize {
        1 + self.controls.len()
    }
}

impl ControlsPlan {
    /// Checks the model, the options and the data, and draws the splits.
    pub fn new(
        model: &AnyModel,
        cohort: &Cohort,
        options: &ControlOptions,
        progress: &Progress,
    ) -> Result<Self> {
        if model.downcast::<Precomputed>().is_some() {
            return Err(Precomputed::cannot_be_fitted());
        }
        let controls =
            Vec::from_iter(Control::ALL.into_iter().filter(|control| options.controls.contains(control)));
        ensure!(!controls.is_empty(), argument, "`controls` needs at least one control");
        let division = EvaluateOptions {
            covariates: Some(Vec::new()),
            splits: options.splits.clone(),
            ..options.division()
        };
        let real = Plan::new(std::slice::from_ref(model), cohort, &division, &progress.nested())?;
        let chosen = Chosen { controls, seed: options.seed };
        Ok(Self {
            real,
            scrambling: Scrambling { chosen, model: model.clone(), cohort: cohort.clone(), division },
        })
    }

    /// This plan with the code that made its model, as in [`Plan::with_sources`].
    pub fn with_sources(self, sources: Vec<String>) -> Self {
        Self { real: self.real.with_sources(sources), ..self }
    }

    /// Runs every task.
    pub fn run(self, progress: &Progress) -> Result<Controls> {
        let (Self { real: plan, scrambling }, progress) = (self, &progress.scoped());
        let bar = progress.task("Controls", scrambling.chosen.count());
        let real = plan.run(&progress.nested())?;
        drop(plan);
        Controls::new(real, &scrambling.chosen.controls, progress, |control, muted| {
            bar.step()?;
            scrambling.plan(control, muted)?.run(muted)
        })
    }

    /// Runs one shard's tasks, of which there is one for each set of SCs, model and split. [`Controls::merge`] joins
    /// the shards. With a folder `out`, the shard is kept there, and not run again.
    pub fn run_shard(self, shard: Shard, out: Option<&Path>, progress: &Progress) -> Result<ShardFile> {
        let Self { real, scrambling } = self;
        scrambling.chosen.job(&real, shard).run(out, progress, || {
            let (bar, tasks) = (progress.task("Controls", scrambling.chosen.count()), real.tasks());
            let mut results = real.results(shard, &progress.nested())?;
            drop(real);
            for (round, &control) in (1..).zip(&scrambling.chosen.controls) {
                bar.step()?;
                results.extend(scrambling.results(
                    control,
                    shard.after(round * tasks),
                    tasks,
                    &muted(progress),
                )?);
            }
            Ok(results)
        })
    }
}

impl Scrambling {
    fn plan(&self, control: Control, progress: &Progress) -> Result<Plan> {
        let groups = self.division.groups.as_deref();
        let scrambled = control.applied_to(&self.cohort, groups, self.chosen.seed, progress)?;
        Plan::new(std::slice::from_ref(&self.model), &scrambled, &self.division, progress)
    }

    /// The results of a shard's part of a control's `tasks`. If the control cannot be run, the task that failed holds
    /// one matrix, a row of the reason's UTF-8 bytes, and the others hold none.
    fn results(&self, control: Control, shard: Shard, tasks: usize, progress: &Progress) -> Result<Results> {
        let own = shard.tasks(tasks);
        let Some(&first) = own.first() else { return Ok(Vec::new()) };
        self.plan(control, progress).and_then(|plan| plan.results(shard, progress)).or_else(|error| {
            let failed = error.cause::<FailedTask>().map_or(first, |task| task.0);
            let reason = Array1::from_iter(reason_to_leave_out(control, error)?.bytes().map(f64::from));
            let result = |task| Vec::from_iter((task == failed).then(|| reason.clone().insert_axis(Axis(0))));
            Ok(own.into_iter().map(result).collect())
        })
    }
}

/// The first reason among a round's results for which its control could not be run.
fn stored_reason(results: &Results) -> Option<String> {
    let reason = results.iter().find(|matrices| matrices.len() == 1)?;
    Some(String::from_utf8_lossy(&Vec::from_iter(reason[0].iter().map(|&byte| byte as u8))).into_owned())
}

/// The message of an error that shows the data not to allow a control. Any other error stops the work.
fn reason_to_leave_out(control: Control, error: Error) -> Result<String> {
    match error.kind() {
        ErrorKind::Data | ErrorKind::Numerical => Ok(error.message().to_owned()),
        _ => Err(error.about(format!("the control `{control}`"))),
    }
}

/// Scrambled SCs would set off the warnings that are meant for mistakes in real ones.
fn muted(progress: &Progress) -> Progress {
    progress.nested().muted()
}

impl Controls {
    /// The [kind](ShardFile::kind) of their shards.
    pub const SHARD_KIND: &str = Chosen::KIND;

    /// Compares the `real` evaluation with what `evaluate` gives for each control in turn.
    fn new(
        real: Evaluation,
        chosen: &[Control],
        progress: &Progress,
        mut evaluate: impl FnMut(Control, &Progress) -> Result<Evaluation>,
    ) -> Result<Self> {
        let label = real.best();
        let (mut summaries, mut tests, mut left_out) = (vec![own_row(&real)?], Vec::new(), Vec::new());
        for &control in chosen {
            match evaluate(control, &muted(progress)) {
                Ok(evaluation) => {
                    summaries.push(own_row(&evaluation)?);
                    tests
                        .push((control, unless_rounding(real.of(label)?.difference(&evaluation.of(label)?))));
                }
                Err(error) => {
                    let reason = reason_to_leave_out(control, error)?;
                    let text = format!("the control `{control}` is left out: {reason}");
                    progress.tell(Note::new(NoteKind::LeftOut, text));
                    left_out.push((control, reason));
                }
            }
        }
        let adjusted = holm(&Vec::from_iter(tests.iter().map(|(_, test)| test.p)));
        let costs =
            Vec::from_iter(tests.into_iter().zip(adjusted).map(|((control, test), p)| (control, test, p)));
        let mut history = real.design().preparation.clone();
        history.add_notes(real.notes().chain(&progress.notes()));
        Ok(Self { table: table(&summaries, &costs)?, real, costs, left_out, history })
    }

    /// Joins all the shards of one model's controls. The result is that of one whole run.
    pub fn merge(shards: Vec<ShardFile>, progress: &Progress) -> Result<Self> {
        let progress = &progress.scoped();
        let (chosen, design, mut next_round) = Chosen::merge(shards, progress)?;
        let real = Evaluation::from_results(design.clone(), next_round(), progress)?;
        Self::new(real, &chosen.controls, progress, |_, muted| {
            let results = next_round();
            match stored_reason(&results) {
                Some(reason) => Err(Error::data(reason)),
                None => Evaluation::from_results(design.clone(), results, muted),
            }
        })
    }

    pub(crate) fn design(&self) -> &Design {
        self.real.design()
    }
}

/// The row of the summary for the one model that was asked for.
fn own_row(evaluation: &Evaluation) -> Result<Table> {
    evaluation.summary.take(&[evaluation.row_of(evaluation.best())?])
}

fn unless_rounding(cost: TTest) -> TTest {
    if cost.estimate.abs() < ROUNDING { TTest::new(0.0, 0.0, cost.df) } else { cost }
}

fn table(summaries: &[Table], costs: &[(Control, TTest, f64)]) -> Result<Table> {
    let names = ["real".to_owned()].into_iter().chain(costs.iter().map(|(control, ..)| control.to_string()));
    let mut columns: Vec<(&str, Column)> = vec![("control", names.collect())];
    for name in ["r", "gain", "gain_low", "gain_high"] {
        let values = summaries.iter().map(|summary| Ok(summary.numbers(name)?[0]));
        columns.push((name, values.collect::<Result<Column>>()?));
    }
    let numbers = |(_, test, p): &(Control, TTest, f64)| [test.estimate, test.low, test.high, test.p, *p];
    for (index, name) in ["cost", "cost_low", "cost_high", "cost_p", "cost_p_holm"].into_iter().enumerate() {
        let values = costs.iter().map(|cost| numbers(cost)[index]);
        columns.push((name, [f64::NAN].into_iter().chain(values).collect()));
    }
    Table::new(columns)
}

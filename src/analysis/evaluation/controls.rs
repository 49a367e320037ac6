//! What a model loses when it is fitted and scored on SCs without some part of the wiring.

use super::control_scs::Control;
use super::split_options::with_split_options;
use super::{Design, EvaluateOptions, Evaluation, GivenSplits, Plan};
use crate::data::{Cohort, Column, History, Table};
use crate::error::ensure;
use crate::models::{AnyModel, Precomputed};
use crate::stats::{TTest, holm};
use crate::{ErrorKind, Note, NoteKind, Progress, Result};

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
    if model.downcast::<Precomputed>().is_some() {
        return Err(Precomputed::cannot_be_fitted());
    }
    let chosen =
        Vec::from_iter(Control::ALL.into_iter().filter(|control| options.controls.contains(control)));
    ensure!(!chosen.is_empty(), argument, "`controls` needs at least one control");
    let progress = &progress.scoped();
    let division = EvaluateOptions {
        covariates: Some(Vec::new()),
        splits: options.splits.clone(),
        ..options.division()
    };
    let evaluate = |cohort: &Cohort, progress: &Progress| {
        Plan::new(std::slice::from_ref(model), cohort, &division, progress)?.run(progress)
    };
    let bar = progress.task("Controls", 1 + chosen.len());
    let real = evaluate(cohort, &progress.nested())?;
    bar.step()?;

    let (label, groups) = (real.best(), options.groups.as_deref());
    // Scrambled SCs would set off the warnings that are meant for mistakes in real ones.
    let muted = progress.nested().muted();
    let (mut summaries, mut tests, mut left_out) = (vec![own_row(&real)?], Vec::new(), Vec::new());
    for control in chosen {
        let scrambled = control.applied_to(cohort, groups, options.seed, &muted);
        match scrambled.and_then(|scrambled| evaluate(&scrambled, &muted)) {
            Ok(evaluation) => {
                summaries.push(own_row(&evaluation)?);
                tests.push((control, unless_rounding(real.of(label)?.difference(&evaluation.of(label)?))));
            }
            Err(error) if matches!(error.kind(), ErrorKind::Data | ErrorKind::Numerical) => {
                let text = format!("the control `{control}` is left out: {}", error.message());
                progress.tell(Note::new(NoteKind::LeftOut, text));
                left_out.push((control, error.message().to_owned()));
            }
            Err(error) => return Err(error.about(format!("the control `{control}`"))),
        }
        bar.step()?;
    }
    let adjusted = holm(&Vec::from_iter(tests.iter().map(|(_, test)| test.p)));
    let costs =
        Vec::from_iter(tests.into_iter().zip(adjusted).map(|((control, test), p)| (control, test, p)));
    let mut history = real.design().preparation.clone();
    history.add_notes(real.notes().chain(&progress.notes()));
    Ok(Controls { table: table(&summaries, &costs)?, real, costs, left_out, history })
}

impl Controls {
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

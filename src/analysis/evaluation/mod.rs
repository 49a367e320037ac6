//! Held-out evaluation of models, always beside the group mean.
//!
//! A [`Plan`] divides the work into tasks, one for each model and split. Each task is scored on its own, here
//! or on another machine, and an [`Evaluation`] is a pure function of the plan's design and their outcomes.

mod control_scs;
mod controls;
mod covariates;
mod cross;
mod design;
mod given_splits;
mod imported_predictions;
mod imported_splits;
mod individuality;
mod ladder;
mod leakage;
mod learning_curve;
mod leave_one_out;
mod options;
mod outcomes;
mod plan;
mod regional;
mod result;
mod rounds;
mod scoring;
mod second_cohort;
mod split;
mod split_options;
mod split_table;
mod splits;
mod stored_design;
mod stored_splits;
mod summary;
mod sweep;
mod tables;
mod tasks;
mod tuning;
mod verdict;
mod wording;

pub use self::control_scs::Control;
pub use self::controls::{ControlOptions, Controls, ControlsPlan, controls};
pub use self::design::{Design, ModelRecord, Scheme};
pub use self::given_splits::GivenSplits;
pub use self::learning_curve::{LearningCurve, LearningCurveOptions, LearningCurvePlan, learning_curve};
pub use self::options::{CovariateModel, EvaluateOptions, GainTest, TestCohort};
pub use self::plan::Plan;
pub use self::result::Evaluation;
pub use self::scoring::affine_invariant_distance;
pub(super) use self::second_cohort::comparable;
pub use self::split_table::{SplitOptions, splits};
pub(super) use self::sweep::sweep_stages;
pub use self::sweep::{Sweep, sweep};
use crate::data::Cohort;
use crate::models::{AnyModel, CovariatesOnly};
use crate::{Progress, Result};

/// The label of the baseline that every evaluation has.
pub const GROUP_MEAN: &str = "group_mean";

/// The label of the row that predicts FC from the covariates, with no SC.
pub const COVARIATES_ONLY: &str = CovariatesOnly::NAME;

/// Fits each model to training subjects, and scores it on held-out ones.
pub fn evaluate(
    models: &[AnyModel],
    cohort: &Cohort,
    options: &EvaluateOptions,
    progress: &Progress,
) -> Result<Evaluation> {
    Plan::new(models, cohort, options, progress)?.run(progress)
}

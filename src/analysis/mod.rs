//! Whole analyses: evaluation, sgFC, coupling, phenotypes and the demo cohort.

mod demo;
mod evaluation;

pub use demo::{DemoOptions, demo_cohort};
pub(crate) use evaluation::listed;
pub use evaluation::{
    COVARIATES_ONLY, Design, EvaluateOptions, Evaluation, GROUP_MEAN, ModelRecord, Plan, Scheme,
};
pub use evaluation::{Sweep, TestCohort, affine_invariant_distance, evaluate, sweep, sweep_walks};

//! Whole analyses: evaluation, sgFC, coupling, phenotypes and the demo cohort.

mod demo;

pub use demo::{DemoOptions, demo_cohort};

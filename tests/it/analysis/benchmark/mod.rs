//! The benchmark for any model: splits as a table, precomputed predictions, learning curves and controls.

mod commands;
mod controls;
mod learning_curve;
mod precomputed;
mod shards;
mod splits;

use connectolab::analysis::{EvaluateOptions, Evaluation, evaluate};
use connectolab::data::{Cohort, Scan, Table};
use connectolab::models::{AnyModel, Direct};
use connectolab::{Error, Note, Result, Severity};

use crate::support::networks::{demo, quiet};

fn on_splits(table: &Table) -> EvaluateOptions {
    EvaluateOptions { splits: Some(table.clone().into()), permutations: 19, ..EvaluateOptions::default() }
}

fn score(model: impl Into<AnyModel>, cohort: &Cohort, splits: &Table) -> Result<Evaluation> {
    evaluate(&[model.into()], cohort, &on_splits(splits), &quiet())
}

fn direct() -> AnyModel {
    Direct {}.into()
}

fn words(table: &Table, column: &str) -> Vec<String> {
    table.text(column).unwrap().into_iter().flatten().collect()
}

fn warnings<'a>(notes: impl Iterator<Item = &'a Note>) -> Vec<String> {
    notes.filter(|note| note.severity == Severity::Warning).map(Note::to_string).collect()
}

#[track_caller]
fn assert_says(error: Error, parts: &[&str]) {
    assert!(parts.iter().all(|part| error.to_string().contains(part)), "{error}");
}

/// The cohort with a column `family`, which its scans share in runs of `size`.
fn in_families(cohort: Cohort, size: usize) -> Cohort {
    let family = Vec::from_iter((0..cohort.len()).map(|scan| scan / size));
    let participants = cohort.participants().with_column("family", family).unwrap();
    cohort.with_participants(&participants).unwrap()
}

/// People `sub-0`, `sub-1`… with the sessions 1 and 2.
fn with_sessions(people: usize) -> Cohort {
    let source = demo(2 * people, 16);
    let scan = |(index, scan): (usize, &Scan)| Scan {
        id: format!("sub-{}", index / 2),
        session: Some((1 + index % 2).to_string()),
        ..scan.clone()
    };
    Cohort::new(source.scans().iter().enumerate().map(scan).collect(), source.atlas().clone()).unwrap()
}

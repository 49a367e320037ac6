//! Linear models of edges, regions and single values.

mod false_positives;
mod messages;
mod showing;
mod values;

use connectolab::Progress;
use connectolab::analysis::{Glm, GlmOptions, GlmValues, glm};
use connectolab::data::{Atlas, Cohort, Column, Scan, Table};

/// A cohort without matrices, in which everyone has `sessions` scans, one after the other.
fn study(people: usize, sessions: usize, regions: usize, columns: Vec<(&str, Column)>) -> Cohort {
    let scan = |index: usize| Scan {
        id: format!("sub-{}", index / sessions),
        session: (sessions > 1).then(|| (index % sessions + 1).to_string()),
        ..Default::default()
    };
    let scans = (0..people * sessions).map(scan).collect();
    let cohort = Cohort::new(scans, Atlas::unnamed(regions).unwrap()).unwrap();
    if columns.is_empty() { cohort } else { cohort.with_participants(&Table::new(columns).unwrap()).unwrap() }
}

/// A column of categories, from each row's index.
fn labels(rows: usize, level: impl Fn(usize) -> usize) -> Column {
    (0..rows).map(|row| char::from(b'a' + level(row) as u8).to_string()).collect()
}

fn testing(term: &str, permutations: usize) -> GlmOptions {
    GlmOptions { test: term.into(), permutations, ..Default::default() }
}

fn fit<'a>(cohort: &Cohort, values: impl Into<GlmValues<'a>>, formula: &str, options: &GlmOptions) -> Glm {
    glm(cohort, values, formula, options, &Progress::default()).unwrap()
}

fn column(found: &Glm, name: &str) -> Vec<f64> {
    found.table.numbers(name).unwrap().to_vec()
}

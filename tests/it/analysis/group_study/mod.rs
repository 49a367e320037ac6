//! The steps of a group study around its linear model: sites, sessions, partial correlation, and the whole script.

mod harmonise;
mod partial_correlation;
mod script;
mod sessions;

use connectolab::Progress;
use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::Cohort;
use serde::de::DeserializeOwned;

use crate::support::fixture;

/// An input or a result of `tests/peers/group_study.py`.
fn peer<T: DeserializeOwned>(name: &str) -> Vec<T> {
    let text = std::fs::read(fixture("glm/study.json")).unwrap();
    let mut values: serde_json::Value = serde_json::from_slice(&text).unwrap();
    serde_json::from_value(values[name].take()).unwrap()
}

/// The synthetic cohort at three sites.
fn demo(subjects: usize) -> Cohort {
    let options = DemoOptions { subjects, regions: 20, volumes: 120, sites: 3, ..Default::default() };
    demo_cohort(&options, &Progress::default()).unwrap()
}

fn mentions(notes: &[String], words: &str) -> bool {
    notes.iter().any(|note| note.contains(words))
}

fn reversed(count: usize) -> Vec<usize> {
    (0..count).rev().collect()
}

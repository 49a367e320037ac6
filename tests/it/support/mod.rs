//! What the tests share.

pub mod models;
pub mod networks;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use connectolab::data::Sc;
use connectolab::linalg::{from_upper_triangle, pair_count};
use connectolab::progress::Event;
use connectolab::{Progress, rng};
use ndarray::{Array1, Array2};
use rand::RngExt;

/// A file of `tests/fixtures`.
pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// A file or folder of the public data. Tests that use it are `#[ignore]`d, and fail without it.
pub fn real_data(name: &str) -> PathBuf {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    let path = std::env::var_os("CONNECTOLAB_TEST_DATA").map_or_else(default, PathBuf::from).join(name);
    assert!(path.exists(), "the real data are missing: {}", path.display());
    path
}

/// A matrix of standard normal values.
pub fn random_matrix(rows: usize, columns: usize, seed: u64) -> Array2<f64> {
    let mut rng = rng::stream(seed, "test matrix", 0);
    Array2::from_shape_simple_fn((rows, columns), || rng::normal(&mut rng))
}

/// A random graph with log-normal weights.
pub fn random_sc(regions: usize, density: f64, seed: u64) -> Sc {
    let mut rng = rng::stream(seed, "test graph", 0);
    let weight = || if rng.random_bool(density) { rng::normal(&mut rng).exp() } else { 0.0 };
    let weights = Array1::from_shape_simple_fn(pair_count(regions), weight);
    Sc::new(from_upper_triangle(regions, weights.view())).unwrap()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not within {tolerance} of {expected}");
}

#[track_caller]
pub fn assert_all_close<'a>(
    found: impl IntoIterator<Item = &'a f64>,
    expected: impl IntoIterator<Item = &'a f64>,
    tolerance: f64,
) {
    let (found, expected) = (Vec::from_iter(found), Vec::from_iter(expected));
    assert_eq!(found.len(), expected.len(), "the lengths differ");
    for (index, (a, b)) in found.into_iter().zip(expected).enumerate() {
        let same = a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= tolerance;
        assert!(same, "at {index}, {a} is not within {tolerance} of {b}");
    }
}

/// What `work` returns, and its notes.
pub fn with_notes<T>(work: impl FnOnce(&Progress) -> T) -> (T, Vec<String>) {
    let notes = Arc::new(Mutex::new(Vec::new()));
    let heard = Arc::clone(&notes);
    let outcome = work(&Progress::new(move |event| {
        if let Event::Note(line) = event {
            heard.lock().unwrap().push(line.to_owned());
        }
    }));
    let notes = notes.lock().unwrap().clone();
    (outcome, notes)
}

/// Settings for a property test that draws the same cases on every run.
pub fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(0);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}

//! Every p-value rejects 5% of null studies.

use connectolab::analysis::GlmOptions;
use connectolab::data::Cohort;
use connectolab::stats::PermutationScheme;
use ndarray::{Array2, Axis};

use super::{column, fit, labels, study, testing};
use crate::support::random_matrix;

const STUDIES: u64 = 600;
/// The edges of six regions.
const EDGES: usize = 15;

/// For each named column, the share of null studies in which it finds anything; for `p`, in the first outcome.
fn rates<const N: usize>(
    names: [&str; N],
    formula: &str,
    options: GlmOptions,
    null: impl Fn(u64) -> (Cohort, Array2<f64>),
) -> [f64; N] {
    let mut counts = [0.0; N];
    for seed in 1..=STUDIES {
        let (cohort, values) = null(seed);
        let found = fit(&cohort, &values, formula, &GlmOptions { seed, ..options.clone() });
        for (count, name) in counts.iter_mut().zip(names) {
            let looked_at = if name == "p" { 1 } else { usize::MAX };
            *count += f64::from(column(&found, name).iter().take(looked_at).any(|&p| p <= 0.05));
        }
    }
    counts.map(|count| count / STUDIES as f64)
}

/// Within three standard errors of 5%.
#[track_caller]
fn assert_nominal<const N: usize>(rates: [f64; N]) {
    assert!(rates.iter().all(|rate| (rate - 0.05).abs() < 0.027), "{rates:?}");
}

/// Noise of which `size` rows in a row share most.
fn clustered(rows: usize, size: usize, seed: u64) -> Array2<f64> {
    let shared = random_matrix(rows / size, EDGES, seed + STUDIES);
    random_matrix(rows, EDGES, seed)
        + 2.0 * shared.select(Axis(0), &Vec::from_iter((0..rows).map(|row| row / size)))
}

/// Motion drives the outcomes, and correlates at 0.7 with the score.
fn with_motion(seed: u64) -> (Cohort, Array2<f64>) {
    let draws = random_matrix(30, 2, seed + STUDIES);
    let (motion, score) = (draws.column(0).to_owned(), draws.sum_axis(Axis(1)));
    let values = random_matrix(30, EDGES, seed) + 3.0 * &motion.view().insert_axis(Axis(1));
    (study(30, 1, 6, vec![("score", score.into()), ("motion", motion.into())]), values)
}

#[test]
fn with_a_correlated_nuisance_term() {
    for scheme in [PermutationScheme::Smith, PermutationScheme::FreedmanLane] {
        let options = GlmOptions { scheme, ..testing("score", 39) };
        assert_nominal(rates(["p", "q", "p_max"], "score + motion", options, with_motion));
    }
}

#[test]
fn of_components_and_tfce() {
    let options = GlmOptions { threshold: Some(0.8), tfce: true, ..testing("score", 39) };
    let [tfce, components] = rates(["p_tfce", "p_component"], "score + motion", options, with_motion);
    assert_nominal([tfce]);
    // Sizes are whole numbers, and ties count against a component.
    assert!((0.015..0.077).contains(&components), "{components}");
}

#[test]
fn of_an_f_test() {
    for scheme in [PermutationScheme::Smith, PermutationScheme::FreedmanLane] {
        let options = GlmOptions { scheme, ..testing("score", 19) };
        assert_nominal(rates(["p", "p_max"], "poly(score, 2) + motion", options, with_motion));
    }
}

#[test]
fn of_sign_flips() {
    let cohort = study(14, 1, 6, Vec::new());
    assert_nominal(rates(["p", "p_max"], "1", testing("1", 39), |seed| {
        (cohort.clone(), random_matrix(14, EDGES, seed))
    }));
}

#[test]
fn within_sites_whose_groups_are_unbalanced() {
    let group = labels(36, |row| usize::from(row % 12 < 3 + 3 * (row / 12)));
    let cohort = study(36, 1, 6, vec![("group", group), ("site", labels(36, |row| row / 12))]);
    let options = GlmOptions { within: Some("site".into()), ..testing("group", 39) };
    for formula in ["group", "group + site"] {
        assert_nominal(rates(["p_max"], formula, options.clone(), |seed| {
            (cohort.clone(), clustered(36, 12, seed))
        }));
    }
}

#[test]
fn among_families() {
    let cohort = study(
        48,
        1,
        6,
        vec![("group", labels(48, |row| row / 3 % 2)), ("family", labels(48, |row| row / 3))],
    );
    let null = |seed| (cohort.clone(), clustered(48, 3, seed));
    let options = GlmOptions { groups: Some("family".into()), ..testing("group", 39) };
    assert_nominal(rates(["p", "p_max"], "group", options, null));
    assert!(rates(["p_max"], "group", testing("group", 19), null)[0] > 0.5, "the families matter");
}

#[test]
fn among_repeated_scans() {
    let cohort = study(16, 3, 6, vec![("group", labels(48, |scan| scan / 3 % 2))]);
    for term in ["group", "session", "group:session"] {
        let null = |seed| (cohort.clone(), clustered(48, 3, seed));
        assert_nominal(rates(["p", "p_max"], "group * session", testing(term, 19), null));
    }
}

//! The test of a gain over people: its formula, its false positives and its interval's coverage.
//! Run with `--nocapture` to print the manual's table.

use connectolab::Progress;
use connectolab::analysis::{EvaluateOptions, Evaluation, evaluate};
use connectolab::data::{Atlas, Cohort, Column, Fc, FcScale, Sc, Scan, Table};
use connectolab::linalg::{from_upper_triangle, pair_count};
use connectolab::models::{AnyModel, Direct, Model, Residual};
use connectolab::stats::{mean, variance};
use ndarray::Axis;
use rayon::prelude::*;

use crate::support::{assert_close, random_matrix};

const REGIONS: usize = 8;
const DRAWS: u64 = 200;

/// Family sizes, which repeat.
const UNRELATED: &[usize] = &[1];
const FAMILIES: &[usize] = &[1, 2, 3];

/// A synthetic sample of 36 families. Relatives share an age, a trait and most of their noise. SC shows the age and
/// the trait, and FC follows them by the two weights.
fn sample(sizes: &[usize], [by_age, by_trait]: [f64; 2], seed: u64) -> Cohort {
    let pattern = |seed: u64| random_matrix(1, pair_count(REGIONS), seed).remove_axis(Axis(0));
    let family = Vec::from_iter((0..36).flat_map(|family| vec![family; sizes[family % sizes.len()]]));
    let (first, traits) = (10_000 * (seed + 1), random_matrix(36, 2, u64::MAX - seed));
    let scan = |(person, &family): (usize, &usize)| {
        let noise = |stream: u64| {
            pattern(first + stream + family as u64) + 0.4 * pattern(first + stream + 500 + person as u64)
        };
        let (age, own) = (traits[[family, 0]], traits[[family, 1]]);
        let sc = (0.3 * (age * pattern(1) + own * pattern(2) + noise(0))).exp();
        let fc =
            0.05 * (2.0 * pattern(3) + by_age * age * pattern(4) + by_trait * own * pattern(5) + noise(1000));
        Scan {
            id: format!("p{person}"),
            sc: Some(Sc::new(from_upper_triangle(REGIONS, sc.view())).unwrap()),
            fc: Some(Fc::new(from_upper_triangle(REGIONS, fc.view()), FcScale::R).unwrap()),
            ..Scan::default()
        }
    };
    let cohort =
        Cohort::new(family.iter().enumerate().map(scan).collect(), Atlas::unnamed(REGIONS).unwrap()).unwrap();
    let ages: Column = family.iter().map(|&family| 40.0 + 10.0 * traits[[family, 0]]).collect();
    cohort.with_participants(&Table::new([("age", ages), ("family", family.into())]).unwrap()).unwrap()
}

/// Five folds, with the model's own covariates.
fn run(covariates: &[&str], cohort: &Cohort, grouped: bool, seed: u64) -> Evaluation {
    let covariates = Vec::from_iter(covariates.iter().map(|&name| name.to_owned()));
    let model = Residual { covariates: covariates.clone(), ..Residual::default() }.named("model");
    let groups = grouped.then(|| "family".to_owned());
    let options =
        EvaluateOptions { groups, covariates: Some(covariates), permutations: 1, seed, ..Default::default() };
    evaluate(&[model], cohort, &options, &Progress::default()).unwrap()
}

/// The estimate and its interval in each draw.
fn intervals(name: &str, draws: u64, evaluation: impl Fn(u64) -> Evaluation + Sync) -> Vec<[f64; 3]> {
    let interval = |e: Evaluation| {
        ["", "_low", "_high"].map(|end| e.summary.numbers(&format!("{name}{end}")).unwrap()[1])
    };
    (0..draws).into_par_iter().map(|seed| interval(evaluation(seed))).collect()
}

fn share(intervals: &[[f64; 3]], holds: impl Fn([f64; 3]) -> bool) -> f64 {
    intervals.iter().filter(|&&interval| holds(interval)).count() as f64 / intervals.len() as f64
}

#[test]
fn the_variance_is_over_groups_after_averaging_their_repeats() {
    let options =
        EvaluateOptions { folds: Some(4), repeats: 3, groups: Some("family".into()), ..Default::default() };
    let cohort = sample(&[2], [0.0; 2], 0);
    let e = evaluate(&[AnyModel::from(Direct {})], &cohort, &options, &Progress::default()).unwrap();
    let gains = e.scores("direct").unwrap() - e.scores("group_mean").unwrap();
    let by_family = Vec::from_iter(gains.to_vec().chunks(2).map(mean));
    // 2.030108 is the 97.5% point of t with 35 degrees of freedom, and 27 of the 36 families train.
    let margin = 2.030_108 * (variance(&by_family) * (1.0 / 36.0 + 1.0 / 27.0)).sqrt();
    assert_close(e.summary.numbers("gain_high").unwrap()[1], mean(&by_family) + margin, 1e-7);
}

#[test]
fn where_sc_says_nothing_a_gain_is_rarely_found() {
    for (sizes, grouped) in [(UNRELATED, false), (FAMILIES, true)] {
        let gains = intervals("gain", DRAWS, |seed| run(&[], &sample(sizes, [0.0; 2], seed), grouped, seed));
        let found = share(&gains, |[_, low, _]| low > 0.0);
        println!("false gains, with groups {grouped}: {found}");
        assert!(found <= 0.025);
    }
    // Relatives who are not declared train each other's predictions.
    let gains = intervals("gain", 20, |seed| run(&[], &sample(FAMILIES, [0.0; 2], seed), false, seed));
    let found = share(&gains, |[_, low, _]| low > 0.0);
    println!("false gains, with undeclared relatives: {found}");
    assert!(found > 0.5);
}

#[test]
fn where_sc_only_shows_age_it_is_rarely_found_to_add_to_age() {
    for (sizes, grouped) in [(UNRELATED, false), (FAMILIES, true)] {
        let added =
            intervals("added", DRAWS, |seed| run(&["age"], &sample(sizes, [0.7, 0.0], seed), grouped, seed));
        let found = share(&added, |[_, low, _]| low > 0.0);
        println!("false additions, with groups {grouped}: {found}");
        assert!(found <= 0.025);
    }
}

#[test]
fn the_interval_covers_the_expected_gain() {
    for (sizes, grouped) in [(UNRELATED, false), (FAMILIES, true)] {
        let gains =
            intervals("gain", DRAWS, |seed| run(&[], &sample(sizes, [0.0, 0.7], seed), grouped, seed));
        // Cross-validation is unbiased for the gain at its training size, so the mean over samples is the truth.
        let truth = mean(&Vec::from_iter(gains.iter().map(|[gain, ..]| *gain)));
        let covered = share(&gains, |[_, low, high]| low < truth && truth < high);
        let found = share(&gains, |[_, low, _]| low > 0.0);
        println!("with groups {grouped}: {covered} cover the gain of {truth:.4}, and {found} exclude 0");
        assert!(covered >= 0.89 && found > 0.3);
    }
}

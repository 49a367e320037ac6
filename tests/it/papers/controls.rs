//! What the papers' scripts set a finding beside: scrambled wiring, random wiring, and repeated halves.

use connectolab::analysis::{
    DemoOptions, Retest, RetestOptions, SgfcOptions, SgfcTestOptions, demo_cohort, evaluate_individual,
    noise_ceiling, sgfc, test_sgfc,
};
use connectolab::analysis::{EvaluateOptions, evaluate, sweep_walks};
use connectolab::data::{Atlas, Cohort, Fc, FcScale, Sc};
use connectolab::embedding::{GradientOptions, Gradients, gradients};
use connectolab::linalg::{symmetrise, upper_triangle};
use connectolab::models::{AnyModel, Direct, Riemannian};
use connectolab::nulls::{PerturbOptions, Perturbation, ScrambleOptions, Scrambling};
use connectolab::report::{Finding, Page};
use connectolab::stats::{mean, pearson, sd};
use ndarray::{Array1, Array2};

use crate::support::networks::*;
use crate::support::*;

fn scrambled(cohort: &Cohort, kind: Scrambling) -> Cohort {
    cohort.scramble(&ScrambleOptions { kind, ..Default::default() }, &quiet()).unwrap()
}

fn edges(cohort: &Cohort, scan: usize) -> Array1<f64> {
    cohort.sc(scan).unwrap().edges()
}

#[test]
fn scrambled_pairs_keep_the_weights_and_how_alike_people_are() {
    let real = demo(3, 60);
    let control = scrambled(&real, Scrambling::Pairs);
    assert_eq!(sorted(edges(&control, 1)), sorted(edges(&real, 1)));
    let alike = |cohort| pearson(&edges(cohort, 0), &edges(cohort, 1));
    assert_close(alike(&control), alike(&real), 1e-12);
    assert!(pearson(&edges(&control, 0), &edges(&real, 0)).abs() < 0.1);
}

#[test]
fn scrambling_within_distance_keeps_the_connections_at_each_distance() {
    let real = demo(2, 80);
    let control = scrambled(&real, Scrambling::WithinDistance);
    let distances = upper_triangle(real.atlas().distances().unwrap().view());
    let lengths =
        |cohort| sorted(distances.iter().zip(edges(cohort, 0)).filter(|(_, w)| *w > 0.0).map(|(d, _)| *d));
    // 3,160 pairs fall into 30 bins.
    let all = sorted(distances.iter().copied());
    assert_all_close(&lengths(&control), &lengths(&real), (all[all.len() - 1] - all[0]) / 30.0);
    assert!(pearson(&edges(&control, 0), &edges(&real, 0)) < 0.8);
}

#[test]
fn rewiring_a_cohort_keeps_each_degree_and_one_sc_is_the_first() {
    let real = demo(3, 40);
    let control = scrambled(&real, Scrambling::Rewired);
    assert_eq!(control.sc(2).unwrap().degree(), real.sc(2).unwrap().degree());
    assert!(pearson(&edges(&control, 2), &edges(&real, 2)) < 0.3);
    assert_eq!(edges(&scrambled(&real, Scrambling::OneSc), 2), edges(&real, 0));
}

#[test]
fn wiring_that_was_damaged_on_purpose_is_not_taken_for_a_mistake() {
    let real = demo(6, 40);
    let notes = |cohort: &Cohort| {
        with_notes(|progress| AnyModel::from(Direct::default()).fit(cohort, progress).unwrap()).1
    };
    let moved = PerturbOptions { kind: Perturbation::Connections, share: 0.9, ..Default::default() };
    let control = scrambled(&real, Scrambling::Pairs);
    for cohort in [&control, &scrambled(&real, Scrambling::OneSc), &real.perturb(&moved).unwrap()] {
        assert_eq!(notes(cohort), notes(&real));
    }
    // The same SCs, from a user who does not know what became of them.
    let unaware = Cohort::new(control.scans().to_vec(), real.atlas().clone()).unwrap();
    assert!(notes(&unaware).iter().any(|note| note.contains("different orders")));
}

#[test]
fn the_hierarchy_is_the_gradient_that_rises_to_the_default_network() {
    let cohort = demo(2, 60);
    let atlas = cohort.atlas();
    let apex = Array1::from_iter(atlas.network_labels().iter().map(|name| f64::from(name == "Default")));
    let mut maps = random_matrix(60, 4, 0);
    maps.column_mut(1).scaled_add(-5.0, &apex);
    // Only the first three are candidates.
    maps.column_mut(3).assign(&apex);
    let found = gradients(cohort.fc(0).unwrap(), &GradientOptions::default(), &quiet()).unwrap();
    let planted = Gradients { maps: maps.clone(), ..found };

    let (hierarchy, notes) = with_notes(|progress| planted.hierarchy(atlas, progress).unwrap());
    assert_eq!(hierarchy, -&maps.column(1));
    assert!(notes.len() == 1 && notes[0].contains("gradient 2"), "{notes:?}");
    let (first, notes) =
        with_notes(|progress| planted.hierarchy(&Atlas::unnamed(60).unwrap(), progress).unwrap());
    assert!(first == maps.column(0) && notes[0].contains("arbitrary sign"));
    assert!(planted.hierarchy(&Atlas::unnamed(59).unwrap(), &quiet()).is_err());
}

/// An FC that falls with distance, and has noise and `extra` on top.
fn fc_by_distance(atlas: &Atlas, extra: &Array2<f64>, seed: u64) -> Fc {
    let n = atlas.len();
    let mut values = atlas.distances().unwrap().mapv(|d| 0.6 * (-d / 60.0).exp())
        + 0.03 * random_matrix(n, n, seed)
        + extra;
    symmetrise(&mut values);
    Fc::new(values, FcScale::R).unwrap()
}

fn p_against_random_wiring(sc: &Sc, fc: &Fc, atlas: &Atlas, map: &Array1<f64>, seed: u64) -> f64 {
    let sgfc = SgfcOptions { bins: Some(4), smoothing: 0.0, ..Default::default() };
    let options = SgfcTestOptions { n: 19, sgfc, seed, ..Default::default() };
    let test = test_sgfc(sc, fc, atlas, map.view(), &options, &quiet()).unwrap();
    assert_eq!(test.labels().unwrap()[..5], ["map", "far", "r2", "within", "between"]);
    test.p[0]
}

#[test]
fn random_wiring_gives_few_false_positives_and_finds_a_planted_link() {
    let atlas = demo(2, 30).atlas().clone();
    let map = Array1::linspace(0.0, 1.0, 30);
    let is_found = |seed: &u64| {
        let fc = fc_by_distance(&atlas, &Array2::zeros((30, 30)), *seed);
        p_against_random_wiring(&random_sc(30, 0.3, *seed), &fc, &atlas, &map, *seed) <= 0.05
    };
    // At 5%, more than 17 of 200 has a chance of about 1%.
    let false_positives = (0..200).filter(is_found).count();
    assert!((2..=17).contains(&false_positives), "{false_positives}");

    // High on the map, the FC is strong exactly where the real SC has no connection.
    let sc = random_sc(30, 0.3, 0);
    let extra = Array2::from_shape_fn((30, 30), |(i, j)| {
        0.2 * (map[i] + map[j] - 1.0) * if sc.matrix()[[i, j]] == 0.0 { 0.3 } else { -0.7 }
    });
    assert_close(
        p_against_random_wiring(&sc, &fc_by_distance(&atlas, &extra, 0), &atlas, &map, 0),
        0.05,
        1e-12,
    );
}

#[test]
fn the_bins_of_distance_count_every_pair() {
    let cohort = demo(2, 40);
    let (sc, fc) = (cohort.sc(0).unwrap(), cohort.fc(0).unwrap());
    let options = SgfcOptions { bins: Some(5), ..Default::default() };
    let bins = sgfc(sc, fc, cohort.atlas(), &options, &quiet()).unwrap().by_distance().unwrap();
    let column = |name| bins.numbers(name).unwrap();
    assert_eq!(column("connected").sum() + column("unconnected").sum(), 780.0);
    let (distances, weights) = (upper_triangle(cohort.atlas().distances().unwrap().view()), sc.edges());
    let nearest = (0..780).filter(|&pair| weights[pair] > 0.0 && distances[pair] < column("to")[0]);
    let reference = Vec::from_iter(nearest.map(|pair| fc.edges()[pair]));
    let expected = [reference.len() as f64, mean(&reference), sd(&reference)];
    assert_all_close(&["connected", "fc_mean", "fc_sd"].map(|name| column(name)[0]), &expected, 1e-12);
}

#[test]
fn repeated_random_halves_are_averaged() {
    let cohort =
        demo_cohort(&DemoOptions { subjects: 3, regions: 16, ..Default::default() }, &quiet()).unwrap();
    let retest = |repeats, seed| RetestOptions { split: Retest::Random, repeats, seed, ..Default::default() };
    let agreement = |options: &RetestOptions| noise_ceiling(&cohort, options, &quiet()).unwrap().retest;
    let spread = |repeats| sd(&Vec::from_iter((0..12).map(|seed| agreement(&retest(repeats, seed)))));
    // The mean of 16 draws varies a quarter as much as one.
    assert!(spread(16) < 0.5 * spread(1));
    let scores = evaluate_individual(&[Direct::default().into()], &cohort, &retest(4, 0), &quiet()).unwrap();
    assert_close(scores.summary.numbers("r").unwrap()[0], agreement(&retest(4, 0)), 1e-12);
    assert!(noise_ceiling(&cohort, &retest(0, 0), &quiet()).is_err());
}

#[test]
fn a_finding_holds_only_where_the_control_does_worse() {
    let beaten = Finding {
        claim: "FC follows SC".into(),
        measure: "Their r".into(),
        paper: Some(0.34),
        here: Some(0.251),
        against: "with scrambled wiring".into(),
        control: Some(-0.01),
        control_p: Some(0.002),
        ..Default::default()
    };
    assert_eq!(
        beaten.text(),
        "The paper finds that FC follows SC. That holds here, and the control does worse. Their r is 0.34 in the \
         paper, 0.25 in this cohort and −0.01 with scrambled wiring (p = 0.0020 for the difference)."
    );
    for other in [
        Finding { control_p: Some(0.2), ..beaten.clone() },
        Finding { control_p: None, ..beaten.clone() },
        Finding { control: Some(0.3), ..beaten.clone() },
        Finding { control: None, ..beaten.clone() },
        Finding { here: None, ..beaten.clone() },
        Finding { seen: false, ..beaten.clone() },
        Finding { negative: true, ..beaten.clone() },
    ] {
        assert!(!other.text().contains("holds"), "{}", other.text());
    }
    assert!(Page::new("").finding(&Finding { p: Some(2.0), ..beaten }).is_err());
}

#[test]
fn a_sweep_of_walks_by_folds_gives_each_stage_its_own_scores() {
    let cohort = demo(8, 20);
    let folds = EvaluateOptions { folds: Some(3), covariates: Some(Vec::new()), ..Default::default() };
    let model = |walks| Riemannian { walks, warm_start: true, ..Default::default() };
    let swept = sweep_walks(&model(2), &cohort, &folds, &quiet()).unwrap().evaluation;
    for walks in [1, 2] {
        let alone = evaluate(&[model(walks).into()], &cohort, &folds, &quiet()).unwrap();
        let scores = swept.scores(swept.models()[walks]).unwrap();
        assert_all_close(&scores, &alone.scores("riemannian").unwrap(), 1e-9);
    }
}

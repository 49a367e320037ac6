//! `mkl` and `residual`, against scikit-learn (tests/peers/models.py) and planted truths.

use connectolab::Progress;
use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::{Atlas, Cohort, Column, Fc, FcScale, Sc, Scan};
use connectolab::linalg::{from_upper_triangle, solve};
use connectolab::models::{GroupMean, Mkl, Model, Residual, ResidualFeature};
use ndarray::{Array1, Array2, Axis};

use crate::support::models::{demo, held_out_r, peer_values, planted};
use crate::support::{assert_all_close, assert_close, random_sc};

/// The peers' training cohort, in which a person has `sessions` scans, and their test SC.
fn peers_cohort(sessions: usize) -> (Cohort, Sc) {
    let peers = peer_values("models/peers.json");
    let square = |edges: &[f64]| from_upper_triangle(7, edges.into());
    let scans =
        peers["sc"].chunks(21).zip(peers["fc"].chunks(21)).enumerate().map(|(index, (sc, fc))| Scan {
            id: (index / sessions).to_string(),
            session: Some((index % sessions).to_string()),
            sc: Some(Sc::new(square(sc)).unwrap()),
            fc: Some(Fc::new(square(fc), FcScale::R).unwrap()),
            ..Scan::default()
        });
    let mut scans = Vec::from_iter(scans);
    let test = scans.pop().unwrap().sc.unwrap();
    (Cohort::new(scans, Atlas::unnamed(7).unwrap()).unwrap(), test)
}

fn assert_matches_peer(model: &impl Model, name: &str, tolerance: f64) {
    let (cohort, sc) = peers_cohort(1);
    let prediction = model.fit(&cohort, &Progress::default()).unwrap().predict(&sc).unwrap();
    assert_all_close(&prediction.edges(), &peer_values("models/peers.json")[name], tolerance);
}

#[test]
fn mkl_matches_a_dense_ridge_and_elastic_net_on_all_16_kernels() {
    let exact = Mkl { penalty: Some(0.05), tolerance: 0.0, ..Mkl::default() };
    assert_matches_peer(&exact, "mkl ridge", 1e-8);
    assert_matches_peer(&Mkl { l1_share: 0.3, ..exact }, "mkl elastic net", 1e-5);
}

#[test]
fn dropping_the_weakest_combinations_of_kernels_changes_little() {
    assert_matches_peer(&Mkl { penalty: Some(0.05), ..Mkl::default() }, "mkl ridge", 1e-2);
    assert_matches_peer(&Mkl { penalty: Some(0.05), tolerance: 1e-4, ..Mkl::default() }, "mkl ridge", 2e-3);
}

#[test]
fn the_penalty_that_mkl_chooses_is_nearly_the_best_on_held_out_subjects() {
    let cohort = demo(24, 30);
    let score = |penalty| held_out_r(Mkl { penalty, ..Mkl::default() }, &cohort, 12);
    let fixed = [1e-5, 0.003, 0.03, 0.3, 100.0].map(|penalty| score(Some(penalty)));
    let chosen = score(None);
    assert!(fixed.iter().all(|&r| chosen > r - 0.005), "{chosen} against {fixed:?}");
    assert!(chosen > fixed[0] + 0.1 && chosen > fixed[4] + 0.1, "{chosen} against {fixed:?}");
}

fn three_families() -> Residual {
    let features = vec![ResidualFeature::Edges, ResidualFeature::Walks, ResidualFeature::Strength];
    Residual { features, ..Residual::default() }
}

#[test]
fn residual_matches_kernel_ridge() {
    assert_matches_peer(&Residual { penalty: Some(0.5), ..three_families() }, "residual", 1e-6);
}

#[test]
fn the_closed_form_penalty_is_that_of_refitting_without_each_person() {
    let chosen = [1, 5].map(|sessions| {
        three_families().fit(&peers_cohort(sessions).0, &Progress::default()).unwrap().penalty().unwrap()
    });
    assert_all_close(&chosen, &peer_values("models/peers.json")["residual penalties"], 1e-8);
}

#[test]
fn landmarks_that_span_the_features_give_the_exact_fit() {
    // Seven strengths are spanned by any eight of 150 subjects, and a tiny penalty makes their scale irrelevant.
    let cohort = planted(Vec::from_iter((0..150).map(|seed| random_sc(7, 1.0, seed))), Sc::normalised);
    let model =
        Residual { features: vec![ResidualFeature::Strength], penalty: Some(1e-6), ..Residual::default() };
    let [exact, bounded] = [150, 12].map(|landmarks| {
        let fitted = Residual { landmarks, ..model.clone() }.fit(&cohort, &Progress::default()).unwrap();
        fitted.predict(&random_sc(7, 1.0, 999)).unwrap().edges()
    });
    assert_all_close(&bounded, &exact, 1e-4);
}

#[test]
fn with_many_more_people_than_features_the_penalty_is_that_of_refitting_without_each_family() {
    let (people, scs) = (36, Vec::from_iter((0..36).map(|seed| random_sc(7, 1.0, seed))));
    let noise = |sc: &Sc| random_sc(7, 1.0, sc.strength()[0].to_bits()).normalised();
    let cohort = planted(scs, |sc| sc.normalised() + 0.7 * noise(sc));
    let families = cohort
        .participants()
        .with_column("family", Column::from_iter((0..people).map(|i: usize| i * i / 70)));
    let cohort = cohort.with_participants(&families.unwrap()).unwrap().grouped_by("family").unwrap();
    let centred = |rows: Array2<f64>| &rows - &rows.mean_axis(Axis(0)).unwrap();
    let x = centred(Array2::from_shape_fn((people, 7), |(person, region)| {
        let strength = cohort.sc(person).unwrap().strength();
        (strength[region] + 1e-3 * strength.mean().unwrap()).ln()
    }));
    let x = &x / (x.pow2().sum() / people as f64).sqrt();
    let y = Array2::from_shape_fn((people, 21), |(person, edge)| cohort.fc(person).unwrap().edges()[edge]);
    let error = |penalty: f64| {
        let left_out = |person: usize| {
            let others =
                Vec::from_iter((0..people).filter(|other| other * other / 70 != person * person / 70));
            let [own_x, own_y] = [&x, &y]
                .map(|all| &all.row(person) - &all.select(Axis(0), &others).mean_axis(Axis(0)).unwrap());
            let [x, y] = [&x, &y].map(|all| centred(all.select(Axis(0), &others)));
            let slopes =
                solve((x.t().dot(&x) + penalty * Array2::<f64>::eye(7)).view(), x.t().dot(&y).view());
            (own_x.dot(&slopes.unwrap()) - own_y).var(0.0)
        };
        (0..people).map(left_out).sum::<f64>()
    };
    let tried = (-8..=12)
        .map(|quarter| 10_f64.powf(f64::from(quarter) / 4.0))
        .map(|penalty| (error(penalty), penalty));
    let best = tried.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1;
    assert!(best > 0.01 && best < 1000.0, "{best}");
    let model = Residual { features: vec![ResidualFeature::Strength], ..Residual::default() };
    assert_close(model.fit(&cohort, &Progress::default()).unwrap().penalty().unwrap(), best, 1e-9);
}

fn gain(model: Residual, coupling: f64, seed: u64) -> f64 {
    let options =
        DemoOptions { subjects: 100, regions: 30, coupling, seed, extras: false, ..DemoOptions::default() };
    let cohort = demo_cohort(&options, &Progress::default()).unwrap();
    held_out_r(model, &cohort, 70) - held_out_r(GroupMean {}, &cohort, 70)
}

#[test]
fn residual_beats_the_mean_where_sc_holds_something_individual() {
    assert!(gain(Residual::default(), 1.0, 0) > 0.004);
    assert!(gain(Residual { landmarks: 35, ..Residual::default() }, 1.0, 0) > 0.002);
}

#[test]
fn residual_loses_at_most_0_002_where_sc_holds_nothing_individual() {
    for seed in 0..5 {
        assert!(gain(Residual::default(), 0.0, seed) > -0.002, "seed {seed}");
    }
    assert!(gain(Residual { penalty: Some(0.01), ..Residual::default() }, 0.0, 0) < -0.002);
}

#[test]
fn identical_scs_give_exactly_the_mean() {
    let cohort = demo(6, 16).map_sc(|_| Ok(random_sc(16, 0.5, 0))).unwrap();
    let fitted = Residual::default().fit(&cohort, &Progress::default()).unwrap();
    assert_eq!(fitted.predict(&random_sc(16, 0.5, 1)).unwrap(), cohort.mean_fc().unwrap());
    assert!(fitted.erased().importance(&Progress::default()).unwrap_err().message().contains("the mean FC"));
}

#[test]
fn importance_finds_a_planted_source_and_target() {
    let scs = Vec::from_iter((0..120).map(|seed| random_sc(8, 1.0, seed)));
    let cohort = planted(scs, |sc| {
        let source = sc.normalised()[[1, 2]].sqrt();
        Array2::from_shape_fn((8, 8), |pair| if pair == (4, 6) || pair == (6, 4) { source } else { 0.0 })
    });
    let model = Residual { features: vec![ResidualFeature::Edges], ..Residual::default() };
    let importance =
        model.fit(&cohort, &Progress::default()).unwrap().erased().importance(&Progress::default()).unwrap();
    assert_close(importance.sources[[1, 2]], 1.0, 0.02);
    assert_close(importance.regions.numbers("share").unwrap().sum(), 1.0, 1e-9);
    assert_eq!(importance.connections.text("region_b").unwrap()[0].as_deref(), Some("2"));
    let planted = Array1::from_iter(cohort.fcs().unwrap().iter().map(|fc| fc.matrix()[[4, 6]])).std(0.0);
    assert_close(importance.targets[[4, 6]], planted, 0.02 * planted);
    assert_close(importance.targets.sum(), 2.0 * importance.targets[[4, 6]], 1e-9);
}

#[test]
fn the_stated_memory_meets_the_targets_of_scale() {
    const GIB: u64 = 1 << 30;
    assert!(Residual::default().memory(2000, 200) < 2 * GIB);
    assert!(Residual::default().memory(40_000, 200) < 8 * GIB);
    assert!(Mkl::default().memory(50, 1000) < 4 * GIB);
}

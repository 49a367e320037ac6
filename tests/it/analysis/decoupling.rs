//! The structural-decoupling index, and its test against surrogates.

use connectolab::analysis::{Decoupling, DecouplingOptions, DecouplingTest, decoupling};
use connectolab::data::{Atlas, Cohort, Sc, Scan, TimeSeries};
use connectolab::io;
use connectolab::stats::{mean, pearson};
use ndarray::{Array1, Array2, s};

use crate::support::networks::*;
use crate::support::*;

fn cohort_of(scans: impl IntoIterator<Item = (Sc, Array2<f64>)>) -> Cohort {
    let scan = |(at, (sc, signals)): (usize, (Sc, Array2<f64>))| Scan {
        id: format!("sub-{at}"),
        sc: Some(sc),
        timeseries: Some(TimeSeries::new(signals, None).unwrap()),
        ..Scan::default()
    };
    let scans = Vec::from_iter(scans.into_iter().enumerate().map(scan));
    let atlas = Atlas::unnamed(scans[0].sc().unwrap().n_regions()).unwrap();
    Cohort::new(scans, atlas).unwrap()
}

/// Synthetic signals that follow the SC fully: independent harmonics, whose energy falls as exp(−3λ).
fn diffused(sc: &Sc, volumes: usize, seed: u64) -> Array2<f64> {
    let filter = sc.normalised_spectrum().unwrap().map(|value| (1.5 * (value - 1.0)).exp());
    random_matrix(volumes, sc.n_regions(), seed).dot(&filter)
}

fn with_defaults(cohort: &Cohort) -> Decoupling {
    decoupling(cohort, &DecouplingOptions::default(), &quiet()).unwrap()
}

#[test]
fn the_index_agrees_with_filtering_in_numpy() {
    let (scs, signals) = (peer("decoupling", "scs"), peer("decoupling", "signals"));
    let scan = |at: usize| {
        let sc = Sc::new(scs.slice(s![12 * at..12 * (at + 1), ..]).to_owned()).unwrap();
        (sc, signals.slice(s![30 * at..30 * (at + 1), ..]).to_owned())
    };
    let result = with_defaults(&cohort_of((0..3).map(scan)));
    assert_eq!(result.cutoff as f64, peer_row("decoupling", "cutoff")[0]);
    assert_all_close(&result.index, &peer("decoupling", "index"), 1e-8);
    assert_all_close(&result.scans, &peer("decoupling", "scans"), 1e-8);
    for column in ["eigenvalue", "energy"] {
        assert_all_close(&result.spectrum.numbers(column).unwrap(), &peer("decoupling", column), 1e-8);
    }
}

#[test]
fn a_region_that_ignores_the_sc_is_the_most_decoupled() {
    let (sc, planted) = (random_sc(30, 0.3, 1), 7);
    let scan = |seed: u64| {
        let mut signals = diffused(&sc, 400, seed);
        signals.column_mut(planted).assign(&random_matrix(400, 1, 100 + seed).column(0));
        (sc.clone(), signals)
    };
    let result = with_defaults(&cohort_of((0..16).map(scan)));
    let excess = result.table.numbers("excess").unwrap();
    assert!(excess.iter().all(|&other| other <= excess[planted]), "{excess}");
    assert!(result.table.numbers("p_bonferroni").unwrap()[planted] < 0.01, "{result}");
}

/// The share of regions with p < 0.05 in cohorts whose signals follow `sc` fully.
fn false_positives(sc: &Sc, test: DecouplingTest, [cohorts, people, volumes]: [u64; 3]) -> f64 {
    let share = |seed: u64| {
        let scan = |person| (sc.clone(), diffused(sc, volumes as usize, seed * people + person));
        let options = DecouplingOptions { test, seed, ..DecouplingOptions::default() };
        let result = decoupling(&cohort_of((0..people).map(scan)), &options, &quiet()).unwrap();
        mean(&result.table.numbers("p").unwrap().mapv(|p| f64::from(p < 0.05)))
    };
    mean(&Array1::from_iter((0..cohorts).map(share)))
}

#[test]
fn signals_that_follow_the_sc_pass_at_the_nominal_rate_and_far_above_it_under_the_published_test() {
    let rate = |test| false_positives(&random_sc(24, 0.3, 2), test, [25, 12, 600]);
    let (matched, published) = (rate(DecouplingTest::Matched), rate(DecouplingTest::Published));
    assert!((0.02..0.09).contains(&matched) && published > 0.15, "{matched} {published}");
}

#[test]
fn the_result_depends_on_neither_the_threads_nor_the_units() {
    let sc = random_sc(16, 0.5, 3);
    let cohort =
        |units: &Array1<f64>| cohort_of((0..4).map(|seed| (sc.clone(), diffused(&sc, 50, seed) * units)));
    let plain = cohort(&Array1::ones(16));
    let result = on_threads(1, || with_defaults(&plain));
    assert_eq!(result, on_threads(3, || with_defaults(&plain)));
    let rescaled = with_defaults(&cohort(&Array1::linspace(1.0, 900.0, 16)));
    assert_all_close(&rescaled.table.numbers("p").unwrap(), &result.table.numbers("p").unwrap(), 1e-6);
}

#[test]
fn unfit_cohorts_are_refused_and_two_people_get_no_p() {
    let refusal = |cohort: &Cohort, cutoff| {
        let options = DecouplingOptions { cutoff, ..DecouplingOptions::default() };
        decoupling(cohort, &options, &quiet()).unwrap_err().to_string()
    };
    assert!(refusal(&demo(4, 30), None).contains("needs time series"));
    let (ring, mut signals) = (graph(5, (0..5).map(|at| (at, (at + 1) % 5))), random_matrix(20, 5, 0));
    let pair = cohort_of([(ring.clone(), signals.clone()), (ring.clone(), random_matrix(20, 5, 1))]);
    assert!(refusal(&pair, Some(5)).contains("from 1 to 4"));
    assert!(
        refusal(&cohort_of([(graph(5, [(0, 1), (1, 2), (2, 3)]), signals.clone())]), None)
            .contains("rest: 4")
    );
    signals.column_mut(2).fill(1.0);
    assert!(refusal(&cohort_of([(ring, signals)]), None).contains("`2` is constant in sub-0"));

    let (result, notes) = with_notes(|progress| decoupling(&pair, &DecouplingOptions::default(), progress));
    assert!(result.unwrap().table.numbers("p").unwrap().iter().all(|p| p.is_nan()));
    assert!(notes.iter().any(|note| note.contains("3 unrelated people")), "{notes:?}");
}

#[test]
#[ignore = "needs the real data"]
fn decoupling_in_the_hcp_is_lowest_in_sensory_cortex_and_its_test_holds_on_that_sc() {
    let cohort = io::cohort(real_data("cohorts/hcp_aal2"), &quiet()).unwrap();
    let result = with_defaults(&cohort);
    println!("{result}");
    let names = cohort.atlas().names();
    let within = |parts: &[&str]| {
        let regions = (0..names.len()).filter(|&at| parts.iter().any(|part| names[at].contains(part)));
        mean(&Array1::from_iter(regions.map(|at| result.index[at])))
    };
    assert!(within(&["Calcarine", "Postcentral"]) < within(&["OFC", "Temporal_Pole"]) - 0.5);
    assert!(pearson(result.scans.row(0), result.scans.row(1)) > 0.5);

    let rate = |test| false_positives(cohort.sc(0).unwrap(), test, [20, 20, 1200]);
    let (matched, published) = (rate(DecouplingTest::Matched), rate(DecouplingTest::Published));
    println!("false positives: matched {matched}, published {published}");
    assert!(matched < 0.08 && published > 0.2);
}

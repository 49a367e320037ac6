//! Single-subject evaluation, the noise ceiling, and similarity across people.

use connectolab::Progress;
use connectolab::analysis::{self, Retest, RetestOptions, SpectraOptions, SwapOptions};
use connectolab::data::{Atlas, Cohort, Fc, FcScale, Sc, Scan, TimeSeries};
use connectolab::linalg::{from_upper_triangle, pair_count};
use connectolab::models::{self, AnyModel};
use connectolab::stats::{correlation_matrix, mean, pearson};

use crate::support::models::{demo, planted};
use crate::support::{assert_all_close, assert_close, random_matrix, random_sc, with_notes};

fn mappings(numbers: &[usize]) -> Vec<AnyModel> {
    numbers.iter().map(|&number| models::eigenmode(number).unwrap().into()).collect()
}

#[test]
fn halving_says_when_it_discards_the_preparation_of_fc() {
    let cohort = demo(3, 20);
    let halves = RetestOptions { split: Retest::Contiguous, ..Default::default() };
    let notes = |cohort: &Cohort| {
        with_notes(|progress| analysis::noise_ceiling(cohort, &halves, progress).unwrap()).1
    };
    assert_eq!([notes(&cohort), notes(&cohort.to_z().unwrap())].concat(), [""; 0]);
    let prepared = notes(&cohort.zero_negatives().unwrap());
    assert!(prepared.len() == 1 && prepared[0].contains("not that of its time series"), "{prepared:?}");
}

#[test]
fn a_given_second_measurement_pairs_by_id() {
    let (cohort, quiet) = (demo(5, 20), Progress::default());
    let second = cohort.session("2").unwrap();
    let given = |test: Cohort, split| {
        analysis::noise_ceiling(
            &cohort,
            &RetestOptions { test: test.into(), split, ..Default::default() },
            &quiet,
        )
    };
    let sessions = analysis::noise_ceiling(&cohort, &Default::default(), &quiet).unwrap();
    let reordered = given(second.select(&[4, 2, 0]).unwrap(), Retest::Auto).unwrap();
    assert_eq!(reordered.subjects, sessions.subjects.take(&[0, 2, 4]).unwrap());

    let refusal = |test, split| given(test, split).unwrap_err().to_string();
    assert!(refusal(second.clone(), Retest::Random).contains("no `split`"));
    assert!(refusal(second.select_regions(&[0, 1, 2]).unwrap(), Retest::Auto).contains("20 and 3 regions"));
    assert!(refusal(demo(7, 20).select(&[5, 6]).unwrap(), Retest::Auto).contains("share no ID"));
}

#[test]
fn the_baseline_is_the_first_sessions_own_fc() {
    let cohort = demo(5, 20);
    let result = analysis::evaluate_individual(
        &mappings(&[2, 5, 6]),
        &cohort,
        &Default::default(),
        &Progress::default(),
    );
    let (result, second) = (result.unwrap(), cohort.session("2").unwrap());
    let retest = Vec::from_iter(
        (0..5).map(|i| pearson(&cohort.fc(i).unwrap().edges(), &second.fc(i).unwrap().edges())),
    );
    let [r, r_train, gain] = ["r", "r_train", "gain"].map(|name| result.summary.numbers(name).unwrap());
    assert_close(r[0], mean(&retest), 1e-12);
    assert_close(result.ceiling, mean(&Vec::from_iter(retest.iter().map(|r| r.sqrt()))), 1e-12);
    // Mapping 5 stores the training FC in its constant, and mapping 6 nearly does in its rotation.
    assert_close(gain[2], 0.0, 1e-9);
    assert!(gain[0].is_nan() && r_train[1] < 0.9 && r_train[3] > 0.98 && r[3] < r_train[3], "{result}");
    assert_eq!(result.subjects.len(), 4 * 5);
    assert!(result.verdict().contains("sessions 1 and 2"));
}

#[test]
fn with_one_measurement_only_in_sample_scores_are_given() {
    let (cohort, progress) = (planted(vec![random_sc(8, 0.8, 0)], Sc::normalised), Progress::default());
    let result =
        analysis::evaluate_individual(&mappings(&[6]), &cohort, &Default::default(), &progress).unwrap();
    assert!(
        !result.summary.has("r") && result.summary.has("r_train") && result.verdict().contains("in-sample")
    );
    assert!(analysis::noise_ceiling(&cohort, &Default::default(), &progress).is_err());
    let halves = RetestOptions { split: Retest::Random, ..Default::default() };
    let error = analysis::evaluate_individual(&mappings(&[6]), &cohort, &halves, &progress).unwrap_err();
    assert!(error.message().contains("no time series"), "{error}");
    assert!(
        analysis::evaluate_individual(&mappings(&[6, 6]), &cohort, &Default::default(), &progress).is_err()
    );
}

#[test]
fn the_ceiling_from_sessions_is_the_r_of_the_truth() {
    let edges = |seed| random_matrix(1, pair_count(60), seed).row(0).to_owned();
    let scans = (0..8).map(|index| Scan {
        id: (index / 2).to_string(),
        session: Some((index % 2).to_string()),
        fc: Fc::new(from_upper_triangle(60, (edges(index / 2) + edges(100 + index)).view()), FcScale::Z).ok(),
        ..Scan::default()
    });
    let cohort = Cohort::new(scans.collect(), Atlas::unnamed(60).unwrap()).unwrap();
    let ceiling = analysis::noise_ceiling(&cohort, &Default::default(), &Progress::default()).unwrap();
    assert_close(ceiling.ceiling, 0.5_f64.sqrt(), 0.02);
}

#[test]
fn the_ceiling_from_halves_is_the_r_of_the_truth_with_the_whole_scan() {
    let mixing = random_matrix(150, 50, 0);
    let covariance = mixing.t().dot(&mixing);
    let scale = covariance.diag().sqrt();
    let truth =
        Fc::new(&covariance / &scale / scale.view().insert_axis(ndarray::Axis(1)), FcScale::R).unwrap();
    let scans = (1..=6).map(|seed| {
        let signals = random_matrix(200, 150, seed).dot(&mixing);
        let fc = Fc::new(correlation_matrix(signals.view()), FcScale::R).ok();
        Scan { id: seed.to_string(), fc, timeseries: TimeSeries::new(signals, None).ok(), ..Scan::default() }
    });
    let cohort = Cohort::new(scans.collect(), Atlas::unnamed(50).unwrap()).unwrap();
    let best = Vec::from_iter(cohort.fcs().unwrap().iter().map(|fc| pearson(&fc.edges(), &truth.edges())));
    let ceiling = analysis::noise_ceiling(&cohort, &Default::default(), &Progress::default()).unwrap();
    assert_close(ceiling.ceiling, mean(&best), 0.02);
}

#[test]
fn swapping_a_mapping_that_only_remembers_gives_the_similarity_of_fcs() {
    let (cohort, progress) = (demo(6, 16), Progress::default());
    let swaps =
        analysis::swap_mappings(&mappings(&[0])[0], &cohort, &SwapOptions::default(), &progress).unwrap();
    let similarity = analysis::similarity(&cohort, &progress).unwrap();
    let between_fcs = similarity.summary.numbers("mean").unwrap()[3];
    assert_all_close(&swaps.summary.numbers("mean").unwrap(), &[1.0, 1.0, between_fcs], 1e-12);
    assert_all_close(&similarity.summary.numbers("n").unwrap(), &[6.0, 30.0, 15.0, 15.0], 0.0);
    let expected = pearson(&cohort.fc(1).unwrap().edges(), &cohort.sc(4).unwrap().edges());
    assert_close(similarity.cross[[1, 4]], expected, 1e-12);
}

#[test]
fn spectra_sum_to_their_traces_and_copies_are_aligned() {
    let cohort = demo(3, 16).map_sc(|_| Ok(random_sc(16, 0.8, 0))).unwrap();
    let spectra = analysis::spectra(&cohort, &SpectraOptions::default(), &Progress::default()).unwrap();
    let traces = [&spectra.sc, &spectra.laplacian, &spectra.fc].map(|values| values.row(2).sum());
    assert_all_close(&traces, &[0.0, 16.0, 16.0], 1e-9);
    let alignment = spectra.summary.numbers("mean").unwrap();
    assert_all_close(alignment.iter().take(2), &[1.0, 1.0], 1e-9);
    assert!(alignment[2] < 1.0);
}

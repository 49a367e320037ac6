//! From time series to FC, against SciPy, PyWavelets and nilearn (tests/peers/time_series.py).

use connectolab::Progress;
use connectolab::data::{FcScale, TimeSeries};
use connectolab::signal::{
    BandpassOptions, Cleaning, Halves, HalvesOptions, ModwtOptions, ScrubOptions, Wavelet,
};
use ndarray::{Array1, Array2, s};
use proptest::prelude::*;

use crate::support::models::{demo, peer_values};
use crate::support::{assert_all_close, assert_close, random_matrix};

/// The peers' signals and confounds.
fn input() -> (TimeSeries, Array2<f64>) {
    let all = Array2::from_shape_fn((64, 4), |(t, k)| {
        let (t, k) = (t as f64, k as f64 + 1.0);
        (0.37 * k * t).sin() + (0.011 * t * t / k).cos() + 0.02 * k * t + k
    });
    (
        TimeSeries::new(all.slice(s![.., ..2]).to_owned(), Some(0.8)).unwrap(),
        all.slice(s![.., 2..]).to_owned(),
    )
}

#[track_caller]
fn assert_matches_peer(series: &TimeSeries, name: &str) {
    assert_all_close(series.matrix(), &peer_values("time_series/peers.json")[name], 1e-8);
}

/// A series whose value is its volume's index.
fn clock(volumes: usize) -> TimeSeries {
    TimeSeries::new(Array2::from_shape_fn((volumes, 1), |(t, _)| t as f64), Some(1.0)).unwrap()
}

#[test]
fn detrending_and_filters_match_scipy() {
    let (series, _) = input();
    assert_matches_peer(&series.detrend().unwrap(), "detrend");
    for order in [1, 2, 5] {
        for (kind, low, high) in [("bandpass", 0.02, 0.2), ("lowpass", 0.0, 0.2), ("highpass", 0.02, 1.0)] {
            let filtered = series.bandpass(low, high, &BandpassOptions { order, tr: None }).unwrap();
            assert_matches_peer(&filtered, &format!("{kind} {order}"));
        }
    }
}

#[test]
fn wavelet_scales_match_pywavelets() {
    for wavelet in [Wavelet::Haar, Wavelet::D4, Wavelet::La8] {
        for scale in [1, 3] {
            let coefficients = input().0.modwt(scale, &ModwtOptions { wavelet }).unwrap();
            assert_matches_peer(&coefficients, &format!("{wavelet} {scale}"));
        }
    }
}

#[test]
fn cleaning_matches_nilearn() {
    let (series, confounds) = input();
    let options = Cleaning { drop: 4, band: Some([0.02, 0.2]), order: 5, ..Cleaning::default() };
    assert_matches_peer(&series.clean(&options, Some(confounds.view()), None).unwrap(), "clean");
}

#[test]
fn scrubbing_removes_a_window_around_each_jolt() {
    let mut displacement = Array1::from_elem(12, 0.1);
    (displacement[0], displacement[4], displacement[11]) = (f64::NAN, 0.9, 0.6);
    let kept = clock(12).scrub(displacement.view(), &ScrubOptions::default()).unwrap();
    assert_all_close(kept.matrix(), &[0.0, 1.0, 2.0, 7.0, 8.0, 9.0], 0.0);
    let error = kept.bandpass(0.01, 0.1, &BandpassOptions::default()).unwrap_err();
    assert!(error.message().contains("seconds between volumes"));
    let options = Cleaning { drop: 1, detrend: false, ..Cleaning::default() };
    let cleaned = clock(12).clean(&options, None, Some(displacement.view())).unwrap();
    assert_all_close(cleaned.matrix(), &[1.0, 2.0, 7.0, 8.0, 9.0], 0.0);
}

#[test]
fn without_the_global_signal_the_regions_sum_to_zero() {
    let series = TimeSeries::new(random_matrix(50, 6, 0) + random_matrix(50, 1, 1) * 3.0, None).unwrap();
    assert!(series.fc().unwrap().edges().mean().unwrap() > 0.7);
    let cleaned = series.clean(&Cleaning { global_signal: true, ..Cleaning::default() }, None, None).unwrap();
    for series in [series.regress_global_signal().unwrap(), cleaned] {
        assert!(series.matrix().rows().into_iter().all(|volume| volume.sum().abs() < 1e-9));
    }
}

#[test]
fn bad_input_is_refused_with_its_reason() {
    let ((series, _), options) = (input(), BandpassOptions::default());
    let flat =
        TimeSeries::new(Array2::from_shape_fn((9, 2), |(t, k)| (t * t * k) as f64 + 0.3), None).unwrap();
    let refusals = [
        (series.bandpass(0.2, 0.1, &options).unwrap_err(), "upwards"),
        (series.bandpass(0.7, 0.9, &options).unwrap_err(), "0.625 Hz"),
        (clock(10).bandpass(0.01, 0.1, &options).unwrap_err(), "more than 15 volumes"),
        (series.modwt(7, &ModwtOptions::default()).unwrap_err(), "from 1 to 6"),
        (series.drop_volumes(64).unwrap_err(), "64 volumes"),
        (series.regress(random_matrix(63, 1, 0).view()).unwrap_err(), "63 rows"),
        (series.regress(random_matrix(64, 62, 0).view()).unwrap_err(), "leave nothing"),
        (flat.detrend().unwrap().fc().unwrap_err(), "region 0 is constant"),
    ];
    for (error, reason) in refusals {
        assert!(error.message().contains(reason), "{error}");
    }
}

#[test]
fn a_cohort_gets_new_fc_on_its_own_scale_in_every_session() {
    let (cohort, progress) = (demo(3, 16).to_z().unwrap(), Progress::default());
    let cleaned =
        cohort.clean(&Cleaning { drop: 100, detrend: false, ..Cleaning::default() }, &progress).unwrap();
    let raw = cohort.session("2").unwrap().scans()[1].timeseries.clone().unwrap();
    let r = connectolab::stats::pearson(raw.matrix().slice(s![100.., 0]), raw.matrix().slice(s![100.., 5]));
    assert_eq!(cleaned.fc_scale().unwrap(), FcScale::Z);
    assert_close(cleaned.session("2").unwrap().fc(1).unwrap().matrix()[[0, 5]], r.atanh(), 1e-12);
}

proptest! {
    #![proptest_config(crate::support::seeded(24))]

    #[test]
    fn halves_share_out_every_volume(volumes in 6..60_usize, random: bool, seed: u64) {
        let split = if random { Halves::Random } else { Halves::Contiguous };
        let halves = clock(volumes).halves(&HalvesOptions { split, seed }).unwrap();
        prop_assert_eq!(halves[0].n_volumes(), volumes / 2);
        let mut all = Vec::from_iter(halves.iter().flat_map(|half| half.matrix().into_iter().map(|&t| t as usize)));
        prop_assert!(random || all.is_sorted());
        all.sort_unstable();
        prop_assert_eq!(all, Vec::from_iter(0..volumes));
    }

    #[test]
    fn residuals_are_orthogonal_to_confounds_of_any_unit(seed: u64, exponent in -12..12_i32) {
        let mut confounds = random_matrix(30, 3, seed);
        let direction = confounds.column(1).to_owned();
        confounds.column_mut(1).mapv_inplace(|x| x * 10_f64.powi(exponent));
        confounds[[0, 2]] = f64::NAN;
        let series = TimeSeries::new(random_matrix(30, 2, seed ^ 1), None).unwrap();
        assert_all_close(&direction.dot(&series.regress(confounds.view()).unwrap().matrix()), &[0.0; 2], 1e-9);
    }
}

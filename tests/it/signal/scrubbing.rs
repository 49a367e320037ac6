//! Scrubbing with filters, against nilearn (tests/peers/scrubbing.py), and the warnings of cleaning.

use connectolab::data::TimeSeries;
use connectolab::signal::{BandpassOptions, Cleaning};
use ndarray::{Array1, Array2, s};

use crate::support::models::{demo, peer_values};
use crate::support::{assert_all_close, random_matrix, with_notes};

fn jolts_at(volumes: usize, jolts: &[usize]) -> Array1<f64> {
    Array1::from_shape_fn(volumes, |volume| if jolts.contains(&volume) { 2.0 } else { 0.0 })
}

fn band(low: f64, high: f64) -> Cleaning {
    Cleaning { band: Some([low, high]), ..Cleaning::default() }
}

#[test]
fn scrubbing_with_a_filter_matches_nilearn() {
    let cases =
        [("inside", [10, 13, 40]), ("first", [0, 5, 20]), ("last", [25, 58, 63]), ("mirrored", [20, 23, 40])];
    for (name, jolts) in cases {
        let displacement = jolts_at(64, &jolts);
        let all = Array2::from_shape_fn((64, 4), |(volume, k)| {
            let (t, k) = (volume as f64, k as f64 + 1.0);
            (0.37 * k * t).sin() + (0.011 * t * t / k).cos() + 0.02 * k * t + k + 25.0 * displacement[volume]
        });
        let series = TimeSeries::new(all.slice(s![.., ..2]).to_owned(), Some(0.8)).unwrap();
        let options = Cleaning { order: 5, ..band(0.02, 0.2) };
        let cleaned =
            series.clean(&options, Some(all.slice(s![.., 2..])), Some(displacement.view())).unwrap();
        assert_all_close(cleaned.matrix(), &peer_values("time_series/scrubbing.json")[name], 1e-7);
    }
}

#[test]
fn what_a_scrubbed_volume_holds_changes_nothing() {
    let (noise, displacement) = (random_matrix(300, 20, 0), jolts_at(300, &[0, 50, 120, 200, 260]));
    let spiked = &noise + &(5.0 * &displacement).insert_axis(ndarray::Axis(1));
    let cleaned = |values: &Array2<f64>, options: &Cleaning| {
        let series = TimeSeries::new(values.clone(), Some(0.8)).unwrap();
        series.clean(options, None, Some(displacement.view())).unwrap()
    };
    let wavelet = Cleaning { scale: Some(2), global_signal: true, ..Cleaning::default() };
    for options in [band(0.01, 0.1), wavelet, Cleaning::default()] {
        assert_all_close(cleaned(&spiked, &options).matrix(), cleaned(&noise, &options).matrix(), 1e-9);
    }
    let mean_fc = |options| cleaned(&spiked, &options).fc().unwrap().edges().mean().unwrap();
    assert!(mean_fc(band(0.01, 0.1)).abs() < 0.04);
    assert!(mean_fc(Cleaning { interpolate: false, ..band(0.01, 0.1) }) > 0.15);
}

#[test]
fn a_drift_is_removed_across_the_gaps_of_scrubbing() {
    let drift = TimeSeries::new(Array2::from_shape_fn((40, 1), |(t, _)| 3.0 * t as f64), None).unwrap();
    let cleaned = drift.clean(&Cleaning::default(), None, Some(jolts_at(40, &[10, 14]).view())).unwrap();
    assert_all_close(cleaned.matrix(), &[0.0; 32], 1e-10);
}

#[test]
fn a_constant_signal_gets_no_fc_from_the_rounding_of_a_filter() {
    let mut values = random_matrix(100, 3, 0);
    values.column_mut(1).fill(731.7);
    let series = TimeSeries::new(values, Some(2.0)).unwrap();
    for low in [0.0, 0.01] {
        let filtered = series.bandpass(low, 0.1, &BandpassOptions::default()).unwrap();
        assert!(filtered.fc().unwrap_err().message().contains("region 1 is constant"));
    }
}

#[test]
fn cleaning_warns_when_few_degrees_of_freedom_are_left() {
    let series = TimeSeries::new(random_matrix(150, 20, 0), Some(2.0)).unwrap();
    let (confounds, moved) = (random_matrix(150, 36, 1), jolts_at(150, &Vec::from_iter(0..108)));
    let notes = |options: Cleaning, displacement: Option<&Array1<f64>>| {
        let displacement = displacement.map(|own| own.view());
        with_notes(|progress| options.apply(&series, Some(confounds.view()), displacement, progress).unwrap())
            .1
    };
    assert!(notes(Cleaning::default(), Some(&moved))[0].contains("fall to about 2 in 40 volumes"));
    assert!(notes(band(0.01, 0.08), None)[0].contains("fall to about 4 in 150 volumes"));
    assert_eq!(notes(Cleaning::default(), None), [""; 0]);
    assert_eq!(with_notes(|progress| demo(2, 16).clean(&band(0.01, 0.1), progress).unwrap()).1, [""; 0]);
}

#[test]
fn a_tr_in_milliseconds_is_doubted() {
    let series = TimeSeries::new(random_matrix(100, 3, 0), Some(2000.0)).unwrap();
    let (_, notes) = with_notes(|progress| band(0.0, 0.1).apply(&series, None, None, progress).unwrap());
    assert!(
        notes[0].contains("milliseconds, give 2") && notes[1].contains("nothing was filtered"),
        "{notes:?}"
    );
    let error = series.clean(&band(0.01, 0.1), None, None).unwrap_err();
    assert!(error.help().unwrap().contains("milliseconds"));
}

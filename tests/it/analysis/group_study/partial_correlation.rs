//! Partial correlation against nilearn and a closed form.

use connectolab::Progress;
use connectolab::data::TimeSeries;
use connectolab::signal::PartialCorrelationOptions;
use ndarray::{Array2, s};

use super::{demo, peer};
use crate::support::{assert_all_close, assert_close, random_matrix};

#[test]
fn it_equals_nilearns_even_with_fewer_volumes_than_regions() {
    let signals = Array2::from_shape_vec((30, 8), peer::<f64>("signals")).unwrap();
    for volumes in [30, 6] {
        let series = TimeSeries::new(signals.slice(s![..volumes, ..]).to_owned(), None).unwrap();
        let found = series.partial_correlation(&PartialCorrelationOptions::default()).unwrap();
        assert_all_close(&found.edges(), &peer::<f64>(&format!("partial_{volumes}")), 1e-10);
    }
}

#[test]
fn without_shrinkage_it_is_the_textbook_formula_or_a_refusal() {
    let plain = PartialCorrelationOptions { shrinkage: Some(0.0) };
    let series = TimeSeries::new(random_matrix(20, 3, 0) + random_matrix(20, 1, 1), None).unwrap();
    let r = series.fc().unwrap().edges();
    let expected = (r[0] - r[1] * r[2]) / ((1.0 - r[1] * r[1]) * (1.0 - r[2] * r[2])).sqrt();
    assert_close(series.partial_correlation(&plain).unwrap().edges()[0], expected, 1e-12);

    let short = TimeSeries::new(random_matrix(5, 8, 0), None).unwrap();
    assert!(short.partial_correlation(&plain).unwrap_err().message().contains("no inverse"));
}

#[test]
fn a_cohort_gets_it_in_every_session_on_its_own_scale() {
    let (cohort, options) = (demo(9).to_z().unwrap(), PartialCorrelationOptions::default());
    let partial = cohort.partial_correlation(&options, &Progress::default()).unwrap().session("2").unwrap();
    let scan = partial.scan(4).unwrap();
    let expected = scan.timeseries().unwrap().partial_correlation(&options).unwrap().to_z().unwrap();
    assert_eq!(scan.fc().unwrap(), &expected);
    assert!(partial.history().methods().contains("Ledoit–Wolf"));
}

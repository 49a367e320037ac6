//! What the tests of the models share.

use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::{Atlas, Cohort, Fc, FcScale, Sc, Scan};
use connectolab::models::AnyModel;
use connectolab::stats::pearson;
use ndarray::Array2;

use crate::support::fixture;

/// A small synthetic cohort, with two sessions and time series.
pub fn demo(subjects: usize, regions: usize) -> Cohort {
    let options = DemoOptions { subjects, regions, ..Default::default() };
    demo_cohort(&options, &Default::default()).unwrap()
}

/// A cohort in which each FC is `truth` of its SC.
pub fn planted(scs: Vec<Sc>, truth: impl Fn(&Sc) -> Array2<f64>) -> Cohort {
    let atlas = Atlas::unnamed(scs[0].n_regions()).unwrap();
    let scans = scs.into_iter().enumerate().map(|(index, sc)| {
        let fc = Some(Fc::new(truth(&sc), FcScale::R).unwrap());
        Scan { id: format!("sub-{index}"), sc: Some(sc), fc, ..Scan::default() }
    });
    Cohort::new(scans.collect(), atlas).unwrap()
}

/// The mean r on the later subjects of a model fitted to the first `train`.
pub fn held_out_r(model: impl Into<AnyModel>, cohort: &Cohort, train: usize) -> f64 {
    let training = cohort.select(&Vec::from_iter(0..train)).unwrap();
    let fitted = model.into().fit(&training, &Default::default()).unwrap();
    let r = |scan: &Scan| {
        let prediction = fitted.predict(scan.sc().unwrap()).unwrap();
        pearson(&prediction.edges(), &scan.fc().unwrap().edges())
    };
    cohort.scans()[train..].iter().map(r).sum::<f64>() / (cohort.len() - train) as f64
}

/// The lists of numbers in a JSON file of `tests/fixtures`, by name.
pub fn peer_values(name: &str) -> std::collections::HashMap<String, Vec<f64>> {
    serde_json::from_slice(&std::fs::read(fixture(name)).unwrap()).unwrap()
}

//! The synthetic cohort has the properties that it claims.

use connectolab::Progress;
use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::embedding::gradients;
use connectolab::linalg::upper_triangle;
use connectolab::stats::{mean, pearson, spearman};
use ndarray::Array1;

#[test]
fn the_cohort_has_a_brains_main_features_and_its_planted_effects() {
    let quiet = Progress::default();
    let cohort = demo_cohort(&DemoOptions::default(), &quiet).unwrap();
    let (atlas, people) = (cohort.atlas(), cohort.participants());
    assert!(cohort.to_string().starts_with("Synthetic cohort: 60 subjects × 100 regions"));
    assert_eq!(atlas.networks().len(), 8, "seven networks and the subcortex");

    let distances = upper_triangle(atlas.distances().unwrap().view());
    assert!(spearman(&distances, &cohort.sc(0).unwrap().edges()) < -0.4);
    let gradient = gradients(&cohort.mean_fc().unwrap(), &Default::default(), &quiet).unwrap().maps;
    let agreement = pearson(gradient.column(0), &atlas.regions().numbers("axis").unwrap());
    assert!(agreement.abs() > 0.6, "the principal gradient follows the planted axis: {agreement}");

    let long = distances.mapv(|distance| f64::from(distance > 60.0));
    let long_range: Array1<f64> = cohort.scs().unwrap().iter().map(|sc| sc.edges().dot(&long).ln()).collect();
    assert!(pearson(&long_range, &people.numbers("age").unwrap()) < -0.4);

    let retest = cohort.session("2").unwrap();
    let r = |a: usize, b: usize| pearson(&cohort.fc(a).unwrap().edges(), &retest.fc(b).unwrap().edges());
    assert!(
        mean(&Vec::from_iter((0..59).map(|subject| r(subject, subject) - r(subject, subject + 1)))) > 0.05
    );
}

#[test]
fn any_size_is_generated_and_a_person_does_not_depend_on_the_others() {
    let cohort = |subjects, regions| {
        demo_cohort(
            &DemoOptions { subjects, regions, volumes: 20, ..Default::default() },
            &Progress::default(),
        )
        .unwrap()
    };
    for regions in [16, 17, 51] {
        assert_eq!(cohort(1, regions).atlas().networks().len(), 8);
        assert_eq!(cohort(1, regions).scans()[0], cohort(3, regions).scans()[0]);
    }
}

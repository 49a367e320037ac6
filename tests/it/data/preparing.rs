//! Weights and thresholds of SC, and scales of FC.

use connectolab::Progress;
use connectolab::data::{Fc, FcScale, Sc, ScPreparation, ScWeights};
use connectolab::linalg::from_upper_triangle;
use ndarray::{array, aview1};

use crate::support::models::{demo, planted};
use crate::support::{assert_all_close, assert_close, random_sc};

fn sc(edges: [f64; 3]) -> Sc {
    Sc::new(from_upper_triangle(3, aview1(&edges))).unwrap()
}

fn prepared(options: &ScPreparation) -> ndarray::Array1<f64> {
    let (lengths, volumes) = (sc([10.0, 99.0, 30.0]), array![1.0, 2.0, 4.0]);
    sc([6.0, 0.0, 2.0])
        .prepare(options, Some(&lengths), Some(volumes.view()), &Progress::default())
        .unwrap()
        .edges()
}

#[test]
fn each_weighting_follows_its_formula() {
    let expected = [
        (ScWeights::Count, [6.0, 0.0, 2.0]),
        (ScWeights::Binary, [1.0, 0.0, 1.0]),
        (ScWeights::InverseLength, [0.1, 0.0, 1.0 / 30.0]),
        (ScWeights::LengthRbf, [(-0.125_f64).exp(), 0.0, (-1.125_f64).exp()]),
        (ScWeights::Log, [7_f64.ln(), 0.0, 3_f64.ln()]),
        (ScWeights::Density, [2.0, 0.0, 1.0 / 3.0]),
    ];
    for (weights, edges) in expected {
        assert_all_close(&prepared(&ScPreparation { weights, ..ScPreparation::default() }), &edges, 1e-12);
    }
}

#[test]
fn thresholds_come_before_weights_and_normalising_after() {
    let binary = ScPreparation { weights: ScWeights::Binary, ..ScPreparation::default() };
    assert_eq!(prepared(&ScPreparation { threshold: 3.0, ..binary.clone() }), array![1.0, 0.0, 0.0]);
    assert_eq!(prepared(&ScPreparation { normalise: true, ..binary }), array![0.25, 0.0, 0.25]);
    let sparse = ScPreparation { keep: 0.2, ..ScPreparation::default() };
    assert_close(
        random_sc(20, 0.8, 0).prepare(&sparse, None, None, &Progress::default()).unwrap().density(),
        0.2,
        1e-12,
    );
}

#[test]
fn a_cohort_says_what_a_weighting_lacks() {
    let bare = planted(vec![random_sc(5, 1.0, 0)], Sc::normalised);
    for (weights, lack) in [(ScWeights::InverseLength, "no fibre lengths"), (ScWeights::Density, "`volume`")]
    {
        let options = ScPreparation { weights, ..ScPreparation::default() };
        let error = bare.prepare_sc(&options, &Progress::default()).unwrap_err();
        assert!(error.message().contains(lack), "{error}");
    }
    let (cohort, options) =
        (demo(2, 16), ScPreparation { weights: ScWeights::InverseLength, ..Default::default() });
    let products = cohort.prepare_sc(&options, &Progress::default()).unwrap().sc(1).unwrap().edges()
        * cohort.scans()[1].lengths().unwrap().edges();
    assert_all_close(&products, &cohort.sc(1).unwrap().edges().mapv(|w| f64::from(w > 0.0)), 1e-12);
}

#[test]
fn fisher_z_goes_there_and_back() {
    let fc = |edges: [f64; 3]| Fc::new(from_upper_triangle(3, aview1(&edges)), FcScale::R).unwrap();
    let z = fc([0.5, -0.2, 1.0]).to_z().unwrap();
    assert_close(z.edges()[0], 0.5 * 3_f64.ln(), 1e-12);
    assert_eq!(z.to_z().unwrap(), z);
    assert_all_close(&z.zero_negatives().unwrap().to_r().unwrap().edges(), &[0.5, 0.0, 1.0], 1e-6);
    assert!(fc([0.5, 1.2, 0.0]).to_z().unwrap_err().message().contains("1.2"));
}

#[test]
fn the_mean_in_z_comes_back_on_the_cohorts_scale() {
    let cohort = planted(vec![sc([0.0; 3]), sc([0.8; 3])], |sc| sc.matrix().to_owned());
    // artanh 0.8 = ln 3, and tanh(ln 3 / 2) = 1/2.
    assert_close(cohort.mean_fc_in(FcScale::Z).unwrap().edges()[0], 0.5, 1e-12);
    assert_close(cohort.to_z().unwrap().mean_fc_in(FcScale::R).unwrap().edges()[0], 0.4_f64.atanh(), 1e-12);
}

//! Every model on the two public cohorts, against figures from separate NumPy implementations.
//! Run with `--ignored --nocapture` to print the manual's table.

use connectolab::Progress;
use connectolab::analysis::{self, EvaluateOptions, Retest, RetestOptions, SimulationOptions};
use connectolab::data::Cohort;
use connectolab::io::{self, CohortOptions};
use connectolab::linalg::upper_triangle;
use connectolab::models::{self, AnyModel, Direct, Eigenmode, GroupMean, Mkl, Model, Residual};
use connectolab::stats::{mean, pearson};

use crate::support::models::held_out_r;
use crate::support::{assert_all_close, real_data};

fn nki() -> Cohort {
    io::cohort(real_data("cohorts/nki"), &Progress::default()).unwrap()
}

fn becker() -> Cohort {
    let options = CohortOptions {
        path: Some(real_data("downloads/becker/data_matrices.mat")),
        sc_variable: Some("Ss".into()),
        fc_variable: Some("Fs".into()),
        ..CohortOptions::default()
    };
    io::cohort_with(&options, &Progress::default()).unwrap()
}

#[test]
#[ignore = "needs the real data"]
fn no_model_is_more_than_0_005_below_its_reference() {
    // `mkl` has the upper end of its range, `riemannian` the lower, and `residual` the group mean. The two linear
    // dynamics are known to two decimals.
    let references: Vec<(AnyModel, [f64; 2])> = vec![
        (GroupMean {}.into(), [0.5737, 0.6376]),
        (Direct {}.into(), [0.1775, 0.1973]),
        (models::diffusion().into(), [0.231, 0.229]),
        (models::series().into(), [0.139, 0.163]),
        (models::spectral().into(), [0.571, 0.636]),
        (models::Sar::default().into(), [0.23, 0.23]),
        (models::OrnsteinUhlenbeck::default().into(), [0.23, 0.23]),
        (Mkl::default().into(), [0.572, 0.619]),
        (models::Riemannian::default().into(), [0.536, 0.53]),
        (Residual::default().into(), [0.5737, 0.6376]),
    ];
    let cohorts = [(nki(), 50), (becker(), 20)];
    let mut short = Vec::new();
    for (model, expected) in references {
        let found = cohorts.each_ref().map(|(cohort, train)| held_out_r(model.clone(), cohort, *train));
        println!("{}: {found:.4?}, against {expected:?}", model.label());
        if !(0..2).all(|cohort| found[cohort] >= expected[cohort] - 0.005) {
            short.push(model.label().to_owned());
        }
    }
    assert!(short.is_empty(), "{short:?}");
}

#[test]
#[ignore = "needs the real data"]
fn beckers_individual_mapping_has_its_reference_fit_at_each_order() {
    let mapping =
        |order: usize| Eigenmode { order, ..models::eigenmode(6).unwrap() }.named(&order.to_string());
    let (cohort, progress) = (becker(), Progress::default());
    let options = RetestOptions { split: Retest::None, ..RetestOptions::default() };
    let result =
        analysis::evaluate_individual(&[1, 2, 3, 5].map(mapping), &cohort, &options, &progress).unwrap();
    // The reference is the fit of the mapping itself. Users get its predictions held within ±1.
    let fit_at = |order: usize, bound: f64| {
        let own = |subject: usize| {
            let fitted = mapping(order).fit(&cohort.select(&[subject]).unwrap(), &progress).unwrap();
            let values = upper_triangle(fitted.apply(cohort.sc(subject).unwrap()).unwrap().view());
            pearson(&values.mapv(|r| r.clamp(-bound, bound)), &cohort.fc(subject).unwrap().edges())
        };
        mean(&Vec::from_iter((0..cohort.len()).map(own)))
    };
    let [free, bounded] = [f64::INFINITY, 1.0].map(|bound| [1, 2, 3, 5].map(|order| fit_at(order, bound)));
    assert_all_close(&free, &[0.681, 0.852, 0.901, 0.994], 0.001);
    assert_all_close(&result.summary.numbers("r_train").unwrap(), &bounded, 1e-5);
    let similarity = analysis::similarity(&cohort, &progress).unwrap().summary.numbers("mean").unwrap();
    assert_all_close(similarity.iter().take(2), &[0.184, 0.183], 0.001);
}

#[test]
#[ignore = "needs the real data"]
fn the_ladder_on_nki_has_its_reference_gains_over_five_seeds() {
    let (cohort, progress, age) = (nki(), Progress::default(), vec!["age".to_owned()]);
    let both = Residual { covariates: age.clone(), ..Residual::default() }.named("both");
    let models = [Residual::default().into(), both];
    let (mut found, mut significant) = (ndarray::Array1::<f64>::zeros(6), 0);
    for seed in 0..5 {
        let options = EvaluateOptions { seed, covariates: Some(age.clone()), ..EvaluateOptions::default() };
        let summary = analysis::evaluate(&models, &cohort, &options, &progress).unwrap().summary;
        let [gain, gain_p, added_p, own, others, effect] =
            ["gain", "gain_p", "added_p", "demeaned_r", "demeaned_r_others", "effect"]
                .map(|name| summary.numbers(name).unwrap());
        println!("seed {seed}: gain {gain:.4}, its p {gain_p:.4}, added p {added_p:.4}");
        assert!(gain_p[1] < 0.05, "whether SC beats the mean must not change with the seed");
        significant += usize::from(added_p[2] < 0.05);
        found += &(ndarray::array![gain[3], gain[1], gain[2], own[1], others[1], effect[1]] / 5.0);
    }
    println!("gains of age, SC and both; demeaned r, own and others; effect: {found:.4}");
    assert_all_close(found.iter().take(3), &[0.0027, 0.0043, 0.0055], 0.0004);
    assert_all_close(found.iter().skip(3).take(2), &[0.090, 0.002], 0.005);
    assert!(significant >= 4 && found[5] >= 0.008);

    let covariate_model = analysis::CovariateModel::LeastSquares;
    let options = EvaluateOptions { covariate_model, ..EvaluateOptions::default() };
    let summary = analysis::evaluate(&[], &cohort, &options, &progress).unwrap().summary;
    assert_all_close(&[summary.numbers("gain").unwrap()[1]], &[-0.0037], 0.0001);
}

#[test]
#[ignore = "needs the real data"]
fn residual_loses_at_most_0_002_when_each_fc_is_paired_with_a_strangers_sc() {
    let cohort = nki();
    for seed in 0..5 {
        let mut order =
            connectolab::rng::permutation(140, &mut connectolab::rng::stream(seed, "test", 0)).into_iter();
        let shuffled = cohort.map_sc(|_| cohort.sc(order.next().unwrap()).cloned()).unwrap();
        for train in [20, 100] {
            let gain = held_out_r(Residual::default(), &shuffled, train)
                - held_out_r(GroupMean {}, &shuffled, train);
            println!("seed {seed}, {train} subjects: gain {gain:.4}");
            assert!(gain > -0.002);
        }
    }
}

#[test]
#[ignore = "needs the real data"]
fn on_permuted_real_scs_mapping_8_clearly_beats_the_mean() {
    let progress = Progress::default();
    let cohort = nki().select(&Vec::from_iter(0..50)).unwrap();
    let cohort = cohort.select_regions(&Vec::from_iter((0..188).step_by(3))).unwrap();
    let mapping_8 = Eigenmode { rounds: 20, ..models::eigenmode(8).unwrap() };
    let truth = mapping_8.fit(&cohort, &progress).unwrap().erased();
    let simulated = analysis::simulate(&truth, &cohort, &SimulationOptions::default(), &progress).unwrap();
    let (mean, best) = (held_out_r(GroupMean {}, &simulated, 40), held_out_r(mapping_8, &simulated, 40));
    println!("mean {mean:.3}, mapping 8 {best:.3}");
    assert!(best > 0.9 && best > mean + 0.05);
}

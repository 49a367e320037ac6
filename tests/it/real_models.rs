//! Every model on the two public cohorts, against figures from independent NumPy implementations and, for
//! `riemannian`, from the authors' code. Run with `--ignored --nocapture` to print the manual's table.

use connectolab::Progress;
use connectolab::analysis::{self, Retest, RetestOptions};
use connectolab::data::Cohort;
use connectolab::io::{self, CohortOptions};
use connectolab::models::{self, AnyModel, Direct, Eigenmode, GroupMean, Mkl, Model, Residual};

use crate::model_support::held_out_r;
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
    // `mkl` has the upper end of its range, `riemannian` the lower, and `residual` the group mean.
    let references: Vec<(AnyModel, [f64; 2])> = vec![
        (GroupMean {}.into(), [0.5737, 0.6376]),
        (Direct {}.into(), [0.1775, 0.1973]),
        (models::diffusion().into(), [0.231, 0.229]),
        (models::series().into(), [0.139, 0.163]),
        (models::spectral().into(), [0.571, 0.636]),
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
    assert_all_close(&result.summary.numbers("r_train").unwrap(), &[0.681, 0.852, 0.901, 0.994], 0.001);
    let similarity = analysis::similarity(&cohort, &progress).unwrap().summary.numbers("mean").unwrap();
    assert_all_close(similarity.iter().take(2), &[0.184, 0.183], 0.001);
}

//! A fit applied to data unlike its training data: other SCs, another scale of FC, another order of regions.

use connectolab::analysis::{EvaluateOptions, evaluate};
use connectolab::data::{Cohort, Sc};
use connectolab::models::{
    self, AnyModel, Communication, Direct, Fitted, GroupMean, Riemannian, Tune, custom,
};
use connectolab::nulls::PerturbOptions;
use connectolab::{Progress, io};
use ndarray::Array2;

use crate::support::models::demo;
use crate::support::{assert_all_close, real_data, with_notes};

fn divided(cohort: &Cohort, train: usize) -> [Cohort; 2] {
    [0..train, train..cohort.len()].map(|scans| cohort.select(&Vec::from_iter(scans)).unwrap())
}

fn fit(model: impl Into<AnyModel>, training: &Cohort) -> Fitted {
    model.into().fit(training, &Progress::default()).unwrap()
}

/// The cohort with each weight replaced by a function of the SC and the pair.
fn altered(cohort: &Cohort, weight: impl Fn(&Sc, usize, usize) -> f64) -> Cohort {
    cohort.map_sc(|sc| Sc::new(Array2::from_shape_fn(sc.matrix().dim(), |(i, j)| weight(sc, i, j)))).unwrap()
}

fn lesioned(cohort: &Cohort, region: usize) -> Cohort {
    altered(cohort, |sc, i, j| if i == region || j == region { 0.0 } else { sc.matrix()[[i, j]] })
}

/// The notes that compare the test SCs with the training SCs, without the cohort's own checks.
fn notes_on_scoring(fitted: &Fitted, test: &Cohort) -> Vec<String> {
    let mut notes = with_notes(|progress| fitted.score(test, progress).unwrap()).1;
    notes.retain(|note| note.contains("training SCs"));
    notes
}

#[test]
fn built_in_models_predict_correlations_and_a_users_model_anything() {
    let [training, test] = divided(&demo(8, 16), 6);
    let heavy = altered(&test, |sc, i, j| 1e3 * sc.matrix()[[i, j]]);
    let peak = |fitted: Fitted| {
        fitted.predict(heavy.sc(0).unwrap()).unwrap().edges().abs().fold(0.0, |a: f64, &b| a.max(b))
    };
    let tuned = |model: AnyModel| Tune::among(&[model], &Default::default());
    let mine: AnyModel = custom("mine", |_| Ok(()), |(), sc| Ok(sc.matrix().to_owned())).into();
    for fitted in [fit(Direct {}, &training), fit(tuned(Direct {}.into()), &training)] {
        assert!((0.9999..1.0).contains(&peak(fitted)));
    }
    assert!(peak(fit(Direct {}, &training.to_z().unwrap())) > 1.0);
    assert!(peak(fit(tuned(mine.clone()), &training)) > 1.0 && peak(fit(mine, &training)) > 1.0);
}

#[test]
fn the_covariates_only_row_predicts_correlations() {
    let cohort = demo(8, 16);
    let table =
        cohort.participants().with_column("dose", vec![0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 1e4]).unwrap();
    let options = EvaluateOptions {
        train: Some(7),
        covariates: Some(vec!["dose".into()]),
        covariate_model: connectolab::analysis::CovariateModel::LeastSquares,
        permutations: 9,
        ..Default::default()
    };
    let evaluation =
        evaluate(&[], &cohort.with_participants(&table).unwrap(), &options, &Progress::default()).unwrap();
    let sizes = evaluation.mean_prediction("covariates_only").unwrap().edges().abs();
    assert!(sizes.iter().all(|&r| r < 1.0) && sizes.iter().any(|&r| r > 0.9999));
}

#[test]
fn a_score_does_not_depend_on_the_scale_of_fc_or_the_order_of_regions() {
    let [training, test] = divided(&demo(8, 16), 6);
    let reversed = test.select_regions(&Vec::from_iter((0..16).rev())).unwrap();
    for (training, test, other) in [
        (training.clone(), test.clone(), test.to_z().unwrap()),
        (training.to_z().unwrap(), test.to_z().unwrap(), test.clone()),
        (training, test, reversed),
    ] {
        let fitted = fit(Direct {}, &training);
        let (scores, notes) = with_notes(|progress| fitted.score(&other, progress).unwrap());
        assert_all_close(&scores, &fitted.score(&test, &Progress::default()).unwrap(), 1e-9);
        assert_eq!(notes.iter().filter(|note| note.contains("the model")).count(), 1, "{notes:?}");
    }
}

#[test]
fn an_sc_unlike_the_training_scs_is_noted_wherever_a_fit_is_applied() {
    let ([training, test], folder) = (divided(&demo(22, 60), 20), tempfile::tempdir().unwrap());
    fit(models::diffusion(), &training).save(folder.path().join("model.npz")).unwrap();
    let fitted = models::load_model(folder.path().join("model.npz")).unwrap();
    let region = format!("`{}` has lost", training.atlas().names()[5]);
    for (test, sign) in [
        (test.clone(), None),
        (lesioned(&test, 5), Some(&*region)),
        (altered(&test, |sc, i, j| sc.matrix()[[i, j]] + 1e-6), Some("density is 100%")),
        (altered(&test, |sc, i, j| sc.matrix()[[i, j]].powf(0.1)), Some("weighted differently")),
        (altered(&test, |sc, i, j| sc.matrix()[[i * 23 % 60, j * 23 % 60]]), Some("another order")),
    ] {
        let options = EvaluateOptions { test: test.clone().into(), permutations: 9, ..Default::default() };
        let models = [models::diffusion().into(), models::spectral().into()];
        for mut notes in [
            notes_on_scoring(&fitted, &test),
            with_notes(|progress| fitted.predict_cohort(&test, progress).unwrap()).1,
            with_notes(|progress| fitted.predict_noting(test.sc(0).unwrap(), "anna", progress).unwrap()).1,
            with_notes(|progress| evaluate(&models, &training, &options, progress).unwrap()).1,
        ] {
            notes.retain(|note| note.contains("unlike the training SCs"));
            assert_eq!(notes.len(), usize::from(sign.is_some()), "{sign:?}: {notes:?}");
            assert!(sign.is_none_or(|sign| notes[0].contains(sign)), "{sign:?}: {notes:?}");
        }
        assert_eq!(notes_on_scoring(&fit(GroupMean {}, &training), &test), [""; 0]);
    }
}

#[test]
fn a_cohort_perturbed_on_purpose_is_not_noted() {
    let [training, test] = divided(&demo(22, 60), 20);
    let fitted = fit(Direct {}, &training);
    let perturbed = test.perturb(&PerturbOptions { share: 1.0, ..Default::default() }).unwrap();
    assert_eq!(notes_on_scoring(&fitted, &perturbed), [""; 0]);
    let without_history = Cohort::new(perturbed.scans().to_vec(), test.atlas().clone()).unwrap();
    assert_eq!(notes_on_scoring(&fitted, &without_history).len(), 1);
}

#[test]
fn the_unit_of_sc_is_noted_only_where_the_prediction_depends_on_it() {
    let [training, test] = divided(&demo(8, 16), 6);
    let test = altered(&test, |sc, i, j| 1e3 * sc.matrix()[[i, j]]);
    for (model, expected) in [
        (AnyModel::from(GroupMean {}), 0),
        (models::diffusion().into(), 0),
        (models::spectral().into(), 0),
        (Communication::default().into(), 0),
        (Riemannian::default().into(), 0),
        (models::series().into(), 1),
        (Direct {}.into(), 1),
    ] {
        assert_eq!(notes_on_scoring(&fit(model.clone(), &training), &test).len(), expected, "{model:?}");
    }
}

#[test]
#[ignore = "needs the real data"]
fn real_people_are_like_each_other_until_a_region_is_cut_off() {
    let read = |name: &str| io::cohort(real_data(&format!("cohorts/{name}")), &Progress::default()).unwrap();
    let nki = read("nki");
    for (cohort, sizes) in
        [(&nki, vec![1, 3, 10, 50]), (&read("hcp_aal2"), vec![1, 5]), (&read("enki_schaefer200"), vec![1])]
    {
        for [training, test] in sizes.iter().map(|&train| divided(cohort, train)) {
            let notes = notes_on_scoring(&fit(Direct {}, &training), &test);
            assert!(!notes.iter().any(|note| note.contains("unlike")), "{}: {notes:?}", training.len());
        }
    }
    let [training, test] = divided(&nki, 50);
    let cut = lesioned(&test.select(&[0]).unwrap(), nki.atlas().index_of("Right_Pallidum").unwrap());
    let notes = notes_on_scoring(&fit(Direct {}, &training), &cut);
    assert!(notes.len() == 1 && notes[0].contains("`Right_Pallidum`"), "{notes:?}");
}

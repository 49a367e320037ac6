//! What every model promises.

use std::fs;
use std::sync::LazyLock;

use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::{Cohort, Fc, Sc, Scan};
use connectolab::io::Archive;
use connectolab::models::{self, AnyModel, Fitted, Mkl, Model, Residual, Subject, Tune, TuneOptions};
use connectolab::{ErrorKind, Progress};
use ndarray::Array2;

use crate::support::{assert_all_close, fixture, random_sc};

const REGIONS: usize = 16;

/// Some settings that take other paths than the defaults, or are quicker, and then the defaults of every other model
/// in the library's list. Each has a label of its own.
fn every_model() -> Vec<AnyModel> {
    let mut all: Vec<AnyModel> = vec![
        Mkl { l1_share: 0.001, ..Mkl::default() }.named("mkl_elastic_net"),
        models::EmbeddingMlp { hidden: vec![8, 8], epochs: 3, ..Default::default() }.into(),
        Residual { penalty: Some(1.0), landmarks: 4, ..Residual::default() }.named("residual_landmarks"),
        Residual { penalty: Some(0.1), covariates: vec!["age".into(), "sex".into()], ..Residual::default() }
            .named("residual_covariates"),
        Tune::among(&[models::series().into(), models::spectral().into()], &TuneOptions::default()).into(),
    ];
    all.extend((0..=9).map(|number| models::eigenmode(number).unwrap().into()));
    for model in models::built_in_models() {
        if all.iter().all(|listed| listed.label() != model.label()) {
            all.push(model);
        }
    }
    all
}

fn cohort() -> Cohort {
    let options = DemoOptions { subjects: 10, regions: REGIONS, volumes: 80, ..DemoOptions::default() };
    demo_cohort(&options, &Progress::default()).unwrap()
}

fn fit(model: &AnyModel, cohort: &Cohort) -> Fitted {
    model.fit(cohort, &Progress::default()).unwrap_or_else(|error| panic!("{model:?}: {error}"))
}

fn stranger() -> Sc {
    random_sc(REGIONS, 0.5, 1)
}

/// `Fc` is symmetric and finite by construction, so a prediction that exists is both. The SC comes with the
/// covariates of the cohort's first subject.
fn predict(fitted: &Fitted, sc: &Sc) -> Fc {
    // It is made outside the caller's thread pool, whose threads may be waiting for it.
    static COHORT: LazyLock<Cohort> = LazyLock::new(|| std::thread::spawn(cohort).join().unwrap());
    fitted
        .predict_subject(&Subject::of(&COHORT, 0).unwrap().with_sc(sc))
        .unwrap_or_else(|error| panic!("{fitted}: {error}"))
}

#[test]
fn predictions_are_symmetric_finite_and_not_flat() {
    let cohort = cohort();
    for model in every_model() {
        let prediction = predict(&fit(&model, &cohort), cohort.sc(0).unwrap());
        let matrix = prediction.matrix();
        assert!(matrix == matrix.t() && matrix.iter().all(|x| x.is_finite()), "{model:?}");
        assert!(prediction.edges().std(0.0) > 0.0, "{model:?}");
        assert!(model.description().len() > 20 && model.memory(100, 200) > 0, "{model:?}");
    }
}

#[test]
fn the_bytes_do_not_depend_on_the_number_of_threads() {
    for model in every_model() {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| predict(&fit(&model, &cohort()), &stranger()))
        });
        assert_eq!(one, three, "{model:?}");
    }
}

#[test]
fn predictions_keep_the_scale_of_the_training_fc() {
    let cohort = cohort().to_z().unwrap();
    for model in every_model() {
        assert_eq!(predict(&fit(&model, &cohort), &stranger()).scale(), cohort.fc_scale().unwrap());
    }
}

#[test]
fn the_wrong_number_of_regions_is_refused() {
    let cohort = cohort();
    for model in every_model() {
        let error = fit(&model, &cohort).predict(&random_sc(REGIONS + 1, 0.5, 0)).unwrap_err();
        assert!(error.message().contains("17 regions"), "{model:?}: {error}");
    }
}

#[test]
fn an_isolated_region_is_survived() {
    let isolate = |sc: &Sc| {
        let mut weights = sc.matrix().to_owned();
        weights.row_mut(3).fill(0.0);
        weights.column_mut(3).fill(0.0);
        Sc::new(weights)
    };
    let (whole, lesioned) = (cohort(), cohort().map_sc(isolate).unwrap());
    for model in every_model() {
        predict(&fit(&model, &whole), lesioned.sc(0).unwrap());
        predict(&fit(&model, &lesioned), whole.sc(0).unwrap());
    }
}

#[test]
fn degenerate_cohorts_give_a_fit_or_an_error_and_never_a_panic() {
    let cohort = cohort();
    let empty = Sc::new(Array2::zeros((REGIONS, REGIONS))).unwrap();
    let cohorts = [
        cohort.select(&[0]).unwrap(),
        cohort.select(&[0, 1]).unwrap(),
        cohort.select_regions(&[0, 1]).unwrap(),
        cohort.map_sc(|_| Ok(stranger())).unwrap(),
        cohort.map_sc(|_| Ok(empty.clone())).unwrap(),
        cohort.map_fc(|fc| Fc::new(Array2::zeros((REGIONS, REGIONS)), fc.scale())).unwrap(),
        cohort.map_scans(|scan| Ok(Scan { fc: None, ..scan.clone() })).unwrap(),
    ];
    for model in every_model() {
        for cohort in &cohorts {
            if let Ok(fitted) = model.fit(cohort, &Progress::default()) {
                let _ = (fitted.predict(cohort.sc(0).unwrap()), fitted.predict(&empty));
            }
        }
    }
}

#[test]
fn a_cancelled_fit_stops() {
    let (cohort, progress) = (cohort(), Progress::default());
    progress.cancel();
    for model in every_model() {
        assert_eq!(model.fit(&cohort, &progress).unwrap_err().kind(), ErrorKind::Cancelled, "{model:?}");
    }
}

#[test]
fn a_fit_cancelled_midway_stops() {
    let cohort = cohort();
    let mut stopped = 0;
    for model in every_model() {
        // The observer cancels at the first step of the first task. A model too quick to have one just finishes.
        let handle = std::sync::Arc::new(std::sync::OnceLock::<Progress>::new());
        let observer = std::sync::Arc::clone(&handle);
        let progress = handle.get_or_init(|| {
            Progress::new(move |event| {
                if matches!(event, connectolab::progress::Event::Advanced { .. }) {
                    observer.get().unwrap().cancel();
                }
            })
        });
        let result = model.fit(&cohort, progress);
        if progress.check().is_err() {
            assert_eq!(result.unwrap_err().kind(), ErrorKind::Cancelled, "{model:?}");
            stopped += 1;
        }
    }
    assert!(stopped >= 5);
}

#[test]
fn a_saved_model_predicts_the_same_bytes() {
    let (cohort, folder) = (cohort(), tempfile::tempdir().unwrap());
    let [first, second] = ["first.npz", "second.npz"].map(|name| folder.path().join(name));
    for model in every_model() {
        let fitted = fit(&model, &cohort);
        fitted.save(&first).unwrap();
        let loaded = models::load_model(&first).unwrap_or_else(|error| panic!("{model:?}: {error}"));
        assert_eq!(predict(&loaded, &stranger()), predict(&fitted, &stranger()), "{model:?}");
        assert_eq!(loaded.provenance().regions, cohort.atlas().names());
        loaded.save(&second).unwrap();
        assert!(fs::read(&first).unwrap() == fs::read(&second).unwrap(), "{model:?}");
    }
}

#[test]
fn a_saved_model_whose_arrays_do_not_fit_its_regions_never_panics() {
    let (cohort, folder) = (cohort(), tempfile::tempdir().unwrap());
    let path = folder.path().join("model.npz");
    for model in every_model() {
        fit(&model, &cohort).save(&path).unwrap();
        let (mut archive, version) = Archive::load(&path, "model", 1).unwrap();
        let mut provenance: models::Provenance = archive.get("provenance").unwrap();
        provenance.regions.pop();
        archive.put("provenance", provenance).unwrap();
        archive.save(&path, "model", version).unwrap();
        match models::load_model(&path) {
            Ok(loaded) => drop(loaded.predict(&random_sc(REGIONS - 1, 0.5, 0))),
            Err(error) => assert_eq!(error.file(), Some(path.as_path()), "{model:?}"),
        }
    }
}

/// The fixtures are files as users have them, so they are never written again. A model without one gets it here.
#[test]
fn files_of_version_1_still_predict_what_they_did() {
    let mut written = Vec::new();
    for model in every_model() {
        let path = fixture(&format!("models/v1/{}.npz", model.label()));
        if !path.exists() {
            let fitted = fit(&model, &cohort().select(&[0, 1, 2, 3, 4]).unwrap());
            fitted.save(&path).unwrap();
            let row = predict(&fitted, &stranger()).matrix().row(0).to_vec();
            fs::write(path.with_extension("json"), serde_json::to_string(&row).unwrap()).unwrap();
            written.push(model.label().to_owned());
        }
        let expected: Vec<f64> =
            serde_json::from_slice(&fs::read(path.with_extension("json")).unwrap()).unwrap();
        let prediction = predict(&models::load_model(&path).unwrap(), &stranger());
        // The recorded values are from before correlations were bounded.
        let expected = Vec::from_iter(expected.iter().map(|r| r.clamp(-1.0, 1.0)));
        assert_all_close(prediction.matrix().row(0), &expected, 1e-4);
    }
    assert!(
        written.is_empty(),
        "wrote new fixtures for {written:?} in tests/fixtures/models/v1: commit them"
    );
}

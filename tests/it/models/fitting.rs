//! Tuning, custom models and the refusals of the saved format.

use std::sync::{Arc, Mutex};

use connectolab::data::{Atlas, Cohort, Column, Sc, Scan, Table};
use connectolab::io::Archive;
use connectolab::models::{self, Eigenmode, GroupMean, Model, Tune, TuneOptions};
use connectolab::{Error, Progress};
use serde_json::{Value, json};

use crate::support::models::{demo, planted};
use crate::support::{random_sc, with_notes};

fn eigenmode_of(settings: Value) -> Result<Eigenmode, Error> {
    serde_json::from_value(settings).map_err(|cause| Error::argument(cause.to_string()))
}

#[test]
fn tune_finds_the_planted_order_and_saves_as_its_winner() {
    let square = |sc: &Sc| (sc.matrix().dot(&sc.matrix())) / sc.spectrum().unwrap().values[0].powi(2);
    let cohort = planted(Vec::from_iter((0..9).map(|seed| random_sc(12, 0.5, seed))), square);
    let grid = json!({ "order": [1, 2], "operator": ["laplacian", "sc"] });
    let model = models::tune(eigenmode_of, &grid, &TuneOptions::default()).unwrap();
    let fitted = model.fit(&cohort, &Progress::default()).unwrap();
    assert_eq!(fitted.search.numbers("chosen").unwrap().to_vec(), [0.0, 0.0, 0.0, 1.0]);

    let folder = tempfile::tempdir().unwrap();
    let [tuned, plain] = ["tuned.npz", "plain.npz"].map(|name| folder.path().join(name));
    fitted.save(&tuned).unwrap();
    Eigenmode { order: 2, ..Eigenmode::default() }
        .fit(&cohort, &Progress::default())
        .unwrap()
        .save(&plain)
        .unwrap();
    assert!(std::fs::read(tuned).unwrap() == std::fs::read(plain).unwrap());
}

#[test]
fn tune_refuses_a_grid_that_is_empty_huge_or_wrong() {
    let error = |grid: Value| {
        let model = models::tune(eigenmode_of, &grid, &TuneOptions::default());
        model.and_then(|model| model.check()).unwrap_err().to_string()
    };
    assert!(error(json!({})).contains("at least one option"));
    assert!(error(json!({ "order": [] })).contains("`order`"));
    assert!(error(json!({ "order": [3, 0] })).starts_with("order: 0"));
    assert!(error(json!({ "order": vec![1; 40], "rounds": vec![1; 40] })).contains("combinations"));
}

#[test]
fn inner_folds_keep_a_persons_scans_together() {
    let single = demo(12, 16);
    let scans = single.scans().iter().enumerate().map(|(index, scan)| Scan {
        id: (index % 6).to_string(),
        session: Some((index / 6).to_string()),
        ..scan.clone()
    });
    let cohort = Cohort::new(scans.collect(), single.atlas().clone()).unwrap();
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let fit = move |training: &Cohort| {
        log.lock().unwrap().push((training.len(), training.people().into_iter().max().unwrap() + 1));
        training.mean_fc()
    };
    let spy = models::custom("spy", fit, |mean, _| Ok(mean.matrix().to_owned()));
    Tune::among(&[spy.into()], &TuneOptions::default()).fit(&cohort, &Progress::default()).unwrap();
    assert_eq!(*seen.lock().unwrap(), [(8, 4), (8, 4), (8, 4), (12, 6)]);
}

#[test]
fn with_too_few_groups_inner_splits_are_by_person() {
    let cohort = demo(12, 16);
    let cases: [(models::AnyModel, usize); 4] = [
        (models::Residual::default().into(), 2),
        (models::Mkl::default().into(), 1),
        (models::Riemannian::default().into(), 1),
        (
            Tune::among(&[models::series().into(), models::spectral().into()], &TuneOptions::default())
                .into(),
            1,
        ),
    ];
    for (model, too_few) in cases {
        let outcome = |sites: usize| {
            let table = Table::new([("site", (0..12).map(|scan| scan % sites).collect())]).unwrap();
            let grouped = cohort.clone().with_participants(&table).unwrap().grouped_by("site").unwrap();
            let (prediction, mut notes) = with_notes(|progress| {
                model.fit(&grouped, progress).unwrap().predict(cohort.sc(0).unwrap()).unwrap()
            });
            notes.retain(|note| note.contains("inner splits"));
            (prediction, notes)
        };
        let ((by_person, _), (found, notes)) = (outcome(12), outcome(too_few));
        assert_eq!(found, by_person, "{model:?}");
        assert_ne!(found.edges(), cohort.mean_fc().unwrap().edges(), "{model:?}");
        assert!(notes.len() == 1 && notes[0].ends_with("`site`, so inner splits are by person"), "{notes:?}");
        assert_eq!(outcome(too_few + 1).1, [""; 0], "{model:?}");
    }
}

#[test]
fn a_model_says_when_too_few_people_leave_it_no_choice() {
    let notes = |model: models::AnyModel, people| {
        with_notes(|progress| model.fit(&demo(people, 16), progress).unwrap()).1.concat()
    };
    assert!(notes(models::Residual::default().into(), 2).contains("takes 3 people"));
    assert!(notes(models::Mkl::default().into(), 1).contains("the penalty is 0.03"));
}

#[test]
fn a_note_that_every_step_makes_is_told_once() {
    let ((), notes) = with_notes(|progress| {
        for _job in 0..2 {
            let steps = progress.nested();
            for note in ["a", "b", "a"] {
                steps.nested().note(note);
            }
        }
    });
    assert_eq!(notes, ["a", "b", "a", "b"]);
}

#[test]
fn a_custom_model_predicts_and_refuses_to_be_saved() {
    let (cohort, folder) = (demo(4, 16), tempfile::tempdir().unwrap());
    let model = models::custom("mine", Cohort::mean_fc, |mean, _| Ok(mean.matrix().to_owned()));
    let fitted = model.fit(&cohort, &Progress::default()).unwrap();
    assert_eq!(fitted.predict(cohort.sc(0).unwrap()).unwrap(), cohort.mean_fc().unwrap());
    let error = fitted.save(folder.path().join("mine.npz")).unwrap_err();
    assert!(error.message().contains("`mine` is a custom model"), "{error}");
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);

    let misshapen = models::custom("small", |_| Ok(()), |(), _| Ok(ndarray::Array2::zeros((2, 3))));
    let error =
        misshapen.fit(&cohort, &Progress::default()).unwrap().predict(cohort.sc(0).unwrap()).unwrap_err();
    assert!(error.message().contains("2 × 3"), "{error}");
}

#[test]
fn an_sc_in_another_unit_is_noted_once_wherever_it_is_predicted() {
    use connectolab::analysis::{EvaluateOptions, evaluate};
    let (cohort, folder) = (demo(9, 16), tempfile::tempdir().unwrap());
    let [training, test] = [0..6, 6..9].map(|scans| cohort.select(&Vec::from_iter(scans)).unwrap());
    // Of the features, only the strengths depend on the unit.
    let model = models::Residual {
        features: vec![models::ResidualFeature::Strength],
        penalty: Some(1.0),
        ..Default::default()
    };
    let path = folder.path().join("model.npz");
    model.fit(&training, &Progress::default()).unwrap().save(&path).unwrap();
    let fitted = models::load_model(&path).unwrap();
    for (unit, expected) in [(1.0, 0), (10.0, 1), (0.1, 1)] {
        let test = test.map_sc(|sc| Sc::new(unit * &sc.matrix())).unwrap();
        let options = EvaluateOptions { test: test.clone().into(), permutations: 9, ..Default::default() };
        let code = format!(
            "let c = demo_cohort(#{{ subjects: 9, regions: 16 }}); load_model({path:?}).predict(c.sc(6) * {unit})"
        );
        let script = |progress: &Progress| {
            connectolab::script::Session::with_progress(progress.clone()).eval(&code).is_ok()
        };
        for (succeeded, notes) in [
            with_notes(|progress| fitted.predict_cohort(&test, progress).is_ok()),
            with_notes(|progress| fitted.predict_noting(test.sc(0).unwrap(), "anna", progress).is_ok()),
            with_notes(|progress| evaluate(&[model.clone().into()], &training, &options, progress).is_ok()),
            with_notes(script),
        ] {
            let warnings =
                notes.iter().filter(|note| note.contains("far outside the training range")).count();
            assert_eq!((succeeded, warnings), (true, expected), "{unit}: {notes:?}");
        }
    }
}

#[test]
fn regions_are_checked_by_name_where_both_sides_have_names() {
    let cohort = demo(2, 16);
    let fitted = GroupMean {}.fit(&cohort, &Progress::default()).unwrap();
    let named =
        |names: Vec<String>| Atlas::new(Table::new([("name", Column::from(names))]).unwrap()).unwrap();
    fitted.check_regions(cohort.atlas()).unwrap();
    fitted.check_regions(&Atlas::unnamed(16).unwrap()).unwrap();
    let reversed = named(cohort.atlas().names().iter().rev().cloned().collect());
    assert!(fitted.check_regions(&reversed).unwrap_err().help().unwrap().contains("another order"));
    let foreign = named((0..16).map(|index| format!("area {index}")).collect());
    assert!(fitted.check_regions(&foreign).unwrap_err().message().contains("not in the model: area 0"));
    assert!(fitted.check_regions(&Atlas::unnamed(15).unwrap()).is_err());
}

#[test]
fn newer_foreign_and_cut_files_are_refused_by_name() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("model.npz");
    let fitted = GroupMean {}.fit(&demo(2, 16), &Progress::default()).unwrap();
    assert!(fitted.save(folder.path().join("model.csv")).unwrap_err().message().contains(".npz"));
    fitted.save(&path).unwrap();
    let (bytes, (mut archive, _)) =
        (std::fs::read(&path).unwrap(), Archive::load(&path, "model", 1).unwrap());
    let refusal = || {
        let error = models::load_model(&path).unwrap_err();
        assert_eq!(error.file(), Some(path.as_path()));
        error.to_string()
    };
    archive.save(&path, "model", 2).unwrap();
    assert!(refusal().contains("newer"));
    archive.put("kind", "oracle").unwrap();
    archive.save(&path, "model", 1).unwrap();
    assert!(refusal().contains("`oracle`"));
    for length in [0, 10, bytes.len() / 2, bytes.len() - 30] {
        std::fs::write(&path, &bytes[..length]).unwrap();
        refusal();
    }
}

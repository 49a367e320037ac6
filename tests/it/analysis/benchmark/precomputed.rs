//! Predictions that were made elsewhere score as they would here, or are refused.

use std::fs;
use std::path::Path;

use connectolab::analysis::{SplitOptions, splits};
use connectolab::data::{Atlas, Cohort, Column, Fc, FcScale, Table};
use connectolab::io;
use connectolab::models::{Model, precomputed};
use ndarray::Array2;
use tempfile::TempDir;

use super::{assert_says, direct, score, warnings, with_sessions, words};
use crate::support::assert_all_close;
use crate::support::networks::{demo, quiet};

fn folds(cohort: &Cohort, repeats: usize, seed: u64) -> Table {
    splits(cohort, &SplitOptions { folds: Some(3), repeats, seed, ..Default::default() }, &quiet()).unwrap()
}

/// Writes `direct`'s prediction for each test subject, to the file that `place` gives for a split and an ID.
fn write(cohort: &Cohort, table: &Table, place: impl Fn(&str, &str) -> String) -> TempDir {
    let folder = TempDir::new().unwrap();
    let [names, ids, roles] = ["split", "participant_id", "role"].map(|column| words(table, column));
    for row in (0..table.len()).filter(|&row| roles[row] == "test") {
        let trains = |&other: &usize| names[other] == names[row] && roles[other] == "train";
        let training = Vec::from_iter((0..table.len()).filter(trains).map(|other| &ids[other]));
        let fit = direct().fit(&cohort.select_ids(&training).unwrap(), &quiet()).unwrap();
        let path = folder.path().join(place(&names[row], &ids[row]));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fit.predict(cohort.sc(cohort.index_of(&ids[row]).unwrap()).unwrap()).unwrap().save(path).unwrap();
    }
    folder
}

#[track_caller]
fn assert_scores_as_direct(path: &Path, cohort: &Cohort, table: &Table) {
    let ours = score(direct(), cohort, table).unwrap();
    let theirs = score(precomputed(path), cohort, table).unwrap();
    for column in ["r", "nmse", "gain", "gain_low", "gain_p", "effect", "effect_p"] {
        let [found, expected] =
            [&theirs, &ours].map(|evaluation| evaluation.summary.numbers(column).unwrap());
        assert_all_close(&found, &expected, 1e-9);
    }
    let of_cohort_and_fit = warnings(ours.notes());
    assert!(warnings(theirs.notes()).iter().all(|warning| of_cohort_and_fit.contains(warning)));
}

#[test]
fn a_folder_scores_as_the_model_that_wrote_it() {
    let cohort = demo(9, 16);
    let (once, twice) = (folds(&cohort, 1, 0), folds(&cohort, 2, 0));
    let flat: [fn(&str, &str) -> String; 4] = [
        |_, id| format!("{id}.npy"),
        |_, id| format!("fc/{id}.tsv"),
        |_, id| format!("{id}/prediction.csv"),
        |_, id| format!("pred_{}.npy", &id[4..]),
    ];
    for place in flat {
        let folder = write(&cohort, &once, place);
        once.save(folder.path().join("splits.tsv")).unwrap();
        assert_scores_as_direct(folder.path(), &cohort, &once);
    }
    let by_split: [fn(&str, &str) -> String; 2] =
        [|split, id| format!("{split}/{id}.npy"), |split, id| format!("fold_0{}/{id}_fc.npy", &split[6..])];
    for place in by_split {
        assert_scores_as_direct(write(&cohort, &twice, place).path(), &cohort, &twice);
    }
}

#[test]
fn people_sessions_and_regions_are_matched_by_name() {
    let (cohort, folder) = (with_sessions(6), TempDir::new().unwrap());
    let table = folds(&cohort, 1, 0);
    let predicted = score(direct(), &cohort, &table).unwrap().predictions("direct").unwrap();
    let backwards = |count: usize| Vec::from_iter((0..count).rev());
    let reversed = predicted.select(&backwards(12)).unwrap().select_regions(&backwards(16)).unwrap();
    reversed.save(folder.path()).unwrap();
    assert_scores_as_direct(folder.path(), &cohort, &table);

    let names: Column = (0..16).map(|region| format!("other{region}")).collect();
    let renamed = predicted.clone().with_atlas(Atlas::new(Table::new([("name", names)]).unwrap()).unwrap());
    for other in [renamed.unwrap(), predicted.select_regions(&backwards(15)).unwrap()] {
        other.save(folder.path()).unwrap();
        assert_says(score(precomputed(folder.path()), &cohort, &table).unwrap_err(), &["other regions"]);
    }
}

#[test]
fn a_missing_or_unknown_subject_is_named() {
    let cohort = demo(9, 16);
    let table = folds(&cohort, 1, 0);
    let folder = write(&cohort, &table, |_, id| format!("{id}.npy"));
    let refusal = || score(precomputed(folder.path()), &cohort, &table).unwrap_err();
    fs::rename(folder.path().join("sub-004.npy"), folder.path().join("sub-044.npy")).unwrap();
    assert_says(refusal(), &["unknown ID", "sub-044"]);
    fs::remove_file(folder.path().join("sub-044.npy")).unwrap();
    assert_says(refusal(), &["missing", "sub-004"]);
}

#[test]
fn predictions_of_other_splits_are_refused() {
    let cohort = demo(9, 16);
    let flat = write(&cohort, &folds(&cohort, 1, 0), |_, id| format!("{id}.npy"));
    let by_split = write(&cohort, &folds(&cohort, 2, 0), |split, id| format!("{split}/{id}.npy"));
    let with_table = write(&cohort, &folds(&cohort, 1, 0), |_, id| format!("{id}.npy"));
    folds(&cohort, 1, 0).save(with_table.path().join("splits.csv")).unwrap();
    let cases = [
        (&with_table, folds(&cohort, 1, 1), "splits.csv"),
        (&flat, folds(&cohort, 2, 0), "is tested in 2 splits"),
        (&by_split, folds(&cohort, 2, 1), "subjects who train"),
        (&by_split, folds(&cohort, 3, 0), "`split-7` has no folder"),
        (&by_split, folds(&cohort, 1, 0), "`split-4` is of no split"),
    ];
    for (folder, table, fault) in cases {
        assert_says(
            score(precomputed(folder.path()), &cohort, &table).unwrap_err(),
            &["cannot belong", fault],
        );
    }
}

#[test]
fn a_stack_without_ids_is_not_paired_by_position() {
    let (cohort, folder) = (demo(9, 16), TempDir::new().unwrap());
    let matrices = Vec::from_iter(cohort.fcs().unwrap().into_iter().map(Fc::matrix));
    io::write_stack(folder.path().join("fc.npy"), matrices).unwrap();
    assert_says(score(precomputed(folder.path()), &cohort, &folds(&cohort, 1, 0)).unwrap_err(), &["no IDs"]);
}

#[test]
fn a_predicted_r_past_one_is_not_taken_for_fisher_z() {
    let (cohort, folder) = (demo(6, 16), TempDir::new().unwrap());
    let values = Array2::from_shape_fn((16, 16), |(i, j)| (i + j) as f64 / 20.0);
    let prediction = Fc::new(values, FcScale::R).unwrap();
    cohort.ids().iter().for_each(|id| prediction.save(folder.path().join(format!("{id}.npy"))).unwrap());
    let evaluation = score(precomputed(folder.path()), &cohort, &folds(&cohort, 1, 0)).unwrap();
    assert_eq!(evaluation.predictions("precomputed").unwrap().fc(0).unwrap(), &prediction);
}

#[test]
fn measured_fc_gets_a_warning_and_the_page_says_what_we_could_not_see() {
    let (cohort, folder) = (demo(9, 16), TempDir::new().unwrap());
    cohort.save(folder.path()).unwrap();
    let evaluation = score(precomputed(folder.path()).named("mine"), &cohort, &folds(&cohort, 1, 0)).unwrap();
    assert!(
        warnings(evaluation.notes())
            .iter()
            .any(|text| text.starts_with("mine") && text.contains("measured FC"))
    );
    let page = evaluation.page(&quiet()).unwrap().html();
    assert!(page.contains("mine were made elsewhere, and we could not see how they were trained"));
    assert!(!page.contains("Everything was learned"));
    assert_says(precomputed(folder.path()).fit(&cohort, &quiet()).unwrap_err(), &["cannot be fitted"]);
}

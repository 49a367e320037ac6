//! The gain against the size of the training set.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use connectolab::analysis::{EvaluateOptions, LearningCurveOptions, evaluate, learning_curve};
use connectolab::data::Cohort;
use connectolab::io;
use connectolab::models::{AnyModel, Residual, custom};
use ndarray::Axis;

use super::{assert_says, direct, in_families, words};
use crate::support::networks::{demo, on_threads, quiet};
use crate::support::{assert_all_close, real_data};

#[test]
fn the_last_size_is_the_evaluation_at_any_number_of_threads() {
    let (cohort, models) = (demo(20, 16), [AnyModel::from(Residual::default())]);
    let curve =
        || learning_curve(&models, &cohort, &LearningCurveOptions::default(), &quiet()).unwrap().table;
    let table = on_threads(1, curve);
    assert_eq!(table, on_threads(3, curve));
    assert_eq!(table.columns(), ["model", "size", "r", "gain", "gain_low", "gain_high"]);
    assert_eq!(words(&table, "size")[..5], ["3", "6", "9", "12", "16"]);
    let summary = evaluate(&models, &cohort, &EvaluateOptions::default(), &quiet()).unwrap().summary;
    for column in ["r", "gain", "gain_low", "gain_high"] {
        let last = table.numbers(column).unwrap().select(Axis(0), &[4, 9, 14]);
        assert_all_close(&last, &summary.numbers(column).unwrap(), 1e-10);
    }
}

#[test]
fn training_sets_are_nested_keep_families_whole_and_leave_the_test_subjects_out() {
    let cohort = in_families(demo(18, 16), 3);
    let seen = Arc::new(Mutex::new(Vec::new()));
    let (log, everyone) = (Arc::clone(&seen), cohort.clone());
    let fit = move |training: &Cohort| {
        let scans = training.ids().into_iter().map(|id| everyone.index_of(id).unwrap());
        log.lock().unwrap().push(BTreeSet::from_iter(scans));
        Ok(())
    };
    let spy = custom("spy", fit, |(), sc| Ok(sc.matrix().to_owned()));
    let (groups, sizes) = (Some("family".into()), Some(vec![12, 3, 8]));
    let options = LearningCurveOptions { train: Some(12), groups, sizes, ..Default::default() };
    let curve = learning_curve(&[spy.into()], &cohort, &options, &quiet()).unwrap();

    let seen = seen.lock().unwrap();
    assert_eq!(Vec::from_iter(seen.iter().map(BTreeSet::len)), [3, 6, 12]);
    assert!(seen[0].is_subset(&seen[1]) && seen[2] == BTreeSet::from_iter(0..12));
    assert!(seen[1].iter().all(|scan| (0..3).all(|relative| seen[1].contains(&(scan / 3 * 3 + relative)))));
    assert!(curve.notes().any(|note| note.text.contains("size 8 have 6.0 subjects")));
}

#[test]
fn a_size_past_the_training_set_is_refused() {
    let options = LearningCurveOptions { sizes: Some(vec![4, 9]), ..Default::default() };
    assert_says(
        learning_curve(&[direct()], &demo(10, 16), &options, &quiet()).unwrap_err(),
        &["from 1 to 8", "9"],
    );
}

#[test]
#[ignore = "needs the real data"]
fn the_gain_on_nki_rises_almost_in_proportion() {
    let cohort = io::cohort(real_data("cohorts/nki"), &quiet()).unwrap();
    let options = LearningCurveOptions { sizes: Some(vec![28, 56, 112]), repeats: 3, ..Default::default() };
    let table = learning_curve(&[Residual::default().into()], &cohort, &options, &quiet()).unwrap().table;
    let gain = table.numbers("gain").unwrap().select(Axis(0), &[3, 4, 5]);
    assert!(gain[0] < gain[1] && (1.3..4.0).contains(&(gain[2] / gain[1])), "{gain}");
}

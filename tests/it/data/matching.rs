//! Cohorts that list the same regions or people in another order give the same results.

use connectolab::Progress;
use connectolab::analysis::{EvaluateOptions, evaluate};
use connectolab::data::{Atlas, Cohort, Column, Table};
use connectolab::models::{self, Model};

use crate::support::models::demo;
use crate::support::{assert_all_close, with_notes};

/// A training and a test cohort, and the test cohort with its regions in reverse.
fn cohorts(atlas: Option<Atlas>) -> [Cohort; 3] {
    let whole = demo(8, 16);
    let whole = whole.clone().with_atlas(atlas.unwrap_or_else(|| whole.atlas().clone())).unwrap();
    let [training, test] = [0..5, 5..8].map(|scans| whole.select(&Vec::from_iter(scans)).unwrap());
    let reversed = test.select_regions(&Vec::from_iter((0..16).rev())).unwrap();
    [training, test, reversed]
}

fn named(names: impl Iterator<Item = String>) -> Atlas {
    Atlas::new(Table::new([("name", names.collect::<Column>())]).unwrap()).unwrap()
}

#[test]
fn scores_do_not_depend_on_the_order_of_regions() {
    let quiet = Progress::default();
    for atlas in [None, Some(named((1001..1017).map(|code| code.to_string()))), Atlas::unnamed(16).ok()] {
        let [training, test, reversed] = cohorts(atlas);
        let fitted = models::spectral().fit(&training, &quiet).unwrap();
        let (scores, notes) = with_notes(|progress| fitted.score(&reversed, progress).unwrap());
        assert_all_close(&scores, &fitted.score(&test, &quiet).unwrap(), 1e-12);
        assert!(notes.concat().contains("the model's order, by name"), "{notes:?}");

        let [straight, turned] = [test, reversed].map(|test| {
            let options = EvaluateOptions { test: test.into(), ..Default::default() };
            evaluate(&[models::spectral().into()], &training, &options, &quiet)
                .unwrap()
                .scores("spectral")
                .unwrap()
        });
        assert_all_close(&turned, &straight, 1e-12);
    }
}

#[test]
fn other_regions_are_not_scored_and_unnamed_ones_get_a_note() {
    let [training, test, _] = cohorts(None);
    let fitted = models::spectral().fit(&training, &Progress::default()).unwrap();
    let foreign = test.clone().with_atlas(named((0..16).map(|index| format!("area {index}")))).unwrap();
    assert!(fitted.score(&foreign, &Progress::default()).unwrap_err().message().contains("area 0"));
    let unnamed = test.with_atlas(Atlas::unnamed(16).unwrap()).unwrap();
    let (_, notes) = with_notes(|progress| fitted.score(&unnamed, progress).unwrap());
    assert!(notes.concat().contains("only one side names its regions"), "{notes:?}");
}

#[test]
fn a_table_pairs_by_its_ids_whatever_their_column_is_called() {
    let cohort = demo(3, 16);
    let ids: Column = cohort.ids().into_iter().rev().map(|id| id.trim_start_matches("sub-")).collect();
    let table = Table::new([("Subject", ids), ("score", Column::from_iter([3.0, 2.0, 1.0]))]).unwrap();
    let scores = cohort.with_participants(&table).unwrap().participants().numbers("score").unwrap();
    assert_eq!(scores.to_vec(), [1.0, 2.0, 3.0]);
}

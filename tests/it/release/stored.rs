//! Models, embeddings, cohorts and shards as the release stored them.

use std::fs;

use connectolab::io;
use serde_json::Value;

use super::{assert_none_lost, connectolab, released};
use crate::support::{assert_all_close, fixture};

/// Collects the places at which `found` lacks what `expected` has. A map may have gained keys.
fn differences(found: &Value, expected: &Value, place: String, lost: &mut Vec<String>) {
    match (found, expected) {
        (Value::Object(_), Value::Object(map)) => {
            map.iter()
                .for_each(|(key, value)| differences(&found[key], value, format!("{place}.{key}"), lost));
        }
        (Value::Array(found), Value::Array(items)) if found.len() == items.len() => {
            for (index, item) in items.iter().enumerate() {
                differences(&found[index], item, format!("{place}[{index}]"), lost);
            }
        }
        // Some models compute in single precision, whose last digits depend on the CPU.
        _ if found.as_f64().zip(expected.as_f64()).is_some_and(|(a, b)| (a - b).abs() < 1e-3) => {}
        _ => lost.extend((found != expected).then(|| format!("{place} was {expected}, and is {found}"))),
    }
}

#[test]
fn every_stored_format_opens_whole() {
    let folder = tempfile::tempdir().unwrap();
    let (script, fixtures) = (fixture("release/open.rhai"), format!("fixtures={}", fixture("").display()));
    connectolab(folder.path(), &["run", script.to_str().unwrap(), "--set", &fixtures]);
    let found = serde_json::from_slice(&fs::read(folder.path().join("opened.json")).unwrap()).unwrap();
    let mut lost = Vec::new();
    differences(&found, &serde_json::from_str(&released("opened.json")).unwrap(), String::new(), &mut lost);
    assert_none_lost(&lost);
}

#[test]
fn a_stored_cohort_keeps_its_surfaces_and_second_session() {
    let folder = tempfile::tempdir().unwrap();
    let stored = fixture("release/stored/cohort");
    io::cohort(&stored, &Default::default()).unwrap().save(folder.path().join("again")).unwrap();
    let again = folder.path().join("again");
    for name in ["reserve/sc.npy", "reserve/fc.npy", "reserve/lengths.npy", "surfaces.npz"] {
        assert!(fs::read(again.join(name)).unwrap() == fs::read(stored.join(name)).unwrap(), "{name}");
    }
    let [found, expected] = [again, stored].map(|folder| {
        let mut record: Value =
            serde_json::from_slice(&fs::read(folder.join("cohort.json")).unwrap()).unwrap();
        record["version"].take();
        record
    });
    let mut lost = Vec::new();
    differences(&found, &expected, "cohort.json".to_owned(), &mut lost);
    assert_none_lost(&lost);
}

#[test]
fn stored_shards_of_an_evaluation_merge_to_the_same_scores() {
    let folder = tempfile::tempdir().unwrap();
    let shards = fixture("release/stored/evaluation_shards");
    connectolab(folder.path(), &["merge", shards.to_str().unwrap(), "--out", "merged"]);
    let [found, expected] =
        [folder.path().join("merged/subjects.tsv"), fixture("release/merged_subjects.tsv")]
            .map(|path| io::read_table(path).unwrap());
    for column in ["model", "participant_id"] {
        assert_eq!(found.text(column).unwrap(), expected.text(column).unwrap());
    }
    assert_all_close(&found.numbers("r").unwrap(), &expected.numbers("r").unwrap(), 1e-9);
}

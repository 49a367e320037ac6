//! Regions and people are matched by their labels, in every kind of file that has some.

use connectolab::data::Cohort;
use connectolab::io::{self, CohortOptions, ReadOptions};
use ndarray::Axis;
use serde_json::{Value, json};

use super::cohorts::{IDS, assert_holds, read, read_noting, study};
use super::*;

const IN_ORDER: [usize; 6] = [0, 1, 2, 3, 4, 5];
const SHUFFLED: [usize; 6] = [3, 0, 5, 1, 4, 2];

fn read_file(name: &str, given: Value) -> (Result<Cohort>, String) {
    noted(|progress| {
        io::cohort_with(&CohortOptions { path: Some(fixture(name)), ..options(given) }, progress)
    })
}

fn names_table() -> String {
    format!("name\n{}\n", NAMES.join("\n"))
}

#[test]
fn numbered_labels_that_differ_between_subjects_are_refused() {
    let counting = ["1", "2", "3", "4", "5", "6"];
    let (first, second) = (["1", "3", "4", "5", "6", "7"], ["1", "2", "4", "5", "6", "7"]);
    for (usual, odd) in [(first, second), (counting, second), (first, counting)] {
        let folder = Scratch::new();
        for (at, labels) in [odd, usual, usual].iter().enumerate() {
            folder.write(&format!("fc/{}.csv", IDS[at]), labelled(&fc(at), labels, &IN_ORDER));
        }
        assert_fails(read(&folder, json!({})), &["FC of sub-2", "not in the other matrices"]);
        assert_eq!(read(&folder, json!({ "invalid": "drop" })).unwrap().ids(), IDS[1..]);
        assert_eq!(read(&folder, json!({ "match_names": false })).unwrap().len(), 3);
    }
}

#[test]
fn a_graphs_nodes_go_by_their_numbers_however_they_are_stored() {
    for (prefix, is_named) in [("", false), ("n", false), ("", true)] {
        let folder = study();
        for (at, id) in IDS.into_iter().enumerate() {
            let name = |i: usize| {
                if is_named { format!("<data key='n'>{}</data>", NAMES[i]) } else { String::new() }
            };
            let nodes = SHUFFLED
                .map(|i| (i + at) % 6)
                .map(|i| format!("<node id='{prefix}{}'>{}</node>", i + 1, name(i)));
            let edge = |(i, j): (usize, usize)| {
                let (from, to, weight) = (i + 1, j + 1, sc(at)[[i, j]]);
                format!(
                    "<edge source='{prefix}{from}' target='{prefix}{to}'><data key='w'>{weight}</data></edge>"
                )
            };
            let edges: String = connectolab::linalg::pairs(6).map(edge).collect();
            let key = if is_named { "<key id='n' for='node' attr.name='name'/>" } else { "" };
            let keys = format!("<key id='w' for='edge' attr.name='weight'/>{key}");
            let graph = format!("<graphml>{keys}<graph>{}{edges}</graph></graphml>", nodes.concat());
            folder.write(&format!("graphs/{id}.graphml"), graph);
        }
        assert_holds(read(&folder, json!({ "sc": "graphs" })), &[0, 1, 2], &IDS);
    }
}

#[test]
fn matrices_without_labels_beside_reordered_ones_get_a_warning_and_an_option() {
    let folder = study();
    folder.write("regions.tsv", names_table());
    for (at, id) in IDS.into_iter().enumerate() {
        folder.write(&format!("fc/{id}.csv"), labelled(&fc(at), &NAMES, &SHUFFLED));
        let stored = sc(at).select(Axis(0), &SHUFFLED).select(Axis(1), &SHUFFLED);
        folder.write(&format!("shuffled/{id}.csv"), csv(&stored));
    }
    let found = io::check(folder.root(), &Progress::default()).unwrap();
    assert_says(&found.warnings.concat(), &["without region names (SC)", "`unlabelled_order`"]);
    for given in
        [json!({ "unlabelled_order": "atlas" }), json!({ "unlabelled_order": "labelled", "sc": "shuffled" })]
    {
        let (cohort, notes) = read_noting(&folder, given);
        assert_holds(cohort, &[0, 1, 2], &IDS);
        assert!(!notes.contains("unlabelled_order"), "{notes}");
    }
}

#[test]
fn check_alone_says_that_an_order_is_unverified() {
    let folder = study();
    let checked = || io::check(folder.root(), &Progress::default()).unwrap().notes.concat();
    assert_says(&checked(), &["unverified", "no matrix names its regions"]);
    assert_eq!(read_noting(&folder, json!({})).1, "");
    for (at, id) in IDS.into_iter().enumerate() {
        folder.write(&format!("sc/{id}.csv"), labelled(&sc(at), &NAMES, &IN_ORDER));
        folder.write(&format!("fc/{id}.csv"), labelled(&fc(at), &NAMES, &IN_ORDER));
    }
    assert_eq!(checked(), "");
}

#[test]
fn each_array_takes_the_labels_that_are_named_after_it() {
    let folder = Scratch::new();
    let given = json!({
        "atlas": folder.write("regions.tsv", names_table()),
        "sc": fixture("two_atlases.mat"),
        "sc_variable": "atlas_b_count_connectivity",
        "lengths_variable": "atlas_b_meanlength_connectivity",
    });
    let cohort = io::cohort_with(&options(given), &Progress::default()).unwrap();
    assert_eq!(cohort.sc(0).unwrap().matrix(), sc(0));
    assert_eq!(cohort.scans()[0].lengths.as_ref().unwrap().matrix(), sc(1));
}

#[test]
fn ids_that_cannot_be_used_never_fall_back_to_position_in_silence() {
    let folder = Scratch::new();
    let people = folder.write("people.tsv", "participant_id\nc\nb\na\n");
    for (file, cause) in [("object_ids.npz", "cannot be read"), ("mixed_ids.mat", "one ID for each")] {
        assert_fails(
            read_file(file, json!({ "participants": people })).0,
            &["`subjects`", cause, "match_ids"],
        );
        let (cohort, _) = read_file(file, json!({ "participants": people, "match_ids": false }));
        assert_holds(cohort, &[0, 1, 2], &["c", "b", "a"]);
        assert_says(&read_file(file, json!({})).1, &["numbered by position"]);
    }
    // The list is called `cases`, and is known by what it holds.
    assert_holds(
        read_file("other_ids.npz", json!({ "participants": people })).0,
        &[2, 1, 0],
        &["c", "b", "a"],
    );
}

#[test]
fn a_map_is_matched_to_its_atlas_or_says_that_its_names_were_dropped() {
    let folder = Scratch::new();
    let rows = |line: fn(usize) -> String, order: [usize; 6]| order.map(line).join("\n");
    let regions = format!("index,name\n{}\n", rows(|i| format!("{},{}", 10 * i + 3, NAMES[i]), IN_ORDER));
    let atlas = io::atlas(folder.write("regions.csv", regions), &Progress::default()).unwrap();
    let named = folder
        .write("named.csv", format!("region,value\n{}\n", rows(|i| format!("{},{i}", NAMES[i]), SHUFFLED)));
    let numbered = folder.write(
        "numbered.csv",
        format!("label,value\n{}\n", rows(|i| format!("{},{i}", 10 * i + 3), SHUFFLED)),
    );
    let column: ReadOptions = options(json!({ "variable": "value" }));
    for path in [&named, &numbered] {
        let map = io::read_map(path, &atlas, &column, &Progress::default()).unwrap();
        assert_eq!(map.to_vec(), IN_ORDER.map(|i| i as f64));
        assert_says(
            &noted(|progress| io::read_vector_with(path, &column, progress)).1,
            &["dropped the names", "read_map"],
        );
    }
    let foreign = folder.write("foreign.csv", std::fs::read_to_string(named).unwrap().replace("R_c", "R_d"));
    assert_fails(io::read_map(foreign, &atlas, &column, &Progress::default()), &["R_d", "R_c"]);
}

#[test]
fn the_virtual_brains_centres_are_kept_from_a_folder_even_if_their_names_repeat() {
    let folder = Scratch::new();
    folder.write("weights.txt", spelt(&sc(0), " ", |_, _, x| x.to_string()));
    for (names, are_kept) in [(NAMES, true), (["a", "a", "b", "b", "c", "c"], false)] {
        folder.write("centres.txt", IN_ORDER.map(|i| format!("{} {i} 0 1\n", names[i])).concat());
        let cohort = read(&folder, json!({})).unwrap();
        assert_eq!(cohort.atlas().names() == names, are_kept);
        assert_eq!(cohort.atlas().coordinates().unwrap().column(0).to_vec(), IN_ORDER.map(|i| i as f64));
    }
}

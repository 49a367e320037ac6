//! Layouts, pairing by ID, and the option that settles each problem.

use connectolab::data::Cohort;
use connectolab::io::{self, CohortOptions};
use connectolab::linalg::{pairs, upper_triangle};
use connectolab::stats::pearson;
use ndarray::{Array2, s};
use serde_json::{Value, json};

use super::*;

pub(super) const IDS: [&str; 3] = ["sub-2", "sub-007", "sub-10"];

/// `sc/` and `fc/` with a file for each of three subjects.
pub(super) fn study() -> Scratch {
    let folder = Scratch::new();
    for (at, id) in IDS.into_iter().enumerate() {
        folder.write(&format!("sc/{id}.csv"), csv(&sc(at)));
        folder.write(&format!("fc/{id}.csv"), csv(&fc(at)));
    }
    folder
}

pub(super) fn read_noting(folder: &Scratch, given: Value) -> (Result<Cohort>, String) {
    noted(|progress| {
        io::cohort_with(&CohortOptions { path: Some(folder.root().into()), ..options(given) }, progress)
    })
}

pub(super) fn read(folder: &Scratch, given: Value) -> Result<Cohort> {
    read_noting(folder, given).0
}

/// Checks that the scans are these subjects of the formulas, with these IDs.
#[track_caller]
pub(super) fn assert_holds(cohort: Result<Cohort>, subjects: &[usize], ids: &[&str]) -> Cohort {
    let cohort = cohort.unwrap();
    assert_eq!(cohort.ids(), ids);
    for (at, &subject) in subjects.iter().enumerate() {
        assert_eq!(cohort.sc(at).unwrap().matrix(), sc(subject));
        assert_eq!(cohort.fc(at).unwrap().matrix(), fc(subject));
    }
    cohort
}

#[test]
fn files_pair_by_id_in_natural_order_past_litter() {
    let folder = study();
    for litter in
        ["sc/.DS_Store", "sc/._sub-2.csv", "fc/Thumbs.db", "fc/sub-2.json", "fc/README.txt", "sc/sub-2.csv~"]
    {
        folder.write(litter, "\0");
    }
    assert_holds(read(&folder, json!({})), &[0, 1, 2], &IDS);
    folder.write("participants.csv", "Subject,AGE\n10,50\n99,1\n007,40\n2,30\n");
    let (cohort, notes) = read_noting(&folder, json!({}));
    let cohort = assert_holds(cohort, &[2, 1, 0], &["10", "007", "2"]);
    assert_eq!(cohort.participants().numbers("age").unwrap().to_vec(), [50.0, 40.0, 30.0]);
    assert_says(&notes, &["`Subject` as `participant_id`", "without data: 99"]);
    folder.write("participants.csv", "id\n7\n2\n10\n");
    let (cohort, notes) = read_noting(&folder, json!({}));
    assert_holds(cohort, &[1, 0, 2], &["sub-007", "2", "10"]);
    assert_says(&notes, &["leading zeros"]);
}

#[test]
fn ids_are_found_in_patterns_folders_and_decorated_names() {
    let folder = Scratch::new();
    for (at, id) in ["P1", "P2", "P10"].into_iter().enumerate() {
        folder.write(&format!("a/{id}/dwi/matrix.csv"), csv(&sc(at)));
        folder.write(&format!("b/FC_{id}_rest_v2.csv"), csv(&fc(at)));
    }
    let patterns = [("a/{id}/dwi/*.csv", "b/FC_{id}_*.csv"), ("a/**/matrix.csv", "b/*"), ("a", "b")];
    for (sc, fc) in patterns {
        assert_holds(read(&folder, json!({ "sc": sc, "fc": fc })), &[0, 1, 2], &["P1", "P2", "P10"]);
    }
    assert_fails(read(&folder, json!({ "sc": "a/*/anat/*.csv" })), &["no file fits", "anat"]);
    folder.write("connectolab.json", r#"{ "sc": "a", "fc": "b", "exclude": ["P2"] }"#);
    assert_holds(io::cohort(folder.root(), &Progress::default()), &[0, 2], &["P1", "P10"]);
}

#[test]
fn a_bids_derivative_is_read_with_its_sessions_and_entities() {
    let folder = Scratch::new();
    for (at, id) in ["sub-01", "sub-02"].into_iter().enumerate() {
        folder.write(&format!("{id}/dwi/{id}_atlas-fs6_relmat.dense.tsv"), csv(&sc(at)));
        for (session, subject) in [("a", at), ("b", 2)] {
            let start = format!("{id}/ses-{session}/func/{id}_ses-{session}");
            folder.write(&format!("{start}_atlas-fs6_stat-pearsoncorrelation_relmat.tsv"), csv(&fc(subject)));
            folder
                .write(&format!("{start}_atlas-other_stat-pearsoncorrelation_relmat.tsv"), "0,0.5\n0.5,0\n");
            folder.write(&format!("{start}_desc-confounds_timeseries.tsv"), "csf\n1\n");
        }
    }
    let (cohort, notes) = read_noting(&folder, json!({}));
    assert_says(&notes, &["took the atlas fs6", "left out other", "used for each of that person's sessions"]);
    let cohort = cohort.unwrap();
    assert_eq!((cohort.len(), cohort.sessions()), (4, vec!["a", "b"]));
    assert_eq!(
        (cohort.sc(3).unwrap().matrix(), cohort.fc(3).unwrap().matrix()),
        (sc(1).view(), fc(2).view())
    );
    let one = json!({ "entities": { "atlas": "fs6" }, "session": "ses-a" });
    assert_holds(read(&folder, one), &[0, 1], &["sub-01", "sub-02"]);
}

#[test]
fn labelled_matrices_are_put_in_one_order() {
    let numbers = ["1", "2", "3", "4", "5", "6"];
    for names in [NAMES, numbers] {
        let folder = Scratch::new();
        let orders = [[3, 0, 5, 1, 4, 2], [0, 1, 2, 3, 4, 5], [5, 4, 3, 2, 1, 0]];
        for (at, id) in IDS.into_iter().enumerate() {
            folder.write(&format!("sc/{id}.csv"), labelled(&sc(at), &names, &orders[at]));
            folder.write(&format!("fc/{id}.csv"), labelled(&fc(at), &names, &orders[2 - at]));
        }
        let unordered = read(&folder, json!({})).unwrap();
        let place = |region: usize| unordered.atlas().index_of(names[region]).unwrap();
        assert_holds(unordered.select_regions(&[0, 1, 2, 3, 4, 5].map(place)), &[0, 1, 2], &IDS);
        folder.write("regions.tsv", "index\tname\n1\tlh.a\n2\tlh.b\n3\tlh.c\n4\tA_R\n5\tB_R\n6\tctx-rh-c\n");
        let (cohort, notes) = read_noting(&folder, json!({}));
        assert_holds(cohort, &[0, 1, 2], &IDS);
        assert_says(&notes, &["by name"]);
    }
}

#[test]
fn names_that_differ_are_refused() {
    let folder = study();
    folder.write("sc/sub-2.csv", labelled(&sc(0), &NAMES, &[0, 1, 2, 3, 4, 5]));
    folder.write("regions.tsv", "name\nL_a\nL_b\nL_c\nR_a\nR_b\nR_d\n");
    assert_fails(read(&folder, json!({})), &["SC of sub-2", "R_c", "match_names"]);
    assert_holds(read(&folder, json!({ "match_names": false })), &[0, 1, 2], &IDS);
}

#[test]
fn another_number_of_regions_or_a_truncated_file_names_its_subject() {
    let text = csv(&sc(1));
    let cases = [
        (csv(&sc(1).slice(s![..5, ..5]).to_owned()), "5 regions"),
        (text[..text.len() - 5].to_owned(), "truncated"),
    ];
    for (contents, cause) in cases {
        let folder = study();
        folder.write("sc/sub-007.csv", contents);
        assert_fails(
            read(&folder, json!({})),
            &["SC of sub-007", cause, "sub-007.csv", "`exclude`", "invalid"],
        );
        for given in [json!({ "exclude": ["007"] }), json!({ "invalid": "drop" })] {
            assert_holds(read(&folder, given), &[0, 2], &["sub-2", "sub-10"]);
        }
    }
}

#[test]
fn unpaired_and_duplicate_ids_need_an_option() {
    let folder = study();
    folder.write("sc/sub-11.csv", csv(&sc(0)));
    assert_fails(read(&folder, json!({})), &["sub-11 has SC but no FC", "sub-11.csv", "`unpaired`"]);
    assert_holds(read(&folder, json!({ "unpaired": "drop" })), &[0, 1, 2], &IDS);
    assert_fails(read(&folder, json!({ "unpaired": "keep" })).unwrap().fcs(), &["sub-11 has no FC"]);

    let folder = Scratch::new();
    let (scs, fcs) = ([0, 1, 2].map(sc), [0, 1, 2].map(fc));
    io::write_stack(folder.path("sc.npy"), scs.iter().map(|matrix| matrix.view())).unwrap();
    io::write_stack(folder.path("fc.mat"), fcs.iter().map(|matrix| matrix.view())).unwrap();
    folder.write("participants.tsv", "participant_id\tage\nb\t1\na\t2\nb\t3\n");
    assert_fails(read(&folder, json!({})), &["b is a duplicate ID", "rows 1 and 3", "`duplicates`"]);
    assert_holds(read(&folder, json!({ "duplicates": "first" })), &[0, 1], &["b", "a"]);
    let repeated =
        assert_holds(read(&folder, json!({ "duplicates": "sessions" })), &[0, 1, 2], &["b", "a", "b"]);
    assert_eq!(repeated.participants().numbers("age").unwrap().to_vec(), [1.0, 2.0, 3.0]);
    folder.write("participants.tsv", "participant_id\na\nb\n");
    assert_fails(read(&folder, json!({})), &["3 subjects", "2 rows"]);
}

#[test]
fn swapped_sc_and_fc_are_noticed() {
    let folder = study();
    assert_fails(read(&folder, json!({ "sc": "fc", "fc": "sc" })), &["seem swapped", "`swapped`"]);
    assert_holds(read(&folder, json!({ "sc": "fc", "fc": "sc", "swapped": true })), &[0, 1, 2], &IDS);
}

#[test]
fn a_cube_has_an_ambiguous_axis() {
    let (folder, scs) = (Scratch::new(), [0, 1, 2, 3, 4, 5].map(sc));
    io::write_stack(folder.path("sc.npy"), scs.iter().map(|matrix| matrix.view())).unwrap();
    assert_fails(read(&folder, json!({})), &["6 × 6 × 6", "`subject_axis`"]);
    assert_eq!(read(&folder, json!({ "subject_axis": "first" })).unwrap().sc(4).unwrap().matrix(), sc(4));
}

#[test]
fn vectorised_triangles_are_folded_in_the_order_that_they_show() {
    let (folder, truth) = (Scratch::new(), super::saving::small_cohort(4));
    let n = truth.n_regions();
    let lower = |diagonal: usize| Vec::from_iter((0..n).flat_map(|i| (0..i + diagonal).map(move |j| (i, j))));
    for cells in [pairs(n).collect(), lower(0), lower(1)] {
        let rows =
            Array2::from_shape_fn((4, cells.len()), |(at, cell)| truth.fc(at).unwrap().matrix()[cells[cell]]);
        for vectors in [rows.view(), rows.t()] {
            io::write_matrix(folder.path("fc.csv"), vectors).unwrap();
            assert_eq!(read(&folder, json!({})).unwrap().fcs().unwrap(), truth.fcs().unwrap());
        }
    }
    // Six regions show too little.
    io::write_vector(folder.path("fc.csv"), upper_triangle(fc(0).view()).view()).unwrap();
    assert_fails(read(&folder, json!({})), &["`triangle`"]);
    assert_eq!(read(&folder, json!({ "triangle": "upper" })).unwrap().fc(0).unwrap().matrix(), fc(0));
}

#[test]
fn time_series_are_oriented_by_the_regions_and_must_not_be_flat() {
    let folder = Scratch::new();
    let mut flat = series();
    flat.column_mut(4).fill(3.0);
    for (id, signals) in [("a", series().t().to_owned()), ("b", flat)] {
        folder.write(&format!("sc/{id}.csv"), csv(&sc(0)));
        folder.write(&format!("timeseries/{id}.csv"), csv(&signals));
    }
    assert_fails(read(&folder, json!({})), &["time series of b", "region 4 is flat", "b.csv", "`missing`"]);
    let cohort = read(&folder, json!({ "missing": "drop_regions", "tr": 2.0 })).unwrap();
    assert_eq!(cohort.atlas().names(), ["0", "1", "2", "3", "5"]);
    assert_eq!(cohort.scans()[0].timeseries().unwrap().matrix().column(4), series().column(5));
    crate::support::assert_close(
        cohort.fc(1).unwrap().matrix()[[0, 4]],
        pearson(series().column(0), series().column(5)),
        1e-12,
    );
    let alone =
        |given| io::read_timeseries(folder.path("timeseries/a.csv"), &options(given), &Progress::default());
    assert_fails(alone(json!({})), &["6 × 9", "`time_axis`"]);
    assert_eq!(alone(json!({ "time_axis": "last" })).unwrap().matrix(), series());
}

#[test]
fn edge_lists_share_their_nodes() {
    let folder = Scratch::new();
    folder.write("sc/a.csv", "source,target,weight\n0,1,5\n");
    folder.write("sc/b.csv", "source,target,weight\n1,3,7\n");
    let cohort = read(&folder, json!({})).unwrap();
    assert_eq!(cohort.n_regions(), 4);
    assert_eq!((cohort.sc(0).unwrap().matrix()[[1, 0]], cohort.sc(1).unwrap().matrix()[[3, 1]]), (5.0, 7.0));
}

//! The folders of QSIRecon and XCP-D, and the choices in them. `tests/peers/qsirecon_files.py` wrote the MAT-files.

use std::fs;

use connectolab::io::{self, CohortOptions};
use serde_json::{Value, json};

use super::cohorts::{assert_holds, read, read_noting};
use super::*;
use crate::support::assert_all_close;

const PEOPLE: [&str; 3] = ["sub-01", "sub-02", "sub-03"];
const MNI: &str = "space-MNI152NLin6Asym_seg-4S156Parcels";
const RELMAT: &str = "stat-pearsoncorrelation_relmat.tsv";
/// XCP-D's files list the right hemisphere first here, and QSIRecon's the left.
const RIGHT_FIRST: [usize; 6] = [3, 4, 5, 0, 1, 2];

fn dwi(id: &str, recon: &str, ending: &str) -> String {
    format!("qsirecon/derivatives/qsirecon-{recon}/{id}/dwi/{id}_space-ACPC_{ending}")
}

fn func(id: &str, session: usize, rest: &str) -> String {
    format!("xcp_d/{id}/ses-{session}/func/{id}_ses-{session}_{rest}")
}

fn copy(folder: &Scratch, name: &str, from: &str) {
    folder.write(name, fs::read(fixture(from)).unwrap());
}

fn write_qsirecon(folder: &Scratch, recon: &str) {
    for (at, id) in PEOPLE.into_iter().enumerate() {
        copy(folder, &dwi(id, recon, "connectivity.mat"), &format!("qsirecon/mrtrix_{at}.mat"));
        folder.write(&dwi(id, recon, "model-sift2_streamlineweights.csv"), "0.9 0.8 0.7\n");
        folder.write(&dwi(id, recon, "model-sift2_mu.txt"), "0.002\n");
    }
}

fn relmat(fc: &Array2<f64>) -> String {
    format!("Node{}", labelled(&(fc + Array2::<f64>::eye(6)), &NAMES, &RIGHT_FIRST).replace(',', "\t"))
}

fn signals(volumes: usize, step: usize) -> Array2<f64> {
    crate::support::random_matrix(volumes, 6, step as u64)
}

fn timeseries(signals: &Array2<f64>) -> String {
    format!("{}\n{}", NAMES.join("\t"), spelt(signals, "\t", |_, _, x| x.to_string()))
}

/// One scan for each person, whose FC is that of the formula, `shift` subjects on.
fn write_xcp_d(folder: &Scratch, entities: &str, shift: usize) {
    for (at, id) in PEOPLE.into_iter().enumerate() {
        let file = |ending: &str| func(id, 1, &format!("{entities}_{ending}"));
        folder.write(&file(RELMAT), relmat(&fc(at + shift)));
        folder.write(&file("stat-mean_timeseries.tsv"), timeseries(&signals(5 + shift, shift)));
        folder.write(&file("stat-mean_timeseries.json"), r#"{ "RepetitionTime": 0.8 }"#);
        folder.write(&file("stat-coverage_bold.tsv"), "not to be read");
    }
}

fn derivatives() -> Scratch {
    let folder = Scratch::new();
    write_qsirecon(&folder, "MRtrix3_act-HSVS");
    write_xcp_d(&folder, &format!("task-rest_{MNI}"), 0);
    folder
}

/// Two runs and their concatenation.
fn with_runs() -> Scratch {
    let folder = derivatives();
    write_xcp_d(&folder, &format!("task-rest_run-1_{MNI}"), 1);
    write_xcp_d(&folder, &format!("task-rest_run-2_{MNI}"), 5);
    folder
}

fn sift(mut more: Value) -> Value {
    more["entities"]["weight"] = json!("sift_radius2_count");
    more
}

#[test]
fn two_tools_make_one_cohort_on_the_atlas_that_they_share() {
    let folder = derivatives();
    let (cohort, notes) = read_noting(&folder, sift(json!({})));
    let cohort = assert_holds(cohort, &[0, 1, 2], &PEOPLE);
    assert_says(&notes, &["took the atlas 4S156Parcels", "left out AAL116", "by name", "SC has no session"]);
    assert_eq!(cohort.atlas().names(), NAMES);
    let scan = &cohort.scans()[1];
    assert_eq!(scan.lengths.as_ref().unwrap().matrix(), sc(1) * 8.0);
    let series = scan.timeseries.as_ref().unwrap();
    assert_eq!((series.matrix(), series.tr()), (signals(5, 0).view(), Some(0.8)));

    let named = ["QSIRecon and XCP-D", "atlas 4S156Parcels", "weight sift_radius2_count", "task rest"];
    let given = CohortOptions { path: Some(folder.root().into()), ..options(sift(json!({}))) };
    assert_says(&io::check_with(&given, &Progress::default()).unwrap().to_string(), &named);
    cohort.save(folder.path("saved")).unwrap();
    assert_says(&io::cohort(folder.path("saved"), &Progress::default()).unwrap().to_string(), &named);
    let record = &cohort.history().steps().next().unwrap().options;
    assert_eq!(record["sc"]["entities"]["recon"], "MRtrix3_act-HSVS");
    assert_eq!(record["fc"]["pipelines"], json!(["XCP-D"]));
}

#[test]
fn all_open_choices_are_listed_at_once_and_the_advice_settles_them() {
    let folder = with_runs();
    write_qsirecon(&folder, "MRtrix3_act-FAST");
    write_xcp_d(&folder, &format!("task-nback_{MNI}"), 3);
    write_xcp_d(&folder, "task-rest_space-fsLR_atlas-4S156Parcels", 4);
    let error = read(&folder, json!({})).unwrap_err();
    assert_says(
        error.message(),
        &["`recon`", "`task` (rest, nback)", "`fc_space`", "`weight`", "run-1, run-2"],
    );
    assert!(!error.message().contains("meanlength"));
    let advice = error.help().unwrap().split_once("--set entities=").unwrap().1.split(';').next().unwrap();
    let given =
        CohortOptions { path: Some(folder.root().into()), ..options(json!({ "runs": "concatenated" })) };
    let cohort = io::cohort_with(&given.with_setting("entities", advice).unwrap(), &Progress::default());
    assert_eq!(cohort.unwrap().fc(2).unwrap().matrix(), fc(2));
}

#[test]
fn a_variable_or_a_pattern_chooses_too() {
    let folder = derivatives();
    let variable = "atlas_4S156Parcels_sift_radius2_count_connectivity";
    let cohort = assert_holds(read(&folder, json!({ "sc_variable": variable })), &[0, 1, 2], &PEOPLE);
    assert_eq!(cohort.scans()[2].lengths.as_ref().unwrap().matrix(), sc(2) * 8.0);
    assert_holds(read(&folder, json!({ "variable": variable })), &[0, 1, 2], &PEOPLE);
    assert_holds(read(&folder, sift(json!({ "sc": "qsirecon/**/*.mat" }))), &[0, 1, 2], &PEOPLE);
    assert_fails(read(&folder, json!({ "sc_variable": "counts" })), &["no variable `counts`"]);
    for key in ["atlas", "seg"] {
        assert_holds(
            read(&folder, sift(json!({ "entities": { key: "4S156Parcels" } }))),
            &[0, 1, 2],
            &PEOPLE,
        );
        assert_fails(
            read(&folder, sift(json!({ "entities": { key: "Glasser" } }))),
            &["Glasser", "4S156Parcels"],
        );
    }
}

#[test]
fn runs_are_averaged_in_fisher_z_or_kept_apart_or_chosen() {
    let folder = with_runs();
    assert_fails(
        read(&folder, sift(json!({}))),
        &["their concatenation", "`runs: \"average\"`", "fc_run: \"1\""],
    );
    assert_holds(read(&folder, sift(json!({ "runs": "concatenated" }))), &[0, 1, 2], &PEOPLE);
    for key in ["run", "fc_run"] {
        let one = read(&folder, sift(json!({ "entities": { key: "02" } }))).unwrap();
        assert_eq!(one.fc(0).unwrap().matrix(), fc(5));
        assert_eq!(one.scans()[0].timeseries.as_ref().unwrap().matrix(), signals(10, 5));
    }

    let averaged = read(&folder, sift(json!({ "runs": "average" }))).unwrap();
    let expected = ((fc(2).mapv(f64::atanh) + fc(6).mapv(f64::atanh)) / 2.0).mapv(f64::tanh);
    assert_all_close(averaged.fc(1).unwrap().matrix(), &expected, 1e-14);
    assert_says(&format!("{averaged} {}", averaged.history().methods()), &["runs averaged", "in Fisher z"]);

    folder.write(
        "participants.tsv",
        "participant_id\tsession\tage\n01\t1\t20\n01\t2\t21\n02\t1\t30\n03\t1\t40\n",
    );
    let apart = read(&folder, sift(json!({ "runs": "separate" }))).unwrap();
    assert_eq!((apart.len(), apart.sessions()), (6, vec!["1_run-1", "1_run-2"]));
    assert_eq!((apart.sc(3).unwrap().matrix(), apart.fc(3).unwrap().matrix()), (sc(1).view(), fc(6).view()));
    assert_eq!(apart.scans()[3].timeseries.as_ref().unwrap().matrix(), signals(10, 5));
    assert_eq!(apart.participants().numbers("age").unwrap().to_vec(), [20.0, 20.0, 30.0, 30.0, 40.0, 40.0]);

    assert_says(&read_noting(&derivatives(), sift(json!({ "runs": "average" }))).1, &["`runs` is ignored"]);
}

#[test]
fn runs_without_matrices_are_averaged_from_their_time_series() {
    let folder = Scratch::new();
    let runs = [("AP", signals(30, 1)), ("PA", signals(40, 2))];
    for (direction, signals) in &runs {
        let name = format!("task-rest_dir-{direction}_{MNI}_stat-mean_timeseries.tsv");
        folder.write(&func("sub-01", 1, &name), timeseries(signals));
    }
    assert_fails(
        read(&folder, json!({ "runs": "concatenated" })),
        &["sub-01", "no file of concatenated runs"],
    );
    let z = runs.map(|(_, run)| connectolab::stats::pearson(run.column(0), run.column(4)).atanh());
    let cohort = read(&folder, json!({ "runs": "average" })).unwrap();
    assert_all_close(&[cohort.fc(0).unwrap().matrix()[[0, 4]]], &[f64::midpoint(z[0], z[1]).tanh()], 1e-12);
}

#[test]
fn each_generation_of_xcp_d_is_read_and_twins_and_by_products_are_passed_over() {
    let generations = [
        ["desc-connectivity_bold.tsv", "den-91k_bold.pconn.nii", "desc-reho_bold.tsv"],
        [
            "measure-pearsoncorrelation_conmat.tsv",
            "den-91k_measure-pearsoncorrelation_conmat.pconn.nii",
            "desc-reho_timeseries.tsv",
        ],
        [
            RELMAT,
            "den-91k_stat-pearsoncorrelation_boldmap.pconn.nii",
            "stat-pearsoncorrelation_desc-66volumes_relmat.tsv",
        ],
    ];
    for [matrix, twin, other] in generations {
        let folder = Scratch::new();
        let file = |ending: &str| func("sub-01", 1, &format!("task-rest_space-fsLR_atlas-Gordon_{ending}"));
        folder.write(&file(matrix), relmat(&fc(7)));
        folder.write(&file(other), "not to be read");
        copy(&folder, &file(twin), "fc.pconn.nii");
        let cohort = read(&folder, json!({})).unwrap();
        assert_eq!(cohort.select_regions(&RIGHT_FIRST).unwrap().fc(0).unwrap().matrix(), fc(7));
        let cifti = read(&folder, json!({ "entities": { "den": "91k" } })).unwrap();
        assert_eq!(cifti.fc(0).unwrap().matrix(), io::read_fc(fixture("fc.pconn.nii")).unwrap().matrix());
    }
}

#[test]
fn the_files_of_qsiprep_and_dsi_studio_give_the_lengths_of_the_chosen_streamlines() {
    let folder = Scratch::new();
    let name = "qsirecon/sub-01/dwi/sub-01_space-T1w_desc-preproc_space-T1w_gqinetwork.mat";
    copy(&folder, name, "qsirecon/qsiprep.mat");
    assert_fails(io::cohort(folder.path(name), &Progress::default()), &["`weight` (count_end, count_pass)"]);
    for (weight, factor) in [("count_end", 1.0), ("count_pass", 2.0)] {
        let cohort = read(&folder, json!({ "entities": { "weight": weight } })).unwrap();
        assert_eq!(cohort.sc(0).unwrap().matrix(), sc(0) * factor);
        assert_eq!(cohort.scans()[0].lengths.as_ref().unwrap().matrix(), sc(0) * factor * 8.0);
        assert_eq!(cohort.atlas().names(), NAMES);
        assert_says(&cohort.to_string(), &["atlas my_atlas"]);
    }
}

#[test]
fn choices_are_never_mixed_between_subjects_in_silence() {
    let folder = derivatives();
    let short =
        |id| func(id, 1, &format!("task-rest_{MNI}_stat-pearsoncorrelation_desc-66volumes_relmat.tsv"));
    PEOPLE[..2].iter().for_each(|&id| drop(folder.write(&short(id), relmat(&fc(4)))));
    let (cohort, notes) = read_noting(&folder, sift(json!({ "entities": { "desc": "66volumes" } })));
    assert_eq!(cohort.unwrap().fc(0).unwrap().matrix(), fc(4));
    assert_says(&notes, &["no desc for sub-03"]);

    fs::remove_dir_all(folder.path("qsirecon/derivatives/qsirecon-MRtrix3_act-HSVS/sub-02")).unwrap();
    copy(&folder, &dwi("sub-02", "Other", "connectivity.mat"), "qsirecon/mrtrix_1.mat");
    assert_says(&read_noting(&folder, sift(json!({}))).1, &["recon-Other for sub-02"]);
}

#[test]
fn two_runs_of_one_tool_are_told_apart_by_their_folders() {
    let folder = derivatives();
    fs::rename(folder.path("xcp_d"), folder.path("xcp_d_gsr")).unwrap();
    write_xcp_d(&folder, &format!("task-rest_{MNI}"), 3);
    assert_fails(read(&folder, sift(json!({}))), &["`fc_folder` (xcp_d, xcp_d_gsr)"]);
    assert_holds(
        read(&folder, sift(json!({ "entities": { "fc_folder": "xcp_d_gsr" } }))),
        &[0, 1, 2],
        &PEOPLE,
    );
}

#[test]
fn a_damaged_file_is_named_and_its_subject_can_be_left_out() {
    let folder = derivatives();
    let bytes = fs::read(fixture("qsirecon/mrtrix_0.mat")).unwrap();
    folder.write(&dwi("sub-01", "MRtrix3_act-HSVS", "connectivity.mat"), &bytes[..bytes.len() / 2]);
    assert_fails(read(&folder, sift(json!({}))), &["sub-01_space-ACPC_connectivity.mat", "truncated"]);
    for given in [json!({ "invalid": "drop" }), json!({ "exclude": ["01"] })] {
        let cohort = assert_holds(read(&folder, sift(given)), &[1, 2], &PEOPLE[1..]);
        assert!(cohort.scans()[0].lengths.is_some());
    }
}

#[test]
fn a_parcel_without_coverage_is_dropped_for_everyone_on_request() {
    let folder = derivatives();
    let mut uncovered = fc(1);
    uncovered.row_mut(3).fill(f64::NAN);
    uncovered.column_mut(3).fill(f64::NAN);
    folder.write(
        &func("sub-02", 1, &format!("task-rest_{MNI}_{RELMAT}")),
        relmat(&uncovered).replace("NaN", "n/a"),
    );
    assert_fails(read(&folder, sift(json!({}))), &["sub-02", "R_a", "drop_regions"]);
    let cohort = read(&folder, sift(json!({ "missing": "drop_regions" }))).unwrap();
    assert_eq!(cohort.atlas().names(), ["L_a", "L_b", "L_c", "R_b", "R_c"]);
    folder.write(
        &func("sub-02", 1, &format!("task-rest_{MNI}_{RELMAT}")),
        relmat(&uncovered).replace("NaN", ""),
    );
    assert_eq!(read(&folder, sift(json!({ "missing": "drop_regions" }))).unwrap().n_regions(), 5);
}

#[test]
fn the_examples_of_the_manual_run() {
    let folder = Scratch::new();
    fs::rename(with_runs().root(), folder.path("derivatives")).unwrap();
    for tool in ["QSIRecon", "XCP-D", "Two tools"] {
        assert_says(&manual_example(tool, &folder), &["Cohort: 3 subjects"]);
    }
}

//! A cohort is not put together wrongly, and nothing is left out of it, without a word.

use connectolab::io;
use serde_json::json;

use super::cohorts::{assert_holds, read, read_noting};
use super::*;

const PEOPLE: [&str; 3] = ["sub-1", "sub-2", "sub-3"];

fn write_subject(folder: &Scratch, at: usize, task: &str) {
    let id = PEOPLE[at];
    folder.write(&format!("{id}/ses-1/dwi/{id}_ses-1_seg-a_relmat.tsv"), csv(&sc(at)));
    folder.write(&format!("{id}/ses-1/func/{id}_ses-1_task-{task}_seg-a_relmat.tsv"), csv(&fc(at)));
}

/// A BIDS derivative of the first `count` people.
fn derivative(count: usize) -> Scratch {
    let folder = Scratch::new();
    (0..count).for_each(|at| write_subject(&folder, at, "rest"));
    folder
}

#[cfg(unix)]
#[test]
fn linked_folders_are_followed_and_cycles_and_aliases_are_not() {
    let (folder, elsewhere) = (derivative(2), derivative(3));
    std::fs::create_dir(folder.path("sub-3")).unwrap();
    let link = |target: PathBuf, name: &str| std::os::unix::fs::symlink(target, folder.path(name)).unwrap();
    link(elsewhere.path("sub-3/ses-1"), "sub-3/ses-1");
    link(folder.root().into(), "sub-3/ses-1/back");
    link("ses-1".into(), "sub-1/latest");
    link("..".into(), "up");
    let (cohort, notes) = read_noting(&folder, json!({}));
    assert_holds(cohort, &[0, 1, 2], &PEOPLE);
    assert_says(&notes, &["did not follow a link", "2 others"]);
}

#[cfg(unix)]
#[test]
fn a_link_whose_target_is_absent_is_named_where_it_matters() {
    let folder = derivative(2);
    let link = |target: &str, name: &str| std::os::unix::fs::symlink(target, folder.path(name)).unwrap();
    link("../.git/annex/objects/a", "sub-1/sub-1_T1w.nii.gz");
    assert_eq!(read_noting(&folder, json!({})).1, "");
    link("unmounted/sub-3", "sub-3");
    for given in [json!({}), json!({ "sc": "sub-{id}/*/dwi/*", "fc": "sub-{id}/*/func/*" })] {
        assert_says(&read_noting(&folder, given).1, &["target is absent (sub-3)"]);
    }
    for name in ["sub-1/ses-1/dwi/sub-1_ses-1_seg-a_relmat.tsv", "participants.tsv", "connectolab.json"] {
        std::fs::remove_file(folder.path(name)).ok();
        link(".git/annex/objects/b", name);
        assert_fails(read(&folder, json!({})), &[name, "target is absent", "datalad get"]);
    }
}

#[test]
fn subjects_without_a_file_that_fits_are_named() {
    let folder = derivative(2);
    folder.write("sub-3/log.html", "failed");
    folder.write("sub-4/ses-1/dwi/sub-4_ses-1_seg-b_relmat.tsv", csv(&sc(0)));
    folder.write("sub-5/ses-2/dwi/sub-5_ses-2_seg-a_relmat.tsv", csv(&sc(0)));
    let (cohort, notes) = read_noting(&folder, json!({ "entities": { "seg": "a" }, "session": "1" }));
    assert_holds(cohort, &[0, 1], &PEOPLE[..2]);
    assert_says(&notes, &["no file that fits: sub-3", "`entities`: sub-4", "session 1: sub-5"]);
    assert_fails(
        read(&folder, json!({ "entities": { "atlas": "a" } })),
        &["no file has the entity `atlas`", "seg"],
    );
}

#[test]
fn files_that_differ_in_their_entities_get_a_warning() {
    let folder = derivative(2);
    write_subject(&folder, 2, "nback");
    assert_says(&read_noting(&folder, json!({})).1, &["FC: ", "task-nback for sub-3"]);
    assert_eq!(read_noting(&folder, json!({ "entities": { "task": "rest|nback" } })).1, "");
    let folder = Scratch::new();
    folder.write("sub-1/dwi/sub-1_atlas-Schaefer7n_relmat.tsv", csv(&sc(0)));
    folder.write("sub-1/func/sub-1_seg-Schaefer17n_relmat.tsv", csv(&fc(0)));
    assert_says(&read_noting(&folder, json!({})).1, &["Schaefer7n for SC and Schaefer17n for FC"]);
}

#[test]
fn a_pattern_for_one_measurement_leaves_the_other_to_the_search() {
    assert_holds(read(&derivative(3), json!({ "sc": "sub-*/*/dwi/*" })), &[0, 1, 2], &PEOPLE);
}

#[test]
fn probtrackx_matrices_are_sc_and_weights_called_correlations_are_doubted() {
    let (fsl, brainlife) = (Scratch::new(), Scratch::new());
    for (at, id) in PEOPLE.into_iter().enumerate() {
        fsl.write(&format!("{id}/probtrackx/fdt_network_matrix"), csv(&sc(at)));
        brainlife.write(&format!("{id}/csv/correlation.csv"), csv(&(sc(at) / 64.0)));
    }
    assert_eq!(read(&fsl, json!({})).unwrap().sc(2).unwrap().matrix(), sc(2));
    assert_says(&read_noting(&brainlife, json!({})).1, &["look like SC", "`swapped`"]);
    assert_eq!(read(&brainlife, json!({ "swapped": true })).unwrap().sc(1).unwrap().matrix(), sc(1) / 64.0);
}

#[test]
fn check_and_cohort_agree_on_a_file() {
    let (folder, scs) = (Scratch::new(), [0, 1, 2].map(sc));
    io::write_stack(folder.path("group.npy"), scs.iter().map(|matrix| matrix.view())).unwrap();
    let cases = [
        (folder.path("group.npy"), true),
        (folder.write("one.csv", csv(&fc(0))), true),
        (folder.write("directed.csv", csv(&sc(0)).replacen("0,2,", "0,9,", 1)), false),
        (fixture("two_unnamed.npz"), false),
    ];
    for (path, is_usable) in cases {
        let quiet = Progress::default();
        let verdicts = (io::check(&path, &quiet).unwrap().is_usable(), io::cohort(&path, &quiet).is_ok());
        assert_eq!(verdicts, (is_usable, is_usable), "{}", path.display());
    }
}

//! What is saved reads back unchanged.

use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::{Atlas, Cohort, Column, Fc, FcScale, Sc, Scan, Table, TimeSeries};
use connectolab::io::{self, Archive};
use ndarray::{Array3, Ix3};

use super::*;
use crate::support::real_data;

pub(super) fn small_cohort(subjects: usize) -> Cohort {
    demo_cohort(&DemoOptions { subjects, regions: 30, ..DemoOptions::default() }, &Progress::default())
        .unwrap()
}

#[test]
fn a_saved_cohort_reads_back_whole() {
    let (folder, saved) = (tempfile::tempdir().unwrap(), small_cohort(4));
    small_cohort(6).save(folder.path()).unwrap();
    saved.save(folder.path()).unwrap();
    let read = io::cohort(folder.path(), &Progress::default()).unwrap();
    assert!(read.is_synthetic());
    assert!(read.scans() == saved.scans() && read.reserve_sessions() == saved.reserve_sessions());
    assert!(read.participants() == saved.participants());
    assert!(read.atlas() == saved.atlas());
    assert_eq!(read.sessions(), ["1", "2"]);
}

#[test]
fn an_archive_keeps_its_members_and_refuses_other_formats() {
    let folder = tempfile::tempdir().unwrap();
    let (path, again) = (folder.path().join("a.npz"), folder.path().join("b.npz"));
    let mut archive = Archive::default();
    let array = Array3::from_shape_fn((2, 3, 4), |(i, j, k)| (100 * i + 10 * j + k) as f64);
    archive.put_array("weights", array.view());
    archive.put("walks", 4).unwrap();
    archive.save(&path, "model", 2).unwrap();
    archive.save(&again, "model", 2).unwrap();
    assert_eq!(std::fs::read(&path).unwrap(), std::fs::read(again).unwrap());
    let (read, version) = Archive::load(&path, "model", 3).unwrap();
    assert_eq!(
        (read.array::<Ix3>("weights").unwrap(), read.get::<u32>("walks").unwrap(), version),
        (array, 4, 2)
    );
    assert!(Archive::load(&path, "model", 1).unwrap_err().to_string().contains("newer"));
    assert!(Archive::load(&path, "shard", 2).unwrap_err().message().contains("`model`, not a `shard`"));
}

#[test]
fn hostile_names_and_partial_scans_survive_a_save() {
    let ids = ["<script>", "=SUM(A1)", "../x", "n/a", "a", "A"];
    let scan = |(at, id): (usize, &str)| Scan {
        id: id.to_owned(),
        sc: (at != 1).then(|| Sc::new(sc(at)).unwrap()),
        fc: Some(Fc::new(fc(at), FcScale::Z).unwrap()),
        timeseries: Some(TimeSeries::new(series() + at as f64, Some(2.0)).unwrap()),
        ..Scan::default()
    };
    let atlas = Atlas::new(Table::new([("name", Column::from_iter(ids))]).unwrap()).unwrap();
    let sites = Table::new([("site", Column::from_iter(["1", "2", "1", "2", "1", "2"]))]).unwrap();
    let saved = Cohort::new(ids.into_iter().enumerate().map(scan).collect(), atlas)
        .unwrap()
        .with_participants(&sites)
        .unwrap();
    let folder = Scratch::new();
    saved.save(folder.path("inner")).unwrap();
    let read = io::cohort(folder.path("inner"), &Progress::default()).unwrap();
    assert_eq!(
        (read.scans(), read.atlas(), read.participants()),
        (saved.scans(), saved.atlas(), saved.participants())
    );
    assert_eq!(std::fs::read_dir(folder.root()).unwrap().count(), 1);
    assert_eq!(std::fs::read_dir(folder.path("inner/timeseries")).unwrap().count(), 6);
}

#[test]
fn a_cohort_folder_of_version_1_still_reads_and_a_newer_one_is_refused() {
    let cohort = io::cohort(fixture("cohort_v1"), &Progress::default()).unwrap();
    assert_eq!((cohort.ids(), cohort.name()), (vec!["007", "2", "10"], Some("cohort")));
    assert_eq!(
        (cohort.sc(2).unwrap().matrix(), cohort.fc(1).unwrap().matrix()),
        (sc(2).view(), fc(1).view())
    );
    assert_eq!(cohort.atlas().names(), NAMES);
    let folder = Scratch::new();
    folder.write("cohort.json", r#"{ "format": "connectolab cohort", "version": 2 }"#);
    assert_fails(io::cohort(folder.root(), &Progress::default()), &["version 2", "newer"]);
}

#[test]
fn a_save_that_fails_or_is_cut_short_leaves_a_whole_file_or_cohort() {
    let folder = Scratch::new();
    let path = folder.write("earlier.csv", "1,2\n");
    let full_disk = io::write_atomically(&path, |out| {
        std::io::Write::write_all(out, &[b'9'; 100_000])?;
        Err(std::io::ErrorKind::StorageFull.into())
    });
    assert_fails(full_disk, &["cannot write", "earlier.csv"]);
    assert_eq!(
        (std::fs::read_to_string(path).unwrap().as_str(), std::fs::read_dir(folder.root()).unwrap().count()),
        ("1,2\n", 1)
    );

    // As if killed after the first of the new members had moved into place.
    let (old, new) = (small_cohort(6), small_cohort(4));
    old.save(folder.path("study")).unwrap();
    new.save(folder.path("study/.committed")).unwrap();
    std::fs::rename(folder.path("study/.committed/sc.npy"), folder.path("study/sc.npy")).unwrap();
    assert!(io::cohort(folder.path("study"), &Progress::default()).unwrap().scans() == new.scans());
    old.save(folder.path("study")).unwrap();
    assert!(io::cohort(folder.path("study"), &Progress::default()).unwrap().scans() == old.scans());
}

#[test]
fn inputs_are_not_overwritten() {
    let folder = super::cohorts::study();
    let cohort = io::cohort(folder.root(), &Progress::default()).unwrap();
    assert_fails(cohort.save(folder.root()), &["not saved by Connectolab"]);
    assert_fails(cohort.save(folder.path("study.npz")), &["as a folder, not as .npz"]);
    let input = folder.path("sc/sub-2.csv");
    for output in ["fc/../sc/sub-2.csv", "sc"] {
        assert_fails(io::require_not_input(folder.path(output), [&input]), &["overwrite"]);
    }
    assert!(io::require_not_input(folder.path("fc"), [&input]).is_ok());
}

#[test]
#[ignore = "needs the real data"]
fn the_public_cohorts_have_their_published_sizes_and_their_regions_in_one_order() {
    let sizes = [
        ("nki", (140, 188)),
        ("hcp_aal2", (7, 94)),
        ("enki_schaefer200", (2, 200)),
        ("hcp_group_schaefer100", (1, 100)),
    ];
    for (name, size) in sizes {
        let path = real_data("cohorts").join(name);
        let cohort = io::cohort(&path, &Progress::default()).unwrap();
        assert_eq!((cohort.name(), (cohort.len(), cohort.n_regions())), (Some(name), size));
        let found = io::check(path, &Progress::default()).unwrap();
        assert!(found.is_usable() && !found.to_string().contains("different orders"), "{found}");
    }
}

#[test]
fn a_labelled_matrix_reads_back_with_its_names_whatever_they_are() {
    let lists: [&[&str]; 5] = [
        &["=SUM(A1)", "a, \"b\"", "#1", "n/a", "<script>", "left\tside"],
        &["1002", "1001", "17", "53", "8", "2035"],
        &["source", "target", "weight"],
        &["name", "index"],
        &["left one", "right one"],
    ];
    for (names, file) in lists.into_iter().flat_map(|names| ["a.tsv", "a.csv"].map(|file| (names, file))) {
        let (folder, size) = (Scratch::new(), names.len());
        let atlas =
            Atlas::new(Table::new([("name", Column::from_iter(names.iter().copied()))]).unwrap()).unwrap();
        let matrix = fc(0).slice(ndarray::s![..size, ..size]).mapv(|x| if x == 1.0 { 0.0 } else { x / 3.0 });
        io::write_labelled(folder.path(file), matrix.view(), &atlas).unwrap();
        let options = io::CohortOptions { fc: Some(folder.root().to_owned()), ..Default::default() };
        let read = io::cohort_with(&options, &Progress::default())
            .unwrap_or_else(|error| panic!("{names:?}: {error}"));
        assert_eq!((read.atlas().names(), read.fc(0).unwrap().matrix()), (atlas.names(), matrix.view()));
        assert_eq!(io::read_matrix(folder.path(file)).unwrap(), matrix, "{names:?}");
        assert!(!std::fs::read_to_string(folder.path(file)).unwrap().contains("\n="));
    }
}

#[test]
fn a_stack_of_both_r_and_fisher_z_is_written_with_a_warning() {
    let folder = tempfile::tempdir().unwrap();
    let notes = |matrices: &str| {
        let path = folder.path().join("stack.npy");
        let code = format!("let r = fc([[0, 0.5], [0.5, 0]]); write_stack({path:?}, {matrices})");
        let run = |progress: &Progress| {
            connectolab::script::Session::with_progress(progress.clone()).eval(&code).is_ok()
        };
        let (is_written, notes) = crate::support::with_notes(run);
        assert!(is_written);
        notes
    };
    assert!(notes("[r, r, r.to_z()]")[0].contains("matrix 0 is r and matrix 2 is Fisher z"));
    assert!(notes("[r.to_z(), r.matrix]").is_empty());
}

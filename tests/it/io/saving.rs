//! What is saved reads back unchanged.

use connectolab::Progress;
use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::Cohort;
use connectolab::io::{self, Archive};
use ndarray::{Array3, Ix3};

use crate::support::real_data;

fn small_cohort(subjects: usize) -> Cohort {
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
#[ignore = "needs the real data"]
fn the_public_cohorts_have_their_published_sizes() {
    for (name, size) in [
        ("nki", (140, 188)),
        ("hcp_aal2", (7, 94)),
        ("enki_schaefer200", (2, 200)),
        ("hcp_group_schaefer100", (1, 100)),
    ] {
        let cohort = io::cohort(
            real_data("cohorts").join(name),
            &Progress::new(|event| {
                if let connectolab::progress::Event::Note(n) = event {
                    println!("{n}")
                }
            }),
        )
        .unwrap();
        println!("{cohort}");
        assert_eq!((cohort.name(), (cohort.len(), cohort.n_regions())), (Some(name), size));
    }
}

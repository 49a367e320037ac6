//! Tests of any statistic against an ensemble, and shards.

use std::path::{Path, PathBuf};

use connectolab::data::{Cohort, Column, Fc, FcScale, Sc, Scan};
use connectolab::io::Shard;
use connectolab::nulls::*;
use connectolab::stats::{Tail, pearson};
use connectolab::{ErrorKind, Result};
use ndarray::Array1;

use crate::support::networks::*;
use crate::support::*;

fn networks(sc: &Sc, n: usize, seed: u64, shard: Option<Shard>) -> NullNetworks {
    let options = RewireOptions { seed, ..RewireOptions::default() };
    null_networks(sc, None, &options, &EnsembleOptions { n, shard, out: None }, &quiet()).unwrap()
}

fn triangles(sc: Sc) -> f64 {
    sc.matrix().dot(&sc.matrix()).dot(&sc.matrix()).diag().sum() / 6.0
}

fn test_of<E: Ensemble>(nulls: &E, mut statistic: impl FnMut(E::Member) -> f64, tail: Tail) -> NullTest {
    null_test(nulls, |member| Ok(vec![statistic(member)]), &TestOptions { tail }, &quiet()).unwrap()
}

/// Saves a job whole and in `count` shards, and checks that merging these gives the same file.
fn assert_shards_merge_to_one_run(count: usize, save: impl Fn(Option<Shard>, &Path) + Sync) -> MergedNulls {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    on_threads(3, || save(None, &path("whole.npz")));
    for shard in (1..=count).map(|index| Shard::new(index, count).unwrap()) {
        on_threads(1, || save(Some(shard), &path(&shard.file_name())));
    }
    let merged = merge_nulls(&[folder.path()], &quiet()).unwrap();
    match &merged {
        MergedNulls::Networks(networks) => networks.save(path("merged.npz"), &quiet()).unwrap(),
        MergedNulls::Maps(maps) => maps.save(path("merged.npz")).unwrap(),
        MergedNulls::Test(test) => test.save(path("merged.npz")).unwrap(),
    }
    assert!(std::fs::read(path("whole.npz")).unwrap() == std::fs::read(path("merged.npz")).unwrap());
    merged
}

#[test]
fn a_lattice_has_more_triangles_than_its_nulls() {
    let lattice = graph(40, (0..40).flat_map(|i| [(i, (i + 1) % 40), (i, (i + 2) % 40)]));
    let nulls = networks(&lattice, 99, 0, None);
    let p = |tail| test_of(&nulls, triangles, tail).p[0];
    assert_eq!([p(Tail::TwoSided), p(Tail::Greater), p(Tail::Less)], [0.01, 0.01, 1.0]);
    // Two-sided means far from the nulls, not far from zero.
    assert_eq!(test_of(&nulls, |sc| 100.0 - triangles(sc), Tail::TwoSided).p[0], 0.01);
}

#[test]
fn what_the_nulls_keep_is_never_significant() {
    let nulls = networks(&random_sc(30, 0.2, 0), 49, 0, None);
    assert_eq!(test_of(&nulls, |sc| sc.strength().sum(), Tail::TwoSided).p[0], 1.0);
}

#[test]
fn a_statistic_that_fails_or_changes_length_stops_the_test() {
    let (nulls, mut calls) = (networks(&random_sc(30, 0.2, 0), 9, 0, None), 0);
    let growing = |_| {
        calls += 1;
        Ok(vec![0.0; calls])
    };
    let error = null_test(&nulls, growing, &TestOptions::default(), &quiet()).unwrap_err();
    assert!(error.message().starts_with("null 0: the statistic has 2 values"), "{error}");

    let progress = quiet();
    let cancelling = |sc: Sc| {
        progress.cancel();
        Ok(sc.strength())
    };
    assert_eq!(
        null_test(&nulls, cancelling, &TestOptions::default(), &progress).unwrap_err().kind(),
        ErrorKind::Cancelled
    );
}

#[test]
fn shuffles_find_that_people_match_their_own_sc() {
    let fit = |cohort: Cohort| {
        let of = |scan| pearson(&cohort.sc(scan).unwrap().edges(), &cohort.fc(scan).unwrap().edges());
        (0..cohort.len()).map(of).sum()
    };
    let matched = demo(8, 30).map_scans(|scan| {
        let fc = Fc::new(scan.sc()?.normalised(), FcScale::R)?;
        Ok(Scan { fc: Some(fc), ..scan.clone() })
    });
    let nulls = shuffles(&matched.unwrap(), &ShuffleOptions { n: 99, ..ShuffleOptions::default() }).unwrap();
    assert_eq!(test_of(&nulls, fit, Tail::Greater).p[0], 0.01);
}

#[test]
fn families_are_shuffled_whole() {
    let cohort = demo(7, 20);
    let family: Column = ["a", "a", "b", "b", "c", "c", "d"].into_iter().collect();
    let table = cohort.participants().with_column("family", family).unwrap();
    let cohort =
        cohort.with_participants(&table.with_column("row", Vec::from_iter(0..7_usize)).unwrap()).unwrap();
    let options = ShuffleOptions {
        what: Shuffled::Participants,
        groups: Some("family".into()),
        ..ShuffleOptions::default()
    };
    let nulls = shuffles(&cohort, &options).unwrap();
    let donors = Vec::from_iter(
        (0..20).map(|k| nulls.member(k, &quiet()).unwrap().participants().numbers("row").unwrap()),
    );
    let siblings = |a: f64, b: f64| a != b && (a / 2.0).floor() == (b / 2.0).floor();
    assert!(
        donors.iter().all(|rows| [0, 2, 4].iter().all(|&i| siblings(rows[i], rows[i + 1])) && rows[6] == 6.0)
    );
    assert!(donors.iter().any(|rows| rows[0] > 1.0) && donors.iter().any(|rows| rows[0] > rows[1]));
}

#[test]
fn sites_of_unequal_size_are_shuffled_within() {
    let site = |row: usize| usize::from(row >= 6) + usize::from(row >= 13);
    let table = connectolab::data::Table::new([
        ("site", (0..21).map(site).collect()),
        ("row", (0..21_usize).collect()),
    ]);
    let cohort = demo(21, 20).with_participants(&table.unwrap()).unwrap().grouped_by("site").unwrap();
    let options = ShuffleOptions { what: Shuffled::Participants, ..ShuffleOptions::default() };
    let nulls = shuffles(&cohort, &options).unwrap();
    let arrangements = std::collections::HashSet::<Vec<usize>>::from_iter((0..50).map(|k| {
        let member = nulls.member(k, &quiet()).unwrap();
        assert_eq!(member.group_column(), Some("site"));
        member.participants().numbers("row").unwrap().iter().map(|&row| row as usize).collect()
    }));
    assert_eq!(arrangements.len(), 50);
    assert!(arrangements.iter().all(|rows| rows.iter().map(|&row| site(row)).eq((0..21).map(site))));
}

#[test]
fn shards_of_networks_merge_to_one_run() {
    let sc = random_sc(20, 0.3, 0);
    // More shards than networks, so some are empty.
    for count in [3, 9] {
        let save = |shard, path: &Path| networks(&sc, 7, 0, shard).save(path, &quiet()).unwrap();
        let MergedNulls::Networks(merged) = assert_shards_merge_to_one_run(count, save) else { panic!() };
        assert_eq!(merged.original(), sc);
        assert_eq!(
            merged.member(5, &quiet()).unwrap(),
            networks(&sc, 99, 0, None).member(5, &quiet()).unwrap()
        );
        assert!(merged.member(7, &quiet()).is_err());
    }
}

#[test]
fn shards_of_null_maps_merge_to_one_run() {
    let cohort = demo(2, 40);
    let (atlas, map, n) = (cohort.atlas(), cohort.sc(0).unwrap().strength(), 70);
    let models: [&(dyn Fn(Option<Shard>) -> Result<NullMaps> + Sync); 3] = [
        &|shard| spins(atlas, &SpinOptions { n, shard, ..SpinOptions::default() }, &quiet()),
        &|shard| moran(atlas, &MoranOptions { n, shard, ..MoranOptions::default() }),
        &|shard| variogram(atlas, &VariogramOptions { n, shard, ..VariogramOptions::default() }),
    ];
    for model in models {
        let draw = |shard| model(shard).unwrap().surrogates(map.view(), &quiet()).unwrap();
        assert_shards_merge_to_one_run(3, |shard, path| draw(shard).save(path).unwrap());
        let partial =
            draw(Shard::new(1, 3).ok()).compare_maps(map.view(), &CompareOptions::default(), &quiet());
        assert!(partial.unwrap_err().message().contains("shard 1/3"));
    }
}

#[test]
fn shards_of_a_test_have_no_p_until_they_merge() {
    let sc = random_sc(20, 0.3, 0);
    let test = |shard| {
        null_test(&networks(&sc, 30, 0, shard), |sc| Ok(sc.strength()), &TestOptions::default(), &quiet())
            .unwrap()
    };
    assert_all_close(&test(Shard::new(2, 4).ok()).p, &Array1::from_elem(20, f64::NAN), 0.0);
    let merged = assert_shards_merge_to_one_run(4, |shard, path| test(shard).save(path).unwrap());
    assert!(matches!(merged, MergedNulls::Test(merged) if merged.summary == test(None).summary));
}

#[test]
fn wrong_sets_of_shards_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let saved = |index, graph, seed| {
        let path = folder.path().join(format!("{index}-{graph}-{seed}.npz"));
        networks(&random_sc(20, 0.3, graph), 4, seed, Shard::new(index, 2).ok())
            .save(&path, &quiet())
            .unwrap();
        path
    };
    let message = |paths: &[PathBuf]| merge_nulls(paths, &quiet()).unwrap_err().to_string();
    assert!(message(&[saved(1, 0, 0)]).contains("2/2"));
    assert!(message(&[saved(1, 0, 0), saved(1, 0, 0), saved(2, 0, 0)]).contains("duplicate"));
    assert!(message(&[saved(1, 0, 0), saved(2, 0, 1)]).contains("`seed`"));
    assert!(message(&[saved(1, 0, 0), saved(2, 1, 0)]).contains("`sc`"));
}

#[test]
fn a_finished_shard_of_a_test_is_read_unless_the_job_or_the_statistic_changed() {
    let (folder, sc) = (tempfile::tempdir().unwrap(), random_sc(20, 0.3, 0));
    // Both statistics are 0 for the real network.
    let run = |seed, index, factor: f64| {
        let mut calls = 0;
        let statistic = |null: Sc| {
            calls += 1;
            Ok(vec![factor * (triangles(null) - triangles(sc.clone()))])
        };
        let nulls = networks(&sc, 20, seed, Shard::new(index, 2).ok());
        let test = null_test_in(&nulls, statistic, &TestOptions::default(), Some(folder.path()), &quiet());
        (test.unwrap().nulls, calls)
    };
    for index in 1..=2 {
        // The real data and the first null, and then the shard's ten nulls.
        let (nulls, calls) = run(0, index, 1.0);
        assert_eq!((calls, run(0, index, 1.0)), (12, (nulls.clone(), 2)));
        assert_eq!(run(0, index, 2.0), ((&*nulls * 2.0).into(), 12));
        assert_eq!(run(1, index, 2.0).1, 12);
    }
    std::fs::write(folder.path().join("shard-1-of-2.npz"), "damaged").unwrap();
    assert_eq!(run(1, 1, 2.0).1, 12);
}

#[test]
fn finished_networks_and_spins_are_read_with_no_work() {
    let cohort = demo(2, 30);
    let (sc, shard) = (cohort.sc(0).unwrap(), Shard::new(1, 2).ok());
    // Every task fails at its first step once the work is cancelled.
    let stop = quiet();
    stop.cancel();

    let folder = tempfile::tempdir().unwrap();
    let draw = |out, progress| {
        let nulls = spins(cohort.atlas(), &SpinOptions { n: 9, shard, ..SpinOptions::default() }, progress)?;
        nulls.surrogates_in(sc.strength().view(), out, progress)
    };
    let going = quiet();
    assert_eq!(draw(Some(folder.path()), &stop).unwrap_err().kind(), ErrorKind::Cancelled);
    let (plain, _) = (draw(None, &going).unwrap(), draw(Some(folder.path()), &going).unwrap());
    let read = draw(Some(folder.path()), &stop).unwrap();
    assert_all_close(read.maps.iter().chain(&read.map), plain.maps.iter().chain(&plain.map), 0.0);

    let keep = |out: &Path| {
        let size = EnsembleOptions { n: 5, shard, out: Some(out.to_owned()) };
        null_networks(sc, None, &RewireOptions::default(), &size, &going)
    };
    assert!(keep(folder.path()).unwrap_err().message().contains("of kind `null maps`"));
    for _again in 0..2 {
        let kept = keep(&folder.path().join("networks")).unwrap();
        assert_eq!(
            kept.member(2, &stop).unwrap().matrix(),
            networks(sc, 5, 0, shard).member(2, &going).unwrap().matrix()
        );
    }
}

//! Named data, and the cache against a server of our own on loopback.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use connectolab::ErrorKind;
use connectolab::data::FcScale;
use connectolab::io::{self, CATALOGUE, DataCache, MatchOptions};
use connectolab::stats::pearson;

use super::*;
use crate::support::{assert_close, real_data};

/// A cache in `folder` whose mirror answers each request's path with `respond`.
fn served(folder: &Scratch, respond: impl Fn(&str) -> Vec<u8> + Send + 'static) -> DataCache {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let mirror = format!("http://{}/", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let request: Vec<String> = BufReader::new(&stream)
                .lines()
                .map_while(|line| line.ok().filter(|line| !line.is_empty()))
                .collect();
            let _ = stream.write_all(&respond(request[0].split(' ').nth(1).unwrap()));
        }
    });
    DataCache { folder: folder.path("cache"), mirror: Some(mirror), offline: false }
}

fn response(status: u16, claimed: usize, body: &[u8]) -> Vec<u8> {
    [
        format!("HTTP/1.1 {status} X\r\nContent-Length: {claimed}\r\nConnection: close\r\n\r\n").as_bytes(),
        body,
    ]
    .concat()
}

fn real_cache() -> DataCache {
    DataCache { folder: real_data("downloads"), mirror: None, offline: true }
}

#[test]
fn a_failed_cut_off_or_corrupt_download_leaves_nothing_behind() {
    // The first file is a licence of 1,064 bytes.
    let faults = [
        (response(404, 0, b""), "404"),
        (response(500, 0, b""), "500"),
        (response(200, 1064, &[b'x'; 100]), "cut off"),
        (response(200, 1064, &[b'x'; 1064]), "checksum"),
        (response(200, 99_999, &[b'x'; 99_999]), "checksum"),
        (Vec::new(), "failed"),
    ];
    for (answer, cause) in faults {
        let folder = Scratch::new();
        let cache = served(&folder, move |_| answer.clone());
        assert_fails(
            cache.dataset("becker", &Progress::default()),
            &[cause, "connectolab data get becker", "CONNECTOLAB_DATA"],
        );
        assert!(!cache.folder.exists());
    }
}

#[test]
fn a_silent_server_does_not_delay_an_interruption() {
    let (folder, progress) = (Scratch::new(), Progress::default());
    let user = progress.clone();
    let cache = served(&folder, move |_| {
        user.cancel();
        loop {
            std::thread::park();
        }
    });
    assert_eq!(cache.get("dk68", &progress).unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn every_entry_has_pinned_files_and_a_wrong_name_gets_a_hint() {
    let folder = Scratch::new();
    let cache = DataCache { folder: folder.root().into(), mirror: None, offline: true };
    for entry in CATALOGUE {
        assert_fails(cache.get(entry.name, &Progress::default()), &["is not in the cache", "turned off"]);
    }
    assert_fails(cache.atlas("schaeffer200", &Progress::default()), &["did you mean `schaefer200`"]);
    assert_eq!(cache.list().unwrap().numbers("cached").unwrap().sum(), 0.0);
}

#[test]
#[ignore = "needs the real data"]
fn a_download_is_made_once_and_repaired_when_damaged() {
    let by_pinned_path: fn(&str) -> Option<&str> =
        |path| path.strip_prefix("/brainopt/spectral-mapping/")?.rsplit('/').next();
    for name_in in [by_pinned_path, |path| path.strip_prefix("/becker/")] {
        let (folder, requests) = (Scratch::new(), Arc::new(Mutex::new(0)));
        let count = requests.clone();
        let cache = served(&folder, move |path| {
            let Some(name) = name_in(path) else { return response(404, 0, b"") };
            *count.lock().unwrap() += 1;
            let body = std::fs::read(real_data("downloads/becker").join(name)).unwrap();
            response(200, body.len(), &body)
        });
        let get = || cache.get("becker", &Progress::default()).map(|_| *requests.lock().unwrap()).unwrap();
        assert_eq!((get(), get()), (2, 2));
        folder.write("cache/becker/LICENSE.txt", [b'x'; 1064]);
        assert_eq!(get(), 3);
    }
}

#[test]
#[ignore = "needs the real data"]
fn every_entry_loads_with_its_stated_size() {
    for entry in CATALOGUE {
        let (atlas, notes) = noted(|progress| {
            if entry.is_atlas() {
                return real_cache().atlas(entry.name, progress);
            }
            let cohort = real_cache().dataset(entry.name, progress)?;
            assert_eq!(cohort.len(), entry.subjects);
            assert_eq!(cohort.fc_scale()? == FcScale::Z, entry.name != "becker");
            assert!(pearson(&cohort.sc(0)?.edges(), &cohort.fc(0)?.edges()) > 0.1);
            Ok(cohort.atlas().clone())
        });
        let atlas = atlas.unwrap();
        assert_eq!(atlas.len(), entry.regions);
        assert_says(&notes, &[entry.licence, "et al."]);
        if entry.name != "becker" {
            let networks =
                if entry.name.ends_with("_17") { 17 } else { 7 + usize::from(entry.regions == 82) };
            assert_eq!(atlas.networks().len(), networks, "{}", entry.name);
            assert!(atlas.sphere().is_some() && atlas.surfaces().len() >= 2);
            let sides = atlas.regions().text("hemisphere").unwrap();
            let x = atlas.regions().numbers("x").unwrap();
            assert!(sides.iter().zip(x).all(|(side, x)| (side.as_deref() == Some("L")) == (x < 0.0)));
        }
    }
}

#[test]
#[ignore = "needs the real data"]
fn named_atlases_agree_with_other_sources() {
    let quiet = Progress::default();
    // These centroids are those of Schaefer's volumes.
    let volumetric = io::cohort(real_data("cohorts/hcp_group_schaefer100"), &quiet).unwrap();
    let schaefer = real_cache().atlas("schaefer100", &quiet).unwrap();
    let (ours, theirs) = (schaefer.coordinates().unwrap(), volumetric.atlas().coordinates().unwrap());
    (0..3).for_each(|axis| assert!(pearson(ours.column(axis), theirs.column(axis)) > 0.98));

    let reversed = volumetric.select_regions(&Vec::from_iter((0..100).rev())).unwrap();
    let (matched, notes) =
        noted(|progress| io::match_atlas(&reversed, &schaefer, &MatchOptions::default(), progress));
    assert_eq!(matched.unwrap().sc(0).unwrap(), volumetric.sc(0).unwrap());
    assert_says(&notes, &["by name"]);

    let seventeen = io::cohort(real_data("cohorts/enki_schaefer200"), &quiet).unwrap();
    let seven = real_cache().atlas("schaefer200", &quiet).unwrap();
    assert_fails(
        io::match_atlas(&seventeen, &seven, &MatchOptions::default(), &quiet),
        &["17-network", "7-network"],
    );

    // The left hippocampus lies at about (−25, −23, −14) in MNI space.
    let desikan = real_cache().atlas("dk82", &quiet).unwrap();
    let hippocampus = desikan.coordinates().unwrap().row(desikan.index_of("Lhippo").unwrap()).to_vec();
    hippocampus
        .into_iter()
        .zip([-25.0, -23.0, -14.0])
        .for_each(|(ours, theirs)| assert_close(ours, theirs, 4.0));
}

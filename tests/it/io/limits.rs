//! False and excessive sizes are refused at once.

use std::io::Write;

use connectolab::{ErrorKind, io};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::*;

fn npy_header(shape: &str) -> Vec<u8> {
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}\n");
    [b"\x93NUMPY\x01\x00".as_slice(), &(header.len() as u16).to_le_bytes(), header.as_bytes()].concat()
}

#[test]
fn a_header_that_claims_a_billion_rows_is_refused() {
    let folder = Scratch::new();
    assert_fails(
        io::read_matrix(folder.write("a.npy", npy_header("1000000000, 200"))),
        &["truncated", "1000000000 × 200"],
    );
    let overflowing = io::read_matrix(folder.write("b.npy", npy_header("4294967296, 4294967296, 0")));
    assert_eq!(overflowing.unwrap_err().kind(), ErrorKind::Limit);
    let surface = [b"\xff\xff\xfe\n\n".as_slice(), &i32::MAX.to_be_bytes(), &[0; 4]].concat();
    assert_fails(io::read_surface(folder.write("lh.pial", surface)), &["truncated"]);
    assert_fails(io::read_sc(folder.write("edges.csv", "source,target\n0,1000000000\n")), &["limit is 4096"]);
}

/// The files are sparse: they have the size that their headers claim, and take no room.
#[test]
fn too_many_regions_or_subjects_are_refused_before_they_are_read() {
    let folder = Scratch::new();
    let hollow = |shape: &str, values: u64| {
        let path = folder.write("sc.npy", npy_header(shape));
        std::fs::File::options().write(true).open(&path).unwrap().set_len(8 * values + 256).unwrap();
        path
    };
    assert_fails(io::read_sc(hollow("4097, 4097", 4097 * 4097)), &["limit is 4096"]);
    hollow("900000, 1000, 1000", 900_000 * 1000 * 1000);
    assert_fails(io::cohort(folder.root(), &Progress::default()), &["the cohort needs", "memory"]);
}

#[test]
fn a_compression_bomb_is_refused() {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::best());
    encoder.write_all(&vec![b'0'; 8 << 20]).unwrap();
    let bomb = encoder.finish().unwrap().repeat(260);
    assert_fails(io::read_matrix(Scratch::new().write("bomb.csv.gz", bomb)), &["limit of 2 GiB"]);
}

#[test]
fn deep_nesting_is_refused_and_entities_are_not_expanded() {
    let folder = Scratch::new();
    assert_fails(io::read_matrix(folder.write("deep.graphml", "<graphml>".repeat(100_000))), &["nested"]);
    let laughs = r#"<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "aaaa">]><graphml>&a;</graphml>"#;
    assert_fails(io::read_matrix(folder.write("laughs.graphml", laughs)), &["XML"]);

    // A 1 × 1 cell called `c`, around the value before it.
    let words = |words: &[u32]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let wrap = |inner: Vec<u8>, _| {
        [words(&[14, 40 + inner.len() as u32, 6, 8, 1, 0, 5, 8, 1, 1, 0x1_0001, 99]), inner].concat()
    };
    let nested = (0..100).fold(words(&[14, 0]), wrap);
    assert_fails(
        io::read_matrix(folder.write("deep.mat", [&[b' '; 124][..], b"\x00\x01IM", &nested].concat())),
        &["nested"],
    );
}

#[test]
fn no_binary_file_that_is_cut_short_is_read() {
    let folder = Scratch::new();
    for name in [
        "first_c.npy",
        "cohort.npz",
        "structs.mat",
        "v73.mat",
        "fc.pconn.nii",
        "graph.graphml",
        "matrix.xlsx",
        "savetxt.txt.gz",
    ] {
        let bytes = std::fs::read(fixture(name)).unwrap();
        for length in [bytes.len() / 2, bytes.len() - 12] {
            let path = folder.write(name, &bytes[..length]);
            let found = io::check(path, &Progress::default()).unwrap();
            assert!(
                !found.is_usable() && found.to_string().contains("truncated"),
                "{name} at {length}: {found}"
            );
        }
    }
}

#[test]
fn a_line_of_countless_fields_is_refused() {
    let folder = Scratch::new();
    assert_fails(io::read_table(folder.write("wide.csv", ",".repeat(1 << 20))), &["limit is 20000"]);
}

#[test]
fn a_selection_cannot_repeat_regions_past_the_limit() {
    use connectolab::data::{Sc, TimeSeries};
    let repeats = vec![0; 100_000];
    assert_fails(Sc::new(sc(0)).unwrap().select_regions(&repeats), &["limit is 4096"]);
    assert_fails(TimeSeries::new(series(), None).unwrap().select_regions(&repeats), &["limit is 4096"]);
}

#[cfg(target_os = "linux")]
#[test]
fn work_past_the_limits_of_the_process_is_refused() {
    let script = "demo_cohort(#{ subjects: 100, regions: 1000, extras: false })";
    for limit in ["-v", "-d"] {
        let line = format!("ulimit {limit} 1500000 && exec \"$0\" --threads 1 run -e \"$1\"");
        let arguments = ["-c", &line, env!("CARGO_BIN_EXE_connectolab"), script];
        let output = std::process::Command::new("sh").args(arguments).output().unwrap();
        assert_says(&String::from_utf8_lossy(&output.stderr), &["the synthetic cohort needs", "memory"]);
        assert_eq!(output.status.code(), Some(1));
    }
}

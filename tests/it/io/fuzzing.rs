//! A seeded mutation fuzzer over every reader. For a long run, set `CONNECTOLAB_FUZZ` to the number of mutants of
//! each fixture, and `CONNECTOLAB_FUZZ_SEED` for other mutants.

use std::io::{Cursor, Read, Write};
use std::panic::catch_unwind;

use connectolab::io;
use connectolab::rng::{self, Rng};
use rand::RngExt;
use rand::seq::IndexedRandom;
use rayon::prelude::*;

use super::*;

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    const WORDS: [u32; 10] = [0, 1, 2, 7, 14, 255, 4097, 0x7fff_ffff, 0x8000_0000, u32::MAX];
    const TOKENS: [&str; 20] = [
        "\n",
        "\r",
        ",",
        ";",
        "\t",
        " ",
        "\"",
        "#",
        "-",
        ".",
        "0",
        "nan",
        "inf",
        "1e999",
        "99999999999999999999",
        "é",
        "<",
        "/>",
        "&",
        "(",
    ];
    for _ in 0..random.random_range(1..=4) {
        if bytes.is_empty() {
            return;
        }
        let at = random.random_range(0..bytes.len());
        let end = (at + (1 << random.random_range(0..8))).min(bytes.len());
        let (word, token) = (*WORDS.choose(random).unwrap(), TOKENS.choose(random).unwrap());
        match random.random_range(0..16) {
            0..3 => bytes[at] = random.random(),
            3..5 => bytes[at] ^= 1 << random.random_range(0..8),
            5..8 => bytes[at & !3..].iter_mut().zip(word.to_le_bytes()).for_each(|(old, new)| *old = new),
            8 => bytes[at..].iter_mut().zip(word.to_be_bytes()).for_each(|(old, new)| *old = new),
            9..11 => drop(bytes.splice(at..at, token.bytes())),
            11 => drop(bytes.splice(at..end, token.bytes())),
            12 => drop(bytes.drain(at..end)),
            13 => drop(bytes.splice(at..at, bytes[at..end].to_vec())),
            14 => bytes[at..]
                .iter_mut()
                .filter(|byte| byte.is_ascii_digit())
                .take(1)
                .for_each(|digit| *digit = random.random_range(b'0'..=b'9')),
            _ => bytes.truncate(at),
        }
    }
}

/// Mutates one member of a zip archive and keeps its checksum right, so that the damage reaches its parser.
fn mutate_member(bytes: &[u8], random: &mut Rng) -> Option<Vec<u8>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
    let mut mutant = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let chosen = random.random_range(0..archive.len());
    for (index, name) in
        Vec::from_iter(archive.file_names().map(|name| name.unwrap().into_owned())).into_iter().enumerate()
    {
        let mut contents = Vec::new();
        archive.by_index(index).ok()?.read_to_end(&mut contents).ok()?;
        if index == chosen {
            mutate(&mut contents, random);
        }
        mutant
            .start_file(
                name,
                zip::write::SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored),
            )
            .ok()?;
        mutant.write_all(&contents).ok()?;
    }
    Some(mutant.finish().ok()?.into_inner())
}

fn read_in_every_way(path: &Path) {
    let quiet = Progress::default();
    let _ = io::check(path, &quiet);
    let _ = (
        io::read_sc(path),
        io::read_labels(path),
        io::atlas(path, &quiet),
        io::Archive::load(path, "any", 1),
    );
    let _ = io::cohort_with(
        &options(serde_json::json!({ "timeseries": path, "missing": "drop_regions" })),
        &quiet,
    );
    for variable in ["sparse", "mask", "outer.sparse", "f8_big_F"] {
        let _ = io::read_matrix_with(path, &options(serde_json::json!({ "variable": variable })), &quiet);
    }
}

#[test]
fn no_mutant_of_any_fixture_panics() {
    let setting = |name, default| std::env::var(name).map_or(default, |text| text.parse().unwrap());
    let (mutants, seed): (usize, usize) =
        (setting("CONNECTOLAB_FUZZ", 25), setting("CONNECTOLAB_FUZZ_SEED", 0));
    let files = std::fs::read_dir(fixture(""))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file());
    let fuzz = |path: PathBuf| {
        let (folder, name) = (Scratch::new(), path.file_name().unwrap().to_str().unwrap());
        let original = std::fs::read(&path).unwrap();
        let panics = |&index: &usize| {
            let mut random = rng::stream(seed as u64, name, index);
            let inner = (index % 2 == 0).then(|| mutate_member(&original, &mut random)).flatten();
            let bytes = inner.unwrap_or_else(|| {
                let mut bytes = original.clone();
                mutate(&mut bytes, &mut random);
                bytes
            });
            let mutant = folder.write(name, bytes);
            catch_unwind(|| read_in_every_way(&mutant)).is_err()
        };
        Vec::from_iter((0..mutants).filter(panics).map(|index| format!("{name}, mutant {index}")))
    };
    let failures: Vec<String> = Vec::from_iter(files).into_par_iter().flat_map(fuzz).collect();
    assert!(failures.is_empty(), "{failures:#?}");
}

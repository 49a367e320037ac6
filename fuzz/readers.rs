//! The fuzz target of every reader. The environment variable `PARSER` says which one gets the input.
#![no_main]

use std::io::{Cursor, Write};
use std::path::PathBuf;
use std::sync::LazyLock;

use connectolab::Progress;
use connectolab::io::{self, MissingValues, ReadOptions};
use libfuzzer_sys::fuzz_target;
use zip::write::SimpleFileOptions;

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("PARSER").expect("PARSER names a parser"));
static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());

fn file(bytes: &[u8]) -> PathBuf {
    let path = FOLDER.path().join("input");
    std::fs::write(&path, bytes).unwrap();
    path
}

/// The input with a format's mark written over it, so that no mutant strays to another parser.
fn marked(input: &[u8], at: usize, mark: &[u8]) -> PathBuf {
    let mut bytes = input.to_vec();
    bytes.resize(input.len().max(at + mark.len()), 0);
    bytes[at..at + mark.len()].copy_from_slice(mark);
    file(&bytes)
}

/// A sound archive of these members, so that no checksum keeps a mutant from its parser.
fn zipped(members: &[(&str, &[u8])]) -> PathBuf {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::DEFAULT.compression_method(zip::CompressionMethod::Stored);
    for (name, bytes) in members {
        zip.start_file(*name, stored).unwrap();
        zip.write_all(bytes).unwrap();
    }
    file(&zip.finish().unwrap().into_inner())
}

fn workbook(sheet: &[u8]) -> PathBuf {
    let relation = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!(r#"<Relationships><Relationship Id="a" Type="{kind}" Target="{target}"/></Relationships>"#)
    };
    zipped(&[
        ("_rels/.rels", relation("officeDocument", "xl/workbook.xml").as_bytes()),
        ("xl/workbook.xml", br#"<workbook><sheets><sheet name="a" r:id="a"/></sheets></workbook>"#),
        ("xl/_rels/workbook.xml.rels", relation("worksheet", "worksheets/a.xml").as_bytes()),
        ("xl/worksheets/a.xml", sheet),
    ])
}

/// Reads the file's arrays as each kind of measurement. Only a panic, a hang or a flood of memory fails.
fn read_arrays(path: PathBuf, variables: &[&str]) {
    let quiet = Progress::default();
    let lenient = ReadOptions { missing: MissingValues::DropRegions, ..ReadOptions::default() };
    let _ = (io::check(&path, &quiet), io::read_fc_with(&path, &lenient, &quiet));
    let _ = io::read_timeseries(&path, &lenient, &quiet);
    for &variable in variables {
        let options = ReadOptions { variable: Some(variable.to_owned()), ..ReadOptions::default() };
        let _ = io::read_vector_with(&path, &options, &quiet);
    }
}

fuzz_target!(
    init: rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap(),
    |input: &[u8]| {
        let matlab = ["sparse", "mask", "outer.sparse"];
        match PARSER.as_str() {
            "text" => read_arrays(file(input), &["a", "CC", "Mean"]),
            "table" => drop((io::read_table(file(input)), io::atlas(file(input), &Progress::default()))),
            "npy" => read_arrays(marked(input, 0, b"\x93NUMPY"), &[]),
            "npz" => read_arrays(zipped(&[("sc.npy", input), ("ids.npy", input)]), &[]),
            "matlab" => read_arrays(marked(input, 124, b"\x00\x01IM"), &matlab),
            "matlab4" => read_arrays(marked(input, 12, &[0; 4]), &["sparse", "grid"]),
            "sparse" => {
                let names = ["format", "shape", "data", "indices", "indptr", "row", "col", "offsets"];
                let names = names.map(|name| format!("{name}.npy"));
                let members = names.iter().map(String::as_str).zip(input.split(|&byte| byte == 0xfe));
                read_arrays(zipped(&Vec::from_iter(members)), &[]);
            }
            "hdf5" => read_arrays(marked(input, 512, b"\x89HDF\r\n\x1a\n"), &matlab),
            "cifti" => read_arrays(marked(input, 4, b"n+2\0"), &[]),
            "gifti" => read_arrays(marked(input, 0, b"<?xml"), &["array0"]),
            "graphml" => read_arrays(marked(input, 0, b"<?xml"), &["weight"]),
            "freesurfer" => drop(io::check(file(input), &Progress::default())),
            "tvb" => {
                let (weights, centres) = input.split_at(input.iter().position(|&byte| byte == 0).unwrap_or(0));
                let centres = centres.get(1..).unwrap_or_default();
                read_arrays(zipped(&[("weights.txt", weights), ("centres.txt", centres)]), &[]);
            }
            "xlsx" => read_arrays(workbook(input), &[]),
            other => panic!("there is no parser `{other}`"),
        }
    }
);

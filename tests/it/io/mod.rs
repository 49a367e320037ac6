//! Reading and writing files. `tests/peers/file_formats.py` wrote the fixtures from the formulas here.

mod checking;
mod cohorts;
mod formats;
mod fuzzing;
mod labels;
mod limits;
mod lookup_tables;
mod maps;
mod misreads;
mod named;
mod omissions;
mod qsirecon_xcp_d;
pub mod result_folders;
mod saving;
mod smaller_formats;
mod text;
mod tool_folders;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use connectolab::progress::Event;
use connectolab::{Progress, Result};
use ndarray::Array2;

const NAMES: [&str; 6] = ["L_a", "L_b", "L_c", "R_a", "R_b", "R_c"];

fn grid() -> Array2<f64> {
    Array2::from_shape_fn((3, 4), |(i, j)| (10 * i + j) as f64)
}

fn sc(subject: usize) -> Array2<f64> {
    let weight =
        |(i, j): (usize, usize)| if i != j && (i + j) % 4 != 0 { (i + 1) * (j + 1) + subject } else { 0 };
    Array2::from_shape_fn((6, 6), |pair| weight(pair) as f64)
}

fn fc(subject: usize) -> Array2<f64> {
    Array2::from_shape_fn(
        (6, 6),
        |(i, j)| if i == j { 0.0 } else { ((i * j + i + j + subject) as f64 - 8.0) / 32.0 },
    )
}

fn series() -> Array2<f64> {
    Array2::from_shape_fn((9, 6), |(volume, region)| (volume * (region + 2) % 11) as f64 / 4.0)
}

fn fixture(name: &str) -> PathBuf {
    crate::support::fixture("io").join(name)
}

/// Options from JSON, as a script would give them.
fn options<T: connectolab::Options>(json: serde_json::Value) -> T {
    serde_json::from_value(json).unwrap()
}

/// A matrix as text, with `cell` spelling each entry.
fn spelt(matrix: &Array2<f64>, separator: &str, cell: impl Fn(usize, usize, f64) -> String) -> String {
    let row =
        |i| Vec::from_iter((0..matrix.ncols()).map(|j| cell(i, j, matrix[[i, j]]))).join(separator) + "\n";
    (0..matrix.nrows()).map(row).collect()
}

fn csv(matrix: &Array2<f64>) -> String {
    spelt(matrix, ",", |_, _, x| x.to_string())
}

/// A matrix with its names on both sides, in the order given.
fn labelled(matrix: &Array2<f64>, names: &[&str], order: &[usize]) -> String {
    let line = |first: &str, rest: Vec<String>| format!("{first},{}\n", rest.join(","));
    let rows =
        order.iter().map(|&i| line(names[i], order.iter().map(|&j| matrix[[i, j]].to_string()).collect()));
    [line("", order.iter().map(|&j| names[j].to_owned()).collect())].into_iter().chain(rows).collect()
}

/// A temporary folder to put files in.
struct Scratch(tempfile::TempDir);

impl Scratch {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn root(&self) -> &Path {
        self.0.path()
    }

    fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, contents).unwrap();
        path
    }
}

/// What `work` returns, and its notes, a line each.
fn noted<T>(work: impl FnOnce(&Progress) -> Result<T>) -> (Result<T>, String) {
    let notes = Arc::new(Mutex::new(String::new()));
    let heard = notes.clone();
    let outcome = work(&Progress::new(move |event| {
        if let Event::Note(line) = event {
            heard.lock().unwrap().extend([line, "\n"]);
        }
    }));
    let notes = notes.lock().unwrap().clone();
    (outcome, notes)
}

/// Runs in `folder` the example under a heading of the manual's page on pipelines, and returns what it printed.
fn manual_example(heading: &str, folder: &Scratch) -> String {
    let section =
        include_str!("../../../docs/pipelines.md").split_once(&format!("### {heading}\n")).unwrap().1;
    let code = section.split_once("```rhai,ignore\n").unwrap().1.split_once("```").unwrap().0;
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_connectolab"));
    let output = command.current_dir(folder.root()).args(["run", "-e", code]).output().unwrap();
    assert!(output.status.success(), "{heading}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn assert_says(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}

#[track_caller]
fn assert_fails<T>(outcome: Result<T>, parts: &[&str]) {
    match outcome {
        Ok(_) => panic!("expected an error with {parts:?}"),
        Err(error) => assert_says(&error.to_string(), parts),
    }
}

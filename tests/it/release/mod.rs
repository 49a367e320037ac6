//! The two promises: programs written against the release keep working, and what it stored still opens.
//!
//! `tests/fixtures/release` holds what the release itself wrote. A failure here is mended in the product.

mod api;
mod commands;
mod script;
mod stored;

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::support::fixture;

/// The text of a file of `tests/fixtures/release`.
fn released(name: &str) -> String {
    fs::read_to_string(fixture("release").join(name)).unwrap()
}

/// The standard output of a command that must succeed.
fn connectolab(folder: &Path, arguments: &[&str]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_connectolab"));
    let output = command.current_dir(folder).args(arguments).output().unwrap();
    assert!(output.status.success(), "{arguments:?}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn assert_none_lost(lost: &[String]) {
    assert!(lost.is_empty(), "the release had these, which are gone or changed:\n{}", lost.join("\n"));
}

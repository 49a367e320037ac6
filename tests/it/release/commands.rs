//! The release's commands and flags, and the files and columns that it wrote.

use std::fs;
use std::path::Path;

use serde_json::{Map, Value};

use super::{assert_none_lost, connectolab, released};
use crate::support::fixture;

/// Each line of a list, as what stands before its colon and the words after it.
fn lines(list: &str) -> impl Iterator<Item = (&str, Vec<&str>)> {
    list.lines()
        .map(|line| line.split_once(':').unwrap())
        .map(|(name, words)| (name, words.split_whitespace().collect()))
}

#[test]
fn every_command_keeps_its_flags_and_their_choices() {
    let mut lost = Vec::new();
    for (command, flags) in lines(&released("flags.txt")) {
        let arguments = Vec::from_iter(command.split(' ').skip(1).chain(["--help"]));
        let help = connectolab(Path::new("."), &arguments);
        let words = Vec::from_iter(help.split(|c: char| !c.is_alphanumeric() && c != '-'));
        lost.extend(
            flags.iter().filter(|flag| !words.contains(flag)).map(|flag| format!("{command} {flag}")),
        );
    }
    assert_none_lost(&lost);
}

/// A table's columns, or a JSON file's keys.
fn columns(path: &Path) -> Vec<String> {
    let text = fs::read_to_string(path).unwrap_or_default();
    match serde_json::from_str::<Map<String, Value>>(&text) {
        Ok(record) => record.keys().cloned().collect(),
        Err(_) => text.lines().take(1).flat_map(str::split_whitespace).map(str::to_owned).collect(),
    }
}

#[test]
fn every_output_file_and_table_keeps_its_columns() {
    let folder = tempfile::tempdir().unwrap();
    for line in released("commands.txt").lines() {
        let words = Vec::from_iter(
            line.split(' ').map(|word| word.replace("$HERE", fixture("release").to_str().unwrap())),
        );
        connectolab(folder.path(), &Vec::from_iter(words.iter().map(String::as_str)));
    }
    let mut lost = Vec::new();
    for (name, expected) in lines(&released("columns.txt")) {
        let path = folder.path().join(name);
        lost.extend((!path.exists()).then(|| name.to_owned()));
        let found = columns(&path);
        let gone = expected.into_iter().filter(|column| !found.iter().any(|other| other == column));
        lost.extend(gone.map(|column| format!("{name}: {column}")));
    }
    assert_none_lost(&lost);
}

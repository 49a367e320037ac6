//! The help and the manual say only what runs.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use connectolab::script::{self, Session};
use rayon::prelude::*;

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// Runs blocks one after another in one session, in an empty folder, and returns what went wrong.
fn failure(title: &str, blocks: &[&str]) -> Option<String> {
    let folder = tempfile::tempdir().unwrap();
    let mut loads = String::new();
    for (index, block) in blocks.iter().enumerate() {
        fs::write(folder.path().join(format!(".block-{index}")), block).unwrap();
        loads += &format!(":load .block-{index}\n");
    }
    let input = folder.path().join(".input");
    fs::write(&input, loads).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_connectolab"));
    command.current_dir(&folder).env("TMPDIR", folder.path()).stdin(fs::File::open(input).unwrap());
    let output = command.stdout(Stdio::null()).output().unwrap();
    (!output.status.success()).then(|| format!("\n{title}\n{}", String::from_utf8_lossy(&output.stderr)))
}

#[test]
fn every_function_has_an_example_that_runs() {
    let check = |example: script::Example| match example.code.as_str() {
        "" => Some(format!("\n{} has no example\n", example.signature)),
        code if example.is_portable => failure(&example.signature, &[code]),
        code => (!Session::new().parses(code)).then(|| format!("\n{} does not parse\n", example.signature)),
    };
    let failures: String = script::examples().into_par_iter().filter_map(check).collect();
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn every_rhai_block_of_the_docs_runs() {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        docs.filter(|path| path.extension().is_some_and(|e| e == "md") && !path.ends_with("reference.md"));
    let check = |path: std::path::PathBuf| {
        let page = fs::read_to_string(&path).unwrap();
        let blocks =
            |info| Vec::from_iter(page.split(info).skip(1).map(|rest| rest.split_once("```").unwrap().0));
        let broken = blocks("```rhai,ignore\n").into_iter().find(|code| !Session::new().parses(code));
        broken
            .map(|code| format!("\n{}: this does not parse:\n{code}", path.display()))
            .or_else(|| failure(&path.display().to_string(), &blocks("```rhai\n")))
    };
    let failures: String =
        Vec::from_iter(pages.chain([root().join("README.md")])).into_par_iter().filter_map(check).collect();
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn the_reference_manual_is_current() {
    let (path, current) = (root().join("docs/reference.md"), script::reference());
    if std::env::var_os("CONNECTOLAB_REWRITE").is_some() {
        fs::write(&path, &current).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == current,
        "run `CONNECTOLAB_REWRITE=1 cargo test reference_manual`"
    );
}

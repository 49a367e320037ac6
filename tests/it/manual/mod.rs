//! The help and the manual say only what runs. With `CONNECTOLAB_REWRITE` set, these tests also remake the reference
//! and the figures.

#[cfg(unix)]
mod guides;
mod pages;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use connectolab::script::{self, Session};
use pages::{Page, files, guides, other_pages, root};
use rayon::prelude::*;

fn is_rewriting() -> bool {
    std::env::var_os("CONNECTOLAB_REWRITE").is_some()
}

/// Runs a command in `folder`. The error is what it wrote to standard error.
fn run(command: &mut Command, folder: &Path) -> Result<(), String> {
    let output = command.current_dir(folder).stdout(Stdio::null()).output().unwrap();
    if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into()) }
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
    command.env("TMPDIR", folder.path()).stdin(fs::File::open(input).unwrap());
    run(&mut command, folder.path()).err().map(|error| format!("\n{title}\n{error}"))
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
    let pages = other_pages().into_par_iter().filter(|page| !page.path.ends_with("reference.md"));
    let check = |page: Page| failure(&page.path.display().to_string(), &page.blocks("rhai"));
    let failures: String = pages.filter_map(check).collect();
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn every_rhai_block_that_needs_the_readers_files_parses() {
    let session = Session::new();
    for page in guides().iter().chain(&other_pages()) {
        for code in page.blocks("rhai,ignore") {
            assert!(session.parses(code), "{}:\n{code}", page.path.display());
        }
    }
}

#[test]
fn every_link_leads_somewhere_and_everything_is_linked() {
    let (mut linked, mut faults) = (BTreeSet::new(), Vec::new());
    for page in guides().iter().chain(&other_pages()) {
        for (file, anchor) in page.links() {
            match file.canonicalize() {
                Ok(file) if anchor.is_empty() || Page::read(&file).has_anchor(anchor) => {
                    _ = linked.insert(file)
                }
                _ => faults.push(format!("{}: no {}#{anchor}", page.path.display(), file.display())),
            }
        }
    }
    let kinds =
        [("docs", "md"), ("docs/guides", "md"), ("docs/images", "png"), ("docs/guides/images", "png")];
    let all = kinds.into_iter().flat_map(|(folder, extension)| files(folder, extension));
    let unlinked = all.filter(|file| !linked.contains(&file.canonicalize().unwrap()));
    faults.extend(unlinked.map(|file| format!("nothing links to {}", file.display())));
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_reference_manual_is_current() {
    let (path, current) = (root().join("docs/reference.md"), script::reference());
    if is_rewriting() {
        fs::write(&path, &current).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == current,
        "run `CONNECTOLAB_REWRITE=1 cargo test reference_manual`"
    );
}

//! Modules depend on one another only as `docs/architecture.md` allows.

mod imports;
mod tokens;

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use imports::Imports;

const ROWS: [&[&str]; 11] = [
    &["error", "note", "progress", "rng", "options", "memory", "text", "citations"],
    &["linalg"],
    &["stats", "optim", "arrays"],
    &["data"],
    &["io", "graph", "signal"],
    &["embedding", "nulls", "plot"],
    &["models"],
    &["analysis"],
    &["report"],
    &["script"],
    &["frontend"],
];

/// The parts of `script/`. Each uses only those before it.
const SCRIPT: [&str; 11] = [
    "syntax",
    "limits",
    "source",
    "diagnostic",
    "value",
    "call",
    "engine",
    "assist",
    "bindings",
    "session",
    "mod",
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => {
            Vec::from_iter(path.extension().filter(|extension| *extension == "rs").map(|_| path.to_owned()))
        }
    }
}

/// A module's code, without its comments.
fn code(module: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(module);
    let files = if folder.is_dir() { sources(&folder) } else { vec![folder.with_extension("rs")] };
    let text: String = files.iter().map(|file| fs::read_to_string(file).unwrap()).collect();
    text.lines().filter(|line| !line.trim_start().starts_with("//")).collect()
}

/// The words that follow `crate::`, singly or in braces.
fn used(code: &str) -> BTreeSet<&str> {
    let words = code.split("crate::").skip(1).flat_map(|rest| {
        let list = rest.strip_prefix('{').and_then(|rest| rest.split('}').next());
        list.map_or(vec![rest], |list| list.split(',').map(str::trim).collect())
    });
    words.filter_map(|rest| rest.split(|c: char| !c.is_ascii_lowercase()).next()).collect()
}

#[test]
fn a_module_uses_only_its_own_row_or_those_above_and_no_two_use_each_other() {
    for (row, modules) in ROWS.iter().enumerate() {
        for module in *modules {
            let own = code(module);
            let uses = used(&own);
            for lower in ROWS[row + 1..].concat() {
                assert!(!uses.contains(lower), "{module} uses {lower}");
            }
            for peer in modules.iter().filter(|peer| *peer != module && uses.contains(**peer)) {
                assert!(!used(&code(peer)).contains(module), "{module} and {peer} use each other");
            }
        }
    }
    assert!(used(&code("models")).contains("linalg"), "the check sees no imports");
}

#[test]
fn only_linalg_names_a_back_end_and_only_script_names_rhai() {
    for module in ROWS.concat() {
        let code = code(module);
        assert_eq!(
            code.contains("faer::") || code.contains("ndarray_linalg::"),
            module == "linalg",
            "{module}"
        );
        assert_eq!(code.contains("rhai::"), module == "script", "{module}");
    }
}

/// Each file of the library, by its path below `src/`, with its code.
fn library() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let read = |file: PathBuf| {
        let name = file.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
        (name, fs::read_to_string(file).unwrap())
    };
    sources(&root).into_iter().map(read).collect()
}

/// The file or the room of `folder` in which `file` lies.
fn part<'a>(folder: &str, file: &'a str) -> Option<&'a str> {
    file.strip_prefix(folder)?.split(['/', '.']).next()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let files = library();
    let circles = Imports::of(&files).circles();
    assert!(circles.is_empty(), "each of these sets of files imports itself: {circles:#?}");
}

#[test]
fn a_circle_that_is_planted_in_the_library_is_found() {
    let mut files = library();
    let syntax = files.iter_mut().find(|file| file.0 == "script/syntax.rs").unwrap();
    syntax.1 += "fn planted(_: super::Session) {}";
    let is_planted = |circle: &Vec<&str>| {
        ["script/syntax.rs", "script/session.rs", "script/engine/setup.rs"]
            .iter()
            .all(|file| circle.contains(file))
    };
    assert!(Imports::of(&files).circles().iter().any(is_planted));
}

#[test]
fn every_way_to_name_an_item_is_an_import_and_no_other_mention_is() {
    let closes_circle = |code: &str| {
        let files = [
            ("lib.rs", "mod a; mod b; pub use a::One;"),
            ("a/mod.rs", "mod one; pub use one::{One, make as build}; pub struct Shared(One);"),
            ("a/one.rs", "use super::Shared; pub struct One(crate::b::Two); pub fn make() {}"),
            ("b.rs", &format!("pub struct Two; {code}")[..]),
        ];
        let files = files.map(|(name, code)| (name.to_owned(), code.to_owned()));
        !Imports::of(&files).circles().is_empty()
    };
    for code in [
        "use crate::One;",
        "use super::{a::{One as Other}};",
        "use crate::a::Shared;",
        "use crate::a::{self}; fn f() { a::build() }",
        "use crate::a::*; fn f(_: One) {}",
        "fn f<'a>(_: &'a str) { g('\"', '\\'', \"\\\\\"); self::super::a::one::make() }",
        "macro_rules! m { () => { $crate::One } }",
        "mod inner { use super::super::One; }",
    ] {
        assert!(closes_circle(code), "{code}");
    }
    for code in [
        "pub use crate::One;",
        "/// See [`crate::One`].\n",
        "const TEXT: [&str; 2] = [\"\\\" crate::One\", r#\"\" crate::One\"#];",
        "mod tests { use crate::One; }",
    ] {
        assert!(!closes_circle(code), "{code}");
    }
}

#[test]
fn the_rooms_of_script_use_those_before_them_and_only_the_session_uses_the_bindings() {
    let files = library();
    let place = |part: &str| SCRIPT.iter().position(|known| *known == part).expect("every part is listed");
    for (file, imported) in Imports::of(&files).0 {
        for other in imported {
            let (Some(from), Some(to)) = (part("script/", file), part("script/", other)) else { continue };
            assert!(place(to) <= place(from), "{file} uses {other}");
            assert!(to != "bindings" || ["bindings", "session"].contains(&from), "{file} uses {other}");
            assert!((from, to) != ("bindings", "assist"), "{file} uses {other}");
        }
    }
}

#[test]
fn formats_and_the_store_know_no_study_and_formats_know_no_cohort() {
    let files = library();
    for (file, imported) in Imports::of(&files).0 {
        for other in imported {
            let is_below_study = matches!(part("io/", file), Some("formats" | "store"));
            assert!(!is_below_study || part("io/", other) != Some("study"), "{file} uses {other}");
            assert!(!file.starts_with("io/formats/") || other != "data/cohort.rs", "{file} knows cohorts");
        }
    }
}

#[test]
fn io_and_script_have_fewer_than_ten_loose_files() {
    let files = library();
    for folder in ["io/", "script/"] {
        let names = files.iter().filter_map(|file| file.0.strip_prefix(folder));
        let loose = Vec::from_iter(names.filter(|name| !name.contains('/')));
        assert!((1..10).contains(&loose.len()), "{folder} has {loose:?}");
    }
}

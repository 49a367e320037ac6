//! Modules depend on one another only as `docs/architecture.md` allows.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

const ROWS: [&[&str]; 11] = [
    &["error", "note", "progress", "rng", "options", "memory", "text", "citations"],
    &["linalg"],
    &["stats", "optim", "arrays"],
    &["data"],
    &["io", "graph", "signal"],
    &["embedding", "nulls"],
    &["models"],
    &["analysis"],
    &["plot", "report"],
    &["script"],
    &["frontend"],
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

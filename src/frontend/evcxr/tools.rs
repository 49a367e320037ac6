//! The programs that a Rust notebook needs, and how to get those that are missing.

use std::env::{self, consts::EXE_SUFFIX};
use std::path::{self, Path, PathBuf};
use std::process::Command;

use crate::{Error, ErrorKind, Result};

/// The variable that tells evcxr where the source of Rust's standard library is.
pub(super) const STANDARD_LIBRARY: &str = "RUST_SRC_PATH";

/// `rust-version` in Cargo.toml.
const OLDEST_RUST: (u32, u32) = (1, 95);

pub(super) struct Tools {
    pub evcxr: PathBuf,
    /// What [`STANDARD_LIBRARY`] names now, since Jupyter may start without it.
    pub standard_library: Option<PathBuf>,
}

impl Tools {
    /// Finds everything, or says at once all that is missing.
    pub fn find(needs_git: bool) -> Result<Self> {
        let mut missing = Vec::new();
        let mut lacks =
            |what: &str, cure: &str| missing.push((what.to_owned(), format!("for {what}, {cure}")));

        let named = env::var_os(STANDARD_LIBRARY).and_then(|path| path::absolute(path).ok());
        let standard_library = named.filter(|path| is_standard_library(path));
        let rust = format!("Rust {}.{} or later", OLDEST_RUST.0, OLDEST_RUST.1);
        match program("cargo").and_then(|_| rust_version()) {
            None => lacks(&rust, "follow https://rustup.rs"),
            Some(version) if version < OLDEST_RUST => {
                lacks(&rust, &format!("run `rustup update`, since yours is {}.{}", version.0, version.1));
            }
            Some(_) => {}
        }
        let own =
            rustc(&["--print", "sysroot"]).map(|root| Path::new(&root).join("lib/rustlib/src/rust/library"));
        if standard_library.is_none() && !own.is_some_and(|path| is_standard_library(&path)) {
            let cure = format!("run `rustup component add rust-src`, or name a copy in {STANDARD_LIBRARY}");
            lacks("the source of Rust's standard library", &cure);
        }
        // On Windows, Rust finds Visual Studio's compiler without the path, and rustup offers to install it.
        if !cfg!(windows) && program("cc").is_none() {
            let on_macos = cfg!(target_os = "macos");
            lacks("a C compiler", if on_macos { "run `xcode-select --install`" } else { "install gcc" });
        }
        if needs_git && program("git").is_none() {
            lacks("git", "install it, or give a folder with the source code");
        }
        let evcxr = program("evcxr_jupyter");
        if evcxr.is_none() {
            lacks("evcxr", "run `cargo install --locked evcxr_jupyter`");
        }

        if let (Some(evcxr), []) = (evcxr, &missing[..]) {
            return Ok(Self { evcxr, standard_library });
        }
        let (names, cures): (Vec<_>, Vec<_>) = missing.into_iter().unzip();
        Err(Error::new(ErrorKind::Io, format!("missing for a Rust notebook: {}", names.join(", ")))
            .with_help(cures.join("\n")))
    }
}

/// A program on the path, or where Cargo installs them.
fn program(name: &str) -> Option<PathBuf> {
    let cargo =
        env::var_os("CARGO_HOME").map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".cargo")));
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = env::split_paths(&path).chain(cargo.map(|home| home.join("bin")));
    let found = folders.map(|folder| folder.join(format!("{name}{EXE_SUFFIX}"))).find(|file| file.is_file());
    path::absolute(found?).ok()
}

/// What the compiler answers, if there is one that works.
fn rustc(arguments: &[&str]) -> Option<String> {
    let output = Command::new(program("rustc")?).args(arguments).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// The first two numbers of `rustc 1.95.0 (…)`.
fn rust_version() -> Option<(u32, u32)> {
    let answer = rustc(&["--version"])?;
    let mut numbers = answer.split([' ', '.']).skip(1).map(|number| number.parse().ok());
    numbers.next()?.zip(numbers.next()?)
}

fn is_standard_library(folder: &Path) -> bool {
    folder.join("core").is_dir()
}

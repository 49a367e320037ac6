//! `kernel install-rust` and the kernel that it registers, with mock programs for Rust and evcxr.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::support::fixture;

const CONNECTOLAB: &str = env!("CARGO_BIN_EXE_connectolab");
const INSTALL: &str = "install-rust code --folder rust";
const KERNEL: &str = "jupyter/kernels/connectolab-rust/kernel.json";
const LIBRARY: &str = "rust/build-1/target/libconnectolab.rlib";

/// A home folder that has every tool, and Connectolab's source in `code`.
struct Home {
    _folder: TempDir,
    path: PathBuf,
}

impl Home {
    fn new() -> Self {
        let folder = TempDir::new().unwrap();
        let home = Self { path: folder.path().canonicalize().unwrap(), _folder: folder };
        home.write("code/Cargo.toml", include_str!("../../../Cargo.toml"));
        home.write("code/Cargo.lock", "");
        home.write("sysroot/lib/rustlib/src/rust/library/core/Cargo.toml", "");
        // Cargo's own folder is not on the path.
        for tool in ["bin/rustc", "bin/cargo", "bin/cc", ".cargo/bin/evcxr_jupyter"] {
            fs::create_dir_all(home.at(tool).parent().unwrap()).unwrap();
            symlink(fixture("mock_tool.sh"), home.at(tool)).unwrap();
        }
        home
    }

    fn at(&self, name: &str) -> PathBuf {
        self.path.join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::create_dir_all(self.at(name).parent().unwrap()).unwrap();
        fs::write(self.at(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.at(name)).unwrap()
    }

    fn kernel(&self) -> Value {
        serde_json::from_str(&self.read(KERNEL)).unwrap()
    }

    /// Runs `connectolab kernel …`, which must end with this status. It returns all that was printed.
    #[track_caller]
    fn run(&self, line: &str, variables: &[(&str, &str)], status: i32) -> String {
        let mut command = Command::new(CONNECTOLAB);
        command.arg("kernel").args(line.split(' ').map(|word| word.replace('·', " ")));
        command.current_dir(&self.path).env_clear().env("HOME", &self.path).env("PATH", self.at("bin"));
        command.env("JUPYTER_DATA_DIR", self.at("jupyter")).env("CONNECTOLAB", CONNECTOLAB);
        let output = command.envs(variables.iter().copied()).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(output.status.code(), Some(status), "{line}: {text}");
        text
    }

    /// What Jupyter would put after `connectolab kernel`.
    fn start_line(&self) -> String {
        let words: Vec<String> = serde_json::from_value(self.kernel()["argv"].take()).unwrap();
        assert!(Path::new(&words[0]).is_absolute() && words[1] == "kernel");
        words[2..].join(" ")
    }
}

#[track_caller]
fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "no `{wanted}` in: {text}");
}

#[test]
fn one_command_builds_the_library_and_registers_a_kernel_that_finds_the_build() {
    let home = Home::new();
    let own =
        [".config/evcxr/init.evcxr", ".cargo/config.toml", "evcxr.toml", "jupyter/kernels/rust/kernel.json"];
    own.iter().for_each(|file| home.write(file, "mine"));
    assert_has(&home.run(INSTALL, &[], 0), "Connectolab (Rust)");

    let code = home.at("code").display().to_string();
    assert_has(
        &home.read(LIBRARY),
        &format!(r#":dep connectolab = {{ path = "{code}", default-features = false }}"#),
    );
    assert_has(&home.read(LIBRARY), &format!(r#"read("{code}/Cargo.lock")"#));
    assert_has(&home.read("rust/.cargo/config.toml"), "connectolab.opt-level = 2");
    assert_eq!(home.kernel()["language"], "rust");
    let build = home.run(&home.start_line(), &[("MOCK", "notebook")], 0);
    assert_eq!(Path::new(build.trim()), home.at("rust/build-1"));
    assert!(own.iter().all(|file| home.read(file) == "mine"));

    fs::remove_dir_all(home.at("rust")).unwrap();
    assert_has(&home.run(&home.start_line(), &[], 1), "run `connectolab kernel install-rust` again");
}

#[test]
fn the_default_folder_is_among_the_users_caches() {
    let home = Home::new();
    home.run("install-rust code", &[], 0);
    let caches = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    assert!(home.at(caches).join("connectolab-rust/build-1").is_dir());
}

#[test]
fn all_that_is_missing_is_named_at_once_and_nothing_is_written() {
    let home = Home::new();
    let manifest = home.read("code/Cargo.toml");
    let oldest =
        manifest.lines().find_map(|line| line.strip_prefix("rust-version = ")).unwrap().trim_matches('"');
    let text = home.run(INSTALL, &[("MOCK_RUST", "1.94.1")], 1);
    assert_has(&text, &format!("missing for a Rust notebook: Rust {oldest} or later\n"));
    assert_has(&text, "`rustup update`, since yours is 1.94");

    fs::remove_dir_all(home.at("sysroot")).unwrap();
    assert_has(&home.run(INSTALL, &[], 1), "notebook: the source of Rust's standard library\n");

    ["bin", ".cargo"].iter().for_each(|folder| fs::remove_dir_all(home.at(folder)).unwrap());
    let text = home.run("install-rust lab.git --folder rust", &[], 1);
    for wanted in
        ["rustup.rs", "add rust-src", "for a C compiler", "for git", "install --locked evcxr_jupyter"]
    {
        assert_has(&text, wanted);
    }
    assert!(!home.at("rust").exists() && !home.at("jupyter").exists());
}

#[test]
fn the_kernel_remembers_a_standard_library_that_the_environment_named() {
    let home = Home::new();
    fs::rename(home.at("sysroot/lib/rustlib/src/rust/library"), home.at("library")).unwrap();
    home.run(INSTALL, &[("RUST_SRC_PATH", "code")], 1);
    home.run(INSTALL, &[("RUST_SRC_PATH", "library")], 0);
    assert_eq!(home.kernel()["env"], json!({ "RUST_SRC_PATH": home.at("library") }));
}

#[test]
fn a_wrong_source_or_folder_and_somebody_elses_kernel_are_refused() {
    let home = Home::new();
    home.write("other/Cargo.toml", "[package]\nname = \"other\"\n");
    assert_has(&home.run("install-rust absent", &[], 2), "no such folder");
    assert_has(&home.run("install-rust other", &[], 2), "does not hold Connectolab's source");
    assert_has(&home.run("install-rust code --folder my·rust", &[], 2), "has a space");

    home.write("rust/prelude.rs", "mine");
    assert_has(&home.run(INSTALL, &[], 2), "holds other files");
    assert_eq!(
        (home.read("rust/prelude.rs").as_str(), home.at("rust").read_dir().unwrap().count()),
        ("mine", 1)
    );

    for theirs in [r#"{"argv": ["evcxr_jupyter"]}"#, "[]", "no JSON"] {
        home.write(KERNEL, theirs);
        assert_has(&home.run("install-rust code", &[], 2), "did not write");
        assert_eq!(home.read(KERNEL), theirs);
    }
}

#[test]
fn a_failed_build_registers_no_kernel_and_a_later_try_keeps_the_users_additions() {
    let home = Home::new();
    let text = home.run(INSTALL, &[("MOCK", "broken")], 1);
    assert_has(&text, "could not compile connectolab");
    assert_has(&text, "evcxr ended before");
    assert!(!home.at(KERNEL).exists());

    home.run(INSTALL, &[], 0);
    let mut kernel = home.kernel();
    kernel["env"]["RAYON_NUM_THREADS"] = "4".into();
    home.write(KERNEL, &kernel.to_string());
    home.run(INSTALL, &[], 0);
    assert_eq!(home.kernel(), kernel);
}

#[test]
fn a_second_notebook_gets_its_own_warm_build() {
    let home = Home::new();
    home.run(INSTALL, &[], 0);
    let start = home.start_line();
    let while_running = |line: &str, status| {
        let command = format!("\"$CONNECTOLAB\" kernel {line}");
        home.run(&start, &[("MOCK", "notebook"), ("MEANWHILE", &command)], status)
    };
    let builds = while_running(&start, 0);
    assert_eq!(
        Vec::from_iter(builds.lines().map(Path::new)),
        [home.at("rust/build-1"), home.at("rust/build-2")]
    );
    let copy = LIBRARY.replace("build-1", "build-2");
    let state = |file: &str| (home.read(file), home.at(file).metadata().unwrap().modified().unwrap());
    assert_eq!(state(&copy), state(LIBRARY));
    assert!(!home.at("rust/build-2/target/libcode_1.so").exists());

    // A new installation waits for the notebooks, and then drops the copies of the old build.
    assert_has(&while_running(INSTALL, 1), "is using");
    home.run(INSTALL, &[], 0);
    assert!(!home.at("rust/build-2").exists());
}

#[test]
fn a_git_address_is_cloned_and_later_brought_up_to_date() {
    let home = Home::new();
    let paths = std::env::var_os("PATH").unwrap();
    let Some(git) = std::env::split_paths(&paths).map(|folder| folder.join("git")).find(|git| git.is_file())
    else {
        return eprintln!("skipped, since git is not installed");
    };
    symlink(&git, home.at("bin/git")).unwrap();
    let commit = || {
        for line in ["init -q", "add .", "-c user.name=A -c user.email=a@example.org commit -qm Change"] {
            let mut command = Command::new(&git);
            command.env_clear().env("HOME", &home.path).current_dir(home.at("code")).args(line.split(' '));
            assert!(command.status().unwrap().success());
        }
    };
    let install = format!("install-rust file://{} --folder rust", home.at("code").display());
    assert_has(&home.run(&install, &[], 1), "git could not fetch");

    commit();
    home.run(&install, &[], 0);
    let settings = home.read("rust/prelude.rs");
    let clone = Path::new(settings.split('"').nth(1).unwrap());
    assert!(clone.starts_with(home.at("rust")) && clone.join("Cargo.toml").is_file());

    home.write("code/Cargo.lock", "newer");
    fs::write(clone.join("notes.txt"), "mine").unwrap();
    commit();
    home.run(&install, &[], 0);
    assert_eq!(
        ["Cargo.lock", "notes.txt"].map(|file| fs::read_to_string(clone.join(file)).unwrap()),
        ["newer", "mine"]
    );
}

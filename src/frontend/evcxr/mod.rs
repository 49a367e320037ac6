//! A Jupyter kernel for Rust: evcxr, with settings and a build of the library in a folder of its own.
//!
//! It is registered beside evcxr's own kernel, whose settings and whose users' notebooks it leaves alone.

mod builds;
mod first_start;
mod settings;
mod source;
mod tools;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{fs, path};

use clap::Args;
use serde_json::{Value, json};

use self::builds::Build;
use self::source::Source;
use self::tools::Tools;
use super::kernel;
use super::terminal::Terminal;
use crate::io::{self, write_atomically};
use crate::{Error, ErrorKind, Note, NoteKind, Result};

const NAME: &str = "connectolab-rust";
const DISPLAY_NAME: &str = "Connectolab (Rust)";
const RUN: &str = "run-rust";

#[derive(Args)]
pub struct InstallRust {
    /// Connectolab's source code: the folder that holds its Cargo.toml, or its git address
    source: String,
    /// Keep the kernel's settings and its build of about 2 GB in this folder [default: connectolab-rust among your caches]
    #[arg(long, value_name = "DIR")]
    folder: Option<PathBuf>,
}

impl InstallRust {
    pub fn run(self) -> Result<()> {
        let terminal = Terminal::new();
        let progress = terminal.progress();
        let source = Source::named(&self.source)?;
        let tools = Tools::find(matches!(source, Source::Git(_)))?;
        let file = kernel::folder(NAME)?.join("kernel.json");
        let mut specification = earlier_specification(&file)?;
        io::require_writable(&file)?;
        let folder = absolute(&self.folder.unwrap_or_else(|| io::user_caches().join(NAME)))?;
        settings::claim(&folder)?;

        let build = Build::afresh(&folder)?;
        settings::write(&folder, &source.checkout(&folder)?)?;
        let text = "compiling the library for notebooks, which takes several minutes the first time";
        progress.tell(Note::new(NoteKind::Status, text));
        first_start::wait(evcxr(&tools.evcxr, &folder, &build)?.current_dir(&folder), progress)?;

        let executable = std::env::current_exe().map_err(failed)?;
        let [executable, evcxr, folder] = [&executable, &tools.evcxr, &folder].map(|path| text_of(path));
        specification["argv"] = json!([executable?, "kernel", RUN, evcxr?, folder?, "{connection_file}"]);
        if let Some(path) = &tools.standard_library {
            specification["env"][tools::STANDARD_LIBRARY] = text_of(path)?.into();
        }
        write_atomically(&file, |out| Ok(serde_json::to_writer_pretty(out, &specification)?))?;
        terminal.print(&format!(
            "Installed the kernel `{NAME}` in {}\n\
             In Jupyter, choose \"{DISPLAY_NAME}\", and begin with `use connectolab::prelude::*;`",
            file.parent().unwrap_or(&file).display()
        ));
        Ok(())
    }
}

#[derive(Args)]
pub struct RunRust {
    /// The program evcxr_jupyter
    evcxr: PathBuf,
    /// The folder that install-rust filled
    folder: PathBuf,
    /// The file in which Jupyter gives the addresses and the key
    connection_file: PathBuf,
}

impl RunRust {
    pub fn run(self) -> Result<()> {
        let with_cure = |error: Error| error.with_help("run `connectolab kernel install-rust` again");
        settings::require(&self.folder).map_err(with_cure)?;
        let build = Build::idle(&self.folder)?;
        let status = evcxr(&self.evcxr, &self.folder, &build)?.arg(&self.connection_file).status();
        let status = status.map_err(|cause| with_cure(Error::io("run", &self.evcxr, cause)))?;
        if status.success() { Ok(()) } else { Err(with_cure(failed(format!("evcxr ended with {status}")))) }
    }
}

/// The command that serves a notebook, once it is given a connection file.
fn evcxr(program: &Path, folder: &Path, build: &Build) -> Result<Command> {
    let mut command = Command::new(program);
    command.env("EVCXR_CONFIG_DIR", folder).env("EVCXR_TMPDIR", build.path()).arg("--control_file");
    // evcxr reads no input. Holding the lock as its input, it keeps the build even if this process is killed.
    command.stdin(build.lock()?);
    Ok(command)
}

/// The kernel's specification so far, with whatever its user has added. Somebody else's is refused.
fn earlier_specification(file: &Path) -> Result<Value> {
    if !file.exists() {
        return Ok(json!({ "display_name": DISPLAY_NAME, "language": "rust", "interrupt_mode": "message" }));
    }
    let bytes = fs::read(file).map_err(|cause| Error::io("read", file, cause))?;
    let is_ours =
        |found: &Value| found["argv"][2] == RUN && (found["env"].is_null() || found["env"].is_object());
    serde_json::from_slice(&bytes).ok().filter(is_ours).ok_or_else(|| {
        Error::argument(format!("Jupyter has a kernel `{NAME}` that this command did not write"))
            .in_file(file)
            .with_help(format!("rename its folder, or remove it with `jupyter kernelspec remove {NAME}`"))
    })
}

/// Not the canonical path, whose form on Windows neither Cargo nor git understands.
fn absolute(path: &Path) -> Result<PathBuf> {
    path::absolute(path).map_err(|cause| Error::io("find", path, cause))
}

/// A path as it goes into a file of settings.
fn text_of(path: &Path) -> Result<&str> {
    path.to_str().ok_or_else(|| Error::argument("evcxr needs a path that is UTF-8 text").in_file(path))
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Io, cause.to_string()).about("the Rust kernel")
}

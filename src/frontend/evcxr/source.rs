//! Connectolab's source code, in a folder or at a git address.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use sha2::{Digest, Sha256};

use super::absolute;
use crate::{Error, ErrorKind, Result};

pub(super) enum Source {
    Folder(PathBuf),
    Git(String),
}

impl Source {
    /// What the user's `text` names. A folder is checked at once.
    pub fn named(text: &str) -> Result<Self> {
        let path = Path::new(text);
        // Both `https://host/path` and `user@host:path`, but not a drive of Windows.
        let has_host = text.split_once(':').is_some_and(|(start, _)| start.len() > 1 && !start.contains('/'));
        if !path.join("Cargo.toml").exists() && (text.ends_with(".git") || (has_host && !path.exists())) {
            return Ok(Self::Git(text.to_owned()));
        }
        require_library(path)?;
        absolute(path).map(Self::Folder)
    }

    /// The folder with the code. An address is cloned into the kernel's `folder`, or its clone is brought up to date.
    pub fn checkout(self, folder: &Path) -> Result<PathBuf> {
        let address = match self {
            Self::Folder(path) => return Ok(path),
            Self::Git(address) => address,
        };
        let clone = folder.join(format!("source-{:.8}", format!("{:x}", Sha256::digest(&address))));
        let mut git = Command::new("git");
        if clone.join(".git").exists() {
            git.arg("-C").arg(&clone).args(["pull", "--quiet", "--ff-only"]);
        } else {
            git.args(["clone", "--quiet", "--", &address]).arg(&clone);
        }
        if !git.status().is_ok_and(|status| status.success()) {
            return Err(Error::new(ErrorKind::Io, "git could not fetch the source code")
                .in_file(clone)
                .with_help(
                    "git's own message is above; you can also clone the code yourself, and give its folder",
                ));
        }
        require_library(&clone).map(|()| clone)
    }
}

fn require_library(folder: &Path) -> Result<()> {
    let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap_or_default();
    let reason = if !folder.is_dir() {
        "there is no such folder"
    } else if !manifest.lines().any(|line| line == r#"name = "connectolab""#) {
        "the folder does not hold Connectolab's source code"
    } else if !folder.join("Cargo.lock").is_file() {
        "the source code lacks its Cargo.lock"
    } else {
        return Ok(());
    };
    Err(Error::argument(reason)
        .in_file(folder)
        .with_help("give the folder that holds Connectolab's Cargo.toml and Cargo.lock, or its git address"))
}

//! The command `workflow`, and what the workflow needs to know of its inputs.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use clap::Args;
use serde_json::json;

use super::terminal::Terminal;
use crate::io::write_atomically;
use crate::{Error, Result};

const FILES: [(&str, &str); 2] = [
    ("Snakefile", include_str!("../../scripts/cluster/Snakefile")),
    ("slurm/config.yaml", include_str!("../../scripts/cluster/slurm/config.yaml")),
];

#[derive(Args)]
pub(super) struct Workflow {
    /// The folder for the Snakefile and the SLURM profile. Snakemake finds the default by itself
    #[arg(value_name = "DIR", default_value = "workflow")]
    folder: PathBuf,
}

impl Workflow {
    /// Writes the files that are absent. People edit these files, so none is ever replaced.
    pub fn run(self) -> Result<()> {
        let terminal = Terminal::new();
        for (name, text) in FILES {
            let path = self.folder.join(name);
            let place = path.display();
            if path.symlink_metadata().is_err() {
                write_atomically(&path, |file| file.write_all(text.as_bytes()))?;
                terminal.print(&format!("Wrote {place}"));
            } else if fs::read(&path).is_ok_and(|found| found == text.as_bytes()) {
                terminal.print(&format!("{place} is up to date"));
            } else {
                terminal.print(&format!(
                    "Kept {place}, which differs from this version's. Remove it to get that one"
                ));
            }
        }
        Ok(())
    }
}

/// A line of JSON that changes when the file does, or when a link on the way to it leads elsewhere.
pub(super) fn stamp(path: &Path) -> Result<String> {
    let read = || {
        let (metadata, target) = (path.metadata()?, path.canonicalize()?);
        let modified = metadata.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs_f64();
        let mut stamp =
            json!({ "path": path.to_string_lossy(), "bytes": metadata.len(), "modified": modified });
        if target != std::path::absolute(path)? {
            stamp["target"] = target.to_string_lossy().into();
        }
        Ok(stamp.to_string())
    };
    read().map_err(|cause: std::io::Error| Error::io("read", path, cause))
}

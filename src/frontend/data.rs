//! The commands `check` and `data`.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use super::reading::{Reading, with_flag};
use super::terminal::Terminal;
use crate::io::{self, DataCache, downloadable};
use crate::{Error, Result};

#[derive(Args)]
pub(super) struct Check {
    /// A file, a cohort folder or a data set's name
    path: PathBuf,
    #[command(flatten)]
    reading: Reading,
}

impl Check {
    pub fn run(self) -> Result<()> {
        let terminal = Terminal::new();
        let mut check = io::check_with(&self.reading.options(&self.path)?, terminal.progress())?;
        check.problems = check.problems.into_iter().map(with_flag).collect();
        terminal.print(&check.to_string());
        if check.is_usable() { Ok(()) } else { Err(Error::data("the data cannot be used as they are")) }
    }
}

#[derive(Subcommand)]
pub(super) enum Data {
    /// List the named data sets and atlases
    List,
    /// Download data sets or atlases into the cache
    Get {
        /// Their names, or "all"
        #[arg(required = true, value_name = "NAME")]
        names: Vec<String>,
    },
}

impl Data {
    pub fn run(self) -> Result<()> {
        let (terminal, cache) = (Terminal::new(), DataCache::from_env());
        match self {
            Self::List => {
                let table = cache.list()?;
                let (cached, megabytes) = (table.numbers("cached")?, table.numbers("megabytes")?);
                for (row, entry) in downloadable().enumerate() {
                    let kind = if entry.subjects == 0 {
                        entry.kind().to_owned()
                    } else {
                        format!("{} ×", entry.subjects)
                    };
                    let regions =
                        if entry.regions == 0 { String::new() } else { format!("{} regions", entry.regions) };
                    let state = if cached[row] > 0.0 {
                        "cached".to_owned()
                    } else {
                        format!("{:.1} MB", megabytes[row])
                    };
                    terminal.print(&format!(
                        "{:16} {kind:>5} {regions:>12}  {state:7} {}",
                        entry.name,
                        entry.description()
                    ));
                    terminal.print(&format!("    {}; {}", entry.credit(), entry.licence));
                }
                terminal.print(&format!("\nCache: {}", cache.folder.display()));
            }
            Self::Get { mut names } => {
                if names == ["all"] {
                    names = downloadable().map(|entry| entry.name.to_owned()).collect();
                }
                for name in names {
                    let entry = cache.get(&name, terminal.progress())?;
                    let licence = cache.folder.join(&entry.files()[0]);
                    terminal.print(&format!(
                        "{}: {} · in {}",
                        entry.name,
                        entry.description(),
                        cache.folder.display()
                    ));
                    terminal.print(&format!(
                        "  credit: {}\n  licence: {} ({})",
                        entry.credit(),
                        entry.licence,
                        licence.display()
                    ));
                }
            }
        }
        Ok(())
    }
}

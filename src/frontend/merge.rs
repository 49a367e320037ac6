//! The command `merge`.

use std::path::{Path, PathBuf};

use clap::Args;

use super::evaluate::{deliver, deliver_with};
use super::terminal::Terminal;
use crate::analysis::{Controls, Evaluation, LearningCurve};
use crate::embedding::{Embeddings, merge_embeddings};
use crate::io::{self, ResultFolder, ShardFile};
use crate::nulls::MergedNulls;
use crate::report::require_report_folder;
use crate::{Note, NoteKind, Progress, Result};

const EMBEDDINGS: &str = "embeddings.npz";
const NULLS: &str = "nulls.npz";
const NULLS_TABLE: &str = "nulls.tsv";

#[derive(Args)]
pub struct Merge {
    /// The folders that hold the shards, or the shards themselves
    #[arg(required = true, value_name = "DIR")]
    shards: Vec<PathBuf>,
    /// Write the result to this folder: a report, embeddings.npz, or nulls.npz and nulls.tsv
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

impl Merge {
    pub fn run(self) -> Result<()> {
        let terminal = Terminal::new();
        io::require_writable_folder(&self.out)?;
        let (shards, progress) = (ShardFile::load_all(&self.shards)?, terminal.progress());
        match shards.first().map(ShardFile::kind) {
            Some(Evaluation::SHARD_KIND) => {
                self.require_no_shard(&require_report_folder(&self.out)?)?;
                deliver(&Evaluation::merge(shards, progress)?, Some(&self.out), &terminal)
            }
            Some(LearningCurve::SHARD_KIND) => {
                let curve = LearningCurve::merge(shards, progress)?;
                deliver_with(&curve, Some(&self.out), &terminal, |folder| curve.page().save_folder(folder))
            }
            Some(Controls::SHARD_KIND) => {
                let controls = Controls::merge(shards, progress)?;
                deliver_with(&controls, Some(&self.out), &terminal, |folder| {
                    controls.page().save_folder(folder)
                })
            }
            Some(Embeddings::SHARD_KIND) => self.merge_embeddings(shards, &terminal),
            _ => self.merge_nulls(shards, &terminal),
        }
    }

    fn merge_embeddings(&self, shards: Vec<ShardFile>, terminal: &Terminal) -> Result<()> {
        let folder = self.folder("embeddings", &[EMBEDDINGS])?;
        let embeddings = merge_embeddings(shards, terminal.progress())?;
        folder.write(|draft| embeddings.save(draft.join(EMBEDDINGS)))?;
        terminal.print(&embeddings.to_string());
        self.tell_reader("load_embeddings", EMBEDDINGS, terminal.progress());
        Ok(())
    }

    fn merge_nulls(&self, shards: Vec<ShardFile>, terminal: &Terminal) -> Result<()> {
        let (folder, progress) = (self.folder("nulls", &[NULLS, NULLS_TABLE])?, terminal.progress());
        let nulls = MergedNulls::merge(shards, progress)?;
        folder.write(|draft| save_nulls(&nulls, draft, progress))?;
        terminal.print(&match nulls {
            MergedNulls::Networks(networks) => networks.to_string(),
            MergedNulls::Maps(surrogates) => surrogates.to_string(),
            MergedNulls::Test(test) => test.to_string(),
        });
        self.tell_reader("merge_nulls", NULLS, progress);
        Ok(())
    }

    /// The checked folder for these `files`, of which the first is the archive.
    fn folder(&self, kind: &'static str, files: &[&'static str]) -> Result<ResultFolder<'_>> {
        let folder = ResultFolder {
            front: files.first().copied(),
            unlisted: unlisted_merge,
            ..ResultFolder::new(&self.out, kind)
        };
        self.require_no_shard(&folder.check(&Vec::from_iter(files.iter().map(|&file| file.to_owned())))?)?;
        Ok(folder)
    }

    fn require_no_shard(&self, replaced: &[PathBuf]) -> Result<()> {
        replaced.iter().try_for_each(|file| io::require_not_input(file, &self.shards))
    }

    fn tell_reader(&self, function: &str, file: &str, progress: &Progress) {
        progress.tell(Note::new(
            NoteKind::Status,
            format!("`{function}` reads {}", self.out.join(file).display()),
        ));
    }
}

fn save_nulls(nulls: &MergedNulls, folder: &Path, progress: &Progress) -> Result<()> {
    let (archive, table) = (folder.join(NULLS), folder.join(NULLS_TABLE));
    match nulls {
        MergedNulls::Networks(networks) => {
            networks.save(archive, progress)?;
            networks.summary(progress)?.save(table)
        }
        MergedNulls::Maps(surrogates) => {
            surrogates.save(archive)?;
            io::write_matrix(table, surrogates.maps.view())
        }
        MergedNulls::Test(test) => {
            test.save(archive)?;
            test.summary.save(table)
        }
    }
}

/// An earlier merge that left no list is known by an archive that Connectolab wrote.
fn unlisted_merge(folder: &Path, coming: &[String]) -> Vec<String> {
    let is_ours = |file: &String| match file.as_str() {
        EMBEDDINGS => Embeddings::load(folder.join(file)).is_ok(),
        NULLS => ShardFile::load(folder.join(file)).is_ok(),
        _ => false,
    };
    if coming.iter().any(is_ours) { coming.to_vec() } else { Vec::new() }
}

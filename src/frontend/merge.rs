//! The command `merge`.

use std::path::PathBuf;

use clap::Args;

use super::evaluate::deliver;
use super::terminal::Terminal;
use crate::Result;
use crate::analysis::Evaluation;
use crate::embedding::{Embeddings, merge_embeddings};
use crate::io::{self, ShardFile};
use crate::nulls::MergedNulls;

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
        let (shards, progress) = (ShardFile::load_all(&self.shards)?, terminal.progress());
        match shards.first().map(ShardFile::kind) {
            Some(Evaluation::SHARD_KIND) => {
                deliver(&Evaluation::merge(shards, progress)?, Some(&self.out), &terminal)
            }
            Some(Embeddings::SHARD_KIND) => {
                self.deliver_embeddings(&merge_embeddings(shards, progress)?, &terminal)
            }
            _ => self.deliver_nulls(&MergedNulls::merge(shards, progress)?, &terminal),
        }
    }

    fn deliver_embeddings(&self, embeddings: &Embeddings, terminal: &Terminal) -> Result<()> {
        let path = self.output("embeddings.npz")?;
        embeddings.save(&path)?;
        terminal.print(&embeddings.to_string());
        terminal.progress().note(format!("`load_embeddings` reads {}", path.display()));
        Ok(())
    }

    fn deliver_nulls(&self, nulls: &MergedNulls, terminal: &Terminal) -> Result<()> {
        let (archive, table, progress) =
            (self.output("nulls.npz")?, self.output("nulls.tsv")?, terminal.progress());
        let summary = match nulls {
            MergedNulls::Networks(networks) => {
                networks.save(&archive, progress)?;
                networks.summary(progress)?.save(table)?;
                networks.to_string()
            }
            MergedNulls::Maps(surrogates) => {
                surrogates.save(&archive)?;
                io::write_matrix(table, surrogates.maps.view())?;
                surrogates.to_string()
            }
            MergedNulls::Test(test) => {
                test.save(&archive)?;
                test.summary.save(table)?;
                test.to_string()
            }
        };
        terminal.print(&summary);
        progress.note(format!("`merge_nulls` reads {}", archive.display()));
        Ok(())
    }

    fn output(&self, name: &str) -> Result<PathBuf> {
        let path = self.out.join(name);
        io::require_not_input(&path, &self.shards).map(|()| path)
    }
}

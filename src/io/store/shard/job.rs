//! A shard that has yet to run, and is run only if its folder does not hold it already.

use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;

use ndarray::Array2;
use serde_json::Value;

use super::{Header, Shard, ShardFile};
use crate::io::require_writable;
use crate::{Error, Note, NoteKind, Progress, Result, linalg};

/// One shard of one job, without its results.
#[derive(Debug, Clone)]
pub struct ShardJob {
    header: Header,
    first: Option<Array2<f64>>,
    /// Why a finished file cannot be known to be this shard, if it cannot.
    unknowable: Option<&'static str>,
    notes: BTreeSet<Note>,
}

impl ShardJob {
    /// This `shard` of a job of `tasks` tasks. `kind` names the sort of job, and `job` is everything that its
    /// shards must agree on: options, seed and the checksums of the inputs.
    pub fn new(kind: &str, job: Value, shard: Shard, tasks: usize) -> Self {
        let header = Header {
            kind: kind.to_owned(),
            version: env!("CARGO_PKG_VERSION").to_owned(),
            job: Arc::new(job),
            shard,
            tasks,
            instruction_set: linalg::instruction_set(),
            backend: linalg::BACKEND.to_owned(),
        };
        Self { header, first: None, unknowable: None, notes: BTreeSet::new() }
    }

    /// With the notes that were made before the work, which the merged result should have too.
    pub fn with_notes<'a>(self, notes: impl IntoIterator<Item = &'a Note>) -> Self {
        Self { notes: notes.into_iter().cloned().collect(), ..self }
    }

    /// For a job that its description does not pin down, such as one that calls a user's function: a file counts
    /// as this shard only if its results begin with this matrix.
    pub fn beginning_with(self, first: Array2<f64>) -> Self {
        Self { first: Some(first), ..self }
    }

    /// For a job with a `part` that nothing pins down: it is run even if its file is there.
    pub fn with_unknown(self, part: &'static str) -> Self {
        Self { unknowable: Some(part), ..self }
    }

    /// The shard with its `results`, one for each of its tasks in order.
    pub fn finish(self, results: Vec<Vec<Array2<f64>>>) -> Result<ShardFile> {
        Ok(ShardFile { notes: self.notes, ..ShardFile::assemble(self.header, results)? })
    }

    /// The shard with the results of `work`, and the notes that it tells.
    fn perform(
        mut self,
        work: impl FnOnce() -> Result<Vec<Vec<Array2<f64>>>>,
        progress: &Progress,
    ) -> Result<ShardFile> {
        let began = progress.now();
        let results = work()?;
        self.notes.extend(progress.notes_since(began));
        self.finish(results)
    }

    /// The shard with the results of `work`. With a `folder` it is kept there, under [`Shard::file_name`], and if
    /// that file is this very shard already, it is read and `work` is not done.
    pub fn run(
        self,
        folder: Option<&Path>,
        progress: &Progress,
        work: impl FnOnce() -> Result<Vec<Vec<Array2<f64>>>>,
    ) -> Result<ShardFile> {
        let Some(folder) = folder else { return self.perform(work, progress) };
        let path = folder.join(self.header.shard.file_name());
        if let Ok(found) = ShardFile::load(&path) {
            if found.kind() != self.header.kind {
                return Err(Error::argument(format!("{found} is part of a job of kind `{}`", found.kind()))
                    .with_help("give each job a folder of its own"));
            }
            let text = match (self.difference(&found), self.unknowable) {
                (Some(part), _) => {
                    format!("{found} will be replaced: its job differs from this one in {part}")
                }
                (None, Some(part)) => format!("{found} will be replaced, since {part} may have changed"),
                (None, None) => {
                    progress.tell(Note::new(NoteKind::Status, format!("{found} is already done")));
                    return Ok(found);
                }
            };
            progress.tell(Note::new(NoteKind::Status, text));
        }
        require_writable(&path)?;
        let done = self.perform(work, progress)?;
        done.save(&path)?;
        Ok(ShardFile { path: Some(path), ..done })
    }

    /// The first thing that shows `found` not to be this shard.
    fn difference(&self, found: &ShardFile) -> Option<String> {
        let begins_with = |first: &Array2<f64>| {
            let theirs = found.results.values().flatten().next();
            theirs.is_some_and(|theirs| theirs.mapv(f64::to_bits) == first.mapv(f64::to_bits))
        };
        (self.header.difference(&found.header))
            .or_else(|| (self.header.shard != found.shard()).then(|| "which part it is".to_owned()))
            .or_else(|| (!self.first.iter().all(begins_with)).then(|| "its first result".to_owned()))
    }
}

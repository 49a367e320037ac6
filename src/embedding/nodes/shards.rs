//! A cohort's embeddings in parts, for many machines. Each scan is a task, and the reference is the last.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::cohort::Roster;
use super::{EmbedOptions, Embedding, Embeddings, embed_reference, embed_scans};
use crate::Options as _;
use crate::data::Cohort;
use crate::io::{Shard, ShardFile, ShardJob};
use crate::{Error, Progress, Result};

impl Embeddings {
    /// The [kind](ShardFile::kind) of their shards.
    pub const SHARD_KIND: &str = "embeddings";
}

/// What all shards of one cohort agree on.
#[derive(Serialize, Deserialize)]
struct Job {
    options: EmbedOptions,
    scans: Roster,
    sc: String,
}

/// One part of [`embed_cohort`](super::embed_cohort), for [`merge_embeddings`] to join. With a folder `out`, it is
/// kept there, and not embedded again.
pub fn embed_shard(
    cohort: &Cohort,
    options: &EmbedOptions,
    shard: Shard,
    out: Option<&Path>,
    progress: &Progress,
) -> Result<ShardFile> {
    options.tell_ignored(progress);
    options.check()?;
    let sc = cohort.scs().map(|_| cohort.sc_checksum().to_owned())?;
    let job = serde_json::json!(Job { options: options.clone(), scans: Roster::of(cohort), sc });
    ShardJob::new(Embeddings::SHARD_KIND, job, shard, cohort.len() + 1).run(out, progress, || {
        let tasks = shard.tasks(cohort.len() + 1);
        let scans = Vec::from_iter(tasks.iter().filter_map(|&task| cohort.scans().get(task).cloned()));
        let mut embeddings = embed_scans(&scans, options, progress)?;
        if scans.len() < tasks.len() {
            embeddings.push(embed_reference(cohort, options, progress)?);
        }
        Ok(embeddings.iter().map(|own| vec![own.vectors().to_owned(), own.output().to_owned()]).collect())
    })
}

/// Joins all shards of a cohort into what one run gives.
pub fn merge_embeddings(shards: Vec<ShardFile>, progress: &Progress) -> Result<Embeddings> {
    let whole = ShardFile::merge(Embeddings::SHARD_KIND, shards, progress)?;
    let damaged = || Error::format("the shards are damaged");
    let Job { options, scans, .. } = Job::deserialize(whole.job()).map_err(|_| damaged())?;
    options.check()?;
    let restore = |weights: Vec<_>| {
        let [input, output] = weights.try_into().map_err(|_| damaged())?;
        Embedding::new(input, output, &options)
    };
    let mut unaligned: Vec<Embedding> =
        whole.into_results().into_iter().map(restore).collect::<Result<_>>()?;
    let reference = unaligned.pop().ok_or_else(damaged)?;
    Embeddings::new(scans.into(), unaligned.into(), reference)
}

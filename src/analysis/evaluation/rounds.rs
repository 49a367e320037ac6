//! Shards of a job that repeats one evaluation in several rounds, as a learning curve and the controls do.
//!
//! The job's tasks are those of each round in turn. Its description is the evaluation's design, with the settings of
//! the rounds under one more key.

use ndarray::Array2;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::stored_design::damaged;
use super::{Design, Plan};
use crate::io::{Shard, ShardFile, ShardJob};
use crate::{Progress, Result};

/// Each task's matrices.
pub(super) type Results = Vec<Vec<Array2<f64>>>;

/// What tells the rounds of one sort of job apart.
pub(super) trait Rounds: Serialize + DeserializeOwned {
    /// The kind of the shards, and the key of these settings in their description.
    const KIND: &str;

    fn count(&self) -> usize;

    /// One shard of the job that runs `plan` in each of these rounds.
    fn job(&self, plan: &Plan, shard: Shard) -> ShardJob {
        let design = plan.design();
        let mut description = json!(design);
        description[Self::KIND] = json!(self);
        let job = ShardJob::new(Self::KIND, description, shard, self.count() * plan.tasks())
            .with_notes(plan.notes().notes());
        let is_opaque = design.sources.is_empty() && design.models.iter().any(|model| model.user_written);
        if is_opaque { job.with_unknown("the custom model's code") } else { job }
    }

    /// Joins all shards of a job: its settings, its design, and what gives the next round's results at each call.
    fn merge(shards: Vec<ShardFile>, progress: &Progress) -> Result<(Self, Design, impl FnMut() -> Results)> {
        let whole = ShardFile::merge(Self::KIND, shards, progress)?;
        let design = Design::of_shards(&whole)?;
        let rounds = Self::deserialize(&whole.job()[Self::KIND]).map_err(|_| damaged())?;
        let (tasks, mut results) =
            (design.models.len() * design.splits.len(), whole.into_results().into_iter());
        if results.len() == 0 || results.len() != rounds.count() * tasks {
            return Err(damaged());
        }
        Ok((rounds, design, move || results.by_ref().take(tasks).collect()))
    }
}

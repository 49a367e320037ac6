//! Which nulls an ensemble has, and which of them this shard makes.

use std::fmt;
use std::sync::Arc;

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::error::ensure;
use crate::io::Shard;
use crate::{Error, Result};

/// The identity of an ensemble, and the part of it that is at hand.
#[derive(Debug, Clone, PartialEq)]
pub struct NullPlan {
    pub(super) model: String,
    pub(super) n: usize,
    pub(super) shard: Shard,
    indices: Arc<[usize]>,
    /// The options and the checksums of the inputs, as an object.
    pub(super) job: Value,
}

impl NullPlan {
    /// Checks the number of nulls, each of which leaves `values` numbers in memory.
    pub(super) fn new(
        model: &str,
        n: usize,
        shard: Option<Shard>,
        values: usize,
        mut job: Value,
    ) -> Result<Self> {
        const MOST: usize = 1_000_000;
        ensure!((1..=MOST).contains(&n), argument, "`n` runs from 1 to a million, and is {n}");
        job["shard"] = Value::Null;
        job["model"] = model.into();
        let shard = shard.unwrap_or(Shard::ALL);
        let plan = Self { model: model.to_owned(), n, shard, indices: shard.tasks(n).into(), job };
        plan.require_memory(values).map(|()| plan)
    }

    pub(super) fn require_memory(&self, values: usize) -> Result<()> {
        crate::memory::require(16 * self.count() as u64 * values as u64, &format!("holding {self}"))
    }

    /// This plan for a job that also depends on `values`. They count to single precision, so that shards from
    /// machines that round differently still belong together.
    pub(super) fn depending_on<'a>(&self, key: &str, values: impl IntoIterator<Item = &'a f64>) -> Self {
        let single = |&x: &f64| if x.is_nan() { [0xff; 4] } else { (x as f32).to_le_bytes() };
        let mut plan = self.clone();
        plan.job[key] =
            format!("{:x}", Sha256::digest(Vec::from_iter(values.into_iter().flat_map(single)))).into();
        plan
    }

    /// The null model's name.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// The number of nulls in this shard.
    pub fn count(&self) -> usize {
        self.indices.len()
    }

    /// Their numbers in the whole ensemble.
    pub fn indices(&self) -> &[usize] {
        &self.indices
    }

    /// Whether this is the whole ensemble, and not a shard of it.
    pub fn is_whole(&self) -> bool {
        self.shard == Shard::ALL
    }

    /// The number in the whole ensemble of the null at `place`.
    pub(super) fn index(&self, place: usize) -> Result<usize> {
        self.indices.get(place).copied().ok_or_else(|| {
            Error::argument(format!("there is no null {place}: there are {}, counted from 0", self.count()))
        })
    }

    pub(super) fn require_whole(&self) -> Result<()> {
        if self.is_whole() {
            return Ok(());
        }
        Err(Error::argument(format!("these are only {self}")).with_help(
            "keep each shard's `surrogates` with the option `out`, and join them with `merge_nulls`",
        ))
    }
}

impl fmt::Display for NullPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_whole() {
            write!(f, "shard {} of ", self.shard)?;
        }
        write!(f, "{} {}", self.n, self.model)
    }
}

//! The design that shards carry, read back.

use serde::Deserialize;

use super::Design;
use super::scoring::Outcome;
use crate::io::ShardFile;
use crate::{Error, Result};

impl Design {
    /// The design of a job, from its merged shards.
    pub(super) fn of_shards(whole: &ShardFile) -> Result<Self> {
        let design = Self::deserialize(whole.job()).ok().filter(Self::is_sound).ok_or_else(damaged)?;
        if design.layout > Outcome::LAYOUT {
            return Err(Error::format("a newer Connectolab wrote these shards").with_help("update yours"));
        }
        Ok(design)
    }
}

pub(super) fn damaged() -> Error {
    Error::format("the shards are damaged: their results do not fit their design")
}

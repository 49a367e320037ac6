//! Atlases from tables, from surfaces and by name, and matching regions to them.

mod matching;
mod table;

use std::path::Path;

pub(super) use matching::order_of;
pub(super) use table::{from_names, from_table, read_regions};

use crate::data::Atlas;
use crate::{Progress, Result};

/// The atlas in a table of regions.
pub fn atlas(name_or_path: impl AsRef<Path>, progress: &Progress) -> Result<Atlas> {
    read_regions(name_or_path.as_ref(), progress)
}

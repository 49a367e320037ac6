//! The sizes past which a file is refused, before anything large is allocated.

use crate::data::MAX_REGIONS;
use crate::error::ensure;
use crate::{Error, Result};

/// The most bytes that a file read in one piece may have, once decompressed. Stacks in binary formats are
/// streamed, and only the machine's memory bounds them.
pub const MAX_FILE_BYTES: u64 = 2 << 30;

/// The deepest nesting of cells, structs, groups or XML elements.
pub const MAX_NESTING: usize = 32;

/// The most variables in a file, subjects in a cohort, or files that a pattern may visit.
pub const MAX_ITEMS: usize = 1_000_000;

/// The most columns of a table.
pub const MAX_COLUMNS: usize = 20_000;

/// The most attributes of a graph's nodes or edges.
pub(super) const MAX_ATTRIBUTES: usize = 256;

/// Deflate cannot expand its input more than this.
pub(super) const DEFLATE_RATIO: u64 = 1032;

/// The number of values in an array of this shape.
pub(super) fn count_values(shape: &[usize]) -> Result<usize> {
    // Empty axes count as one, so that no part of the product can overflow either.
    let bound = shape.iter().try_fold(1_usize, |count, &length| count.checked_mul(length.max(1)));
    match bound {
        Some(bound) if bound as u64 <= 1 << 48 => Ok(shape.iter().product()),
        _ => Err(Error::limit(format!(
            "the file claims an array of {}, which no machine holds",
            shape_text(shape)
        ))),
    }
}

/// Refuses to hold more numbers than fit in memory.
pub(super) fn require_values(count: usize, what: &str) -> Result<()> {
    crate::memory::require((count as u64).saturating_mul(8), what)
}

pub(super) fn require_bytes(bytes: u64) -> Result<()> {
    ensure!(
        bytes <= MAX_FILE_BYTES,
        limit,
        "the contents pass the limit of {} GiB for a file that is read in one piece",
        MAX_FILE_BYTES >> 30
    );
    require_values((bytes / 8) as usize, "the file")
}

/// A shape as people write it: `140 × 188 × 188`.
pub(super) fn shape_text(shape: &[usize]) -> String {
    match shape {
        [] => "1".to_owned(),
        _ => Vec::from_iter(shape.iter().map(usize::to_string)).join(" × "),
    }
}

/// Refuses a matrix, or a stack of them, with too many regions.
pub(super) fn require_regions(shape: &[usize]) -> Result<()> {
    let large = shape.iter().filter(|&&length| length > MAX_REGIONS).count();
    ensure!(large < 2, limit, "the array is {}; the limit is {MAX_REGIONS} regions", shape_text(shape));
    Ok(())
}

//! Atlases from tables, from surfaces and by name, and matching regions to them.

mod labels;
mod matching;
mod surfaces;
mod table;

use std::path::Path;

pub use labels::{VertexLabels, read_labels};
pub(super) use matching::order_of;
pub(super) use surfaces::centroid;
pub use surfaces::{SurfaceFiles, atlas_from_surfaces, read_surface, write_map};
pub(super) use table::{from_names, from_table, read_regions};

use super::contents::Notes;
use super::{DataCache, named};
use crate::data::{Atlas, Table};
use crate::{Progress, Result};

/// A named atlas, such as `schaefer200`, or the atlas in a table of regions. A file of that name comes first.
pub fn atlas(name_or_path: impl AsRef<Path>, progress: &Progress) -> Result<Atlas> {
    let path = name_or_path.as_ref();
    match named::bare_name(path).filter(|_| !path.is_file()) {
        Some(name) => DataCache::from_env().atlas(name, progress),
        None => read_regions(path, progress),
    }
}

/// The atlas in a table of regions, whose columns may go by their usual synonyms.
pub fn atlas_from_table(regions: &Table, progress: &Progress) -> Result<Atlas> {
    let mut notes = Notes::new();
    let atlas = from_table(regions, &mut notes)?;
    notes.into_iter().for_each(|note| progress.tell(note));
    Ok(atlas)
}

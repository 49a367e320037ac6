//! Atlases from tables, from surfaces and by name.

mod labels;
mod maps;
mod surfaces;
mod table;
mod vertex_maps;

use std::path::Path;

pub use labels::read_labels;
pub(crate) use maps::labelled_vector;
pub use maps::{read_map, read_vector_with};
pub(crate) use surfaces::centroid;
pub use surfaces::{SurfaceFiles, atlas_from_surfaces, atlas_from_surfaces_with, read_surface, write_map};
pub(crate) use table::{read_regions, read_regions_with};

use super::named;
use crate::data::{Atlas, Table};
use crate::io::formats::array_file::Notes;
use crate::io::formats::region_table::from_table;
use crate::io::{DataCache, TableOptions, ignored_options};
use crate::options::{ignored_if_set, tell_all};
use crate::{Progress, Result};

/// A named atlas, such as `schaefer200`, or the atlas in a table of regions. A file of that name comes first.
pub fn atlas(name_or_path: impl AsRef<Path>, progress: &Progress) -> Result<Atlas> {
    atlas_with(name_or_path, &TableOptions::default(), progress)
}

/// [`atlas`] with options for reading its table.
pub fn atlas_with(
    name_or_path: impl AsRef<Path>,
    options: &TableOptions,
    progress: &Progress,
) -> Result<Atlas> {
    let path = name_or_path.as_ref();
    if let Some(name) = named::bare_name(path).filter(|_| !path.is_file()) {
        let names = ["sheet", "separator", "decimal", "text"];
        tell_all(
            ignored_if_set(options, &names, "a named atlas is not read from a table of yours"),
            progress,
        );
        return DataCache::from_env().atlas(name, progress);
    }
    let atlas = read_regions_with(path, options, &[], progress)?;
    crate::io::read::tell(
        path,
        &ignored_options::in_table_file(path, options, ["sheet", "separator", "decimal"]),
        progress,
    );
    Ok(atlas)
}

/// The atlas in a table of regions, whose columns may go by their usual synonyms.
pub fn atlas_from_table(regions: &Table, progress: &Progress) -> Result<Atlas> {
    let mut notes = Notes::new();
    let atlas = from_table(regions, &mut notes)?;
    notes.into_iter().for_each(|note| progress.tell(note));
    Ok(atlas)
}

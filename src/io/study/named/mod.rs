//! Public data sets, atlases and maps, by name.

mod atlases;
mod cache;
mod catalogue;
mod datasets;
mod recognise;
mod reference_maps;
mod schaefer;

use std::path::Path;

pub use cache::DataCache;
#[cfg(feature = "frontend")]
pub(crate) use catalogue::downloadable;
pub use catalogue::{CATALOGUE, CatalogueEntry};
pub use reference_maps::reference_map;
pub(crate) use schaefer::{is_schaefer_name, schaefer_resolution, whole_schaefer};

use crate::data::Cohort;
use crate::{Progress, Result};

/// A named data set, such as `becker` or `hcp_schaefer200`, from the cache that the environment names.
pub fn dataset(name: &str, progress: &Progress) -> Result<Cohort> {
    DataCache::from_env().dataset(name, progress)
}

/// The path as a name, if it has neither a folder nor an extension.
pub(crate) fn bare_name(path: &Path) -> Option<&str> {
    path.to_str()
        .filter(|name| !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '-'))
}

/// The data sets' names.
pub(crate) fn dataset_names() -> impl Iterator<Item = &'static str> {
    CATALOGUE.iter().filter(|entry| !entry.is_atlas()).map(|entry| entry.name)
}

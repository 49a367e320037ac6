//! The files from which a cohort is read.

use std::path::PathBuf;

use super::Findings;
use super::locate::{Source, locate, names_files};
use super::saved;
use crate::io::CohortOptions;

/// The files that the options lead to. There are none if they lead to no cohort.
pub(in crate::io) fn files(options: &CohortOptions) -> Vec<PathBuf> {
    if let Some(folder) =
        options.path.as_deref().filter(|path| saved::is_saved(path) && !names_files(options))
    {
        return saved::files(folder).iter().map(|file| folder.join(file)).collect();
    }
    let Ok(layout) = locate(options, &mut Findings::default()) else { return Vec::new() };
    let measurements = layout.sources.into_iter().flatten().flat_map(|source| match source {
        Source::Stack(file) | Source::Shared(file) => vec![file],
        Source::Files(files) => files.into_iter().map(|file| file.path).collect(),
    });
    measurements.chain(layout.participants).chain(layout.regions).chain(layout.centres).collect()
}

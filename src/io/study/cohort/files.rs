//! The files from which a cohort is read.

use std::path::PathBuf;

use super::settings;
use crate::io::CohortOptions;
use crate::io::store::saved_cohort;
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::find::locate::{Source, locate, names_files};
use crate::io::study::pipelines;

/// The files that the options lead to. There is no measurement among them if they lead to no cohort.
pub(crate) fn files(options: &CohortOptions) -> Vec<PathBuf> {
    let completed = settings::completed(options, &mut Diagnostics::default());
    let options = completed.as_deref().unwrap_or(options);
    let atlas = options.atlas.clone().filter(|atlas| atlas.is_file());
    measurements_and_tables(options).into_iter().chain(atlas).chain(settings::file(options)).collect()
}

fn measurements_and_tables(options: &CohortOptions) -> Vec<PathBuf> {
    if let Some(folder) =
        options.path.as_deref().filter(|path| saved_cohort::is_saved(path) && !names_files(options))
    {
        return saved_cohort::files(folder).iter().map(|file| folder.join(file)).collect();
    }
    let Ok(layout) = locate(options, &mut Diagnostics::default()) else { return Vec::new() };
    let measurements = layout.sources.into_iter().flatten().flat_map(|source| match source {
        Source::Stack(file) | Source::Shared(file) => vec![file],
        Source::Files(files) => files.into_iter().map(|output| output.file.path).collect(),
    });
    let with_companions =
        measurements.flat_map(|file| pipelines::companions(&file).into_iter().chain([file]));
    with_companions.chain(layout.participants).chain(layout.regions).collect()
}

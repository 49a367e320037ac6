//! From files to a [`Cohort`]: find them, read them, put their regions in one order, and pair them by ID.

mod assemble;
mod files;
mod history;
mod ignored_options;
mod order;
mod pair;
mod reference_regions;
mod runs;
mod settings;

use std::path::Path;

pub(crate) use files::files;
pub(super) use settings::completed as completed_options;

use super::diagnostics::Diagnostics;
use super::find::locate::names_files;
use super::named;
use crate::data::{Atlas, Cohort};
use crate::io::paths::{file_name, stem};
use crate::io::store::saved_cohort;
use crate::io::{CohortOptions, MatchOptions};
use crate::{Progress, Result};

/// The cohort in a folder or a file, named after it; or the data set of that name.
pub fn cohort(path: impl AsRef<Path>, progress: &Progress) -> Result<Cohort> {
    cohort_with(&CohortOptions { path: Some(path.as_ref().to_owned()), ..CohortOptions::default() }, progress)
}

/// The cohort that the options describe.
pub fn cohort_with(options: &CohortOptions, progress: &Progress) -> Result<Cohort> {
    cohort_on(options, None, progress)
}

/// [`cohort_with`], with an atlas that is in memory already in place of the option `atlas`.
pub(crate) fn cohort_on(
    options: &CohortOptions,
    atlas: Option<&Atlas>,
    progress: &Progress,
) -> Result<Cohort> {
    let (mut diagnostics, progress) = (Diagnostics::default(), &progress.scoped());
    let cohort = read(options, atlas, &mut diagnostics, progress);
    Ok(diagnostics.conclude(cohort, progress)?.with_notes(&progress.notes()))
}

/// The cohort on `atlas`. Where both name their regions, they are matched by name and put in the atlas's order;
/// names that differ are an error. Otherwise the order is taken to be the same.
pub fn match_atlas(
    cohort: &Cohort,
    atlas: &Atlas,
    options: &MatchOptions,
    progress: &Progress,
) -> Result<Cohort> {
    let mut diagnostics = Diagnostics::default();
    let matched = assemble::on_atlas(cohort, atlas.clone(), options.match_names, &mut diagnostics);
    diagnostics.conclude(matched, progress)
}

/// The subjects that can be used. What is wrong with the others goes to `diagnostics`.
pub(crate) fn read(
    options: &CohortOptions,
    atlas: Option<&Atlas>,
    diagnostics: &mut Diagnostics,
    progress: &Progress,
) -> Result<Cohort> {
    let options = &*settings::completed(options, diagnostics)?;
    let cohort = from_source(options, atlas, diagnostics, progress)?;
    cohort.categorical(&options.categorical).map_err(|error| error.about("the option `categorical`"))
}

/// The cohort of a data set, a saved folder or a study's own files.
fn from_source(
    options: &CohortOptions,
    atlas: Option<&Atlas>,
    diagnostics: &mut Diagnostics,
    progress: &Progress,
) -> Result<Cohort> {
    let dataset = options.path.as_deref().filter(|path| !path.exists()).and_then(named::bare_name);
    if let Some(name) = dataset.filter(|name| crate::error::nearest(name, named::dataset_names()).is_some()) {
        return assemble::amend(named::dataset(name, progress)?, options, atlas, diagnostics, progress);
    }
    let cohort = match options.path.as_deref() {
        Some(folder) if saved_cohort::is_saved(folder) && !names_files(options) => {
            assemble::amend(saved_cohort::read(folder, progress)?, options, atlas, diagnostics, progress)?
        }
        _ => {
            let cohort = assemble::from_files(options, atlas, diagnostics, progress)?;
            history::reading_step(options).into_iter().fold(cohort, Cohort::after)
        }
    };
    let name = options.path.as_deref().filter(|_| cohort.name().is_none()).and_then(|path| {
        let path = path.canonicalize().ok()?;
        Some(if path.is_dir() { file_name(&path) } else { stem(&path) })
    });
    Ok(match name {
        Some(name) => cohort.named(&name),
        None => cohort,
    })
}

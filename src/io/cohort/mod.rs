//! From files to a [`Cohort`]: find them, read them, put their regions in one order, and pair them by ID.

mod align;
mod assemble;
mod findings;
mod ids;
mod locate;
mod participants;
mod pattern;
mod saved;
mod supply;

use std::path::Path;

pub(super) use findings::Findings;

use super::CohortOptions;
use crate::data::Cohort;
use crate::{Progress, Result};

/// The cohort in a folder or a file, named after it.
pub fn cohort(path: impl AsRef<Path>, progress: &Progress) -> Result<Cohort> {
    cohort_with(&CohortOptions { path: Some(path.as_ref().to_owned()), ..CohortOptions::default() }, progress)
}

/// The cohort that the options describe.
pub fn cohort_with(options: &CohortOptions, progress: &Progress) -> Result<Cohort> {
    let mut findings = Findings::default();
    let cohort = read(options, &mut findings, progress);
    findings.conclude(cohort, progress)
}

/// The subjects that can be used. What is wrong with the others goes to `findings`.
pub(super) fn read(options: &CohortOptions, findings: &mut Findings, progress: &Progress) -> Result<Cohort> {
    let cohort = match options.path.as_deref() {
        Some(folder) if saved::is_saved(folder) && !locate::names_files(options) => {
            assemble::amend(saved::read(folder, progress)?, options, findings, progress)?
        }
        _ => assemble::from_files(options, findings, progress)?,
    };
    let name = options.path.as_deref().filter(|_| cohort.name().is_none()).and_then(|path| {
        let path = path.canonicalize().ok()?;
        Some(if path.is_dir() { super::bytes::file_name(&path) } else { ids::stem(&path) })
    });
    Ok(match name {
        Some(name) => cohort.named(&name),
        None => cohort,
    })
}

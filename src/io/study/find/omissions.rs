//! Tells of the people who are on the disk and not in the cohort.

use std::collections::BTreeSet;
use std::path::Path;

use super::ids::{ScanKey, bare, entities, person};
use crate::io::CohortOptions;
use crate::io::names::{counted, some_of};
use crate::io::paths::{file_name, list};
use crate::io::study::diagnostics::Diagnostics;
use crate::{Note, NoteKind, Result};

/// Whether the options keep a scan.
pub(crate) fn is_wanted(key: &ScanKey, options: &CohortOptions) -> bool {
    let session = options.session.as_deref().map(|session| bare(session, "ses"));
    !is_excluded(&key.id, options)
        && (session.is_none() || key.session.is_none() || key.session.as_deref() == session)
}

fn is_excluded(id: &str, options: &CohortOptions) -> bool {
    options.exclude.iter().any(|excluded| person(excluded) == person(id))
}

/// The BIDS subjects of these files.
pub(crate) fn subjects_of<'a>(files: impl Iterator<Item = &'a Path>) -> BTreeSet<String> {
    files.filter_map(|file| entities(file).remove("sub")).map(|label| format!("sub-{label}")).collect()
}

/// The subjects whose folders lie beside those of these files, and have none of the files.
pub(crate) fn subjects_beside<'a>(
    files: impl Iterator<Item = &'a Path>,
    root: &Path,
) -> Result<BTreeSet<String>> {
    let is_subject = |folder: &Path| file_name(folder).starts_with("sub-");
    let own_folder = |file: &'a Path| {
        file.ancestors().skip(1).take_while(|&folder| folder != root).find(|folder| is_subject(folder))
    };
    let folders = BTreeSet::from_iter(files.filter_map(own_folder));
    let mut beside = BTreeSet::new();
    for parent in BTreeSet::from_iter(folders.iter().filter_map(|folder| folder.parent())) {
        let others = list(parent)?.into_iter().filter(|path| is_subject(path) && path.is_dir());
        beside.extend(others.map(|path| file_name(&path)));
    }
    Ok(&beside - &BTreeSet::from_iter(folders.into_iter().map(file_name)))
}

/// Notes the `people` who were left out for a `reason`, but for those whom the options exclude.
pub(crate) fn left_out(
    people: BTreeSet<String>,
    reason: &str,
    options: &CohortOptions,
    diagnostics: &mut Diagnostics,
) {
    let people = Vec::from_iter(people.iter().filter(|id| !is_excluded(id, options)));
    if !people.is_empty() {
        let text = format!("left out {} {reason}: {}", counted(people.len(), "subject"), some_of(people));
        diagnostics.note(Note::new(NoteKind::LeftOut, text));
    }
}

/// Notes the people among these scans who have none of the session that is asked for.
pub(crate) fn without_session(scans: &[&ScanKey], options: &CohortOptions, diagnostics: &mut Diagnostics) {
    let Some(session) = &options.session else { return };
    let kept =
        BTreeSet::from_iter(scans.iter().filter(|key| is_wanted(key, options)).map(|key| key.person()));
    let lacking = scans.iter().filter(|key| !kept.contains(key.person())).map(|key| key.id.clone());
    left_out(lacking.collect(), &format!("without the session {session}"), options, diagnostics);
}

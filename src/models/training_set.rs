//! Inner splits of the training subjects, and parallel work over them that does not depend on the threads.

use rayon::prelude::*;

use crate::data::Cohort;
use crate::rng::Rng;
use crate::stats::{Split, code_count, k_folds};
use crate::{Note, NoteKind, Progress, Result};

/// The most per-subject results that [`fold_in_order`] holds at once.
pub(super) const BATCH: usize = 8;

/// Computes `f` for each item in parallel, and hands the results to `add` in the items' order.
pub(super) fn fold_in_order<I: Sync, T: Send>(
    items: &[I],
    progress: &Progress,
    f: impl Fn(&I) -> Result<T> + Sync,
    mut add: impl FnMut(T),
) -> Result<()> {
    for batch in items.chunks(BATCH) {
        map_in_order(batch, progress, &f)?.into_iter().for_each(&mut add);
    }
    Ok(())
}

/// Computes `f` for each item in parallel, and stops when the work is cancelled.
pub(super) fn map_in_order<I: Sync, T: Send>(
    items: &[I],
    progress: &Progress,
    f: impl Fn(&I) -> Result<T> + Sync,
) -> Result<Vec<T>> {
    items.par_iter().map(|item| progress.check().and_then(|()| f(item))).collect()
}

/// Each training scan's part in an inner split that needs `fewest` parts: its group, or with too few groups its
/// person.
pub(super) fn inner_groups(training: &Cohort, fewest: usize, progress: &Progress) -> Result<Vec<usize>> {
    let (groups, people) = (training.groups()?, training.people());
    match training.group_column() {
        Some(column) if code_count(&groups) < fewest && code_count(&people) >= fewest => {
            progress.tell(Note::new(NoteKind::Caveat, format!(
                "the training subjects form fewer than {fewest} groups by `{column}`, so inner splits are by person"
            )));
            Ok(people)
        }
        _ => Ok(groups),
    }
}

/// Up to `folds` folds of the training subjects that keep [`inner_groups`] together. None for one person.
pub(super) fn inner_folds(
    training: &Cohort,
    folds: usize,
    mut rng: Rng,
    progress: &Progress,
) -> Result<Vec<Split>> {
    let groups = inner_groups(training, 2, progress)?;
    match code_count(&groups) {
        0 | 1 => Ok(Vec::new()),
        count => k_folds(folds.min(count), &groups, None, &mut rng),
    }
}

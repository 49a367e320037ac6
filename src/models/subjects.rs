//! Parallel work over training subjects whose result does not depend on the number of threads.

use rayon::prelude::*;

use crate::data::Cohort;
use crate::rng;
use crate::stats::{Split, k_folds};
use crate::{Progress, Result};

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

/// Up to `folds` folds of the training subjects that keep each group together. None for one group.
pub(super) fn inner_folds(training: &Cohort, folds: usize, seed: u64) -> Result<Vec<Split>> {
    let groups = training.groups()?;
    match groups.iter().max().map_or(0, |last| last + 1) {
        0 | 1 => Ok(Vec::new()),
        count => k_folds(folds.min(count), &groups, None, &mut rng::stream(seed, "inner folds", 0)),
    }
}

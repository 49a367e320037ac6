//! An evaluation's splits as a table, for models that are trained elsewhere.

use super::split_options::with_split_options;
use super::splits::divide;
use crate::data::{Cohort, Table, Usage};
use crate::options::{ignored_if_set, tell_all};
use crate::{Progress, Result, memory};

with_split_options! {
    /// Options of [`splits`].
    pub struct SplitOptions {}
}

/// The splits that [`evaluate`](super::evaluate) draws with the same options. A row gives a scan's `role` in a
/// `split`, `train` or `test`, and names it by `participant_id`, and by `session` if the cohort has any.
pub fn splits(cohort: &Cohort, options: &SplitOptions, progress: &Progress) -> Result<Table> {
    const BYTES_PER_ROW: u64 = 200;
    let division = options.division();
    division.check()?;
    if options.leave_one_out || options.train.is_some() {
        tell_all(ignored_if_set(options, &["seed"], "it acts only on random folds"), progress);
    }
    let groups = cohort.groups_by(options.groups.as_deref())?;
    let (_, splits) = divide(cohort, &groups, &division, progress)?;
    if cohort.has_fc() && splits.len() > 1 {
        // Duplicates would be refused in the evaluation, and by then the model has been trained.
        cohort.require_sound(&Usage::FC.independent(&groups), progress)?;
    }
    memory::require(BYTES_PER_ROW * (splits.len() * cohort.len()) as u64, "this table of splits")?;

    let rows = || splits.iter().flat_map(|split| (0..cohort.len()).map(move |scan| (split, scan)));
    let scans = cohort.participants().take(&Vec::from_iter(rows().map(|(_, scan)| scan)))?;
    let mut table = Table::new([("split", rows().map(|(split, _)| split.name.as_str()).collect())])?;
    for name in ["participant_id", "session"].into_iter().filter(|name| scans.has(name)) {
        table = table.with_column(name, scans.column(name)?)?;
    }
    let roles =
        rows().map(|(split, scan)| if split.test.binary_search(&scan).is_ok() { "test" } else { "train" });
    table.with_column("role", Vec::from_iter(roles.map(str::to_owned)))
}

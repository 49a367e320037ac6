//! What may be wrong with a cohort that could be read. `check` shows all of it, and each analysis what concerns it.

mod codes;
mod duplicates;
mod harmonised;
mod order;
mod scans;

use std::sync::{Arc, OnceLock};

use ndarray::ArrayView2;

pub(crate) use codes::{codes_among, missing_value_codes, warn_of_codes};
pub(crate) use harmonised::Harmonised;

use super::findings::Checks;
use super::{Cohort, Scan, Table};
use crate::text::some_of;
use crate::{Error, Note, NoteKind, Progress, Result};

/// What an analysis takes from a cohort, and so which checks concern it.
#[derive(Debug, Clone, Default)]
pub(crate) struct Usage<'a> {
    sc: bool,
    fc: bool,
    columns: Vec<&'a str>,
    groups: Option<&'a [usize]>,
    holds_out: bool,
    target: Option<&'a str>,
}

impl<'a> Usage<'a> {
    pub const SC: Self = Self::matrices(true, false);
    pub const FC: Self = Self::matrices(false, true);
    pub const SC_AND_FC: Self = Self::matrices(true, true);

    pub const fn matrices(sc: bool, fc: bool) -> Self {
        Self { sc, fc, columns: Vec::new(), groups: None, holds_out: false, target: None }
    }

    /// It also uses these columns of the participants, as targets or covariates.
    pub fn columns<S: AsRef<str> + ?Sized + 'a>(mut self, names: impl IntoIterator<Item = &'a S>) -> Self {
        self.columns.extend(names.into_iter().map(AsRef::as_ref));
        self
    }

    /// It takes scans of different `groups` for independent, in folds or in a test.
    pub fn independent(self, groups: &'a [usize]) -> Self {
        Self { groups: Some(groups), ..self }
    }

    /// It scores these people as held out, in predicting their FC or else the column `target`.
    pub fn held_out(self, target: Option<&'a str>) -> Self {
        Self { holds_out: true, target, ..self }
    }
}

/// Everything that the checks say of a cohort.
#[derive(Debug)]
pub(crate) struct Examination {
    pub summary: Vec<String>,
    pub notes: Vec<Note>,
    /// A row for each scan.
    pub scans: Table,
}

impl Cohort {
    /// Refuses what would invalidate an analysis, and notes whatever else could change its conclusion.
    pub(crate) fn require_sound(&self, usage: &Usage, progress: &Progress) -> Result<()> {
        let Some(checks) = self.checks() else { return Ok(()) };
        let labels = |scans: &[usize]| some_of(scans.iter().map(|&scan| self.scans()[scan].label()));
        let fc = || once(&checks.fc, || scans::examine_fc(self, progress));
        if usage.fc && !fc()?.constant.is_empty() {
            let whose = labels(&fc()?.constant);
            return Err(Error::data(format!("the FC of {whose} is all zero, or all one value")).with_help(
                "such an FC usually comes from a failed run; leave it out with the option `exclude` of `cohort`",
            ));
        }
        if let Some(groups) = usage.groups
            && let Some(copies) = fc()?
                .copies
                .iter()
                .find(|copies| copies.iter().any(|&scan| groups[scan] != groups[copies[0]]))
        {
            return Err(Error::data(format!(
                "duplicate subjects have the same FC, and would count as independent people: {}",
                labels(copies)
            ))
            .with_help(
                "keep one, with the option `exclude` of `cohort`, or give them one value in a column for \
                 `grouped_by`; `connectolab check` lists all duplicates",
            ));
        }
        if usage.fc && usage.holds_out {
            self.warn_of_leaks(usage.target, progress);
        }
        let usage = &Usage { sc: usage.sc && !self.history().has_altered_wiring(), ..usage.clone() };
        self.findings(checks, usage, progress)?.into_iter().for_each(|note| progress.tell(note));
        Ok(())
    }

    /// Names the scans whose FC is constant, for work that is too light to wait for all the checks.
    pub(crate) fn warn_of_constant_fcs(&self, progress: &Progress) {
        let is_constant = |scan: &&Scan| scan.fc.as_ref().is_some_and(scans::is_constant);
        if self.checks().is_some() && self.scans().iter().any(|scan| is_constant(&scan)) {
            let whose = some_of(self.scans().iter().filter(is_constant).map(Scan::label));
            let text = format!("the FC of {whose} is all zero, or all one value, and counts like any other");
            progress.tell(Note::warning(NoteKind::Suspect, text));
        }
    }

    /// Warns of codes for a missing value among `values`, if they are one column with a row for each scan.
    pub(crate) fn warn_of_codes(&self, values: ArrayView2<f64>, progress: &Progress) -> Result<()> {
        if values.dim() == (self.len(), 1) {
            let notes = codes_among(values.column(0), &self.participants().text("participant_id")?);
            notes.into_iter().for_each(|note| progress.tell(note));
        }
        Ok(())
    }

    /// Runs every check.
    pub(crate) fn examine(&self, progress: &Progress) -> Result<Examination> {
        let checks = self.checks().map_or_else(Arc::default, Arc::clone);
        let usage = Usage::SC_AND_FC.columns(self.participants().columns());
        let notes = self.findings(&checks, &usage, progress)?;
        let identity = ["participant_id", "session"].into_iter().filter(|name| self.participants().has(name));
        let mut scans = self.participants().select(&Vec::from_iter(identity))?;
        let mut summary = Vec::new();
        for findings in [&checks.sc, &checks.fc].into_iter().filter_map(OnceLock::get) {
            summary.extend(findings.summary.clone());
            for (name, column) in &findings.columns {
                scans = scans.with_column(name, column.clone())?;
            }
        }
        Ok(Examination { summary, notes, scans })
    }

    fn findings(&self, checks: &Checks, usage: &Usage, progress: &Progress) -> Result<Vec<Note>> {
        let mut notes = Vec::new();
        // The check of the order is serial, so it runs beside the other.
        let (sc, order) = rayon::join(
            || usage.sc.then(|| once(&checks.sc, || scans::examine_sc(self, progress))),
            || (usage.sc && usage.fc).then(|| once(&checks.order, || order::warning(self, progress))),
        );
        if let Some(findings) = sc {
            notes.extend_from_slice(&findings?.notes);
        }
        if usage.fc {
            notes.extend_from_slice(&once(&checks.fc, || scans::examine_fc(self, progress))?.notes);
        }
        let ids = self.participants().text("participant_id")?;
        notes.extend(
            usage.columns.iter().flat_map(|name| missing_value_codes(self.participants(), name, &ids)),
        );
        notes.extend(order.transpose()?.cloned().flatten());
        Ok(notes)
    }
}

/// The cell's value, computed if need be. No lock is held meanwhile, since the work uses the thread pool.
fn once<T>(cell: &OnceLock<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(known) => Ok(known),
        None => compute().map(|value| cell.get_or_init(|| value)),
    }
}

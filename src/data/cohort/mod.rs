//! A group of people measured on one atlas.

mod selection;

use std::collections::HashSet;
use std::fmt;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use super::connectivity::require_indices;
use super::findings::Checks;
use super::participants::rows_of;
use super::{Atlas, Column, Fc, FcScale, History, Prepared, Sc, Scan, Step, Table, Triangle};
use crate::error::{Cause, ensure};
use crate::stats::{label_codes, mean};
use crate::{Error, Note, Result};

/// One or more scans on one atlas, with a row of `participants` for each. Every matrix has the atlas's
/// regions, every FC the same scale, and no two scans the same ID and session.
#[derive(Debug, Clone)]
pub struct Cohort {
    scans: Arc<[Scan]>,
    /// The same people's further sessions, which only [`Cohort::session`] brings out.
    reserve: Arc<[Scan]>,
    atlas: Atlas,
    participants: Table,
    name: Option<Arc<str>>,
    synthetic: bool,
    group_column: Option<Arc<str>>,
    history: History,
    prepared: Prepared,
    derived: Arc<Derived>,
    /// None in a [working copy](Cohort::working_copy).
    checks: Option<Arc<Checks>>,
}

/// What takes a pass over all scans, and is computed once.
#[derive(Debug, Default)]
pub(super) struct Derived {
    mean_fc: OnceLock<Result<Fc>>,
    pub sc_checksum: OnceLock<String>,
    pub fc_checksum: OnceLock<String>,
}

impl Cohort {
    /// A cohort whose table of participants has only the scans' IDs and sessions.
    pub fn new(scans: Vec<Scan>, atlas: Atlas) -> Result<Self> {
        let participants = identified(&Table::default(), &scans)?;
        Self {
            scans: scans.into(),
            reserve: Arc::default(),
            atlas,
            participants,
            name: None,
            synthetic: false,
            group_column: None,
            history: History::default(),
            prepared: Prepared::default(),
            derived: Arc::default(),
            checks: Some(Arc::default()),
        }
        .checked()
    }

    /// This cohort with another table of participants. Rows pair with scans by `participant_id`, or by another
    /// column that holds their IDs. A table without IDs has a row for each scan, in their order.
    pub fn with_participants(self, table: &Table) -> Result<Self> {
        let table = table.take(&rows_of(&self.scans, table)?)?;
        self.with_paired_rows(&table)
    }

    /// This cohort with a table whose rows are already in the order of its scans, whatever their IDs say.
    pub(crate) fn with_paired_rows(self, table: &Table) -> Result<Self> {
        Ok(Self { participants: identified(table, &self.scans)?, ..self })
    }

    /// This cohort, with the relatives that `column` names kept together in every split and permutation whose
    /// option `groups` is unset.
    pub fn grouped_by(self, column: &str) -> Result<Self> {
        self.groups_by(Some(column))?;
        Ok(Self { group_column: Some(column.into()), ..self })
    }

    /// This cohort, grouped by the column that `other` is grouped by.
    pub(crate) fn grouped_as(self, other: &Self) -> Self {
        Self { group_column: other.group_column.clone(), ..self }
    }

    /// The column that the cohort is [`Cohort::grouped_by`].
    pub fn group_column(&self) -> Option<&str> {
        self.group_column.as_deref()
    }

    /// The groups that a split must keep together: people, unless the cohort is [`Cohort::grouped_by`] a column.
    pub fn groups(&self) -> Result<Vec<usize>> {
        self.groups_by(None)
    }

    /// This cohort with further sessions of its people, kept out of sight until [`Cohort::session`] asks for them.
    pub fn with_reserve_sessions(self, scans: Vec<Scan>) -> Result<Self> {
        Self { reserve: scans.into(), ..self }.checked()
    }

    /// This cohort on another atlas of as many regions.
    pub fn with_atlas(self, atlas: Atlas) -> Result<Self> {
        Self { atlas, ..self }.checked()
    }

    /// This cohort under a name, which reports show.
    pub fn named(self, name: &str) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Marks the cohort as simulated, so that it is called synthetic wherever it shows.
    pub fn synthetic(self) -> Self {
        Self { synthetic: true, ..self }
    }

    /// This cohort with another history.
    pub(crate) fn with_history(self, history: History) -> Self {
        Self { history, ..self }
    }

    /// This cohort, remembering a step that prepared it.
    pub(crate) fn after(mut self, step: Step) -> Self {
        self.history.add_step(step);
        self
    }

    /// This cohort, remembering the notes that were made in reading or preparing it.
    pub(crate) fn with_notes<'a>(mut self, notes: impl IntoIterator<Item = &'a Note>) -> Self {
        self.history.add_notes(notes);
        self
    }

    /// This cohort as an analysis's working copy. Its folds and shuffles are not [checked](Cohort::require_sound)
    /// again, and holding people out of it is no step of their preparation.
    pub(crate) fn working_copy(&self) -> Self {
        Self { checks: None, ..self.clone() }
    }

    /// What models have computed once for this cohort, or for the one that it was selected from.
    pub fn prepared(&self) -> &Prepared {
        &self.prepared
    }

    /// This cohort with other prepared values.
    pub(crate) fn with_prepared(self, prepared: Prepared) -> Self {
        Self { prepared, ..self }
    }

    pub(super) fn derived(&self) -> &Derived {
        &self.derived
    }

    pub(super) fn checks(&self) -> Option<&Arc<Checks>> {
        self.checks.as_ref()
    }

    /// How the cohort was prepared, and the notes that were made in reading and preparing it.
    pub fn history(&self) -> &History {
        &self.history
    }

    /// The cohort's name.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Whether the data are simulated.
    pub fn is_synthetic(&self) -> bool {
        self.synthetic
    }

    /// The number of scans, which is never 0.
    #[expect(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.scans.len()
    }

    /// Whether every scan has fibre lengths.
    pub fn has_lengths(&self) -> bool {
        self.scans.iter().all(|scan| scan.lengths.is_some())
    }

    /// The number of regions.
    pub fn n_regions(&self) -> usize {
        self.atlas.len()
    }

    /// The scans.
    pub fn scans(&self) -> &[Scan] {
        &self.scans
    }

    /// The further sessions that only [`Cohort::session`] brings out.
    pub fn reserve_sessions(&self) -> &[Scan] {
        &self.reserve
    }

    /// The scan at `index`.
    pub fn scan(&self, index: usize) -> Result<&Scan> {
        require_indices(&[index], self.len(), "subject")?;
        Ok(&self.scans[index])
    }

    /// Each scan's participant ID.
    pub fn ids(&self) -> Vec<&str> {
        self.scans.iter().map(|scan| scan.id.as_str()).collect()
    }

    /// Each scan's person as a number from 0.
    pub fn people(&self) -> Vec<usize> {
        label_codes(self.ids())
    }

    /// The index of a person's first scan.
    pub fn index_of(&self, id: &str) -> Result<usize> {
        self.scans
            .iter()
            .position(|scan| scan.id == id)
            .ok_or_else(|| Error::unknown("subject", id, self.ids()))
    }

    /// The regions.
    pub fn atlas(&self) -> &Atlas {
        &self.atlas
    }

    /// A row for each scan, beginning with `participant_id`.
    pub fn participants(&self) -> &Table {
        &self.participants
    }

    /// The SC of the scan at `index`.
    pub fn sc(&self, index: usize) -> Result<&Sc> {
        self.scan(index)?.sc()
    }

    /// The FC of the scan at `index`.
    pub fn fc(&self, index: usize) -> Result<&Fc> {
        self.scan(index)?.fc()
    }

    /// Every scan's SC.
    pub fn scs(&self) -> Result<Vec<&Sc>> {
        self.scans.iter().map(Scan::sc).collect()
    }

    /// Every scan's FC.
    pub fn fcs(&self) -> Result<Vec<&Fc>> {
        self.scans.iter().map(Scan::fc).collect()
    }

    /// Whether every scan has an FC.
    pub fn has_fc(&self) -> bool {
        self.scans.iter().all(|scan| scan.fc.is_some())
    }

    /// Whether every scan has time series.
    pub fn has_timeseries(&self) -> bool {
        self.scans.iter().all(|scan| scan.timeseries.is_some())
    }

    /// The scale that all FCs share.
    pub fn fc_scale(&self) -> Result<FcScale> {
        Ok(self.fc(0)?.scale())
    }

    /// The mean FC, on the cohort's own scale.
    pub fn mean_fc(&self) -> Result<Fc> {
        let mean = || {
            let sum = Triangle::sum(self.n_regions(), self.fcs()?.into_iter().map(Fc::triangle));
            Fc::from_triangle(sum.map(|sum| sum / self.len() as f64), self.fc_scale()?)
        };
        self.derived.mean_fc.get_or_init(mean).clone()
    }

    /// Replaces the measurements of every scan, in every session, on the calling thread. IDs and sessions stay.
    pub fn map_scans(&self, f: impl FnMut(&Scan) -> Result<Scan>) -> Result<Self> {
        Ok(self.replace_scans(f)?.after(Step::custom("map_scans", "scan")))
    }

    /// Replaces every SC.
    pub fn map_sc(&self, mut f: impl FnMut(&Sc) -> Result<Sc>) -> Result<Self> {
        let mapped = self.replace_scans(|scan| Ok(Scan { sc: Some(f(scan.sc()?)?), ..scan.clone() }))?;
        Ok(mapped.after(Step::custom("map_sc", "SC")))
    }

    /// Replaces every FC.
    pub fn map_fc(&self, f: impl FnMut(&Fc) -> Result<Fc>) -> Result<Self> {
        Ok(self.replace_fcs(f)?.after(Step::custom("map_fc", "FC")))
    }

    /// [`Cohort::map_fc`] for a caller that describes the step itself.
    pub(crate) fn replace_fcs(&self, mut f: impl FnMut(&Fc) -> Result<Fc>) -> Result<Self> {
        self.replace_scans(|scan| Ok(Scan { fc: Some(f(scan.fc()?)?), ..scan.clone() }))
    }

    /// [`Cohort::map_scans`] for a caller that describes the step itself.
    pub(crate) fn replace_scans(&self, mut f: impl FnMut(&Scan) -> Result<Scan>) -> Result<Self> {
        let mut apply = |scan: &Scan| match f(scan) {
            Ok(new) => Ok(Scan { id: scan.id.clone(), session: scan.session.clone(), ..new }),
            Err(error) if error.topic() == Some(&*scan.label()) => Err(error),
            Err(error) => Err(error.about(scan.label())),
        };
        let scans = self.scans.iter().map(&mut apply).collect::<Result<_>>()?;
        let reserve = self.reserve.iter().map(&mut apply).collect::<Result<_>>()?;
        Self { scans, reserve, ..self.clone() }.checked()
    }

    fn all_scans(&self) -> impl Iterator<Item = &Scan> {
        self.scans.iter().chain(self.reserve.iter())
    }

    fn checked(self) -> Result<Self> {
        if self.scans.is_empty() {
            return Err(Error::data("the cohort has no subjects").caused_by(NoSubjects));
        }
        let n = self.n_regions();
        let scale = self.all_scans().find_map(|scan| scan.fc.as_ref().map(Fc::scale));
        let mut seen = HashSet::new();
        for scan in self.all_scans() {
            ensure!(seen.insert((&scan.id, &scan.session)), data, "{} appears twice", scan.label());
            for (what, size) in scan.sizes() {
                ensure!(
                    size == n,
                    data,
                    "{} has {size} regions in its {what}; the atlas has {n}",
                    scan.label()
                );
            }
            let same_scale = scan.fc.as_ref().is_none_or(|fc| Some(fc.scale()) == scale);
            ensure!(
                same_scale,
                data,
                "the FC of {} is on another scale (r or z) than the first",
                scan.label()
            );
        }
        Ok(Self { checks: self.checks.as_ref().map(|_| Arc::default()), derived: Arc::default(), ..self })
    }
}

/// `table` behind the columns that identify each scan.
fn identified(table: &Table, scans: &[Scan]) -> Result<Table> {
    let mut columns = vec![("participant_id", scans.iter().map(|scan| scan.id.as_str()).collect::<Column>())];
    if scans.iter().any(|scan| scan.session.is_some()) {
        columns.push(("session", scans.iter().map(|scan| scan.session.clone()).collect()));
    }
    for name in table.columns().into_iter().filter(|name| !["participant_id", "session"].contains(name)) {
        columns.push((name, table.column(name)?));
    }
    Table::new(columns)
}

/// Nobody is left to make a cohort of.
#[derive(Debug)]
pub(crate) struct NoSubjects;

impl Cause for NoSubjects {}

impl fmt::Display for Cohort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let people = self.ids().into_iter().collect::<HashSet<_>>().len();
        let kind = if self.synthetic { "Synthetic cohort" } else { "Cohort" };
        write!(f, "{kind}: {people} subject{}", if people == 1 { "" } else { "s" })?;
        if people < self.len() {
            write!(f, " ({} scans)", self.len())?;
        }
        write!(f, " × {} regions", self.n_regions())?;
        if let Some(source) = self.history().source() {
            write!(f, " · {source}")?;
        }
        if let Ok(scs) = self.scs() {
            write!(
                f,
                " · SC {:.0}% dense",
                100.0 * mean(&Vec::from_par_iter(scs.par_iter().map(|sc| sc.density())))
            )?;
        }
        if let Ok(scale) = self.fc_scale() {
            write!(f, " · FC as {}", scale.label())?;
        }
        let first = &self.scans[0];
        if first.lengths.is_some() {
            f.write_str(" · lengths")?;
        }
        if first.timeseries.is_some() {
            f.write_str(" · time series")?;
        }
        match &self.participants.columns()[1..] {
            [] => Ok(()),
            columns => write!(f, " · participants: {}", columns.join(", ")),
        }
    }
}

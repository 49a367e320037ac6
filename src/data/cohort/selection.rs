//! Parts of a cohort: some of its scans, some of its regions, or one session.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::{Cohort, identified};
use crate::arrays::Mask;
use crate::data::connectivity::require_indices;
use crate::data::{Scan, Step};
use crate::text::{counted, listed};
use crate::{Error, Progress, Result};

impl Cohort {
    /// The scans at `indices`, in that order.
    pub fn select(&self, indices: &[usize]) -> Result<Self> {
        require_indices(indices, self.len(), "subject")?;
        let scans: Arc<[Scan]> = indices.iter().map(|&index| self.scans[index].clone()).collect();
        let ids: HashSet<&str> = scans.iter().map(|scan| scan.id.as_str()).collect();
        let reserve = self.reserve.iter().filter(|scan| ids.contains(scan.id.as_str())).cloned().collect();
        let kept = Self { scans, reserve, participants: self.participants.take(indices)?, ..self.clone() };
        Ok(kept.checked()?.leaving_out(indices, self.len(), "scan", |scan| self.scans[scan].label()))
    }

    /// The scans for which `mask` is true. A note counts those dropped because it is unknown there.
    pub fn filter(&self, mask: &Mask, progress: &Progress) -> Result<Self> {
        self.select_kept(&self.participants.rows_kept_by(mask, progress)?)
    }

    /// [`Cohort::select`] for the scans that a filter kept.
    pub(crate) fn select_kept(&self, kept: &[usize]) -> Result<Self> {
        if kept.is_empty() {
            return Err(Error::data(format!("the filter keeps none of the {}", counted(self.len(), "subject")))
                .with_help("`.participants` shows the values that there are; text must match in spelling and letter case"));
        }
        self.select(kept)
    }

    /// Every scan of the people with these IDs.
    pub fn select_ids(&self, ids: &[impl AsRef<str>]) -> Result<Self> {
        let mut indices = Vec::new();
        for id in ids.iter().map(AsRef::as_ref) {
            indices.extend((self.index_of(id)?..self.len()).filter(|&index| self.scans[index].id == id));
        }
        self.select(&indices)
    }

    /// The cohort on the regions at `indices`, in that order.
    pub fn select_regions(&self, indices: &[usize]) -> Result<Self> {
        let atlas = self.atlas.select_regions(indices)?;
        let kept = Self { atlas, ..self.clone() }.replace_scans(|scan| scan.select_regions(indices))?;
        Ok(kept.leaving_out(indices, self.n_regions(), "region", |region| self.atlas.names()[region].clone()))
    }

    /// Remembers which of `count` scans or regions are not among those `kept`.
    fn leaving_out(self, kept: &[usize], count: usize, noun: &str, name: impl Fn(usize) -> String) -> Self {
        const NAMED: usize = 5;
        if self.checks.is_none() || kept.len() == count {
            return self;
        }
        let kept = HashSet::<&usize>::from_iter(kept);
        let left_out = Vec::from_iter((0..count).filter(|index| !kept.contains(index)).map(name));
        let names = if left_out.len() <= NAMED { format!(" ({})", listed(&left_out)) } else { String::new() };
        let verb = if left_out.len() == 1 { "was" } else { "were" };
        let description = format!("Of {}, {} {verb} excluded{names}.", counted(count, noun), left_out.len());
        let function = if noun == "region" { "select_regions" } else { "select" };
        self.after(
            Step::new(function, description).with_options(&serde_json::json!({ "excluded": left_out })),
        )
    }

    /// The names of all sessions, in order of first appearance.
    pub fn sessions(&self) -> Vec<&str> {
        let mut seen = HashSet::new();
        self.all_scans()
            .filter_map(|scan| scan.session.as_deref())
            .filter(|name| seen.insert(*name))
            .collect()
    }

    /// The scans of one session. The people's other sessions stay within reach of this method.
    pub fn session(&self, name: &str) -> Result<Self> {
        let (scans, reserve): (Vec<Scan>, Vec<Scan>) =
            self.all_scans().cloned().partition(|scan| scan.session.as_deref() == Some(name));
        if scans.is_empty() {
            return Err(Error::unknown("session", name, self.sessions()));
        }
        // A scan keeps its own row. One from the reserve takes its person's.
        let mut rows = HashMap::new();
        for (row, scan) in self.scans.iter().enumerate() {
            if scan.session.as_deref() == Some(name) || !rows.contains_key(&scan.id) {
                rows.insert(&scan.id, row);
            }
        }
        let scans: Vec<Scan> = scans.into_iter().filter(|scan| rows.contains_key(&scan.id)).collect();
        let rows: Vec<usize> = scans.iter().map(|scan| rows[&scan.id]).collect();
        let participants = identified(&self.participants.take(&rows)?, &scans)?;
        let session = Self { scans: scans.into(), reserve: reserve.into(), participants, ..self.clone() };
        Ok(session.checked()?.after(Step::new("session", format!("The scans of session {name} were used."))))
    }
}

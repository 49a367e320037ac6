//! Finding a cohort's scans by the IDs and sessions that a file from elsewhere gives.

use std::collections::HashMap;

use super::find::ids::{ScanKey, bare, person};
use crate::data::{Cohort, Scan, label_number};
use crate::text::some_of;
use crate::{Error, Note, NoteKind, Progress, Result};

/// A cohort's scans by person. As in reading a cohort, `sub-007` is `007`, and a bare `7` is taken for it only if
/// nobody else has that number.
pub(super) struct Roster<'a> {
    scans: &'a [Scan],
    by_id: HashMap<&'a str, Vec<usize>>,
    by_person: HashMap<&'a str, Vec<usize>>,
    by_number: HashMap<u64, Vec<usize>>,
}

impl<'a> Roster<'a> {
    pub fn new(cohort: &'a Cohort) -> Self {
        let scans = cohort.scans();
        let mut roster =
            Self { scans, by_id: HashMap::new(), by_person: HashMap::new(), by_number: HashMap::new() };
        for (index, Scan { id, .. }) in scans.iter().enumerate() {
            roster.by_id.entry(id).or_default().push(index);
            roster.by_person.entry(person(id)).or_default().push(index);
            if let Some(number) = label_number(person(id)) {
                roster.by_number.entry(number).or_default().push(index);
            }
        }
        roster
    }

    /// Whether the cohort has this person.
    pub fn has(&self, id: &str) -> bool {
        self.by_name(id).or_else(|| self.by_number(id)).is_some()
    }

    /// The scans that each key stands for: that of its session, or without a session all of its person's. A key
    /// that stands for none is an error, in which `source` is what holds the keys.
    pub fn find_all(&self, keys: &[ScanKey], source: &str, progress: &Progress) -> Result<Vec<Vec<usize>>> {
        let found = Vec::from_iter(keys.iter().map(|key| self.find(key)));
        let unknown = keys.iter().zip(&found).filter(|(_, scans)| scans.is_empty());
        let mut unknown = Vec::from_iter(unknown.map(|(key, _)| key.label()));
        unknown.sort();
        unknown.dedup();
        if !unknown.is_empty() {
            let known = some_of(self.scans.iter().map(Scan::label));
            return Err(Error::data(format!(
                "{source} have an unknown ID, which is not in the cohort: {}",
                some_of(unknown)
            ))
            .with_help(format!("correct the ID, or remove it; the cohort has {known}")));
        }
        if keys.iter().any(|key| self.by_name(&key.id).is_none()) {
            let text =
                format!("the IDs of {source} are not spelt as the cohort's, and were matched as numbers");
            progress.tell(Note::new(NoteKind::Assumed, text));
        }
        Ok(found)
    }

    fn find(&self, key: &ScanKey) -> Vec<usize> {
        let own = self.by_name(&key.id).or_else(|| self.by_number(&key.id)).unwrap_or_default();
        let (Some(wanted), Some(_)) = (&key.session, own.iter().find_map(|&scan| self.session(scan))) else {
            return own.to_vec();
        };
        let with = |fits: &dyn Fn(&str) -> bool| {
            Vec::from_iter(own.iter().copied().filter(|&scan| self.session(scan).is_some_and(fits)))
        };
        match (with(&|session| session == wanted), label_number(wanted)) {
            (scans, Some(number)) if scans.is_empty() => {
                with(&|session| label_number(session) == Some(number))
            }
            (scans, _) => scans,
        }
    }

    fn session(&self, scan: usize) -> Option<&str> {
        self.scans[scan].session.as_deref().map(|session| bare(session, "ses"))
    }

    fn by_name(&self, id: &str) -> Option<&[usize]> {
        self.of_one_person(self.by_id.get(id).or_else(|| self.by_person.get(person(id)))?)
    }

    fn by_number(&self, id: &str) -> Option<&[usize]> {
        self.of_one_person(self.by_number.get(&label_number(id)?)?)
    }

    fn of_one_person<'s>(&self, scans: &'s [usize]) -> Option<&'s [usize]> {
        scans.iter().all(|&scan| self.scans[scan].id == self.scans[scans[0]].id).then_some(scans)
    }
}

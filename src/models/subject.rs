//! What a model may know of a person whose FC it predicts.

use crate::Result;
use crate::data::{Cohort, Sc, Table};

/// A scan's SC, ID, session and covariates. It gives no way to the scan's FC.
#[derive(Debug, Clone, Copy)]
pub struct Subject<'a> {
    /// The person's ID.
    pub id: &'a str,
    /// The session, where a person has several.
    pub session: Option<&'a str>,
    /// The structural connectome.
    pub sc: &'a Sc,
    /// The name of the split that holds the scan out, within an evaluation.
    pub split: Option<&'a str>,
    participants: &'a Table,
    row: usize,
}

impl<'a> Subject<'a> {
    /// The scan at `index` of a cohort.
    pub fn of(cohort: &'a Cohort, index: usize) -> Result<Self> {
        let scan = cohort.scan(index)?;
        Ok(Self {
            id: &scan.id,
            session: scan.session.as_deref(),
            sc: scan.sc()?,
            split: None,
            participants: cohort.participants(),
            row: index,
        })
    }

    /// This subject, as held out by the split of that name.
    pub fn in_split(self, name: &'a str) -> Self {
        Self { split: Some(name), ..self }
    }

    /// This subject with another SC.
    pub fn with_sc(self, sc: &'a Sc) -> Self {
        Self { sc, ..self }
    }

    /// The scan's row of the table of participants.
    pub fn covariates(&self) -> Result<Table> {
        self.participants.take(&[self.row])
    }
}

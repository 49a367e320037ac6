//! The embeddings of a cohort, in one space.

use std::fmt;
use std::sync::Arc;

use ndarray::Array2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{EmbedOptions, Embedding, embed_reference, embed_scans};
use crate::Options as _;
use crate::data::{Cohort, Usage};
use crate::error::ensure;
use crate::{Error, Progress, Result, memory};

/// An embedding for each scan of a cohort, aligned to a common reference.
#[derive(Debug, Clone, PartialEq)]
pub struct Embeddings {
    pub(super) roster: Arc<Roster>,
    /// Each in the space that it was learned in.
    pub(super) unaligned: Arc<[Embedding]>,
    pub(super) aligned: Arc<[Embedding]>,
    pub(super) reference: Embedding,
}

/// Whose embeddings they are, and of which regions.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Roster {
    pub ids: Vec<String>,
    pub sessions: Vec<Option<String>>,
    pub regions: Vec<String>,
    pub synthetic: bool,
}

impl Roster {
    pub fn of(cohort: &Cohort) -> Self {
        let (ids, sessions) =
            cohort.scans().iter().map(|scan| (scan.id.clone(), scan.session.clone())).unzip();
        Self { ids, sessions, regions: cohort.atlas().names().to_vec(), synthetic: cohort.is_synthetic() }
    }
}

/// Embeds every scan, and aligns them to the embedding of the cohort's consensus SC: the connections that at
/// least a quarter of the subjects have.
pub fn embed_cohort(cohort: &Cohort, options: &EmbedOptions, progress: &Progress) -> Result<Embeddings> {
    options.tell_ignored(progress);
    cohort.require_sound(&Usage::SC, progress)?;
    let unaligned = embed_scans(cohort.scans(), options, progress)?;
    Embeddings::new(Roster::of(cohort).into(), unaligned.into(), embed_reference(cohort, options, progress)?)
}

impl Embeddings {
    pub(super) fn new(
        roster: Arc<Roster>,
        unaligned: Arc<[Embedding]>,
        reference: Embedding,
    ) -> Result<Self> {
        let Roster { ids, sessions, regions, .. } = &*roster;
        let fits = ids.len() == unaligned.len() && sessions.len() == ids.len() && !ids.is_empty();
        ensure!(fits, format, "there are {} embeddings for {} scans", unaligned.len(), ids.len());
        let (own, other) = (regions.len(), reference.n_regions());
        ensure!(own == other, data, "the embeddings have {own} regions, and the reference has {other}");
        let aligned: Vec<Result<Embedding>> = (unaligned.par_iter().zip(ids))
            .map(|(own, id)| own.align(&reference).map_err(|error| error.about(id)))
            .collect();
        Ok(Self { aligned: aligned.into_iter().collect::<Result<_>>()?, roster, unaligned, reference })
    }

    /// The same embeddings aligned to another reference, such as that of a training cohort.
    pub fn align(&self, reference: &Embedding) -> Result<Self> {
        Self::new(self.roster.clone(), self.unaligned.clone(), reference.clone())
    }

    /// The number of scans, which is never 0.
    #[expect(clippy::len_without_is_empty)]
    pub fn len(&self) -> usize {
        self.aligned.len()
    }

    /// Each scan's participant ID.
    pub fn ids(&self) -> &[String] {
        &self.roster.ids
    }

    /// The index of a person's first scan.
    pub fn index_of(&self, id: &str) -> Result<usize> {
        self.ids()
            .iter()
            .position(|known| known == id)
            .ok_or_else(|| Error::unknown("subject", id, self.ids()))
    }

    /// The aligned embedding of the scan at `index`.
    pub fn get(&self, index: usize) -> Result<&Embedding> {
        let count = self.len();
        ensure!(index < count, argument, "there is no subject {index}: there are {count}, counted from 0");
        Ok(&self.aligned[index])
    }

    /// Every scan's aligned embedding.
    pub fn aligned(&self) -> &[Embedding] {
        &self.aligned
    }

    /// The embedding of the scan at `index` as it was learned.
    pub fn unaligned(&self, index: usize) -> Result<&Embedding> {
        self.get(index).map(|_| &self.unaligned[index])
    }

    /// Each scan's cosines between its vectors as they were learned, since alignment distorts them.
    pub fn cosine(&self) -> Result<Vec<Array2<f64>>> {
        let regions = self.reference.n_regions() as u64;
        memory::require(8 * regions * regions * self.len() as u64, "the cosines of every scan")?;
        Ok(self.unaligned.par_iter().map(Embedding::cosine).collect())
    }

    /// The embedding whose space they share.
    pub fn reference(&self) -> &Embedding {
        &self.reference
    }
}

impl fmt::Display for Embeddings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let EmbedOptions { method, dimensions, .. } = self.aligned[0].options();
        let kind = if self.roster.synthetic { "synthetic " } else { "" };
        let (scans, regions) = (self.len(), self.reference.n_regions());
        write!(
            f,
            "Embeddings: {scans} {kind}scans × {regions} regions × {dimensions} dimensions · {method} · aligned"
        )
    }
}

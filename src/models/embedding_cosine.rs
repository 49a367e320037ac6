//! FC as the cosine between node embeddings.

use ndarray::Array2;
use serde::{Deserialize, Serialize};

use super::{Mapping, Model, Restore, calibrate};
use crate::data::{Cohort, Sc};
use crate::embedding::{EmbedOptions, embed_once, embed_scans};
use crate::io::Archive;
use crate::linalg::upper_triangle;
use crate::stats::{Line, mean};
use crate::{Options, Progress, Result, citations};

/// Predicts FC by the cosine between two regions' vectors, with a slope and an intercept. Its options are
/// those of the embedding.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct EmbeddingCosine(pub EmbedOptions);

impl Options for EmbeddingCosine {
    const FIELDS: &'static [(&'static str, &'static str)] = EmbedOptions::FIELDS;
}

/// A fitted [`EmbeddingCosine`].
#[derive(Debug, Clone)]
pub struct EmbeddingCosineFit {
    /// How an SC is embedded.
    pub embedding: EmbedOptions,
    /// From a cosine to its FC.
    pub line: Line,
}

impl Model for EmbeddingCosine {
    type Fit = EmbeddingCosineFit;

    fn name(&self) -> String {
        "embedding_cosine".into()
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        let embedding = self.0.description();
        format!("the cosine between {embedding}, with a slope and an intercept (Levakov et al., 2021)")
    }

    fn citations(&self) -> Vec<&'static str> {
        vec![citations::LEVAKOV_2021]
    }

    fn ignored_options(&self) -> Vec<crate::Note> {
        self.0.ignored()
    }

    fn check(&self) -> Result<()> {
        self.0.check()
    }

    fn memory(&self, subjects: usize, regions: usize) -> u64 {
        (subjects as u64 * self.0.result_bytes(regions)).saturating_add(self.0.working_bytes(regions))
    }

    fn train(&self, training: &Cohort, progress: &Progress) -> Result<EmbeddingCosineFit> {
        embed_scans(training.scans(), &self.0, progress)?;
        let line =
            calibrate(training, progress, |sc| Ok(upper_triangle(cosines(sc, &self.0, progress)?.view())))?;
        Ok(EmbeddingCosineFit { embedding: self.0.clone(), line })
    }
}

/// A prediction has no gaps, so an isolated region's pairs get the mean of the others.
fn cosines(sc: &Sc, options: &EmbedOptions, progress: &Progress) -> Result<Array2<f64>> {
    let cosine = embed_once(sc, options, progress)?.cosine();
    let typical = mean(&upper_triangle(cosine.view()));
    Ok(cosine.mapv_into(|x| if x.is_nan() { typical } else { x }))
}

impl Mapping for EmbeddingCosineFit {
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>> {
        Ok(cosines(sc, &self.embedding, &Progress::default())?.mapv_into(|cosine| self.line.at(cosine)))
    }

    fn store(&self, archive: &mut Archive) -> Result<&'static str> {
        archive.put("embedding", &self.embedding)?;
        archive.put("line", self.line)?;
        Ok(Self::KIND)
    }
}

impl Restore for EmbeddingCosineFit {
    const KIND: &'static str = "embedding_cosine";

    fn restore(archive: &Archive, _: usize) -> Result<Self> {
        let embedding: EmbedOptions = archive.get("embedding")?;
        embedding.check()?;
        Ok(Self { embedding, line: archive.get("line")? })
    }
}

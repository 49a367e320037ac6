//! The features of one region at a time, so that no matrix of all subjects by all pairs is ever held.

use ndarray::{Array1, Array2};
use rayon::prelude::*;

use super::Features;
use super::sample::Sample;
use crate::data::Triangle;
use crate::embedding::{EmbedOptions, Embedding, embed_reference, embed_scans};
use crate::{Progress, Result};

pub struct FeatureSet<'a> {
    pub kind: Features,
    source: Source<'a>,
}

enum Source<'a> {
    /// Each scan's matrix.
    Rows(Vec<&'a Triangle>),
    /// Each scan's SC, with its regions' strengths to the power −½.
    Normalised(Vec<(&'a Triangle, Array1<f64>)>),
    /// Each scan's unit vectors.
    Cosines(Vec<Array2<f64>>),
    /// Each scan's embedding, and for each fold each scan's map to that fold's reference.
    Vectors(Vec<Embedding>, Vec<Vec<Array2<f64>>>),
}

impl<'a> FeatureSet<'a> {
    pub fn new(
        kind: Features,
        sample: &'a Sample,
        options: &EmbedOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let cohort = &sample.cohort;
        let source = match kind {
            Features::Fc => Source::Rows(cohort.fcs()?.into_iter().map(|fc| fc.triangle()).collect()),
            Features::RawSc => Source::Rows(cohort.scs()?.into_iter().map(|sc| sc.triangle()).collect()),
            Features::Sc => {
                let scale = |strength: f64| if strength > 0.0 { strength.sqrt().recip() } else { 0.0 };
                Source::Normalised(
                    cohort.scs()?.into_iter().map(|sc| (sc.triangle(), sc.strength().mapv(scale))).collect(),
                )
            }
            Features::Cosine => Source::Cosines(
                embed_scans(cohort.scans(), options, progress)?.iter().map(Embedding::unit_vectors).collect(),
            ),
            Features::Embedding => {
                let embeddings = embed_scans(cohort.scans(), options, progress)?;
                let maps = sample.folds.par_iter().map(|fold| {
                    let reference = embed_reference(&cohort.select(&fold.split().train)?, options, progress)?;
                    embeddings
                        .par_iter()
                        .map(|own| progress.check().and_then(|()| own.map_to(&reference)))
                        .collect()
                });
                let maps = maps.collect::<Result<_>>()?;
                Source::Vectors(embeddings, maps)
            }
        };
        Ok(Self { kind, source })
    }

    /// Scans × features, as `fold` sees them. An isolated region's embedding is missing.
    pub fn region(&self, region: usize, fold: usize) -> Array2<f64> {
        let mut rows: Vec<Array1<f64>> = match &self.source {
            Source::Rows(matrices) => matrices.iter().map(|matrix| matrix.row(region)).collect(),
            Source::Normalised(scs) => {
                scs.iter().map(|(sc, scale)| (sc.row(region) * scale * scale[region]).sqrt()).collect()
            }
            Source::Cosines(units) => units.iter().map(|unit| unit.dot(&unit.row(region))).collect(),
            Source::Vectors(embeddings, maps) => {
                let unit = |(own, map): (&Embedding, &Array2<f64>)| {
                    let aligned = own.vectors().row(region).dot(map);
                    &aligned / aligned.dot(&aligned).sqrt()
                };
                embeddings.iter().zip(&maps[fold]).map(unit).collect()
            }
        };
        let shape = (rows.len(), rows[0].len());
        Array2::from_shape_vec(shape, rows.drain(..).flatten().collect())
            .expect("all scans have the same regions")
    }
}

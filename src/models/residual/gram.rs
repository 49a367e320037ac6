//! The inner products among a cohort's people. They depend on no split, so folds, repeats and learning curves share
//! them, and centring on a training set is arithmetic on their entries.

use std::collections::HashMap;

use ndarray::{Array1, Array2, Axis, s};
use rayon::prelude::*;

use super::features::ResidualFeature;
use super::landmarks::BLOCK;
use crate::data::{Cohort, Fc, Prepared, Sc};
use crate::linalg::{double_centre, matmul_into, pair_count};
use crate::{Progress, Result};

/// A cohort gets Gram matrices only up to so many scans, and so many bytes of one vector a scan.
const MOST_SCANS: usize = 2000;
const MOST_BYTES: usize = 512 << 20;

/// Centring loses the digits of vectors whose variance is below this share of their square.
const CANCELLATION: f64 = 1e-8;

/// The inner products among one vector for each connectome.
struct Gram {
    /// Each connectome's row, by its identity.
    rows: HashMap<usize, usize>,
    products: Array2<f64>,
}

impl Gram {
    fn new(
        identities: impl Iterator<Item = usize>,
        vectors: &Array2<f64>,
        progress: &Progress,
    ) -> Result<Self> {
        let count = vectors.nrows();
        let mut lower = Array2::<f64>::zeros((count, count));
        let blocks = lower.axis_chunks_iter_mut(Axis(0), BLOCK).zip(vectors.axis_chunks_iter(Axis(0), BLOCK));
        Vec::from_iter(blocks).into_par_iter().enumerate().try_for_each(|(index, (products, block))| {
            let end = index * BLOCK + block.nrows();
            matmul_into(products.slice_move(s![.., ..end]), false, block, vectors.slice(s![..end, ..]).t());
            progress.check()
        })?;
        let products = Array2::from_shape_fn((count, count), |(i, j)| lower[[i.max(j), i.min(j)]]);
        Ok(Self { rows: identities.zip(0..).collect(), products })
    }

    fn rows(&self, identities: impl Iterator<Item = usize>) -> Option<Vec<usize>> {
        identities.map(|identity| self.rows.get(&identity).copied()).collect()
    }

    /// The products among these rows' deviations from their mean, unless rounding would spoil them.
    fn centred(&self, rows: &[usize]) -> Option<Array2<f64>> {
        let raw = Array2::from_shape_fn((rows.len(), rows.len()), |(i, j)| self.products[[rows[i], rows[j]]]);
        Some(double_centre(raw.view()))
            .filter(|centred| centred.diag().sum() > CANCELLATION * raw.diag().sum())
    }
}

/// The products among the FCs' edges, each less its own mean.
pub(super) struct FcGram {
    gram: Gram,
    /// Kept alive, so that no other FC takes one's identity.
    _fcs: Vec<Fc>,
}

impl FcGram {
    /// The products among the deviations of these FCs from their mean, if they were prepared.
    pub fn centred(prepared: &Prepared, fcs: &[&Fc]) -> Option<Array2<f64>> {
        let (found, rows) = Self::find(prepared, fcs)?;
        found.gram.centred(&rows)
    }

    fn find<'a>(prepared: &'a Prepared, fcs: &[&Fc]) -> Option<(&'a Self, Vec<usize>)> {
        prepared.all::<Self>().find_map(|own| Some((own, own.gram.rows(fcs.iter().map(|fc| fc.identity()))?)))
    }
}

/// One family of features of the SCs, and the products among them.
struct ScGram {
    family: ResidualFeature,
    features: Array2<f64>,
    gram: Gram,
    /// Kept alive, so that no other SC takes one's identity.
    _scs: Vec<Sc>,
}

/// What was prepared of one family for some SCs.
pub(super) struct PreparedFamily<'a> {
    source: &'a ScGram,
    rows: Vec<usize>,
}

impl<'a> PreparedFamily<'a> {
    pub fn find(prepared: &'a Prepared, family: ResidualFeature, scs: &[&Sc]) -> Option<Self> {
        prepared.all::<ScGram>().filter(|source| source.family == family).find_map(|source| {
            Some(Self { source, rows: source.gram.rows(scs.iter().map(|sc| sc.identity()))? })
        })
    }

    /// The features of the SC at `index`.
    pub fn features(&self, index: usize) -> Array1<f64> {
        self.source.features.row(self.rows[index]).to_owned()
    }

    /// The products among the SCs' deviations from their mean features.
    pub fn centred(&self) -> Option<Array2<f64>> {
        self.source.gram.centred(&self.rows)
    }
}

/// Adds the Gram matrices of the FCs and of each family that `prepared` lacks, if the cohort is small enough.
pub(super) fn prepare(
    families: &[ResidualFeature],
    cohort: &Cohort,
    prepared: &mut Prepared,
    progress: &Progress,
) -> Result<()> {
    let (scs, fcs, regions) = (cohort.scs()?, cohort.fcs()?, cohort.n_regions());
    let bytes = 8 * cohort.len() * pair_count(regions);
    if cohort.len() > MOST_SCANS || bytes > MOST_BYTES {
        return Ok(());
    }
    crate::memory::require((bytes * families.len()) as u64, "the Gram matrices")?;
    if FcGram::find(prepared, &fcs).is_none() {
        let edges = stacked(&fcs, pair_count(regions), progress, |fc| {
            let edges = fc.edges();
            let level = edges.mean().unwrap_or(0.0);
            edges - level
        })?;
        let gram = Gram::new(fcs.iter().map(|fc| fc.identity()), &edges, progress)?;
        prepared.insert(FcGram { gram, _fcs: fcs.iter().copied().cloned().collect() });
    }
    for &family in families {
        if PreparedFamily::find(prepared, family, &scs).is_none() {
            let features = stacked(&scs, family.len(regions), progress, |sc| family.of(sc))?;
            let gram = Gram::new(scs.iter().map(|sc| sc.identity()), &features, progress)?;
            prepared.insert(ScGram { family, features, gram, _scs: scs.iter().copied().cloned().collect() });
        }
    }
    Ok(())
}

/// A row of `width` values for each item.
fn stacked<T: Sync>(
    items: &[&T],
    width: usize,
    progress: &Progress,
    values: impl Fn(&T) -> Array1<f64> + Sync,
) -> Result<Array2<f64>> {
    let mut rows = Array2::<f64>::zeros((items.len(), width));
    Vec::from_iter(rows.rows_mut()).into_par_iter().zip(items).try_for_each(|(mut row, &item)| {
        row.assign(&values(item));
        progress.check()
    })?;
    Ok(rows)
}

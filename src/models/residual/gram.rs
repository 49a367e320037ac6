//! The inner products among a cohort's people. They depend on no split, so folds, repeats and learning curves share
//! them, and centring on a training set is arithmetic on their entries.

use std::collections::HashMap;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, Zip, s};
use rayon::prelude::*;

use super::features::ResidualFeature;
use super::landmarks::BLOCK;
use crate::data::{Cohort, Fc, Prepared, Sc};
use crate::linalg::{add_lower_product, matmul_into, mirror_lower, pair_count};
use crate::{Progress, Result};

/// A cohort gets Gram matrices only up to so many scans, and so many bytes of one vector a scan.
const MOST_SCANS: usize = 2000;
const MOST_BYTES: usize = 512 << 20;

/// Wide matrices are worked on in strips of this many columns.
pub(super) const STRIP: usize = 2048;

/// Centring loses the digits of vectors whose variance is below this share of their square.
const CANCELLATION: f64 = 1e-8;

/// The inner products among one vector for each connectome.
struct Gram {
    /// Each connectome's row, by its identity.
    rows: HashMap<usize, usize>,
    products: Array2<f64>,
}

impl Gram {
    fn new(identities: impl Iterator<Item = usize>, products: Array2<f64>) -> Self {
        Self { rows: identities.zip(0..).collect(), products }
    }

    fn rows(&self, identities: impl Iterator<Item = usize>) -> Option<Vec<usize>> {
        identities.map(|identity| self.rows.get(&identity).copied()).collect()
    }

    /// The products among these rows' deviations from their mean, unless rounding would spoil them.
    fn centred(&self, rows: &[usize]) -> Option<Array2<f64>> {
        let mut centred = Array2::zeros((rows.len(), rows.len()));
        for (mut own, &row) in centred.outer_iter_mut().zip(rows) {
            let all = self.products.row(row);
            own.iter_mut().zip(rows).for_each(|(product, &other)| *product = all[other]);
        }
        let (squares, means) = (centred.diag().sum(), centred.mean_axis(Axis(1))?);
        let offsets = &means - means.mean()? / 2.0;
        for (mut row, own) in centred.outer_iter_mut().zip(&offsets) {
            row.zip_mut_with(&offsets, |product, other| *product -= own + other);
        }
        (centred.diag().sum() > CANCELLATION * squares).then_some(centred)
    }
}

/// Adds V Vᵀ to the lower triangle of `sum`.
fn add_products(sum: &mut Array2<f64>, vectors: ArrayView2<f64>, progress: &Progress) -> Result<()> {
    let blocks = sum.axis_chunks_iter_mut(Axis(0), BLOCK).zip(vectors.axis_chunks_iter(Axis(0), BLOCK));
    Vec::from_iter(blocks).into_par_iter().enumerate().try_for_each(|(index, (mut sum, block))| {
        let first = index * BLOCK;
        matmul_into(sum.slice_mut(s![.., ..first]), true, block, vectors.slice(s![..first, ..]).t());
        add_lower_product(sum.slice_mut(s![.., first..first + block.nrows()]), block, block.t());
        progress.check()
    })
}

/// The products among the FCs' deviations from `origin`, each less its own mean. Only a strip of them is held at once.
pub(super) fn levelled_products(
    fcs: &[&Fc],
    origin: ArrayView1<f64>,
    progress: &Progress,
) -> Result<Array2<f64>> {
    let common = origin.mean().unwrap_or(0.0);
    let levels = Vec::from_iter(fcs.iter().map(|fc| fc.triangle().mean() - common));
    let mut products = Array2::zeros((fcs.len(), fcs.len()));
    let mut buffer = Array2::zeros((fcs.len(), STRIP.min(origin.len())));
    for (index, origin) in origin.axis_chunks_iter(Axis(0), STRIP).enumerate() {
        let mut strip = buffer.slice_mut(s![.., ..origin.len()]);
        let rows = Vec::from_iter(strip.outer_iter_mut()).into_par_iter();
        rows.zip(fcs).zip(&levels).for_each(|((row, fc), level)| {
            let edges = fc.triangle().edges().slice_move(s![index * STRIP..index * STRIP + origin.len()]);
            Zip::from(row).and(edges).and(origin).for_each(|own, x, origin| *own = x - origin - level);
        });
        add_products(&mut products, strip.view(), progress)?;
    }
    mirror_lower(&mut products);
    Ok(products)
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
        let products = levelled_products(&fcs, Array1::zeros(pair_count(regions)).view(), progress)?;
        let gram = Gram::new(fcs.iter().map(|fc| fc.identity()), products);
        prepared.insert(FcGram { gram, _fcs: fcs.iter().copied().cloned().collect() });
    }
    for &family in families {
        if PreparedFamily::find(prepared, family, &scs).is_none() {
            let mut features = Array2::zeros((scs.len(), family.len(regions)));
            Vec::from_iter(features.outer_iter_mut()).into_par_iter().zip(&scs).try_for_each(
                |(mut row, sc)| {
                    row.assign(&family.of(sc));
                    progress.check()
                },
            )?;
            let mut products = Array2::zeros((scs.len(), scs.len()));
            add_products(&mut products, features.view(), progress)?;
            mirror_lower(&mut products);
            let gram = Gram::new(scs.iter().map(|sc| sc.identity()), products);
            prepared.insert(ScGram { family, features, gram, _scs: scs.iter().copied().cloned().collect() });
        }
    }
    Ok(())
}

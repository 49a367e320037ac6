//! How alike people's connectomes are, edge by edge and in their spectra.

use ndarray::{Array1, Array2, ArrayView2, Axis, s};
use rayon::prelude::*;

use crate::data::{Cohort, Column, Scan, Table, Usage};
use crate::error::ensure;
use crate::linalg::{eigh, matmul, pair_count, pairs};
use crate::options::options;
use crate::stats::{mean, sd, unit_deviations};
use crate::{Progress, Result, memory};

/// Named samples of correlations.
pub(super) struct Samples(pub Vec<(String, Vec<f64>)>);

impl Samples {
    pub fn summary(&self) -> Result<Table> {
        Table::new([
            ("comparison", self.0.iter().map(|(name, _)| name.as_str()).collect::<Column>()),
            ("mean", self.0.iter().map(|(_, sample)| mean(sample)).collect()),
            ("sd", self.0.iter().map(|(_, sample)| sd(sample)).collect()),
            ("n", self.0.iter().map(|(_, sample)| sample.iter().filter(|r| !r.is_nan()).count()).collect()),
        ])
    }

    pub fn values(&self) -> Result<Table> {
        let names = self.0.iter().flat_map(|(name, sample)| sample.iter().map(|_| name.as_str()));
        let values = self.0.iter().flat_map(|(_, sample)| sample).copied();
        Table::new([("comparison", names.collect::<Column>()), ("r", values.collect())])
    }
}

/// Correlations between the connectomes of every two subjects.
#[derive(Debug, Clone, PartialEq)]
pub struct Similarity {
    /// r between SCs: subjects × subjects.
    pub sc: Array2<f64>,
    /// r between FCs: subjects × subjects.
    pub fc: Array2<f64>,
    /// r between the FC of the row's subject and the SC of the column's.
    pub cross: Array2<f64>,
    /// A row for each comparison: `comparison`, and the `mean`, `sd` and count `n` of its r.
    pub summary: Table,
    /// A row for each r: `comparison`, `r`.
    pub values: Table,
    /// Whether the data are simulated.
    pub synthetic: bool,
}

/// Correlates every subject's SC and FC with every other's.
pub fn similarity(cohort: &Cohort, progress: &Progress) -> Result<Similarity> {
    let (count, width) = (cohort.len(), pair_count(cohort.n_regions()));
    memory::require((24 * width + 300 * count) as u64 * count as u64, "the similarity of all subjects")?;
    cohort.require_sound(&Usage::SC_AND_FC.independent(&cohort.groups()?), progress)?;
    let scs = rows(cohort, progress, |scan| Ok(unit_deviations(&scan.sc()?.edges())))?;
    let fcs = rows(cohort, progress, |scan| Ok(unit_deviations(&scan.fc()?.edges())))?;
    let (sc, fc) = (products(&scs, &scs, progress)?, products(&fcs, &fcs, progress)?);
    let cross = products(&fcs, &scs, progress)?;
    let strangers = strangers(cohort);
    let both_ways = strangers.iter().flat_map(|&(i, j)| [cross[[i, j]], cross[[j, i]]]);
    let samples = Samples(vec![
        ("FC, own SC".into(), cross.diag().to_vec()),
        ("FC, other's SC".into(), both_ways.collect()),
        ("SC, other's SC".into(), strangers.iter().map(|&pair| sc[pair]).collect()),
        ("FC, other's FC".into(), strangers.iter().map(|&pair| fc[pair]).collect()),
    ]);
    let (summary, values) = (samples.summary()?, samples.values()?);
    Ok(Similarity { sc, fc, cross, summary, values, synthetic: cohort.is_synthetic() })
}

options! {
    /// Options of [`spectra`].
    pub struct SpectraOptions {
        /// How many leading eigenvectors to compare across people.
        pub modes: usize = 2,
    }
}

/// Every subject's eigenvalues, and how alike their leading eigenvectors are.
#[derive(Debug, Clone, PartialEq)]
pub struct Spectra {
    /// The eigenvalues of SC over the subject's largest, descending: subjects × modes.
    pub sc: Array2<f64>,
    /// The eigenvalues of the normalised Laplacian, ascending: subjects × modes.
    pub laplacian: Array2<f64>,
    /// The eigenvalues of FC with ones on its diagonal, descending: subjects × modes.
    pub fc: Array2<f64>,
    /// A row for each leading eigenvector: `comparison`, and the `mean`, `sd` and count `n` of |r| between people.
    pub summary: Table,
    /// A row for each |r|: `comparison`, `r`.
    pub values: Table,
    /// Whether the data are simulated.
    pub synthetic: bool,
}

/// Decomposes every subject's SC, Laplacian and FC.
pub fn spectra(cohort: &Cohort, options: &SpectraOptions, progress: &Progress) -> Result<Spectra> {
    let (count, n, modes) = (cohort.len(), cohort.n_regions(), options.modes);
    ensure!((1..=n).contains(&modes), argument, "`modes` must be from 1 to {n}");
    memory::require((16 * n * n + 120 * count * modes) as u64 * count as u64, "the spectra of all subjects")?;
    cohort.require_sound(&Usage::SC_AND_FC, progress)?;
    // A subject's row holds the eigenvalues, and then each leading eigenvector.
    let packed = |values: Array1<f64>, vectors: &Array2<f64>| {
        values.into_iter().chain((0..modes).flat_map(|mode| unit_deviations(vectors.column(mode)))).collect()
    };
    let sc = rows(cohort, progress, |scan| {
        let eigen = scan.sc()?.spectrum()?;
        Ok(packed(&eigen.values / eigen.values[0], &eigen.vectors))
    })?;
    let fc = rows(cohort, progress, |scan| {
        let eigen = eigh(scan.fc()?.with_unit_diagonal().view())?;
        Ok(packed(eigen.values, &eigen.vectors))
    })?;
    let laplacian = rows(cohort, progress, |scan| Ok(1.0 - &scan.sc()?.normalised_spectrum()?.values))?;

    let strangers = strangers(cohort);
    let mut samples = Samples(Vec::new());
    for (name, packed) in [("SC", &sc), ("FC", &fc)] {
        for (mode, vectors) in packed.axis_chunks_iter(Axis(1), n).enumerate().skip(1) {
            let r = matmul(vectors, vectors.t());
            samples
                .0
                .push((format!("{name} mode {mode}"), strangers.iter().map(|&pair| r[pair].abs()).collect()));
        }
    }
    let [sc, fc] = [sc, fc].map(|packed| packed.slice(s![.., ..n]).to_owned());
    let (summary, values) = (samples.summary()?, samples.values()?);
    Ok(Spectra { sc, laplacian, fc, summary, values, synthetic: cohort.is_synthetic() })
}

/// The pairs of scans that belong to different people.
fn strangers(cohort: &Cohort) -> Vec<(usize, usize)> {
    let people = cohort.people();
    pairs(cohort.len()).filter(|&(i, j)| people[i] != people[j]).collect()
}

/// A row for each scan.
fn rows(
    cohort: &Cohort,
    progress: &Progress,
    f: impl Fn(&Scan) -> Result<Array1<f64>> + Sync,
) -> Result<Array2<f64>> {
    let rows = cohort.scans().par_iter().map(|scan| progress.check().and_then(|()| f(scan)));
    let rows: Vec<Array1<f64>> = rows.collect::<Result<_>>()?;
    Ok(Array2::from_shape_fn((rows.len(), rows[0].len()), |(row, column)| rows[row][column]))
}

/// A Bᵀ, a few rows at a time.
fn products(a: &Array2<f64>, b: &Array2<f64>, progress: &Progress) -> Result<Array2<f64>> {
    let mut products = Array2::zeros((a.nrows(), b.nrows()));
    let blocks: Vec<(_, ArrayView2<f64>)> =
        products.axis_chunks_iter_mut(Axis(0), 64).zip(a.axis_chunks_iter(Axis(0), 64)).collect();
    blocks.into_par_iter().try_for_each(|(mut out, block)| {
        out.assign(&matmul(block, b.t()));
        progress.check()
    })?;
    Ok(products)
}

//! A structural connectome, and the sums and decompositions that it keeps.

use std::fmt;
use std::sync::{Arc, OnceLock};

use ndarray::{Array1, Array2, ArrayView2, CowArray, Ix2};

use super::Values;
use super::validation::{among, finite, folded};
use crate::data::memo::Memo;
use crate::data::triangle::Triangle;
use crate::linalg::{Eigen, eigh, eigh_dominant, pair_count};
use crate::{Error, Result};

/// A structural connectome: square, symmetric, finite and non-negative, with a zero diagonal.
///
/// Clones share the matrix and its decompositions, so a subject is decomposed once for all models and folds.
#[derive(Debug, Clone)]
pub struct Sc(Arc<Structure>);

#[derive(Debug)]
struct Structure {
    weights: Values,
    spectrum: OnceLock<Result<Eigen>>,
    normalised_spectrum: OnceLock<Result<Eigen>>,
    totals: OnceLock<Totals>,
    memo: Memo,
}

/// Sums over an SC's matrix, which every fit records of its training subjects.
#[derive(Debug)]
pub(crate) struct Totals {
    /// Each row's sum.
    pub strengths: Array1<f64>,
    /// How many entries of each row are not zero.
    pub degrees: Vec<usize>,
    /// The sum of all entries.
    pub weight: f64,
    /// The sum of their squares.
    pub squares: f64,
    /// The number that are not zero.
    pub entries: usize,
}

/// An eigendecomposition that an SC keeps once it has been computed.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Decomposition {
    /// [`Sc::spectrum`].
    Weights,
    /// [`Sc::normalised_spectrum`].
    Normalised,
}

impl Sc {
    /// Checks a matrix of weights. Its diagonal is ignored.
    pub fn new(weights: Array2<f64>) -> Result<Self> {
        Self::non_negative(folded(weights, "SC")?)
    }

    /// Checks the weights above the diagonal.
    pub(crate) fn from_triangle(weights: Triangle) -> Result<Self> {
        Self::non_negative(finite(weights, "SC")?)
    }

    fn non_negative(weights: Triangle) -> Result<Self> {
        if let Some(((i, j), weight)) = weights.first_negative() {
            return Err(Error::data(format!(
                "SC has a negative weight, {weight}, between regions {i} and {j}"
            )));
        }
        Ok(Self::unchecked(weights))
    }

    /// The SC with these connections between distinct regions, whose weights come from another SC.
    pub(crate) fn from_connections(
        regions: usize,
        connections: impl Iterator<Item = ((usize, usize), f64)>,
    ) -> Self {
        Self::unchecked(Triangle::from_entries(regions, connections))
    }

    fn unchecked(weights: Triangle) -> Self {
        Self(Arc::new(Structure {
            weights: Values::new(weights),
            spectrum: OnceLock::new(),
            normalised_spectrum: OnceLock::new(),
            totals: OnceLock::new(),
            memo: Memo::default(),
        }))
    }

    /// The weights. From then on the SC keeps this square beside its upper triangle, which triples its memory, so
    /// a pass over a large cohort should read [`Sc::edges`].
    pub fn matrix(&self) -> ArrayView2<'_, f64> {
        self.0.weights.matrix()
    }

    /// The weights as a square that, unlike [`Sc::matrix`], the SC does not keep.
    pub(crate) fn dense(&self) -> CowArray<'_, f64, Ix2> {
        self.0.weights.dense()
    }

    /// The weights as they are held.
    pub(crate) fn triangle(&self) -> &Triangle {
        &self.0.weights.triangle
    }

    /// Whether [`Sc::matrix`] has been called.
    #[doc(hidden)]
    pub fn keeps_square(&self) -> bool {
        self.0.weights.square.get().is_some()
    }

    /// The number of regions.
    pub fn n_regions(&self) -> usize {
        self.triangle().n_regions()
    }

    /// The weights above the diagonal, row by row.
    pub fn edges(&self) -> Array1<f64> {
        self.triangle().edges().to_owned()
    }

    /// Each region's summed weight.
    pub fn strength(&self) -> Array1<f64> {
        self.totals().strengths.clone()
    }

    /// Each region's number of connections.
    pub fn degree(&self) -> Array1<f64> {
        self.totals().degrees.iter().map(|&degree| degree as f64).collect()
    }

    /// The share of pairs that are connected.
    pub fn density(&self) -> f64 {
        self.totals().entries as f64 / (2 * pair_count(self.n_regions())) as f64
    }

    /// Sᵢⱼ / √(qᵢ qⱼ), with q the strength. An isolated region's row is zero.
    pub fn normalised(&self) -> Array2<f64> {
        let scale = |&q: &f64| if q > 0.0 { q.sqrt().recip() } else { 0.0 };
        let scales = Vec::from_iter(self.totals().strengths.iter().map(scale));
        let mut normalised = self.triangle().square();
        let rows = normalised.as_slice_mut().unwrap_or_default().chunks_exact_mut(scales.len());
        for (row, own) in rows.zip(&scales) {
            row.iter_mut().zip(&scales).for_each(|(weight, other)| *weight = *weight * other * own);
        }
        normalised
    }

    /// The eigendecomposition of the weights, computed once.
    pub fn spectrum(&self) -> Result<&Eigen> {
        self.0.spectrum.get_or_init(|| eigh(self.dense().view())).as_ref().map_err(Error::clone)
    }

    /// The eigendecomposition of [`Sc::normalised`], computed once. The symmetric normalised Laplacian has
    /// the same eigenvectors, with the eigenvalues 1 − λ.
    pub fn normalised_spectrum(&self) -> Result<&Eigen> {
        self.0
            .normalised_spectrum
            .get_or_init(|| eigh(self.normalised().view()))
            .as_ref()
            .map_err(Error::clone)
    }

    /// The bytes by which the SC will grow if it is asked for a decomposition.
    pub(crate) fn bytes_to_keep(&self, decomposition: Decomposition) -> u64 {
        let kept = match decomposition {
            Decomposition::Weights => &self.0.spectrum,
            Decomposition::Normalised => &self.0.normalised_spectrum,
        };
        let regions = self.n_regions() as u64;
        if kept.get().is_some() { 0 } else { 8 * regions * (regions + 1) }
    }

    /// The sums over the matrix, computed once.
    pub(crate) fn totals(&self) -> &Totals {
        self.0.totals.get_or_init(|| {
            let strengths: Array1<f64> = self.dense().rows().into_iter().map(|row| row.sum()).collect();
            let (edges, degrees) = (self.triangle().edges(), self.triangle().degrees());
            Totals {
                weight: strengths.sum(),
                squares: 2.0 * edges.dot(&edges),
                entries: degrees.iter().sum(),
                degrees,
                strengths,
            }
        })
    }

    /// A number that this SC shares with its clones alone, for as long as one of them lives.
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }

    /// What higher modules have derived from these weights.
    pub(crate) fn memo(&self) -> &Memo {
        &self.0.memo
    }

    /// The `count` eigenpairs of [`Sc::normalised`] with the largest |λ|, in that order, computed once.
    pub fn dominant_modes(&self, count: usize) -> Result<Arc<Eigen>> {
        self.memo().get(&count, || Ok(Arc::new(eigh_dominant(self.normalised().view(), count)?)))
    }

    /// The connectome among the regions at `indices`.
    pub fn select_regions(&self, indices: &[usize]) -> Result<Self> {
        Self::from_triangle(among(self.triangle(), indices)?)
    }
}

impl PartialEq for Sc {
    fn eq(&self, other: &Self) -> bool {
        self.0.weights == other.0.weights
    }
}

impl fmt::Display for Sc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SC: {} regions · {:.0}% dense", self.n_regions(), 100.0 * self.density())
    }
}

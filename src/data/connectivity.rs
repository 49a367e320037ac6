//! Structural and functional connectivity matrices.

use std::fmt;
use std::sync::{Arc, OnceLock};

use ndarray::{Array1, Array2, ArrayView2, Axis, CowArray, Ix2};

use super::memo::Memo;
use crate::error::ensure;
use crate::linalg::{
    Eigen, eigh, eigh_dominant, find, is_symmetric, pair_count, pairs, peak, scale_columns, symmetrise,
    upper_triangle,
};
use crate::options::choices;
use crate::{Error, Note, NoteKind, Progress, Result};

/// The most regions that a matrix may have.
pub const MAX_REGIONS: usize = 4096;

/// A correlation in single precision may pass 1 by its last bits.
pub(crate) const LARGEST_R: f64 = 1.0 + 1e-5;

/// Asymmetry up to this share of the largest entry is rounding, and is averaged away.
const ROUNDING: f64 = 1e-5;

/// A structural connectome: square, symmetric, finite and non-negative, with a zero diagonal.
///
/// Clones share the matrix and its decompositions, so a subject is decomposed once for all models and folds.
#[derive(Debug, Clone)]
pub struct Sc(Arc<Structure>);

#[derive(Debug)]
struct Structure {
    weights: Array2<f64>,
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
    /// The sum of all entries.
    pub weight: f64,
    /// The sum of their squares.
    pub squares: f64,
    /// The number that are not zero.
    pub entries: usize,
}

impl Sc {
    /// Checks a matrix of weights. Its diagonal is ignored.
    pub fn new(weights: Array2<f64>) -> Result<Self> {
        let weights = undirected(weights, "SC")?;
        if let Some(((i, j), weight)) = find(weights.view(), |weight| weight < 0.0) {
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
        let mut weights = Array2::zeros((regions, regions));
        for ((i, j), weight) in connections {
            (weights[[i, j]], weights[[j, i]]) = (weight, weight);
        }
        Self::unchecked(weights)
    }

    fn unchecked(weights: Array2<f64>) -> Self {
        Self(Arc::new(Structure {
            weights,
            spectrum: OnceLock::new(),
            normalised_spectrum: OnceLock::new(),
            totals: OnceLock::new(),
            memo: Memo::default(),
        }))
    }

    /// The weights.
    pub fn matrix(&self) -> ArrayView2<'_, f64> {
        self.0.weights.view()
    }

    /// The weights, for a pass over a whole cohort. Unlike [`Sc::matrix`], it does not oblige the SC to keep a
    /// square matrix.
    pub(crate) fn dense(&self) -> CowArray<'_, f64, Ix2> {
        self.matrix().into()
    }

    /// The number of regions.
    pub fn n_regions(&self) -> usize {
        self.0.weights.nrows()
    }

    /// The weights above the diagonal, row by row.
    pub fn edges(&self) -> Array1<f64> {
        upper_triangle(self.matrix())
    }

    /// Each region's summed weight.
    pub fn strength(&self) -> Array1<f64> {
        self.0.weights.sum_axis(Axis(1))
    }

    /// Each region's number of connections.
    pub fn degree(&self) -> Array1<f64> {
        self.0.weights.map_axis(Axis(1), |row| row.iter().filter(|&&weight| weight > 0.0).count() as f64)
    }

    /// The share of pairs that are connected.
    pub fn density(&self) -> f64 {
        self.degree().sum() / (2 * pair_count(self.n_regions())) as f64
    }

    /// Sᵢⱼ / √(qᵢ qⱼ), with q the strength. An isolated region's row is zero.
    pub fn normalised(&self) -> Array2<f64> {
        let scale = self.strength().mapv(|q| if q > 0.0 { q.sqrt().recip() } else { 0.0 });
        let mut normalised = scale_columns(self.matrix(), scale.view());
        normalised.outer_iter_mut().zip(scale).for_each(|(mut row, scale)| row *= scale);
        normalised
    }

    /// The eigendecomposition of the weights, computed once.
    pub fn spectrum(&self) -> Result<&Eigen> {
        self.0.spectrum.get_or_init(|| eigh(self.matrix())).as_ref().map_err(Error::clone)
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

    /// The sums over the matrix, computed once.
    pub(crate) fn totals(&self) -> &Totals {
        self.0.totals.get_or_init(|| {
            let weights = self.dense();
            Totals {
                strengths: weights.rows().into_iter().map(|row| row.sum()).collect(),
                weight: weights.sum(),
                squares: weights.rows().into_iter().map(|row| row.dot(&row)).sum(),
                entries: weights.fold(0, |count, &weight| count + usize::from(weight > 0.0)),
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
        Self::new(submatrix(self.matrix(), indices)?)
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

choices! {
    /// The unit of an FC.
    pub enum FcScale {
        /// Pearson's r.
        R,
        /// Fisher's z = artanh r.
        Z,
    }
}

impl FcScale {
    /// The unit's name for labels and summaries.
    pub fn label(self) -> &'static str {
        match self {
            Self::R => "r",
            Self::Z => "Fisher z",
        }
    }
}

/// A functional connectome, measured or predicted: square, symmetric and finite, with a zero diagonal.
/// The r that a user's model predicts may pass ±1, so the range is not checked.
#[derive(Debug, Clone, PartialEq)]
pub struct Fc {
    values: Arc<Values>,
    scale: FcScale,
}

#[derive(Debug)]
struct Values {
    matrix: Array2<f64>,
    peak: OnceLock<f64>,
}

impl Values {
    fn shared(matrix: Array2<f64>) -> Arc<Self> {
        Arc::new(Self { matrix, peak: OnceLock::new() })
    }
}

impl PartialEq for Values {
    fn eq(&self, other: &Self) -> bool {
        self.matrix == other.matrix
    }
}

impl Fc {
    /// Checks a matrix of values on the given scale. Its diagonal is ignored.
    pub fn new(values: Array2<f64>, scale: FcScale) -> Result<Self> {
        Ok(Self { values: Values::shared(undirected(values, "FC")?), scale })
    }

    /// Like [`Fc::new`], with a warning if values that are said to be r pass ±1.
    pub(crate) fn new_noting(values: Array2<f64>, scale: FcScale, progress: &Progress) -> Result<Self> {
        let fc = Self::new(values, scale)?;
        beyond_one(peak(fc.matrix()), scale).into_iter().for_each(|note| progress.tell(note));
        Ok(fc)
    }

    /// Like [`Fc::new`], for the mean of a matrix and its transpose.
    pub(crate) fn symmetrised(values: Array2<f64>, scale: FcScale) -> Result<Self> {
        let mut values = square(values, "FC")?;
        symmetrise(&mut values);
        Ok(Self { values: Values::shared(values), scale })
    }

    /// The values.
    pub fn matrix(&self) -> ArrayView2<'_, f64> {
        self.values.matrix.view()
    }

    /// The values, for a pass over a whole cohort. See [`Sc::dense`].
    pub(crate) fn dense(&self) -> CowArray<'_, f64, Ix2> {
        self.matrix().into()
    }

    /// The largest absolute value, computed once.
    pub(crate) fn peak(&self) -> f64 {
        *self.values.peak.get_or_init(|| peak(self.dense().view()))
    }

    /// See [`Sc::identity`].
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.values).addr()
    }

    /// The values with ones on the diagonal, as the spectral methods take them.
    pub fn with_unit_diagonal(&self) -> Array2<f64> {
        let mut values = self.matrix().to_owned();
        values.diag_mut().fill(1.0);
        values
    }

    /// The unit.
    pub fn scale(&self) -> FcScale {
        self.scale
    }

    /// The number of regions.
    pub fn n_regions(&self) -> usize {
        self.values.matrix.nrows()
    }

    /// The values above the diagonal, row by row.
    pub fn edges(&self) -> Array1<f64> {
        upper_triangle(self.matrix())
    }

    /// The connectome among the regions at `indices`.
    pub fn select_regions(&self, indices: &[usize]) -> Result<Self> {
        Self::new(submatrix(self.matrix(), indices)?, self.scale)
    }
}

impl fmt::Display for Fc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mean = crate::stats::mean(&self.edges());
        write!(f, "FC: {} regions · as {} · mean {mean:.3}", self.n_regions(), self.scale.label())
    }
}

/// The warning for FC that is said to be r, if its largest absolute value passes 1.
pub(crate) fn beyond_one(peak: f64, scale: FcScale) -> Option<Note> {
    let text = "values pass ±1, which no r does; if they are Fisher z, give the scale \"z\"";
    (scale == FcScale::R && peak > LARGEST_R).then(|| Note::warning(NoteKind::Suspect, text))
}

/// Checks that a matrix is square and finite, and clears its diagonal.
fn square(matrix: Array2<f64>, what: &str) -> Result<Array2<f64>> {
    let (n, columns) = matrix.dim();
    ensure!(n == columns, data, "{what} is {n} × {columns}, and must be square");
    ensure!(n >= 2, data, "{what} needs at least 2 regions, and has {n}");
    ensure!(n <= MAX_REGIONS, limit, "{what} has {n} regions; the limit is {MAX_REGIONS}");
    let mut matrix =
        if matrix.is_standard_layout() { matrix } else { matrix.as_standard_layout().into_owned() };
    matrix.diag_mut().fill(0.0);
    if let Some(((i, j), value)) = find(matrix.view(), |x| !x.is_finite()) {
        return Err(Error::data(format!("{what} has {value} between regions {i} and {j}")));
    }
    Ok(matrix)
}

/// Checks that a matrix is square, finite and symmetric, and clears its diagonal.
pub(crate) fn undirected(matrix: Array2<f64>, what: &str) -> Result<Array2<f64>> {
    let mut matrix = square(matrix, what)?;
    if is_symmetric(matrix.view()) {
        return Ok(matrix);
    }
    let tolerance = ROUNDING * peak(matrix.view());
    if let Some((i, j)) =
        pairs(matrix.nrows()).find(|&(i, j)| (matrix[[i, j]] - matrix[[j, i]]).abs() > tolerance)
    {
        let (forth, back) = (matrix[[i, j]], matrix[[j, i]]);
        return Err(Error::data(format!(
            "{what} is not symmetric: [{i}][{j}] is {forth}, and [{j}][{i}] is {back}"
        )));
    }
    symmetrise(&mut matrix);
    Ok(matrix)
}

fn submatrix(matrix: ArrayView2<f64>, indices: &[usize]) -> Result<Array2<f64>> {
    require_selection(indices, matrix.nrows(), indices.len())?;
    Ok(Array2::from_shape_fn((indices.len(), indices.len()), |(i, j)| matrix[[indices[i], indices[j]]]))
}

/// Checks a selection among `regions`, which may repeat them, and that `rows` values of each fit in memory.
pub(super) fn require_selection(indices: &[usize], regions: usize, rows: usize) -> Result<()> {
    let n = indices.len();
    ensure!(n <= MAX_REGIONS, limit, "the selection has {n} regions; the limit is {MAX_REGIONS}");
    require_indices(indices, regions, "region")?;
    crate::memory::require(8 * n as u64 * rows as u64, "the selection")
}

/// Checks indices into `len` things called `what`.
pub(super) fn require_indices(indices: &[usize], len: usize, what: &str) -> Result<()> {
    match indices.iter().find(|&&index| index >= len) {
        Some(index) => {
            Err(Error::argument(format!("there is no {what} {index}: there are {len}, counted from 0")))
        }
        None => Ok(()),
    }
}

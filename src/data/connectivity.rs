//! Structural and functional connectivity matrices.

use std::fmt;
use std::sync::{Arc, OnceLock};

use ndarray::{Array1, Array2, ArrayView2, CowArray, Ix2};

use super::memo::Memo;
use super::triangle::{Entry, Triangle};
use crate::error::ensure;
use crate::linalg::{Eigen, eigh, eigh_dominant, find, is_symmetric, pair_count, pairs, peak, symmetrise};
use crate::options::choices;
use crate::{Error, Note, NoteKind, Progress, Result};

/// The most regions that a matrix may have.
pub const MAX_REGIONS: usize = 4096;

/// A correlation in single precision may pass 1 by its last bits.
pub(crate) const LARGEST_R: f64 = 1.0 + 1e-5;

/// Asymmetry up to this share of the largest entry is rounding, and is averaged away.
const ROUNDING: f64 = 1e-5;

/// A connectome's values. They are held as a triangle, and as a square too once someone has borrowed that.
#[derive(Debug)]
struct Values {
    triangle: Triangle,
    square: OnceLock<Array2<f64>>,
    fingerprint: OnceLock<u64>,
}

impl Values {
    fn new(triangle: Triangle) -> Self {
        Self { triangle, square: OnceLock::new(), fingerprint: OnceLock::new() }
    }

    fn matrix(&self) -> ArrayView2<'_, f64> {
        self.square.get_or_init(|| self.triangle.square()).view()
    }

    fn dense(&self) -> CowArray<'_, f64, Ix2> {
        self.square.get().map_or_else(|| self.triangle.square().into(), |square| square.view().into())
    }
}

impl PartialEq for Values {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other) || self.triangle == other.triangle
    }
}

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

impl Fc {
    /// Checks a matrix of values on the given scale. Its diagonal is ignored.
    pub fn new(values: Array2<f64>, scale: FcScale) -> Result<Self> {
        Ok(Self::unchecked(folded(values, "FC")?, scale))
    }

    /// Checks the values above the diagonal.
    pub(crate) fn from_triangle(values: Triangle, scale: FcScale) -> Result<Self> {
        Ok(Self::unchecked(finite(values, "FC")?, scale))
    }

    fn unchecked(values: Triangle, scale: FcScale) -> Self {
        Self { values: Arc::new(Values::new(values)), scale }
    }

    /// Like [`Fc::new`], with a warning if values that are said to be r pass ±1.
    pub(crate) fn new_noting(values: Array2<f64>, scale: FcScale, progress: &Progress) -> Result<Self> {
        let fc = Self::new(values, scale)?;
        beyond_one(fc.peak(), scale).into_iter().for_each(|note| progress.tell(note));
        Ok(fc)
    }

    /// Like [`Fc::new`], for the mean of a matrix and its transpose.
    pub(crate) fn symmetrised(values: Array2<f64>, scale: FcScale) -> Result<Self> {
        if let Some(triangle) = sound(values.view()) {
            return Ok(Self::unchecked(triangle, scale));
        }
        let mut values = square(values, "FC")?;
        symmetrise(&mut values);
        Ok(Self::unchecked(Triangle::of(values.view()), scale))
    }

    /// The values. From then on the FC keeps this square beside its upper triangle, which triples its memory, so a
    /// pass over a large cohort should read [`Fc::edges`].
    pub fn matrix(&self) -> ArrayView2<'_, f64> {
        self.values.matrix()
    }

    /// The values as a square that, unlike [`Fc::matrix`], the FC does not keep.
    pub(crate) fn dense(&self) -> CowArray<'_, f64, Ix2> {
        self.values.dense()
    }

    /// The values as they are held.
    pub(crate) fn triangle(&self) -> &Triangle {
        &self.values.triangle
    }

    /// Whether [`Fc::matrix`] has been called.
    #[doc(hidden)]
    pub fn keeps_square(&self) -> bool {
        self.values.square.get().is_some()
    }

    /// The largest absolute value.
    pub(crate) fn peak(&self) -> f64 {
        self.triangle().peak()
    }

    /// A hash of the values, computed once. Saved fits hold it, so it must never change.
    pub(crate) fn fingerprint(&self) -> u64 {
        let mix =
            |hash: u64, x: &f64| (hash.rotate_left(26) ^ x.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        *self.values.fingerprint.get_or_init(|| self.triangle().edges().fold(0, mix))
    }

    /// See [`Sc::identity`].
    pub(crate) fn identity(&self) -> usize {
        Arc::as_ptr(&self.values).addr()
    }

    /// The values with ones on the diagonal, as the spectral methods take them.
    pub fn with_unit_diagonal(&self) -> Array2<f64> {
        let mut values = self.triangle().square();
        values.diag_mut().fill(1.0);
        values
    }

    /// The unit.
    pub fn scale(&self) -> FcScale {
        self.scale
    }

    /// The number of regions.
    pub fn n_regions(&self) -> usize {
        self.triangle().n_regions()
    }

    /// The values above the diagonal, row by row.
    pub fn edges(&self) -> Array1<f64> {
        self.triangle().edges().to_owned()
    }

    /// The connectome among the regions at `indices`.
    pub fn select_regions(&self, indices: &[usize]) -> Result<Self> {
        Self::from_triangle(among(self.triangle(), indices)?, self.scale)
    }
}

impl fmt::Display for Fc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mean = self.triangle().mean();
        write!(f, "FC: {} regions · as {} · mean {mean:.3}", self.n_regions(), self.scale.label())
    }
}

/// The warning for FC that is said to be r, if its largest absolute value passes 1.
pub(crate) fn beyond_one(peak: f64, scale: FcScale) -> Option<Note> {
    let text = "values pass ±1, which no r does; if they are Fisher z, give the scale \"z\"";
    (scale == FcScale::R && peak > LARGEST_R).then(|| Note::warning(NoteKind::Suspect, text))
}

/// Warns if matrices that go into one array are FCs on both scales. A matrix that is no FC has none.
pub(crate) fn warn_of_mixed_scales(
    scales: impl Iterator<Item = Option<FcScale>> + Clone,
    progress: &Progress,
) {
    let first = |scale| scales.clone().position(|own| own == Some(scale));
    if let (Some(r), Some(z)) = (first(FcScale::R), first(FcScale::Z)) {
        let text = format!(
            "matrix {r} is r and matrix {z} is Fisher z, which the file cannot tell apart; convert with `to_r` or `to_z`"
        );
        progress.tell(Note::warning(NoteKind::Suspect, text));
    }
}

/// Checks that a matrix is square and finite, and clears its diagonal.
fn square(matrix: Array2<f64>, what: &str) -> Result<Array2<f64>> {
    let (n, columns) = matrix.dim();
    ensure!(n == columns, data, "{what} is {n} × {columns}, and must be square");
    require_regions(n, what)?;
    let mut matrix =
        if matrix.is_standard_layout() { matrix } else { matrix.as_standard_layout().into_owned() };
    matrix.diag_mut().fill(0.0);
    require_none(find(matrix.view(), |x| !x.is_finite()), what).map(|()| matrix)
}

/// The triangle of a matrix that would pass every check as it is, which most do.
fn sound(matrix: ArrayView2<f64>) -> Option<Triangle> {
    let has_shape = matrix.is_square() && (2..=MAX_REGIONS).contains(&matrix.nrows());
    has_shape.then(|| Triangle::of_sound(matrix)).flatten()
}

/// The triangle of a matrix that is [`undirected`].
fn folded(matrix: Array2<f64>, what: &str) -> Result<Triangle> {
    sound(matrix.view()).map_or_else(|| Ok(Triangle::of(undirected(matrix, what)?.view())), Ok)
}

/// Checks a triangle's size, and that it is finite.
fn finite(triangle: Triangle, what: &str) -> Result<Triangle> {
    require_regions(triangle.n_regions(), what)?;
    require_none(triangle.first_not_finite(), what).map(|()| triangle)
}

fn require_regions(n: usize, what: &str) -> Result<()> {
    ensure!(n >= 2, data, "{what} needs at least 2 regions, and has {n}");
    ensure!(n <= MAX_REGIONS, limit, "{what} has {n} regions; the limit is {MAX_REGIONS}");
    Ok(())
}

/// Refuses the entry that a check has found, if it has found one.
fn require_none(entry: Option<Entry>, what: &str) -> Result<()> {
    match entry {
        Some(((i, j), value)) => Err(Error::data(format!("{what} has {value} between regions {i} and {j}"))),
        None => Ok(()),
    }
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

fn among(triangle: &Triangle, indices: &[usize]) -> Result<Triangle> {
    require_selection(indices, triangle.n_regions(), indices.len() / 2)?;
    Ok(triangle.select(indices))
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

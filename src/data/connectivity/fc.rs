//! A functional connectome, and the scale of its values.

use std::fmt;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView2, CowArray, Ix2};

use super::Values;
use super::validation::{among, finite, folded, sound, square};
use crate::data::triangle::Triangle;
use crate::linalg::symmetrise;
use crate::options::choices;
use crate::{Note, NoteKind, Progress, Result};

/// A correlation in single precision may pass 1 by its last bits.
pub(crate) const LARGEST_R: f64 = 1.0 + 1e-5;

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

    /// See [`Sc::identity`](super::Sc::identity).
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

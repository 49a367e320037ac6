//! Whether stored FC is r or Fisher z, and the signs that it is neither.

use ndarray::ArrayView2;

use super::values::Values;
use crate::data::{FcScale, LARGEST_R, beyond_one};
use crate::io::formats::array_file::Notes;
use crate::linalg::pairs;
use crate::{Error, Note, NoteKind, Result};

/// No Fisher z is larger: artanh of the largest double below 1 is 18.7.
pub(crate) const LARGEST_Z: f64 = 20.0;

/// What the diagonal of a stored matrix says about the other values.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Diagonal {
    /// Ones, as in a matrix of r.
    Ones,
    /// artanh 1: infinity, or what rounding or clipping r made of it.
    FisherZ,
    /// Positive values that bound the others by |cᵢⱼ| ≤ √(cᵢᵢ cⱼⱼ), as variances do.
    Variances,
    #[default]
    Other,
}

impl Diagonal {
    /// The diagonal of a square matrix.
    pub fn of(matrix: ArrayView2<f64>) -> Self {
        // Programs clip r at 0.99 or above before they take artanh.
        const CLIPPED: std::ops::Range<f64> = 2.6..LARGEST_Z;
        let diagonal = matrix.diag();
        let all = |test: &dyn Fn(f64) -> bool| diagonal.iter().all(|&x| test(x));
        let is_constant = all(&|x| (x - diagonal[0]).abs() <= 1e-3 * x);
        // An r that rounding took past 1 has no artanh, and one that it left below has a finite one.
        let is_unclipped = |x: f64| x == f64::INFINITY || x.is_nan() || (17.0..LARGEST_Z).contains(&x);
        let is_bounded = |(i, j): (usize, usize)| matrix[[i, j]].powi(2) <= 1.001 * diagonal[i] * diagonal[j];
        if all(&|x| (x - 1.0).abs() < 1e-5) {
            Self::Ones
        } else if (all(&is_unclipped) && !all(&f64::is_nan))
            || (is_constant && all(&|x| CLIPPED.contains(&x)))
        {
            Self::FisherZ
        } else if !is_constant && all(&|x| x > 0.0 && x.is_finite()) && pairs(diagonal.len()).all(is_bounded)
        {
            Self::Variances
        } else {
            Self::Other
        }
    }
}

/// What one matrix, or all of a cohort's, show of their unit.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct ScaleEvidence {
    peak: f64,
    has_z_diagonal: bool,
    has_r_diagonal: bool,
}

impl ScaleEvidence {
    /// Examines one matrix, whose diagonal has been cleared. It warns of values that are plainly neither r nor
    /// Fisher z, and refuses those that cannot be either, unless a scale is given.
    pub fn of(
        values: &Values,
        diagonal: Diagonal,
        given: Option<FcScale>,
        notes: &mut Notes,
    ) -> Result<Self> {
        // Two regions hardly ever correlate at tanh 3 = 0.995.
        const SATURATED: f64 = 3.0;
        let peak = values.peak();
        if given.is_none() && peak > LARGEST_Z {
            return Err(Error::data(format!("the values reach {peak}, which is neither r nor Fisher z"))
                .with_help("this may be SC or a covariance; to take it as it is, set the option `scale`"));
        }
        let saturated = || values.count(|x| x.abs() > SATURATED);
        if given.is_none() && diagonal == Diagonal::Variances {
            notes.push(Note::warning(
                NoteKind::Suspect,
                "the diagonal is positive and varies, as in a covariance, which is neither r nor Fisher z; \
                 convert it to correlations, or set the option `scale` to take it as it is",
            ));
        } else if given != Some(FcScale::R) && peak > SATURATED && 50 * saturated() > values.size() {
            notes.push(Note::warning(
                NoteKind::Suspect,
                "over 2% of the values pass 3, which as Fisher z is r = 0.995; they may be scaled z statistics, \
                 as from FSLNets and UK Biobank, whose factor the option `z_factor` divides out",
            ));
        }
        Ok(Self {
            peak,
            has_z_diagonal: diagonal == Diagonal::FisherZ,
            has_r_diagonal: diagonal == Diagonal::Ones && peak <= LARGEST_R,
        })
    }

    /// The evidence of both.
    pub fn and(self, other: Self) -> Self {
        Self {
            peak: self.peak.max(other.peak),
            has_z_diagonal: self.has_z_diagonal || other.has_z_diagonal,
            has_r_diagonal: self.has_r_diagonal || other.has_r_diagonal,
        }
    }

    /// The scale that is given, or else the one that the evidence points to.
    pub fn scale(self, given: Option<FcScale>, notes: &mut Notes) -> FcScale {
        let reason = match given {
            Some(scale) => {
                notes.extend(beyond_one(self.peak, scale));
                return scale;
            }
            None if self.peak > LARGEST_R => "values pass 1, so they",
            None if self.has_z_diagonal => "the diagonal holds artanh 1, so the values",
            None => return FcScale::R,
        };
        let text = format!("{reason} were read as Fisher z (the option `scale` sets this)");
        notes.push(Note::new(NoteKind::Assumed, text));
        if self.has_z_diagonal && self.has_r_diagonal {
            notes.push(Note::warning(
                NoteKind::Suspect,
                "some matrices have the diagonal of Fisher z and others that of r; convert all to one unit",
            ));
        }
        FcScale::Z
    }
}

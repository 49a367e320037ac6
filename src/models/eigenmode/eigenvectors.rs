//! The function h: from a subject's eigenvectors to those of their predicted FC.

use ndarray::{Array2, ArrayView2, Axis, CowArray, Ix2, Zip, s};

use super::weights::Spectrum;
use crate::Result;
use crate::linalg::{matmul, peak, solve};

/// What was learned about the eigenvectors.
#[derive(Debug, Clone)]
pub(super) enum Frame {
    /// V = U.
    Own,
    /// V = R U, with R = `to` `from`ᵀ. `from` holds the eigenvectors of the mean operator: in their
    /// coordinates the planes of rotation are nearly independent, so each can take a step of its own length.
    Rotated { to: Array2<f64>, from: Array2<f64>, rotation: Array2<f64> },
    /// V = Q.
    Shared(Array2<f64>),
}

impl Frame {
    pub fn rotated(to: Array2<f64>, from: Array2<f64>) -> Self {
        Self::Rotated { rotation: matmul(to.view(), from.t()), to, from }
    }

    /// The mapped eigenvectors V of a subject with this spectrum.
    pub fn modes<'a>(&'a self, spectrum: &'a Spectrum) -> CowArray<'a, f64, Ix2> {
        let own = spectrum.vectors.view();
        match self {
            Self::Own => own.into(),
            Self::Rotated { rotation, .. } => matmul(rotation.view(), own).into(),
            Self::Shared(vectors) => vectors.slice(s![.., ..spectrum.values.len()]).into(),
        }
    }

    /// The learned orthogonal matrix: R or Q.
    pub fn matrix(&self) -> Option<&Array2<f64>> {
        match self {
            Self::Own => None,
            Self::Rotated { rotation, .. } => Some(rotation),
            Self::Shared(vectors) => Some(vectors),
        }
    }

    /// The frame turned by the Cayley transform of the skew-symmetric `angles`.
    pub fn turned(&self, angles: ArrayView2<f64>) -> Result<Self> {
        let (identity, half) = (Array2::<f64>::eye(angles.nrows()), &angles / 2.0);
        let turn = solve((&identity - &half).view(), (&identity + &half).view())?;
        Ok(match self {
            Self::Own => Self::Own,
            Self::Rotated { to, from, .. } => Self::rotated(matmul(to.view(), turn.view()), from.clone()),
            Self::Shared(vectors) => Self::Shared(matmul(vectors.view(), turn.view())),
        })
    }
}

/// Flips each column of `vectors` to the side of the same column of `reference`.
pub(super) fn facing(vectors: Array2<f64>, reference: &Array2<f64>) -> Array2<f64> {
    let signs = (&vectors * reference).sum_axis(Axis(0)).mapv(f64::signum);
    vectors * signs
}

/// A Gauss–Newton angle for each plane of rotation, taken on its own and damped to at most a quarter radian.
pub(super) fn damped_angles(gradient: &Array2<f64>, curvature: &Array2<f64>) -> Array2<f64> {
    let floor = 1e-12 * peak(curvature.view()) + f64::MIN_POSITIVE;
    Zip::from(gradient).and(curvature).map_collect(|g, h| g / (h.abs() + 4.0 * g.abs() + floor))
}

//! Ridge regression in the eigenbasis of its kernel: what every ridge here shares, however it holds its outcomes.

use ndarray::{Array1, Array2, ArrayView2, s};

use crate::Result;
use crate::linalg::{Eigen, eigh};

/// The penalties that leave-one-out chooses among, for a kernel whose mean diagonal is 1: the quarter-decades
/// from 0.01 to 1,000.
pub(crate) fn ridge_penalties() -> impl DoubleEndedIterator<Item = f64> {
    (-8..=12).map(|quarter| 10_f64.powf(f64::from(quarter) / 4.0))
}

/// The eigenpairs of a Gram matrix, but for those below `floor` times the largest, which are rounding.
pub(crate) fn principal_components(gram: ArrayView2<f64>, floor: f64) -> Result<Eigen> {
    let eigen = eigh(gram)?;
    let rank = eigen.values.iter().filter(|&&value| value > floor * eigen.values[0].abs()).count();
    Ok(Eigen {
        values: eigen.values.slice_move(s![..rank]),
        vectors: eigen.vectors.slice(s![.., ..rank]).to_owned(),
    })
}

/// The share of each component that a penalty lets through: λ / (λ + penalty).
pub(crate) fn shrinkage(values: &Array1<f64>, penalty: f64) -> Array1<f64> {
    values.mapv(|value| value / (value + penalty))
}

/// The hat matrix H = Q Qᵀ + U diag(λ / (λ + penalty)) Uᵀ among some observations, in factors. Q spans the
/// terms without a penalty.
///
/// If a group g is left out of the fit, its errors are (I − H_gg)⁻¹ (y − H y)_g.
pub(crate) struct Hat<'a> {
    unpenalised: ArrayView2<'a, f64>,
    vectors: ArrayView2<'a, f64>,
    /// U diag(λ / (λ + penalty)).
    pub shrunk: Array2<f64>,
}

impl<'a> Hat<'a> {
    /// From those observations' rows of Q and of U.
    pub fn new(
        unpenalised: &'a Array2<f64>,
        vectors: &'a Array2<f64>,
        values: &Array1<f64>,
        penalty: f64,
    ) -> Self {
        Self {
            unpenalised: unpenalised.view(),
            vectors: vectors.view(),
            shrunk: vectors * &shrinkage(values, penalty),
        }
    }

    /// H_ab.
    pub fn at(&self, a: usize, b: usize) -> f64 {
        self.unpenalised.row(a).dot(&self.unpenalised.row(b)) + self.shrunk.row(a).dot(&self.vectors.row(b))
    }

    /// I − H_gg.
    pub fn complement(&self, group: &[usize]) -> Array2<f64> {
        Array2::from_shape_fn((group.len(), group.len()), |(a, b)| {
            f64::from(a == b) - self.at(group[a], group[b])
        })
    }
}

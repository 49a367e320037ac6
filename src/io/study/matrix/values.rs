//! The numbers of one measurement, once they have been repaired.

use ndarray::{Array2, Axis};

use crate::data::Triangle;
use crate::linalg::peak;
use crate::stats::correlation_matrix;

/// Connectivity is folded as soon as it is known to be symmetric, so a cohort is never held as squares.
#[derive(Debug, Clone)]
pub(crate) enum Values {
    Connectivity(Triangle),
    /// Volumes × regions.
    Signals(Array2<f64>),
}

impl Default for Values {
    fn default() -> Self {
        Self::Connectivity(Triangle::default())
    }
}

impl Values {
    pub fn n_regions(&self) -> usize {
        match self {
            Self::Connectivity(triangle) => triangle.n_regions(),
            Self::Signals(signals) => signals.ncols(),
        }
    }

    /// The number of entries in the whole matrix.
    pub fn size(&self) -> usize {
        match self {
            Self::Connectivity(triangle) => triangle.n_regions().pow(2),
            Self::Signals(signals) => signals.len(),
        }
    }

    /// How many entries of the whole matrix pass the `test`.
    pub fn count(&self, test: impl Fn(f64) -> bool) -> usize {
        let tally = |count, &x: &f64| count + usize::from(test(x));
        match self {
            Self::Connectivity(triangle) => {
                2 * triangle.edges().fold(0, tally) + triangle.n_regions() * usize::from(test(0.0))
            }
            Self::Signals(signals) => signals.fold(0, tally),
        }
    }

    /// The largest absolute value.
    pub fn peak(&self) -> f64 {
        match self {
            Self::Connectivity(triangle) => triangle.peak(),
            Self::Signals(signals) => peak(signals.view()),
        }
    }

    /// Replaces each value by `f` of it.
    pub fn apply(&mut self, f: impl Fn(f64) -> f64) {
        match self {
            Self::Connectivity(triangle) => *triangle = triangle.map(f),
            Self::Signals(signals) => signals.mapv_inplace(f),
        }
    }

    /// The values of the regions at `indices`.
    pub fn select(&self, indices: &[usize]) -> Self {
        match self {
            Self::Connectivity(triangle) => Self::Connectivity(triangle.select(indices)),
            Self::Signals(signals) => {
                Self::Signals(signals.select(Axis(1), indices).as_standard_layout().into_owned())
            }
        }
    }

    /// The whole matrix.
    pub fn into_array(self) -> Array2<f64> {
        match self {
            Self::Connectivity(triangle) => triangle.square(),
            Self::Signals(signals) => signals,
        }
    }

    /// The connectivity, which for signals is their [`correlations`].
    pub fn into_connectivity(self) -> Triangle {
        match self {
            Self::Connectivity(triangle) => triangle,
            Self::Signals(signals) => correlations(&signals),
        }
    }
}

/// Pearson's r between every two signals, and zero for a flat one.
pub(crate) fn correlations(signals: &Array2<f64>) -> Triangle {
    Triangle::of(correlation_matrix(signals.view()).view()).map(|r| if r.is_nan() { 0.0 } else { r })
}

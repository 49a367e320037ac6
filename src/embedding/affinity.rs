//! How alike two regions' connectivity profiles are.

use std::f64::consts::PI;

use ndarray::{Array2, ArrayView2, Axis};

use crate::linalg::{matmul, squared_distances, symmetrise};
use crate::options::choices;
use crate::stats::{correlation_matrix, ranks};

choices! {
    /// A kernel between two profiles. Negative affinities become 0.
    pub enum Affinity {
        /// 1 − angle / π.
        #[serde(alias = "normalized_angle")]
        NormalisedAngle,
        /// The cosine of the angle.
        Cosine,
        /// Pearson's r.
        Pearson,
        /// Spearman's ρ.
        Spearman,
        /// exp(−γ ‖a − b‖²).
        Gaussian,
        /// The profiles themselves, symmetrised.
        None,
    }
}

/// Keeps the `count` largest entries of each row off the diagonal, and any that tie with the last of them.
pub(super) fn strongest_per_row(matrix: ArrayView2<f64>, count: usize) -> Array2<f64> {
    let mut profiles = matrix.to_owned();
    for (region, mut row) in profiles.rows_mut().into_iter().enumerate() {
        let mut others = row.to_vec();
        others.swap_remove(region);
        let floor = *others.select_nth_unstable_by(count - 1, |a, b| b.total_cmp(a)).1;
        row.mapv_inplace(|x| if x >= floor { x } else { 0.0 });
    }
    profiles
}

impl Affinity {
    /// The affinity between every two rows of a square matrix, none of which is all zero.
    pub(super) fn between(self, mut profiles: Array2<f64>, gamma: f64) -> Array2<f64> {
        let mut affinity = match self {
            Self::NormalisedAngle => cosines(profiles).mapv_into(|cosine| 1.0 - cosine.acos() / PI),
            Self::Cosine => cosines(profiles),
            Self::Pearson => correlation_matrix(profiles.t()),
            Self::Spearman => {
                for mut row in profiles.rows_mut() {
                    let ranked = ranks(&row);
                    row.assign(&ranked);
                }
                correlation_matrix(profiles.t())
            }
            Self::Gaussian => squared_distances(profiles.view()).mapv_into(|d| (-gamma * d).exp()),
            Self::None => profiles,
        };
        affinity.mapv_inplace(|x| x.max(0.0));
        symmetrise(&mut affinity);
        affinity
    }
}

fn cosines(profiles: Array2<f64>) -> Array2<f64> {
    let lengths = profiles.map_axis(Axis(1), |row| row.dot(&row).sqrt());
    let unit = profiles / lengths.insert_axis(Axis(1));
    let mut cosines = matmul(unit.view(), unit.t()).mapv_into(|cosine| cosine.clamp(-1.0, 1.0));
    cosines.diag_mut().fill(1.0);
    cosines
}

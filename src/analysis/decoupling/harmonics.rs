//! Signals in the basis of an SC's harmonics. Everything here needs only their covariance C.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};
use rand::RngExt;

use crate::linalg::{matmul, scale_columns};
use crate::rng::Rng;

/// U, the eigenvectors of the normalised Laplacian as columns, from the smoothest.
#[derive(Clone, Copy)]
pub(super) struct Harmonics<'a>(pub ArrayView2<'a, f64>);

/// The root mean square of the two parts of each region's signal.
pub(super) struct Parts {
    pub coupled: Array1<f64>,
    pub decoupled: Array1<f64>,
}

impl Parts {
    /// log₂(decoupled / coupled).
    pub fn index(&self) -> Array1<f64> {
        (&self.decoupled / &self.coupled).mapv(f64::log2)
    }
}

impl Harmonics<'_> {
    /// The variance along each harmonic: diag(Uᵀ C U).
    pub fn energy(self, covariance: ArrayView2<f64>) -> Array1<f64> {
        (matmul(covariance, self.0) * self.0).sum_axis(Axis(0))
    }

    /// With L the projection on the first `cutoff` harmonics: √diag(L C L) and √diag((I − L) C (I − L)).
    pub fn split(self, covariance: ArrayView2<f64>, cutoff: usize) -> Parts {
        let low = self.0.slice(s![.., ..cutoff]);
        let along = matmul(covariance, low);
        let coupled = (matmul(low, matmul(low.t(), along.view()).view()) * low).sum_axis(Axis(1));
        let shared = (along * low).sum_axis(Axis(1));
        let decoupled = &coupled - 2.0 * shared + covariance.diag();
        let root = |variance: f64| variance.max(0.0).sqrt();
        Parts { coupled: coupled.mapv(root), decoupled: decoupled.mapv(root) }
    }

    /// Undoes z-scoring as far as the null hypothesis allows. Independent harmonics with the energies e give region i
    /// the variance Σₖ Uᵢₖ² eₖ, so this finds the variances that equal those which their own energies imply.
    pub fn with_implied_variances(self, correlation: ArrayView2<f64>) -> Array2<f64> {
        const MOST_ROUNDS: usize = 50;
        const TOLERANCE: f64 = 1e-6;
        let squares = self.0.mapv(|u| u * u);
        let mut covariance = correlation.to_owned();
        for _ in 0..MOST_ROUNDS {
            let variances = squares.dot(&self.energy(covariance.view()));
            let is_settled = variances
                .iter()
                .zip(covariance.diag())
                .all(|(new, old)| (new - old).abs() <= TOLERANCE * old);
            covariance = rescaled(correlation, variances.mapv(f64::sqrt).view());
            if is_settled {
                break;
            }
        }
        covariance
    }

    /// The covariance of the harmonics' time courses: Uᵀ C U.
    pub fn transform(self, covariance: ArrayView2<f64>) -> Array2<f64> {
        matmul(self.0.t(), matmul(covariance, self.0).view())
    }

    /// The regions' covariance once each harmonic has a random sign: U P H P Uᵀ, with H from [`Self::transform`].
    pub fn with_random_signs(self, transformed: ArrayView2<f64>, rng: &mut Rng) -> Array2<f64> {
        let sign = || if rng.random_bool(0.5) { 1.0 } else { -1.0 };
        let flipped = scale_columns(self.0, Array1::from_shape_simple_fn(self.0.ncols(), sign).view());
        matmul(matmul(flipped.view(), transformed).view(), flipped.t())
    }
}

/// The covariance of the z-scored signals.
pub(super) fn z_scored(covariance: ArrayView2<f64>) -> Array2<f64> {
    rescaled(covariance, covariance.diag().mapv(|variance| variance.sqrt().recip()).view())
}

fn rescaled(covariance: ArrayView2<f64>, scales: ArrayView1<f64>) -> Array2<f64> {
    scale_columns(covariance, scales) * scales.insert_axis(Axis(1))
}

/// The fewest harmonics under which lies half of the spectrum's area, by the trapezoid rule. One at least is left.
pub(super) fn median_split(energy: ArrayView1<f64>) -> usize {
    let area = |count: usize| energy.slice(s![..count]).sum() - energy[0].midpoint(energy[count - 1]);
    let (all, half) = (energy.len(), area(energy.len()) / 2.0);
    (1..all).find(|&count| area(count) >= half).unwrap_or(all - 1)
}

//! The function g: from a subject's eigenvalues to the weights of their eigenmodes.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};
use serde::{Deserialize, Serialize};

use super::{Eigenmode, ModeWeights, Modes, Operator};
use crate::Result;
use crate::data::Sc;
use crate::linalg::{eigenvalues, matmul, scale_columns, symmetric_product};

/// A polynomial is followed past the training eigenvalues by this share of their range, and is flat beyond.
const MARGIN: f64 = 0.025;

/// Candidates for the rate t of exp(−tλ): 16 a decade, from 0.01 to 1,000.
const RATES: usize = 81;

/// The kept eigenmodes of one SC, from the smoothest.
pub(super) struct Spectrum<'a> {
    pub values: Array1<f64>,
    /// Empty where all subjects share their modes.
    pub vectors: ArrayView2<'a, f64>,
}

impl<'a> Spectrum<'a> {
    pub fn new(model: &Eigenmode, sc: &'a Sc) -> Result<Self> {
        let rank = model.kept_modes(sc.n_regions());
        let (values, vectors) = if model.modes == Modes::Shared {
            (eigenvalues_alone(model.operator, sc)?, ArrayView2::from(&[[0.0]]).slice_move(s![..0, ..0]))
        } else {
            let eigen = match model.operator {
                Operator::Sc => sc.spectrum()?,
                Operator::Laplacian => sc.normalised_spectrum()?,
            };
            (eigen.values.clone(), eigen.vectors.slice(s![.., ..rank]))
        };
        let values = values.slice(s![..rank]);
        let values = match model.operator {
            Operator::Sc if model.normalise && values[0] > 0.0 => &values / values[0],
            Operator::Sc => values.to_owned(),
            Operator::Laplacian => values.mapv(|value| 1.0 - value),
        };
        Ok(Self { values, vectors })
    }
}

/// The eigenvalues of the SC or of its normalised form, computed once. They take a fraction of the time and memory of
/// the vectors.
fn eigenvalues_alone(operator: Operator, sc: &Sc) -> Result<Array1<f64>> {
    sc.memo().get(&operator, || match operator {
        Operator::Sc => eigenvalues(sc.dense().view()),
        Operator::Laplacian => eigenvalues(sc.normalised().view()),
    })
}

/// The functions of which g is a weighted sum.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Basis {
    /// The smallest and the largest training eigenvalue.
    low: f64,
    high: f64,
    /// The t of exp(−tλ).
    pub rate: f64,
}

impl Basis {
    pub const UNUSED: Self = Self { low: 0.0, high: 1.0, rate: 0.0 };

    pub fn spanning(spectra: &[Spectrum]) -> Self {
        let values = spectra.iter().flat_map(|spectrum| spectrum.values.iter().copied());
        let low = values.clone().fold(f64::INFINITY, f64::min);
        let high = values.fold(f64::NEG_INFINITY, f64::max);
        Self { low, high: if high > low { high } else { low + 1.0 }, rate: 0.0 }
    }

    /// Each function at each eigenvalue: modes × terms. Polynomials are Chebyshev's on the training range,
    /// since raw powers make the least-squares problem singular.
    pub fn at(&self, model: &Eigenmode, values: ArrayView1<f64>) -> Array2<f64> {
        let mut terms = Array2::zeros((values.len(), model.terms()));
        for (mut row, &value) in terms.rows_mut().into_iter().zip(values) {
            match model.weights {
                ModeWeights::Zero => {}
                ModeWeights::Identity => row[0] = value,
                ModeWeights::Decay | ModeWeights::Exponential => row[0] = self.decay(model, self.rate, value),
                ModeWeights::Polynomial => {
                    let x = 2.0 * self.position(value).clamp(-MARGIN, 1.0 + MARGIN) - 1.0;
                    let (mut this, mut next) = (1.0, x);
                    for term in &mut row {
                        *term = this;
                        (this, next) = (next, 2.0 * x * next - this);
                    }
                }
            }
        }
        terms
    }

    /// From 0 at the smallest training eigenvalue to 1 at the largest.
    fn position(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// exp(−tλ) for the Laplacian. For SC, whose smoothest mode has the largest eigenvalue, it decays from there.
    fn decay(&self, model: &Eigenmode, rate: f64, value: f64) -> f64 {
        let roughness = match model.operator {
            Operator::Laplacian => value,
            Operator::Sc => 1.0 - self.position(value),
        };
        (-rate * roughness.max(0.0)).exp()
    }

    /// exp(−tλ) for every candidate t: modes × rates.
    pub fn decays(&self, model: &Eigenmode, values: ArrayView1<f64>) -> Array2<f64> {
        let rates = Array1::from_shape_fn(RATES, |index| rate_at(index as f64));
        Array2::from_shape_fn((values.len(), RATES), |(mode, k)| self.decay(model, rates[k], values[mode]))
    }
}

fn rate_at(index: f64) -> f64 {
    10_f64.powf(index / 16.0 - 2.0)
}

/// The rate of the highest score, refined by a parabola through its neighbours.
pub(super) fn best_rate(scores: ArrayView1<f64>) -> f64 {
    let best = (0..RATES).filter(|&k| scores[k].is_finite()).max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
    match best {
        Some(k) if k > 0 && k + 1 < RATES => {
            let (before, peak, after) = (scores[k - 1], scores[k], scores[k + 1]);
            let shift = 0.5 * (before - after) / (before - 2.0 * peak + after);
            rate_at(k as f64 + if shift.is_finite() { shift } else { 0.0 })
        }
        Some(k) => rate_at(k as f64),
        None => 1.0,
    }
}

/// For each column g of `weights`, Pearson's r between V diag(g) Vᵀ and `target`, off the diagonal.
/// `projection` is diag(Vᵀ target V). No matrix is composed: each sum follows from the orthonormality of V.
pub(super) fn correlations(
    modes: ArrayView2<f64>,
    weights: ArrayView2<f64>,
    target: ArrayView2<f64>,
    projection: ArrayView1<f64>,
) -> Array1<f64> {
    let count = (target.len() - target.nrows()) as f64;
    let diagonals = matmul(modes.pow2().view(), weights);
    let sum = (modes.sum_axis(Axis(0)).pow2() - 1.0).dot(&weights);
    let total = weights.pow2().sum_axis(Axis(0));
    let squares = &total - diagonals.pow2().sum_axis(Axis(0));
    let products = projection.dot(&weights) - target.diag().dot(&diagonals);
    let target_sum = target.sum() - target.diag().sum();
    let target_spread = target.pow2().sum() - target.diag().pow2().sum() - target_sum * target_sum / count;
    Array1::from_shape_fn(weights.ncols(), |k| {
        let spread = squares[k] - sum[k] * sum[k] / count;
        let defined = spread > 1e-12 * total[k] && target_spread > 0.0;
        if defined {
            (products[k] - sum[k] * target_sum / count) / (spread * target_spread).sqrt()
        } else {
            0.0
        }
    })
}

/// V diag(weights) Vᵀ.
pub(super) fn compose(modes: ArrayView2<f64>, weights: ArrayView1<f64>) -> Array2<f64> {
    symmetric_product(scale_columns(modes, weights).view(), modes.t())
}

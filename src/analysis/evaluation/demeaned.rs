//! The correlation between prediction and measurement, each less the training subjects' mean FC.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

/// A deviation whose square is below this share of the mean FC's is rounding, and correlates 0 with everything.
const ROUNDING: f64 = 1e-10;

/// The training subjects' mean FC over the pairs, less its own mean: m.
pub struct TrainingMean {
    edges: Array1<f64>,
    square: f64,
}

/// All that is needed of an FC x, less its own mean, beside its correlations.
#[derive(Debug, Clone, Copy)]
pub struct Moments {
    /// x · x.
    square: f64,
    /// x · m.
    with_mean: f64,
}

impl TrainingMean {
    pub fn new(edges: Array1<f64>) -> Self {
        let level = edges.mean().unwrap_or(0.0);
        let edges = edges - level;
        Self { square: edges.dot(&edges), edges }
    }

    pub fn moments(&self, edges: ArrayView1<f64>) -> Moments {
        let square = edges.dot(&edges) - edges.sum().powi(2) / edges.len() as f64;
        Moments { square: square.max(0.0), with_mean: edges.dot(&self.edges) }
    }

    /// From r(measured i, predicted j) to the same after m is subtracted from both, by expanding (a − m) · (b − m).
    /// `moments` has each subject's measured and predicted FC.
    pub fn correlations(&self, cross: ArrayView2<f64>, moments: &[[Moments; 2]]) -> Array2<f64> {
        let deviation = |x: Moments| x.square - 2.0 * x.with_mean + self.square;
        Array2::from_shape_fn(cross.dim(), |(i, j)| {
            let (a, b) = (moments[i][0], moments[j][1]);
            if deviation(a).min(deviation(b)) <= ROUNDING * self.square {
                return 0.0;
            }
            let product =
                cross[[i, j]] * (a.square * b.square).sqrt() - a.with_mean - b.with_mean + self.square;
            (product / (deviation(a) * deviation(b)).sqrt()).clamp(-1.0, 1.0)
        })
    }
}

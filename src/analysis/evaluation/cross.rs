//! The correlations between a fold's measured and predicted FCs, as they are and less the training mean.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, ArrayViewMut1, Axis, s};
use rayon::prelude::*;

use crate::data::Fc;
use crate::linalg::matmul_into;
use crate::stats::remove_mean;
use crate::{Progress, Result};

/// A deviation whose square is below this share of the mean FC's is rounding, and correlates 0 with everything.
const ROUNDING: f64 = 1e-10;

/// How many of a fold's subjects are worked on at once. It does not depend on the threads, so neither does the rounding.
pub fn block_size(subjects: usize, pairs: usize) -> usize {
    const BYTES: usize = 32 << 20;
    subjects.div_ceil(2).min(BYTES / (8 * pairs)).clamp(32, 256)
}

/// The training subjects' mean FC over the pairs, less its own mean: m.
pub struct TrainingMean {
    edges: Array1<f64>,
    square: f64,
}

/// All that is needed of an FC x, less its own mean, beside its correlations.
#[derive(Debug, Clone, Copy)]
pub struct Moments {
    /// |x|, which is 0 for a constant FC.
    length: f64,
    /// x · m.
    with_mean: f64,
    /// 1 / |x − m|, or 0 if that difference is rounding.
    weight: f64,
}

impl TrainingMean {
    pub fn new(mut edges: Array1<f64>) -> Self {
        remove_mean(edges.view_mut());
        Self { square: edges.dot(&edges), edges }
    }

    /// Takes its own mean out of an FC.
    pub fn moments(&self, mut edges: ArrayViewMut1<f64>) -> Moments {
        let length = remove_mean(edges.view_mut()).unwrap_or(0.0);
        let with_mean = edges.dot(&self.edges);
        let deviation = length * length - 2.0 * with_mean + self.square;
        let weight = if deviation > ROUNDING * self.square { deviation.sqrt().recip() } else { 0.0 };
        Moments { length, with_mean, weight }
    }
}

pub struct Cross {
    /// C[i, j] = r(measured i, predicted j). A constant FC correlates 0 with everything.
    pub correlations: Array2<f64>,
    measured: Vec<Moments>,
    predicted: Vec<Moments>,
    /// m · m.
    square: f64,
}

impl Cross {
    /// `predictions` has a row of pairs for each FC, and `predicted` their moments. The FCs are copied only a block at
    /// a time.
    pub fn new(
        fcs: &[&Fc],
        predictions: ArrayView2<f64>,
        predicted: Vec<Moments>,
        mean: &TrainingMean,
        progress: &Progress,
    ) -> Result<Self> {
        let (subjects, pairs) = predictions.dim();
        // The group mean makes one prediction for everyone.
        let is_shared = predictions.outer_iter().all(|own| own == predictions.row(0));
        let distinct = predictions.slice(s![..if is_shared { 1 } else { subjects }, ..]);
        let inverse = |x: &Moments| if x.length > 0.0 { x.length.recip() } else { 0.0 };
        let scales = Array1::from_iter(predicted.iter().map(inverse));

        let (mut correlations, size) = (Array2::zeros((subjects, subjects)), block_size(subjects, pairs));
        let blocks = Vec::from_iter(correlations.axis_chunks_iter_mut(Axis(0), size).zip(fcs.chunks(size)));
        let measured = blocks.into_par_iter().map(|(mut products, fcs)| {
            progress.check()?;
            let (mut block, mut moments) = (Array2::zeros((fcs.len(), pairs)), Vec::new());
            for (mut row, fc) in block.outer_iter_mut().zip(fcs) {
                row.assign(&fc.triangle().edges());
                moments.push(mean.moments(row));
            }
            // With one side centred, the other's mean does not count.
            matmul_into(products.slice_mut(s![.., ..distinct.nrows()]), false, block.view(), distinct.t());
            for (mut row, own) in products.outer_iter_mut().zip(moments.iter().map(inverse)) {
                if is_shared {
                    let product = row[0];
                    row.fill(product);
                }
                row.zip_mut_with(&scales, |product, scale| *product *= own * scale);
            }
            Ok(moments)
        });
        let measured = measured.collect::<Result<Vec<_>>>()?.concat();
        Ok(Self { correlations, measured, predicted, square: mean.square })
    }

    /// C[i, j] after m is subtracted from both, by expanding (a − m) · (b − m).
    pub fn demeaned(&self, i: usize, j: usize) -> f64 {
        let (a, b) = (self.measured[i], self.predicted[j]);
        let product =
            self.correlations[[i, j]] * a.length * b.length - a.with_mean - b.with_mean + self.square;
        // Adding 0 leaves no negative zero.
        (product * a.weight * b.weight).clamp(-1.0, 1.0) + 0.0
    }

    /// Each row's sum of [`Cross::demeaned`], from one product of C with a vector.
    pub fn demeaned_sums(&self) -> Array1<f64> {
        let of_predictions = |f: fn(&Moments) -> f64| Array1::from_iter(self.predicted.iter().map(f));
        let (weights, with_mean) =
            (of_predictions(|b| b.weight).sum(), of_predictions(|b| b.weight * b.with_mean).sum());
        let lengths = of_predictions(|b| b.weight * b.length);
        let sum = |(row, a): (ArrayView1<f64>, &Moments)| {
            a.weight * (a.length * row.dot(&lengths) + (self.square - a.with_mean) * weights - with_mean)
                + 0.0
        };
        self.correlations.outer_iter().zip(&self.measured).map(sum).collect()
    }
}

//! Each landmark's part in the prediction.

use std::sync::OnceLock;

use ndarray::{Array2, ArrayView2};

use crate::linalg::matmul;

/// B: landmarks × pairs.
///
/// Fitting gives it as a product of two factors. An evaluation predicts fewer people than there are landmarks, so
/// going through both factors is quicker than multiplying them out.
#[derive(Debug, Clone)]
pub(super) enum Coefficients {
    Whole(Array2<f32>),
    Factors { left: Array2<f32>, right: Array2<f32>, product: OnceLock<Array2<f32>> },
}

impl Coefficients {
    pub fn whole(&self) -> &Array2<f32> {
        match self {
            Self::Whole(whole) => whole,
            Self::Factors { left, right, product } => {
                product.get_or_init(|| matmul(left.view(), right.view()))
            }
        }
    }

    /// W B, for weights W with a column a landmark.
    pub fn weighted(&self, weights: ArrayView2<f32>) -> Array2<f32> {
        match self {
            Self::Whole(whole) => matmul(weights, whole.view()),
            Self::Factors { left, right, .. } => matmul(matmul(weights, left.view()).view(), right.view()),
        }
    }
}

//! The kernels' weights, by non-negative ridge regression.

use ndarray::{Array1, Array2, s};

use crate::Result;
use crate::optim::nnls;

/// The loss as a function of the weights w = (α, b), up to a constant: wᵀ `gram` w − 2 wᵀ `moment`.
#[derive(Debug, Clone)]
pub struct NormalEquations {
    gram: Array2<f64>,
    moment: Array1<f64>,
}

impl NormalEquations {
    /// From the subjects' mean of XᵀX, with Xᵀy as a last column.
    pub fn new(moments: &Array2<f64>, penalty: f64) -> Self {
        let terms = moments.nrows();
        Self {
            gram: penalty * Array2::eye(terms) + moments.slice(s![.., ..terms]),
            moment: moments.column(terms).to_owned(),
        }
    }

    pub fn best(&self) -> Result<Array1<f64>> {
        nnls(self.gram.view(), self.moment.view())
    }

    /// The best weights with one common α. Kernels begin much alike, and free weights would drop all but one
    /// before the rotations could tell them apart.
    pub fn best_tied(&self) -> Result<Array1<f64>> {
        let terms = self.moment.len();
        let tie =
            Array2::from_shape_fn((terms, 2), |(term, own)| f64::from((term + 1 == terms) == (own == 1)));
        Ok(tie.dot(&nnls(tie.t().dot(&self.gram).dot(&tie).view(), tie.t().dot(&self.moment).view())?))
    }

    /// How the loss changes between two sets of weights.
    pub fn change(&self, from: &Array1<f64>, to: &Array1<f64>) -> f64 {
        (to - from).dot(&(self.gram.dot(&(to + from)) - 2.0 * &self.moment))
    }

    /// Moves this `share` of the way to `other`.
    pub fn blend(&mut self, other: &Self, share: f64) {
        self.gram = (1.0 - share) * &self.gram + share * &other.gram;
        self.moment = (1.0 - share) * &self.moment + share * &other.moment;
    }
}

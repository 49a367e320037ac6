//! Ridge regression on a sum of kernels, with the penalty and the kernels' shares chosen by leave-one-out in closed
//! form. It works among people: only inner products of their FC come in.

use ndarray::{Array1, Array2, ArrayView2, Axis, s};

use super::deviations::Products;
use crate::linalg::{Eigen, matmul, solve};
use crate::models::training_set::map_in_order;
use crate::stats::{Hat, principal_components, ridge_penalties, shrinkage};
use crate::{Progress, Result};

/// The shares that a further kernel may take, beside 0.
const SHARES: [f64; 4] = [0.03, 0.1, 0.3, 1.0];

/// Components below this share of the largest are rounding.
const ROUNDING: f64 = 1e-11;

/// X: the features of all kernels, side by side. Each column has the mean 0.
pub(super) struct Predictors {
    pub columns: Array2<f64>,
    /// Each column's kernel.
    kernels: Vec<usize>,
    /// Xᵀ X.
    scatter: Array2<f64>,
}

/// Each kernel's share, and the penalty. An infinite penalty leaves the mean alone.
#[derive(Debug, Clone)]
pub(super) struct Choice {
    pub shares: Vec<f64>,
    pub penalty: f64,
}

/// The principal components of a sum of kernels.
struct Components {
    /// T, such that U = X T has orthonormal columns.
    loadings: Array2<f64>,
    /// Each component's sum of squares.
    values: Array1<f64>,
}

impl Predictors {
    /// From each kernel's subjects × features.
    pub fn new(subjects: usize, features: &[ArrayView2<f64>]) -> Self {
        let kernels: Vec<usize> =
            features.iter().zip(0..).flat_map(|(own, kernel)| vec![kernel; own.ncols()]).collect();
        let (mut columns, mut from) = (Array2::<f64>::zeros((subjects, kernels.len())), 0);
        for own in features {
            columns.slice_mut(s![.., from..from + own.ncols()]).assign(own);
            from += own.ncols();
        }
        Self { scatter: matmul(columns.t(), columns.view()), columns, kernels }
    }

    fn components(&self, shares: &[f64]) -> Result<Components> {
        let roots = Vec::from_iter(self.kernels.iter().map(|&kernel| shares[kernel].sqrt()));
        let used = Vec::from_iter((0..roots.len()).filter(|&column| roots[column] > 0.0));
        let entry =
            |(a, b): (usize, usize)| roots[used[a]] * self.scatter[[used[a], used[b]]] * roots[used[b]];
        let scatter = Array2::from_shape_fn((used.len(), used.len()), entry);
        let Eigen { values, vectors } = match is_diagonal(&scatter) {
            // The SC's coordinates alone are principal components already.
            true => Eigen { values: scatter.diag().to_owned(), vectors: Array2::eye(used.len()) },
            false => principal_components(scatter.view(), ROUNDING)?,
        };
        let (mut loadings, whitening) =
            (Array2::<f64>::zeros((roots.len(), values.len())), vectors / values.sqrt());
        for (&column, row) in used.iter().zip(whitening.rows()) {
            loadings.row_mut(column).scaled_add(roots[column], &row);
        }
        Ok(Components { loadings, values })
    }

    /// W, such that W Y are the coefficients of the columns: columns × subjects.
    pub fn weights(&self, choice: &Choice) -> Result<Array2<f64>> {
        let Components { loadings, values } = self.components(&choice.shares)?;
        let scores = matmul(self.columns.view(), loadings.view());
        Ok(matmul((loadings * shrinkage(&values, choice.penalty)).view(), scores.t()))
    }
}

/// Whether a scatter matrix has a positive diagonal, and only rounding beside it.
fn is_diagonal(scatter: &Array2<f64>) -> bool {
    let rounding = ROUNDING * scatter.diag().fold(0.0, |largest, &x| x.max(largest));
    scatter.indexed_iter().all(|((i, j), x)| (i == j) == (x.abs() > rounding))
}

/// Predicts each person, or group of relatives, from all the others.
pub(super) struct LeaveOneOut<'a> {
    predictors: &'a Predictors,
    people: &'a [Vec<usize>],
    products: Products,
    /// From the mean alone downwards, so that a tie goes to the simpler model.
    penalties: Vec<f64>,
}

impl<'a> LeaveOneOut<'a> {
    /// With a `penalty`, only the shares are chosen.
    pub fn new(
        predictors: &'a Predictors,
        people: &'a [Vec<usize>],
        products: Products,
        penalty: Option<f64>,
    ) -> Self {
        let all = || Vec::from_iter([f64::INFINITY].into_iter().chain(ridge_penalties().rev()));
        Self { predictors, people, products, penalties: penalty.map_or_else(all, |penalty| vec![penalty]) }
    }

    /// Of the first `leaders` kernels, the one that does best alone gets the share 1. Then each other kernel in turn
    /// gets the share that does best beside those before it.
    pub fn choose(&self, kernels: usize, leaders: usize, progress: &Progress) -> Result<Choice> {
        let mut best = (f64::INFINITY, Choice { shares: vec![0.0; kernels], penalty: f64::INFINITY });
        let mut attempt = |shares: Vec<f64>| -> Result<Vec<f64>> {
            for (error, &penalty) in self.errors(&shares, progress)?.into_iter().zip(&self.penalties) {
                if error < best.0 {
                    best = (error, Choice { shares: shares.clone(), penalty });
                }
            }
            Ok(best.1.shares.clone())
        };
        let mut shares = vec![0.0; kernels];
        for leader in 0..leaders {
            shares = attempt((0..kernels).map(|kernel| f64::from(kernel == leader)).collect())?;
        }
        for kernel in Vec::from_iter((0..kernels).filter(|&kernel| shares[kernel] == 0.0)) {
            for share in SHARES {
                shares[kernel] = share;
                shares = attempt(shares)?;
            }
        }
        Ok(best.1)
    }

    /// The summed squared error at each penalty.
    ///
    /// With R the residuals, a person's held-out residuals are (I − H_pp)⁻¹ R_p, where the mean is the [`Hat`]
    /// matrix's one term without a penalty. With S its shrunken scores, R Rᵀ = G − S Uᵀ G − G U Sᵀ + S Uᵀ G U Sᵀ.
    fn errors(&self, shares: &[f64], progress: &Progress) -> Result<Vec<f64>> {
        let Components { loadings, values } = self.predictors.components(shares)?;
        let scores = matmul(self.predictors.columns.view(), loadings.view());
        let with_scores = matmul(self.products.with_predictors.view(), loadings.view());
        let half_among_scores = matmul(scores.t(), with_scores.view()) / 2.0;
        let intercept = Array2::from_elem((scores.nrows(), 1), (scores.nrows() as f64).sqrt().recip());
        map_in_order(&self.penalties, progress, |&penalty| {
            let hat = Hat::new(&intercept, &scores, &values, penalty);
            let half = matmul(hat.shrunk.view(), half_among_scores.view()) - &with_scores;
            let error = |(scans, own): (&Vec<usize>, &Array2<f64>)| -> Result<f64> {
                if let [scan] = scans[..] {
                    let residual = own[[0, 0]] + 2.0 * hat.shrunk.row(scan).dot(&half.row(scan));
                    return Ok(residual / (1.0 - hat.at(scan, scan)).powi(2));
                }
                let cross = matmul(hat.shrunk.select(Axis(0), scans).view(), half.select(Axis(0), scans).t());
                let (residuals, rest) = (own + &cross + cross.t(), hat.complement(scans));
                Ok(solve(rest.view(), solve(rest.view(), residuals.view())?.t())?.diag().sum())
            };
            self.people.iter().zip(&self.products.within_people).map(error).sum::<Result<f64>>()
        })
    }
}

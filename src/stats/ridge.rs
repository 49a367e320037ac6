//! Ridge regression on one training set, for many outcomes at once. The features are decomposed once, so a
//! permutation test that refits everything costs a few matrix products.

use ndarray::{Array1, Array2, ArrayView2, Axis, s};

use super::{Hat, Split, mean, principal_components, ridge_penalties, sd};
use crate::Result;
use crate::linalg::{Eigen, Svd, matmul, solve_positive, svd};

/// An eigenvalue of a Gram matrix below this share of the largest is rounding.
const RANK_FLOOR: f64 = 1e-12;

/// Keeps leave-one-out finite for an observation that the covariates fit exactly.
const JITTER: f64 = 1e-9;

/// A split of the observations, with the covariates that every regression on it removes first.
#[derive(Debug, Clone)]
pub struct Holdout {
    split: Split,
    /// Q: an orthonormal basis of the intercept and the covariates, on the training rows.
    basis: Array2<f64>,
    /// The same functions of the covariates on the test rows.
    extension: Array2<f64>,
    /// Positions among the training rows that are left out together when a penalty is chosen.
    groups: Vec<Vec<usize>>,
}

impl Holdout {
    /// `covariates` (perhaps with no columns) and `groups` have a row for every observation, in the split or not.
    pub fn new(split: Split, covariates: ArrayView2<f64>, groups: &[usize]) -> Result<Self> {
        let mut design = Array2::ones((covariates.nrows(), 1 + covariates.ncols()));
        for (mut term, covariate) in
            design.slice_mut(s![.., 1..]).columns_mut().into_iter().zip(covariates.columns())
        {
            let training = covariate.select(Axis(0), &split.train);
            let (centre, spread) = (mean(&training), sd(&training));
            let varies = spread > 1e-12 * centre.abs();
            term.assign(&covariate.mapv(|x| if varies { (x - centre) / spread } else { 0.0 }));
        }
        let Svd { u, values, v } = svd(design.select(Axis(0), &split.train).view())?;
        let rank = values.iter().filter(|&&value| value > 1e-9 * values[0]).count();
        let extension = matmul(design.select(Axis(0), &split.test).view(), v.slice(s![.., ..rank]))
            / values.slice(s![..rank]);
        let mut positions = Vec::from_iter(0..split.train.len());
        positions.sort_by_key(|&position| groups[split.train[position]]);
        let together = positions.chunk_by(|&a, &b| groups[split.train[a]] == groups[split.train[b]]);
        Ok(Self {
            groups: together.map(<[usize]>::to_vec).collect(),
            basis: u.slice_move(s![.., ..rank]),
            extension,
            split,
        })
    }

    /// The training and the test rows.
    pub fn split(&self) -> &Split {
        &self.split
    }

    /// What the covariates alone predict for the test rows. `outcomes` has every row, and a column an outcome.
    pub fn baseline(&self, outcomes: ArrayView2<f64>) -> Array2<f64> {
        let training = outcomes.select(Axis(0), &self.split.train);
        matmul(self.extension.view(), matmul(self.basis.t(), training.view()).view())
    }

    /// The training rows' part of [`Holdout::residuals`].
    pub fn training_residuals(&self, outcomes: ArrayView2<f64>) -> Array2<f64> {
        let [train, _] = self.residuals(outcomes);
        train
    }

    /// The training and the test rows of `values`, less their fit to the covariates with the training rows'
    /// coefficients. A missing value counts as its column's training mean.
    pub fn residuals(&self, values: ArrayView2<f64>) -> [Array2<f64>; 2] {
        let [mut train, mut test] =
            [&self.split.train, &self.split.test].map(|rows| values.select(Axis(0), rows));
        if values.iter().any(|x| x.is_nan()) {
            for (train, test) in train.columns_mut().into_iter().zip(test.columns_mut()) {
                let centre = Some(mean(&train)).filter(|centre| !centre.is_nan()).unwrap_or(0.0);
                train.into_iter().chain(test).filter(|x| x.is_nan()).for_each(|x| *x = centre);
            }
        }
        let squares = |rows: &Array2<f64>| (rows * rows).sum_axis(Axis(0));
        let before = squares(&train);
        let coefficients = matmul(self.basis.t(), train.view());
        train -= &matmul(self.basis.view(), coefficients.view());
        test -= &matmul(self.extension.view(), coefficients.view());
        // What is left of a column that the covariates explain is rounding, which scaling would blow up.
        let kept = ndarray::Zip::from(&squares(&train))
            .and(&before)
            .map_collect(|after, before| f64::from(*after > 1e-20 * before));
        [train * &kept, test * &kept]
    }
}

/// The decomposed features of one [`Holdout`]. Penalties are relative to a kernel whose mean diagonal is 1.
#[derive(Debug, Clone)]
pub struct Ridge<'a> {
    holdout: &'a Holdout,
    /// The training kernel's eigenpairs, U and λ, but for those that vanish.
    kernel: Eigen,
    /// The kernel between test and training rows, times U.
    reach: Array2<f64>,
}

impl<'a> Ridge<'a> {
    /// From the [residuals](Holdout::residuals) of the features.
    pub fn new(holdout: &'a Holdout, [train, test]: &[Array2<f64>; 2]) -> Result<Self> {
        if train.ncols() >= train.nrows() {
            return Self::from_kernel(holdout, &[train, test].map(|rows| matmul(rows.view(), train.t())));
        }
        let Eigen { values, vectors } =
            principal_components(matmul(train.t(), train.view()).view(), RANK_FLOOR)?;
        let roots = values.mapv(f64::sqrt);
        let reach = matmul(test.view(), vectors.view()) * &roots;
        Ok(Self::scaled(
            holdout,
            Eigen { values, vectors: matmul(train.view(), vectors.view()) / roots },
            reach,
        ))
    }

    /// From the inner products of those residuals: training with training rows, and test with training rows.
    pub fn from_kernel(holdout: &'a Holdout, [train, test]: &[Array2<f64>; 2]) -> Result<Self> {
        let kernel = principal_components(train.view(), RANK_FLOOR)?;
        let reach = matmul(test.view(), kernel.vectors.view());
        Ok(Self::scaled(holdout, kernel, reach))
    }

    fn scaled(holdout: &'a Holdout, Eigen { values, vectors }: Eigen, reach: Array2<f64>) -> Self {
        let diagonal = values.sum() / vectors.nrows() as f64;
        Self { holdout, kernel: Eigen { values: values / diagonal, vectors }, reach: reach / diagonal }
    }

    /// Predicts the test rows' residuals from the training rows' residuals, a column an outcome. A penalty of 0
    /// gives the least-squares solution of smallest norm. With none, each outcome takes the quarter-decade from
    /// 0.01 to 1,000 whose [leave-out error](Ridge::leave_out_errors) is least.
    pub fn predict(&self, outcomes: ArrayView2<f64>, penalty: Option<f64>) -> Result<Array2<f64>> {
        let Eigen { values, vectors } = &self.kernel;
        if let Some(penalty) = penalty {
            let smoother = matmul((&self.reach / &(values + penalty)).view(), vectors.t());
            return Ok(matmul(smoother.view(), outcomes));
        }
        let mut scores = matmul(vectors.t(), outcomes);
        let mut best = vec![(f64::INFINITY, 1.0); outcomes.ncols()];
        for penalty in ridge_penalties() {
            for (best, error) in best.iter_mut().zip(self.errors(outcomes, scores.view(), penalty)?) {
                if error < best.0 {
                    *best = (error, penalty);
                }
            }
        }
        for (mut column, (_, penalty)) in scores.columns_mut().into_iter().zip(best) {
            column /= &(values + penalty);
        }
        Ok(matmul(self.reach.view(), scores.view()))
    }

    /// Each outcome's summed squared error when each group of training rows in turn is left out of the fit.
    pub fn leave_out_errors(&self, outcomes: ArrayView2<f64>, penalty: f64) -> Result<Array1<f64>> {
        self.errors(outcomes, matmul(self.kernel.vectors.t(), outcomes).view(), penalty)
    }

    /// In closed form, from the [`Hat`] matrix. `scores` is Uᵀ y.
    fn errors(
        &self,
        outcomes: ArrayView2<f64>,
        scores: ArrayView2<f64>,
        penalty: f64,
    ) -> Result<Array1<f64>> {
        let hat = Hat::new(&self.holdout.basis, &self.kernel.vectors, &self.kernel.values, penalty);
        let residuals = &outcomes - &matmul(hat.shrunk.view(), scores);
        let mut errors = Array1::zeros(outcomes.ncols());
        for group in &self.holdout.groups {
            if let [row] = group[..] {
                let weight = (1.0 + JITTER - hat.at(row, row)).powi(-2);
                errors
                    .zip_mut_with(&residuals.row(row), |sum, residual| *sum += weight * residual * residual);
            } else {
                let block = hat.complement(group) + Array2::<f64>::eye(group.len()) * JITTER;
                errors += &solve_positive(block.view(), residuals.select(Axis(0), group).view())?
                    .pow2()
                    .sum_axis(Axis(0));
            }
        }
        Ok(errors)
    }
}

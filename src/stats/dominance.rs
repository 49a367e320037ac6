//! Dominance analysis: each predictor's fair share of a regression's fit (Budescu, 1993).

use ndarray::{Array1, Array2, ArrayView2, s};

use crate::Result;
use crate::error::ensure;

/// A predictor with less than this share of its variance left is a combination of the others.
const COLLINEAR: f64 = 1e-10;

/// Each predictor's gain in adjusted R², averaged over all orders in which the predictors could enter. The gains
/// add up to the full model's adjusted R². `covariance` is that of the predictors followed by the outcome, over
/// this many `observations`.
pub fn dominance(covariance: ArrayView2<f64>, observations: usize) -> Result<Array1<f64>> {
    const MOST: usize = 16;
    ensure!(
        covariance.is_square() && covariance.nrows() >= 2,
        argument,
        "dominance needs a predictor and an outcome"
    );
    let p = covariance.nrows() - 1;
    ensure!(p <= MOST, limit, "dominance analysis takes at most {MOST} predictors, not {p}");
    ensure!(observations > p + 1, data, "{observations} observations are too few for {p} predictors");

    let mut unexplained = vec![0.0; 1 << p];
    visit_subsets(&covariance.to_owned(), &covariance.diag().to_vec(), 0, &mut unexplained);
    let adjusted = |subset: usize| {
        let freedom = (observations - 1 - subset.count_ones() as usize) as f64;
        1.0 - unexplained[subset] / covariance[[p, p]] * (observations - 1) as f64 / freedom
    };
    // A given set of k others comes first in 1 of p · C(p − 1, k) orders.
    let chances = Vec::from_iter(
        (0..p).map(|k| (0..k).fold(1.0 / p as f64, |c, i| c * (i + 1) as f64 / (p - 1 - i) as f64)),
    );
    Ok(Array1::from_shape_fn(p, |predictor| {
        let others = (0..1_usize << p).filter(|subset| subset & (1 << predictor) == 0);
        others
            .map(|set| {
                chances[set.count_ones() as usize] * (adjusted(set | (1 << predictor)) - adjusted(set))
            })
            .sum()
    }))
}

/// Decides one predictor after another. `rest` is the covariance of the undecided ones and the outcome, given
/// those in `subset`, so taking one more in costs a single Schur complement.
fn visit_subsets(rest: &Array2<f64>, variances: &[f64], subset: usize, unexplained: &mut [f64]) {
    if rest.nrows() == 1 {
        unexplained[subset] = rest[[0, 0]].max(0.0);
        return;
    }
    let (predictor, pivot) = (variances.len() - rest.nrows(), rest[[0, 0]]);
    let mut others = rest.slice(s![1.., 1..]).to_owned();
    visit_subsets(&others, variances, subset, unexplained);
    if pivot > COLLINEAR * variances[predictor] {
        others.indexed_iter_mut().for_each(|((i, j), x)| *x -= rest[[0, i + 1]] * rest[[0, j + 1]] / pivot);
    }
    visit_subsets(&others, variances, subset | (1 << predictor), unexplained);
}

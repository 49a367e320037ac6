//! Chooses the penalty and the covariates' shares by leave-one-out, in closed form. It works among people: only the
//! inner products G of their FC come in. The symbols are those of [`ridge`](super::ridge).
//!
//! With R = (I − H) Y the residuals, a person's held-out residuals are (I − H_pp)⁻¹ R_p. So only each person's own
//! block of H and of R Rᵀ is needed. Such blocks are kept one after the other, in a flat list.

use ndarray::{Array1, Array2, ArrayView2, Axis, Zip};
use rayon::prelude::*;

use super::deviations::Products;
use super::ridge::{Choice, Predictors};
use crate::linalg::{matmul, matmul_into, scale_columns, solve, symmetric_product};
use crate::models::training_set::map_in_order;
use crate::stats::{ridge_penalties, shrinkage};
use crate::{Progress, Result, memory};

/// The shares that a further kernel may take, beside 0.
const SHARES: [f64; 4] = [0.03, 0.1, 0.3, 1.0];

/// Eigenvalues that differ by less than this share count as tied. Both the error of that, and the rounding in dividing
/// by a larger gap, are near 10⁻¹¹.
const TIED: f64 = 1e-5;

/// Predicts each person, or group of relatives, from all the others.
pub(super) struct LeaveOneOut<'a> {
    predictors: &'a Predictors,
    people: &'a [Vec<usize>],
    /// From the mean alone downwards, so that a tie goes to the simpler model.
    fits: Vec<ScFit>,
}

/// The fit of SC alone at one penalty, and what it leaves to the covariates.
struct ScFit {
    penalty: f64,
    /// The blocks of H₀.
    hat: Array1<f64>,
    /// The blocks of R₀ R₀ᵀ, but for an antisymmetric part, which does not count in the error.
    residuals: Array1<f64>,
    /// Z̃.
    remaining: Array2<f64>,
    /// Zᵀ Z̃.
    scatter: Array2<f64>,
    /// 2 (I − H₀) G Z̃.
    with_residuals: Array2<f64>,
    /// Z̃ᵀ G Z̃.
    among: Array2<f64>,
}

impl<'a> LeaveOneOut<'a> {
    /// With a `penalty`, only the shares are chosen.
    pub fn new(
        predictors: &'a Predictors,
        people: &'a [Vec<usize>],
        products: &Products,
        penalty: Option<f64>,
        progress: &Progress,
    ) -> Result<Self> {
        let all = || Vec::from_iter([f64::INFINITY].into_iter().chain(ridge_penalties().rev()));
        let penalties = penalty.map_or_else(all, |penalty| vec![penalty]);
        let ((u, z), (gu, gz)) =
            (predictors.split(&predictors.columns), predictors.split(&products.with_predictors));
        let values = 2 * penalties.len() * (2 * products.within_people.len() + z.len());
        memory::require(8 * values as u64, "choosing the penalty")?;
        let [hats, changes] = sc_blocks(&predictors.values, u, gu, people, &penalties);

        let fits = map_in_order(&Vec::from_iter(0..penalties.len()), progress, |&index| {
            let penalty = penalties[index];
            let fitted = predictors.fitted_covariates(penalty);
            let remaining = &z - &matmul(u, fitted.view());
            let with_fc = &gz - &matmul(gu, fitted.view());
            let refitted =
                matmul(u.t(), with_fc.view()) * shrinkage(&predictors.values, penalty).insert_axis(Axis(1));
            Ok(ScFit {
                penalty,
                hat: &hats.row(index) + (u.nrows() as f64).recip(),
                residuals: &products.within_people + &changes.row(index),
                scatter: predictors.remaining_scatter(&fitted),
                among: matmul(remaining.t(), with_fc.view()),
                with_residuals: 2.0 * (with_fc - matmul(u, refitted.view())),
                remaining,
            })
        })?;
        Ok(Self { predictors, people, fits })
    }

    /// Without SC, the covariate that does best alone gets the share 1. Then each other covariate in turn gets the
    /// share that does best beside those before it.
    pub fn choose(&self, covariates: usize, progress: &Progress) -> Result<Choice> {
        let mut shares = vec![0.0; covariates];
        let mut best = (f64::INFINITY, Choice { shares: shares.clone(), penalty: f64::INFINITY });
        let mut attempt = |shares: Vec<f64>| -> Result<Vec<f64>> {
            let errors = map_in_order(&self.fits, progress, |fit| self.error(fit, &shares))?;
            for (error, fit) in errors.into_iter().zip(&self.fits) {
                if error < best.0 {
                    best = (error, Choice { shares: shares.clone(), penalty: fit.penalty });
                }
            }
            Ok(best.1.shares.clone())
        };
        if self.predictors.values.is_empty() {
            for leader in 0..covariates {
                shares = attempt((0..covariates).map(|covariate| f64::from(covariate == leader)).collect())?;
            }
        } else {
            shares = attempt(shares)?;
        }
        for covariate in Vec::from_iter((0..covariates).filter(|&covariate| shares[covariate] == 0.0)) {
            for share in SHARES {
                shares[covariate] = share;
                shares = attempt(shares)?;
            }
        }
        Ok(best.1)
    }

    /// The summed squared error. With P = Z̃ B, H = H₀ + P Z̃ᵀ and R = R₀ − P Z̃ᵀ Y.
    fn error(&self, fit: &ScFit, shares: &[f64]) -> Result<f64> {
        let inverse = self.predictors.inverse(&fit.scatter, shares, fit.penalty)?;
        let weights = matmul(fit.remaining.view(), inverse.view());
        let change = matmul(weights.view(), fit.among.view()) - &fit.with_residuals;
        let (mut sum, mut from) = (0.0, 0);
        for scans in self.people {
            let (size, at) = (scans.len(), from);
            from += size * size;
            if let [scan] = scans[..] {
                let hat = fit.hat[at] + weights.row(scan).dot(&fit.remaining.row(scan));
                sum += (fit.residuals[at] + weights.row(scan).dot(&change.row(scan))) / (1.0 - hat).powi(2);
                continue;
            }
            let own = weights.select(Axis(0), scans);
            let block = |blocks: &Array1<f64>, further: &Array2<f64>| {
                Array2::from_shape_fn((size, size), |(a, b)| blocks[at + a * size + b])
                    + matmul(own.view(), further.select(Axis(0), scans).t())
            };
            let rest = Array2::eye(size) - block(&fit.hat, &fit.remaining);
            sum += solve(rest.view(), solve(rest.view(), block(&fit.residuals, &change).view())?.t())?
                .diag()
                .sum();
        }
        Ok(sum)
    }
}

/// For each penalty, a row with the blocks of U S Uᵀ, and one with those of R₀ R₀ᵀ − G = U S M S Uᵀ − 2 U S (G U)ᵀ,
/// where S = diag(s) and M = Uᵀ G U.
///
/// S M S would take a matrix product for each penalty. But s_a s_b = (σ_b s_a − σ_a s_b) / (σ_b − σ_a), so S M S is the
/// symmetric part of S C, with C_ab = 2 M_ab σ_b / (σ_b − σ_a) for every penalty. Where σ_a and σ_b are tied, s_a²
/// stands for s_a s_b.
fn sc_blocks(
    values: &Array1<f64>,
    u: ArrayView2<f64>,
    gu: ArrayView2<f64>,
    people: &[Vec<usize>],
    penalties: &[f64],
) -> [Array2<f64>; 2] {
    let pairs = Vec::from_iter(
        people.iter().flat_map(|scans| scans.iter().flat_map(move |&i| scans.iter().map(move |&j| (i, j)))),
    );
    let shrunk = Array2::from_shape_fn((penalties.len(), values.len()), |(row, a)| {
        values[a] / (values[a] + penalties[row])
    });
    let (mut mixing, mut ties) = (symmetric_product(u.t(), gu), Vec::new());
    if let [_] = penalties {
        // One penalty takes one product as it is, and may be so small that every digit counts.
        mixing = scale_columns(mixing.view(), shrunk.row(0));
    } else {
        for ((a, b), entry) in mixing.indexed_iter_mut() {
            let gap = values[b] - values[a];
            match gap.abs() <= TIED * values[a].max(values[b]) {
                true => ties.push((a, b, std::mem::take(entry))),
                false => *entry *= 2.0 * values[b] / gap,
            }
        }
    }
    let mut linear = &gu * -2.0;
    matmul_into(linear.view_mut(), true, u, mixing.t());
    let mut quadratic = Array2::zeros(u.dim());
    for (mut row, own) in quadratic.outer_iter_mut().zip(u.outer_iter()) {
        ties.iter().for_each(|&(a, b, entry)| row[a] += entry * own[b]);
    }
    let blocks = |weights: &Array2<f64>, right: ArrayView2<f64>| weighted_products(&pairs, u, weights, right);
    [blocks(&shrunk, u), blocks(&shrunk, linear.view()) + blocks(&shrunk.pow2(), quadratic.view())]
}

/// The entries `pairs` of A diag(w) Bᵀ, for each row w of `weights`.
fn weighted_products(
    pairs: &[(usize, usize)],
    a: ArrayView2<f64>,
    weights: &Array2<f64>,
    b: ArrayView2<f64>,
) -> Array2<f64> {
    const PAIRS: usize = 64;
    let mut entries = Array2::zeros((weights.nrows(), pairs.len()));
    let parts = Vec::from_iter(entries.axis_chunks_iter_mut(Axis(1), PAIRS).zip(pairs.chunks(PAIRS)));
    parts.into_par_iter().for_each(|(entries, pairs)| {
        let mut terms = Array2::zeros((pairs.len(), a.ncols()));
        for (row, &(i, j)) in terms.outer_iter_mut().zip(pairs) {
            Zip::from(row).and(a.row(i)).and(b.row(j)).for_each(|term, a, b| *term = a * b);
        }
        matmul_into(entries, false, weights.view(), terms.t());
    });
    entries
}

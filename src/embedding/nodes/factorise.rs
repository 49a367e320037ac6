//! Node vectors from co-occurrence counts, under the loss that skip-gram with negative sampling has on average:
//!
//! −Σᵢⱼ [Cᵢⱼ log σ(wᵢ·vⱼ) + Nᵢⱼ log σ(−wᵢ·vⱼ)] + λ (‖W‖² + ‖V‖²) / 2.
//!
//! C is scaled so that its row sums cᵢ average 1, and Nᵢⱼ = k cᵢ cⱼ^¾ / Σ c^¾ are the expected negative samples.

use ndarray::{Array2, Array3, ArrayView2, Axis, s};

use super::EmbedOptions;
use super::word2vec::NOISE_POWER;
use crate::linalg::{eigh, matmul_into};
use crate::optim::Adam;
use crate::{Progress, Result};

/// Adam's rate for the first half of the steps. It then falls linearly to zero.
const RATE: f32 = 0.1;

/// Added under the logarithm of the starting scores, where a pair that never meets would give −∞.
const RARE: f64 = 0.02;

/// The input and the output weights.
pub(super) fn factorise(
    counts: Array2<f64>,
    options: &EmbedOptions,
    progress: &Progress,
) -> Result<[Array2<f64>; 2]> {
    let visited = counts.outer_iter().filter(|row| row.sum() > 0.0).count() as f64;
    let observed = &counts * (visited / counts.sum());
    let shares = observed.sum_axis(Axis(1));
    let noise = shares.mapv(|share| share.powf(NOISE_POWER));
    let noise = &noise * (options.negatives as f64 / noise.sum());
    let all =
        Array2::from_shape_fn(observed.dim(), |(i, j)| (observed[[i, j]] + shares[i] * noise[j]) as f32);

    // Free of the rank and the penalty, the best score is the shifted pointwise mutual information.
    let shift = visited / options.negatives as f64;
    let information = Array2::from_shape_fn(observed.dim(), |(i, j)| match shares[i] * shares[j] {
        0.0 => 0.0,
        chance => (shift * observed[[i, j]] / chance + RARE).ln(),
    });
    let mut weights = leading_factors(information.view(), options.dimensions)?;

    let observed = observed.mapv(|count| count as f32);
    let mut slopes = Array2::zeros(observed.dim());
    let mut adam = Adam::new(weights.len(), 0.99);
    for step in 0..options.steps {
        progress.check()?;
        let (input, output) = (weights.index_axis(Axis(0), 0), weights.index_axis(Axis(0), 1));
        matmul_into(slopes.view_mut(), false, input, output.t());
        scores_to_slopes(flat_mut(slopes.as_slice_mut()), flat(all.as_slice()), flat(observed.as_slice()));
        let mut gradient = &weights * options.penalty as f32;
        matmul_into(gradient.index_axis_mut(Axis(0), 0), true, slopes.view(), output);
        matmul_into(gradient.index_axis_mut(Axis(0), 1), true, slopes.t(), input);
        let remaining = 1.0 - step as f32 / options.steps as f32;
        adam.step(
            flat_mut(weights.as_slice_mut()),
            flat(gradient.as_slice()),
            RATE * (2.0 * remaining).min(1.0),
        );
    }
    Ok([0, 1].map(|side| weights.index_axis(Axis(0), side).mapv(f64::from)))
}

/// W and V, stacked, such that W Vᵀ is the best approximation of its rank to a symmetric matrix.
fn leading_factors(matrix: ArrayView2<f64>, rank: usize) -> Result<Array3<f32>> {
    let eigen = eigh(matrix)?;
    let mut order: Vec<usize> = (0..matrix.nrows()).collect();
    order.sort_by(|&a, &b| eigen.values[b].abs().total_cmp(&eigen.values[a].abs()));
    let mut factors = Array3::zeros((2, matrix.nrows(), rank));
    for (dimension, &index) in order.iter().take(rank).enumerate() {
        let value = eigen.values[index];
        let column = eigen.vectors.column(index).mapv(|x| (x * value.abs().sqrt()) as f32);
        factors.slice_mut(s![0, .., dimension]).assign(&column);
        factors.slice_mut(s![1, .., dimension]).assign(&(column * value.signum() as f32));
    }
    Ok(factors)
}

fn flat(values: Option<&[f32]>) -> &[f32] {
    values.expect("the arrays here are contiguous")
}

fn flat_mut(values: Option<&mut [f32]>) -> &mut [f32] {
    values.expect("the arrays here are contiguous")
}

/// Replaces each score x by the loss's slope there, (C + N) σ(x) − C.
fn scores_to_slopes(scores: &mut [f32], all: &[f32], observed: &[f32]) {
    pulp::Arch::new().dispatch(
        #[inline(always)]
        move || {
            for ((score, all), observed) in scores.iter_mut().zip(all).zip(observed) {
                *score = all / (1.0 + exp(-*score)) - observed;
            }
        },
    );
}

/// eˣ to five digits for |x| ≤ 20, and constant beyond, as (e^(x/32))³² in operations that vectorise.
#[inline(always)]
fn exp(x: f32) -> f32 {
    let t = x.clamp(-20.0, 20.0) / 32.0;
    let series =
        [7.0_f32, 6.0, 5.0, 4.0, 3.0, 2.0, 1.0].iter().fold(1.0, |tail, k| 1.0 + t * k.recip() * tail);
    (0..5).fold(series, |power, _| power * power)
}

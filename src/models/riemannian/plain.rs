//! The model as its formulas read, in f64. The tuned path is tested against it.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use crate::Result;
use crate::data::{Fc, Sc};
use crate::linalg::{from_upper_triangle, matmul, squared_distances, upper_triangle};

/// A diffusion map leaves out its last components while together they hold less than this share of D².
const NEGLIGIBLE: f64 = 2e-3;

/// How many of these eigenvalues, ordered by |λ|, matter to walks of this `length`. The first does not count
/// towards the total, since its eigenvector is nearly constant and adds little to any distance.
pub(super) fn rank(values: &[f64], length: usize) -> usize {
    let energy = |value: &f64| value.powi(2 * length as i32);
    let mut allowance = NEGLIGIBLE * values.iter().skip(1).map(energy).sum::<f64>();
    let matters = |value: &f64| {
        allowance -= energy(value);
        // Below this floor, products in single precision could be denormal.
        allowance < 0.0 && energy(value) > 1e-14
    };
    values.iter().rposition(matters).map_or(1, |last| last + 1)
}

/// The diffusion map Yₜ = Ψ Λᵗ of walks of this `length`: regions × at most so many `components`.
pub fn diffusion_map(sc: &Sc, components: usize, length: usize) -> Result<Array2<f64>> {
    let modes = sc.dominant_modes(components)?;
    let kept = modes.select(&Vec::from_iter(0..rank(&modes.values.to_vec(), length)));
    Ok(kept.vectors * kept.values.mapv(|value| value.powi(length as i32)))
}

/// The squared distances D² of each pair of points, and the bandwidth γ = 1 / sd(D²).
fn distances(points: ArrayView2<f64>) -> (Array1<f64>, f64) {
    let distances = upper_triangle(squared_distances(points).view());
    let sd = distances.std(0.0);
    (distances, if sd > 0.0 { sd.recip() } else { 0.0 })
}

/// b + Σₜ αₜ exp(−γ D²(Zₜ)) for each pair of regions. `weights` is α followed by b.
pub fn fused_kernel(points: &[Array2<f64>], weights: ArrayView1<f64>) -> Array1<f64> {
    let kernels = points.iter().zip(weights).map(|(points, weight)| {
        let (distances, gamma) = distances(points.view());
        distances.mapv(|d| weight * (-gamma * d).exp())
    });
    kernels.reduce(|sum, kernel| sum + kernel).unwrap_or_default() + weights[points.len()]
}

/// One subject's squared error against (F + 1) / 2 over the pairs of regions, and its Euclidean gradient in
/// each walk's rotation.
pub fn loss_and_gradients(
    maps: &[Array2<f64>],
    rotations: &[ArrayView2<f64>],
    weights: ArrayView1<f64>,
    fc: &Fc,
) -> (f64, Vec<Array2<f64>>) {
    let points =
        Vec::from_iter(rotations.iter().zip(maps).map(|(rotation, map)| matmul(rotation.view(), map.view())));
    let residual = fused_kernel(&points, weights) - (fc.edges() + 1.0) / 2.0;

    let gradient = |((points, map), &weight): ((&Array2<f64>, &Array2<f64>), &f64)| {
        let (distances, gamma) = distances(points.view());
        // ∂L/∂D² has a direct part, and one through γ, with ∂γ/∂D² = −γ³ (D² − mean) / pairs.
        let pull = 2.0 * weight * &residual * distances.mapv(|d| (-gamma * d).exp());
        let deviations = &distances - distances.sum() / distances.len() as f64;
        let slopes =
            -gamma * &pull + gamma.powi(3) * pull.dot(&distances) / distances.len() as f64 * deviations;
        // With those slopes as the weights of a graph, ∂L/∂Z is twice its Laplacian times Z.
        let slopes = from_upper_triangle(points.nrows(), slopes.view());
        let laplacian = Array2::from_diag(&slopes.sum_axis(Axis(1))) - slopes;
        2.0 * matmul(matmul(laplacian.view(), points.view()).view(), map.t())
    };
    (residual.dot(&residual), points.iter().zip(maps).zip(weights).map(gradient).collect())
}

//! The weighted clustering coefficient.

use ndarray::{Array1, Axis, Zip};

use super::Graph;
use crate::Progress;
use crate::linalg::matmul;

/// Each region's clustering coefficient (Onnela et al., 2005): Cᵢ = Σⱼₕ ∛(wᵢⱼ wⱼₕ wₕᵢ) / (kᵢ (kᵢ − 1)), with k the
/// degree, and the weights divided by the largest.
///
/// Negative weights count as absent, with a note. A region with fewer than two neighbours has 0.
pub fn clustering(graph: impl Into<Graph>, progress: &Progress) -> Array1<f64> {
    let sc = graph.into().without_negatives("clustering", progress);
    let largest = sc.triangle().peak();
    let roots =
        sc.triangle().map(|weight| if weight > 0.0 { (weight / largest).cbrt() } else { 0.0 }).square();
    let triangles = (matmul(roots.view(), roots.view()) * &roots).sum_axis(Axis(1));
    Zip::from(&triangles)
        .and(&sc.degree())
        .map_collect(|&triangles, &k| if k < 2.0 { 0.0 } else { triangles / (k * (k - 1.0)) })
}

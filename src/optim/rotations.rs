//! The rotation group SO(n).

use ndarray::{Array2, Array3, ArrayView2, Axis, s};
use rayon::prelude::*;

use super::Manifold;
use crate::Result;
use crate::linalg::{determinant_sign, eigh, matmul, solve};

/// The product SO(n)ᵐ of rotation groups. The tangent vector Ω A at Ω is written as the skew matrix A.
#[derive(Debug, Clone, Copy)]
pub struct Rotations;

impl Rotations {
    /// The Riemannian gradient skew(Ωᵀ G) at Ω, for the Euclidean gradient G.
    pub fn project(rotation: ArrayView2<f64>, gradient: ArrayView2<f64>) -> Array2<f64> {
        let product = matmul(rotation.t(), gradient);
        ndarray::Zip::from(&product).and(product.t()).map_collect(|a, b| (a - b) / 2.0)
    }
}

impl Manifold for Rotations {
    /// The Cayley transform Ω (I − A/2)⁻¹ (I + A/2), which equals 2 Ω (I − A/2)⁻¹ − Ω: one linear solve.
    fn retract(&self, point: &Array3<f64>, direction: &Array3<f64>, step: f64) -> Result<Array3<f64>> {
        let mut moved = point.clone();
        let factors: Vec<_> = moved.outer_iter_mut().zip(direction.axis_iter(Axis(0))).collect();
        factors.into_par_iter().try_for_each(|(mut rotation, skew)| -> Result<()> {
            let mut system = 0.5 * step * &skew;
            system.diag_mut().fill(1.0);
            let solution = solve(system.view(), rotation.t())?;
            rotation.zip_mut_with(&solution.t(), |old, new| *old = 2.0 * new - *old);
            Ok(())
        })?;
        Ok(moved)
    }
}

/// The rotation that turns each column of the orthogonal matrix `from` onto that of `to`. Where that would be
/// a reflection, the last column is turned onto its opposite.
pub fn rotation_between(from: ArrayView2<f64>, to: ArrayView2<f64>) -> Result<Array2<f64>> {
    let (turn, last) = (matmul(to, from.t()), s![.., -1..]);
    let is_reflection = determinant_sign(turn.view())? < 0.0;
    Ok(if is_reflection { turn - 2.0 * matmul(to.slice(last), from.slice(last).t()) } else { turn })
}

/// The skew matrix log(Aᵀ B), which leads from the rotation A to the rotation B.
///
/// The symmetric part of a rotation has the eigenvalues cos θ, and its skew part acts on the same planes as
/// sin θ. So the logarithm is the skew part times θ / sin θ. A half turn has no unique logarithm, and gets 0.
pub fn rotation_log(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<Array2<f64>> {
    let (symmetric, skew) = relative_parts(a, b);
    let stretch = eigh(symmetric.view())?.map(|cos| {
        let angle = cos.clamp(-1.0, 1.0).acos();
        if angle < 1e-6 { 1.0 } else { angle / angle.sin().max(1e-6) }
    });
    Ok(matmul(skew.view(), stretch.view()))
}

/// The geodesic distance ‖log(Aᵀ B)‖ between two rotations, in the Frobenius norm.
pub fn geodesic_distance(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Result<f64> {
    let cosines = eigh(relative_parts(a, b).0.view())?.values;
    Ok(cosines.iter().map(|cos| cos.clamp(-1.0, 1.0).acos().powi(2)).sum::<f64>().sqrt())
}

/// The symmetric and the skew part of Aᵀ B.
fn relative_parts(a: ArrayView2<f64>, b: ArrayView2<f64>) -> (Array2<f64>, Array2<f64>) {
    let relative = matmul(a.t(), b);
    (0.5 * (&relative + &relative.t()), 0.5 * (&relative - &relative.t()))
}

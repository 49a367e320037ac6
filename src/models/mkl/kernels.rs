//! The heat kernels, as functions of the Laplacian's eigenvalues.

use ndarray::{Array1, Array2, s};

use crate::data::Sc;
use crate::linalg::{eigh, matmul};
use crate::models::training_set::map_in_order;
use crate::{Progress, Result};

/// A Laplacian eigenvalue below this is zero up to rounding.
const ZERO: f64 = 1e-9;

/// Orthonormal combinations of the heat kernels. A ridge penalty is the same in any orthonormal basis, and the
/// first few of these span the kernels almost exactly, which shrinks the Gram matrix from 16n to about 3n a side.
#[derive(Debug, Clone)]
pub(super) struct Kernels {
    /// Kernels × combinations.
    pub combinations: Array2<f64>,
}

impl Kernels {
    /// The principal combinations of `count` kernels over these SCs.
    pub fn new(scs: &[&Sc], count: usize, tolerance: f64, progress: &Progress) -> Result<Self> {
        let products = map_in_order(scs, progress, |sc| {
            let heat = heat(sc, count)?;
            Ok(matmul(heat.t(), heat.view()))
        })?;
        let energy = eigh(products.iter().fold(Array2::zeros((count, count)), |sum, x| sum + x).view())?;
        let floor = tolerance * energy.values.sum();
        let kept = energy.values.iter().filter(|&&value| tolerance == 0.0 || value > floor).count().max(1);
        Ok(Self { combinations: energy.vectors.slice(s![.., ..kept]).to_owned() })
    }

    /// The number of combinations.
    pub fn len(&self) -> usize {
        self.combinations.ncols()
    }

    /// Each combination's weight on each of this SC's eigenmodes: modes × combinations.
    pub fn at(&self, sc: &Sc) -> Result<Array2<f64>> {
        Ok(matmul(heat(sc, self.combinations.nrows())?.view(), self.combinations.view()))
    }
}

/// exp(−tᵢ λ), modes × kernels. tᵢ = −ln(aᵢ) / λ*, with aᵢ evenly from 0.01 to 0.95, and λ* the ⌈n/40⌉-th
/// smallest eigenvalue, or the first after it that is not zero.
fn heat(sc: &Sc, count: usize) -> Result<Array2<f64>> {
    let values = sc.normalised_spectrum()?.values.mapv(|value| (1.0 - value).max(0.0));
    let from = values.len().div_ceil(40) - 1;
    let reference = values.iter().copied().skip(from).find(|&value| value > ZERO).unwrap_or(1.0);
    let times = Array1::linspace(0.01, 0.95, count).mapv(|a: f64| -a.ln() / reference);
    Ok(Array2::from_shape_fn((values.len(), count), |(mode, kernel)| (-times[kernel] * values[mode]).exp()))
}

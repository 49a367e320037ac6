//! The eigenpairs of largest |λ|: tridiagonalise, solve that for them alone, and transform them back.

use ndarray::{Array1, Array2, ArrayView2};
use pulp::{Arch, Simd, WithSimd};

use super::householder::Reduction;
use super::tridiagonal::{LANES, Tridiagonal};

/// The `count` dominant eigenvalues, ascending, and their vectors as columns. None if they do not converge.
pub fn eigh_dominant(matrix: ArrayView2<f64>, count: usize) -> Option<(Array1<f64>, Array2<f64>)> {
    Arch::new().dispatch(Dominant { matrix, count })
}

struct Dominant<'a> {
    matrix: ArrayView2<'a, f64>,
    count: usize,
}

impl WithSimd for Dominant<'_> {
    type Output = Option<(Array1<f64>, Array2<f64>)>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let Self { matrix, count } = self;
        let unit = super::peak(matrix).max(f64::MIN_POSITIVE);
        let reduction = Reduction::new(simd, matrix, unit.recip());
        let (values, mut groups) = Tridiagonal::new(&reduction.diagonal, &reduction.links).dominant(count)?;
        for rows in &mut groups {
            reduction.transform(simd, rows);
        }
        let entry = |(row, column): (usize, usize)| groups[column / LANES][row][column % LANES];
        Some((Array1::from(values) * unit, Array2::from_shape_fn((matrix.nrows(), count), entry)))
    }
}

/// All eigenvalues, ascending, by the same reduction.
pub fn eigenvalues(matrix: ArrayView2<f64>) -> Vec<f64> {
    Arch::new().dispatch(Values(matrix))
}

struct Values<'a>(ArrayView2<'a, f64>);

impl WithSimd for Values<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        let unit = super::peak(self.0).max(f64::MIN_POSITIVE);
        let reduction = Reduction::new(simd, self.0, unit.recip());
        Tridiagonal::new(&reduction.diagonal, &reduction.links)
            .values()
            .iter()
            .map(|value| value * unit)
            .collect()
    }
}

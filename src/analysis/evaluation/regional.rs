//! How a prediction agrees with a measurement region by region, from one pass over their upper triangles.

use ndarray::Array1;
use pulp::{Arch, Simd, WithSimd};

use crate::data::Triangle;

/// The sums that are taken over each region's row: of a, b, a², b² and a b.
const SUMS: usize = 5;

pub struct Agreement {
    /// Each region's r between its two rows, the diagonal left out. A constant row, as an isolated region's
    /// prediction may be, has r = 0.
    pub regional: Array1<f64>,
    /// The squared error over the measurement's square.
    pub nmse: f64,
}

impl Agreement {
    pub fn new(measured: &Triangle, predicted: &Triangle) -> Self {
        let (sums, squared_error) = Arch::new().dispatch(RowSums(measured, predicted));
        let regions = measured.n_regions();
        let count = regions as f64 - 1.0;
        let correlation = |region: usize| {
            let [a, b, aa, bb, ab] = sums.each_ref().map(|sums| sums[region]);
            let (spread_a, spread_b) = (aa - a * a / count, bb - b * b / count);
            let varies = spread_a > 1e-12 * aa && spread_b > 1e-12 * bb;
            if varies { ((ab - a * b / count) / (spread_a * spread_b).sqrt()).clamp(-1.0, 1.0) } else { 0.0 }
        };
        let square = sums[2][..regions].iter().sum::<f64>() / 2.0;
        Self { regional: (0..regions).map(correlation).collect(), nmse: squared_error / square }
    }
}

/// Gives the [`SUMS`] for each region, and Σ (a − b)² over the pairs. An entry counts for its row and its column.
struct RowSums<'a>(&'a Triangle, &'a Triangle);

impl WithSimd for RowSums<'_> {
    type Output = ([Vec<f64>; SUMS], f64);

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        // A row's last vector is filled up with zeros, which land in the padding.
        let mut sums = [(); SUMS].map(|()| vec![0.0; self.0.n_regions() + S::F64_LANES]);
        let mut squared_error = simd.splat_f64s(0.0);
        for (region, (a, b)) in self.0.tails().zip(self.1.tails()).enumerate() {
            let ((a, a_rest), (b, b_rest)) = (S::as_simd_f64s(a), S::as_simd_f64s(b));
            let last = (simd.partial_load_f64s(a_rest), simd.partial_load_f64s(b_rest));
            let columns = sums.each_mut().map(|sums| S::as_mut_simd_f64s(&mut sums[region + 1..]).0);
            let mut row = [simd.splat_f64s(0.0); SUMS];
            for at in 0..a.len() + 1 {
                let (a, b) = if at < a.len() { (a[at], b[at]) } else { last };
                let terms = [a, b, simd.mul_f64s(a, a), simd.mul_f64s(b, b), simd.mul_f64s(a, b)];
                for kind in 0..SUMS {
                    row[kind] = simd.add_f64s(row[kind], terms[kind]);
                    columns[kind][at] = simd.add_f64s(columns[kind][at], terms[kind]);
                }
                let error = simd.sub_f64s(a, b);
                squared_error = simd.mul_add_e_f64s(error, error, squared_error);
            }
            for (sums, row) in sums.iter_mut().zip(row) {
                sums[region] += simd.reduce_sum_f64s(row);
            }
        }
        (sums, simd.reduce_sum_f64s(squared_error))
    }
}

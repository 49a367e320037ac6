//! A linear kernel between any SC and a bounded set of training subjects.
//!
//! With every training subject as a landmark this is exact kernel ridge regression. With fewer it is Nyström's
//! approximation, whose time and memory grow only linearly with the cohort.

use ndarray::{Array1, Array2, Axis, s};
use rayon::prelude::*;

use super::features::{ResidualFeature, features};
use crate::data::Sc;
use crate::linalg::matmul;
use crate::{Progress, Result};

/// Subjects are taken this many at a time, so that their features or FC never exist all at once.
pub(super) const BLOCK: usize = 256;

/// Features are multiplied in single precision this many at a time, and the products summed in double.
const STRETCH: usize = 8192;

#[derive(Debug, Clone)]
pub(super) struct Landmarks {
    pub families: Vec<ResidualFeature>,
    /// The landmarks' mean features.
    pub centre: Array1<f64>,
    /// A factor for each family, which gives all the same share of a kernel whose diagonal has the mean 1.
    pub scales: Array1<f64>,
    /// The centred and scaled features: landmarks × features.
    pub rows: Array2<f32>,
}

impl Landmarks {
    /// From `count` landmarks, with the features of each.
    pub fn new(
        families: &[ResidualFeature],
        [count, regions]: [usize; 2],
        features: impl Fn(usize) -> Array1<f64> + Sync,
        progress: &Progress,
    ) -> Result<Self> {
        // Deviations from the first subject keep their digits in single precision.
        let origin = features(0);
        let mut rows = fill([count, origin.len()], progress, |index| features(index) - &origin)?;
        let mut shift = Array1::<f64>::zeros(origin.len());
        rows.rows().into_iter().for_each(|row| shift.zip_mut_with(&row, |sum, &x| *sum += f64::from(x)));
        shift /= count as f64;
        rows -= &shift.mapv(|x| x as f32);

        let (mut scales, mut from) = (Vec::new(), 0);
        for family in families {
            let span = from..from + family.len(regions);
            let mut part = rows.slice_mut(s![.., span.clone()]);
            let variance =
                part.rows().into_iter().map(|row| f64::from(row.dot(&row))).sum::<f64>() / count as f64;
            let varies = variance > 1e-20 * origin.slice(s![span.clone()]).pow2().sum();
            let scale = if varies { (variance * families.len() as f64).sqrt().recip() } else { 0.0 };
            part *= scale as f32;
            scales.push(scale);
            from = span.end;
        }
        Ok(Self { families: families.to_vec(), centre: origin + shift, scales: scales.into(), rows })
    }

    /// The kernel among the landmarks.
    pub fn kernel(&self, progress: &Progress) -> Result<Array2<f64>> {
        self.products(&self.rows, progress)
    }

    /// The kernel between these SCs and the landmarks: SCs × landmarks.
    pub fn kernel_with(&self, scs: &[&Sc], progress: &Progress) -> Result<Array2<f64>> {
        self.products(
            &fill([scs.len(), self.centre.len()], progress, |index| self.standardised(scs[index]))?,
            progress,
        )
    }

    /// The kernel between one SC and each landmark.
    pub fn similarities(&self, sc: &Sc) -> Array1<f64> {
        self.rows.dot(&self.standardised(sc).mapv(|x| x as f32)).mapv(f64::from)
    }

    fn standardised(&self, sc: &Sc) -> Array1<f64> {
        let mut values = features(&self.families, sc) - &self.centre;
        let mut from = 0;
        for (family, &scale) in self.families.iter().zip(&self.scales) {
            let to = from + family.len(sc.n_regions());
            values.slice_mut(s![from..to]).mapv_inplace(|x| x * scale);
            from = to;
        }
        values
    }

    fn products(&self, rows: &Array2<f32>, progress: &Progress) -> Result<Array2<f64>> {
        let mut products = Array2::<f64>::zeros((rows.nrows(), self.rows.nrows()));
        let blocks = products.axis_chunks_iter_mut(Axis(0), BLOCK).zip(rows.axis_chunks_iter(Axis(0), BLOCK));
        Vec::from_iter(blocks).into_par_iter().try_for_each(|(mut sum, block)| -> Result<()> {
            let stretches = block.axis_chunks_iter(Axis(1), STRETCH);
            for (left, right) in stretches.zip(self.rows.axis_chunks_iter(Axis(1), STRETCH)) {
                progress.check()?;
                sum.zip_mut_with(&matmul(left, right.t()), |sum, &x| *sum += f64::from(x));
            }
            Ok(())
        })?;
        Ok(products)
    }
}

/// A matrix in single precision, from each row's values.
fn fill(
    shape: [usize; 2],
    progress: &Progress,
    values: impl Fn(usize) -> Array1<f64> + Sync,
) -> Result<Array2<f32>> {
    let mut rows = Array2::<f32>::zeros(shape);
    Vec::from_iter(rows.rows_mut()).into_par_iter().enumerate().try_for_each(|(index, mut row)| {
        row.zip_mut_with(&values(index), |stored, &x| *stored = x as f32);
        progress.check()
    })?;
    Ok(rows)
}

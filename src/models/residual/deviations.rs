//! The training subjects' deviations from their mean FC. All work on edges is here, a block of subjects at a time.

use ndarray::{Array1, Array2, ArrayView2, ArrayViewMut1, ArrayViewMut2, Axis, Zip, s};
use rayon::prelude::*;

use super::gram::{FcGram, STRIP, levelled_products};
use super::landmarks::BLOCK;
use crate::data::{Cohort, Fc, Prepared};
use crate::linalg::{matmul, matmul_into};
use crate::models::training_set::map_in_order;
use crate::{Progress, Result};

/// Y: subjects × pairs.
pub(super) struct Deviations<'a> {
    fcs: Vec<&'a Fc>,
    prepared: &'a Prepared,
    pub mean: Array1<f64>,
}

/// What leave-one-out needs of G = Y Yᵀ, where each row of Y is less its own mean, which r ignores.
pub(super) struct Products {
    /// G X, for the predictors X.
    pub with_predictors: Array2<f64>,
    /// The block of G among each person's scans, one after the other.
    pub within_people: Array1<f64>,
    /// Xᵀ Y, if it was made on the way.
    pub maps: Option<Array2<f32>>,
}

impl<'a> Deviations<'a> {
    pub fn new(training: &'a Cohort) -> Result<Self> {
        Ok(Self { fcs: training.fcs()?, prepared: training.prepared(), mean: training.mean_fc()?.edges() })
    }

    /// Writes a subject's row, less `level`.
    fn write(&self, subject: usize, level: f64, row: ArrayViewMut1<f32>) {
        Zip::from(row)
            .and(self.fcs[subject].triangle().edges())
            .and(&self.mean)
            .for_each(|own, &x, &mean| *own = (x - mean - level) as f32);
    }

    /// For a large cohort, G itself is never made.
    pub fn products(
        &self,
        predictors: ArrayView2<f64>,
        people: &[Vec<usize>],
        progress: &Progress,
    ) -> Result<Products> {
        if is_tall(predictors) {
            return self.products_through_maps(predictors, people, progress);
        }
        let gram = match FcGram::centred(self.prepared, &self.fcs) {
            Some(gram) => gram,
            None => levelled_products(&self.fcs, self.mean.view(), progress)?,
        };
        let mut within = Vec::new();
        for scans in people {
            scans.iter().for_each(|&i| within.extend(scans.iter().map(|&j| gram[[i, j]])));
        }
        Ok(Products {
            with_predictors: matmul(gram.view(), predictors),
            within_people: within.into(),
            maps: None,
        })
    }

    /// G X as Y (Xᵀ Y)ᵀ, in single precision: with so many subjects no fit is close enough to need more.
    fn products_through_maps(
        &self,
        predictors: ArrayView2<f64>,
        people: &[Vec<usize>],
        progress: &Progress,
    ) -> Result<Products> {
        let maps = self.maps(predictors, progress)?;
        let (level, blocks) = (self.mean.mean().unwrap_or(0.0), blocks_of(people, block_for(maps.nrows())));
        let parts = map_in_order(&blocks, progress, |block| {
            let subjects = block.concat();
            let mut rows = Array2::<f32>::zeros((subjects.len(), self.mean.len()));
            for (row, &subject) in rows.outer_iter_mut().zip(&subjects) {
                self.write(subject, self.fcs[subject].triangle().mean() - level, row);
            }
            let (mut within, mut rest) = (Vec::new(), rows.view());
            for scans in *block {
                let (own, later) = rest.split_at(Axis(0), scans.len());
                match scans.len() {
                    1 => within.push(own.row(0).dot(&own.row(0))),
                    _ => within.extend(matmul(own, own.t())),
                }
                rest = later;
            }
            Ok((within, matmul(rows.view(), maps.t())))
        })?;
        let mut with_predictors = Array2::zeros(predictors.dim());
        let rows = parts.iter().flat_map(|(_, rows)| rows.outer_iter());
        for (&subject, row) in people.iter().flatten().zip(rows) {
            with_predictors.row_mut(subject).zip_mut_with(&row, |own, &x| *own = f64::from(x));
        }
        let within_people = parts.iter().flat_map(|(within, _)| within).copied().map(f64::from).collect();
        Ok(Products { with_predictors, within_people, maps: Some(maps) })
    }

    /// T Xᵀ Y as two factors, of which the second is the smaller of Xᵀ Y and Y, or nearly.
    pub fn factors(
        &self,
        solution: ArrayView2<f64>,
        predictors: ArrayView2<f64>,
        maps: Option<Array2<f32>>,
        progress: &Progress,
    ) -> Result<(Array2<f32>, Array2<f32>)> {
        let solution = solution.mapv(|x| x as f32);
        if is_tall(predictors) {
            return Ok((solution, maps.map_or_else(|| self.maps(predictors, progress), Ok)?));
        }
        let mut rows = Array2::zeros((self.fcs.len(), self.mean.len()));
        self.write_from(0, rows.view_mut());
        Ok((matmul(solution.view(), predictors.mapv(|x| x as f32).t()), rows))
    }

    fn write_from(&self, first: usize, mut rows: ArrayViewMut2<f32>) {
        let rows = Vec::from_iter(rows.outer_iter_mut()).into_par_iter().enumerate();
        rows.for_each(|(index, row)| self.write(first + index, 0.0, row));
    }

    /// Xᵀ Y.
    fn maps(&self, predictors: ArrayView2<f64>, progress: &Progress) -> Result<Array2<f32>> {
        let size = block_for(predictors.ncols());
        let mut maps = Array2::<f32>::zeros((predictors.ncols(), self.mean.len()));
        let mut buffer = Array2::<f32>::zeros((size.min(self.fcs.len()), self.mean.len()));
        for (block, own) in predictors.axis_chunks_iter(Axis(0), size).enumerate() {
            progress.check()?;
            let mut rows = buffer.slice_mut(s![..own.nrows(), ..]);
            self.write_from(block * size, rows.view_mut());
            add_product(&mut maps, own.mapv(|x| x as f32).t(), rows.view());
        }
        Ok(maps)
    }
}

/// Whether there are so many subjects that it is quicker to work among the predictors' maps than among people.
fn is_tall(predictors: ArrayView2<f64>) -> bool {
    predictors.nrows() > 2 * predictors.ncols()
}

/// The subjects in a product with so many maps. With few, a block that stays in the cache is quicker.
fn block_for(maps: usize) -> usize {
    (2 * maps).clamp(32, BLOCK)
}

/// Runs of whole people with about so many scans.
fn blocks_of(people: &[Vec<usize>], scans: usize) -> Vec<&[Vec<usize>]> {
    let each = people.iter().map(Vec::len).sum::<usize>().div_ceil(people.len());
    people.chunks(scans.div_ceil(each)).collect()
}

/// Adds A B to `sum`, where B is wide.
fn add_product(sum: &mut Array2<f32>, a: ArrayView2<f32>, b: ArrayView2<f32>) {
    let strips = sum.axis_chunks_iter_mut(Axis(1), STRIP).zip(b.axis_chunks_iter(Axis(1), STRIP));
    Vec::from_iter(strips).into_par_iter().for_each(|(sum, b)| matmul_into(sum, true, a, b));
}

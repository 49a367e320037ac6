//! The training subjects' deviations from their mean FC. All work on edges is here, a block of subjects at a time.

use ndarray::{Array1, Array2, ArrayView2, Axis, Zip, s};
use rayon::prelude::*;

use super::gram::FcGram;
use super::landmarks::BLOCK;
use crate::data::{Cohort, Fc, Prepared};
use crate::linalg::{Real, matmul, matmul_into};
use crate::models::training_set::map_in_order;
use crate::{Progress, Result};

/// Wide matrices are shared among threads in strips of this many columns.
pub(super) const STRIP: usize = 2048;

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
    /// The block of G among each person's scans.
    pub within_people: Vec<Array2<f64>>,
}

impl<'a> Deviations<'a> {
    pub fn new(training: &'a Cohort) -> Result<Self> {
        Ok(Self { fcs: training.fcs()?, prepared: training.prepared(), mean: training.mean_fc()?.edges() })
    }

    fn of(&self, subject: usize) -> Array1<f64> {
        self.fcs[subject].edges() - &self.mean
    }

    /// These subjects' rows, each less its own mean.
    fn levelled(&self, subjects: &[usize]) -> Array2<f64> {
        let mut rows = Array2::<f64>::zeros((subjects.len(), self.mean.len()));
        for (mut row, &subject) in rows.rows_mut().into_iter().zip(subjects) {
            let own = self.of(subject);
            let level = own.mean().unwrap_or(0.0);
            row.assign(&(own - level));
        }
        rows
    }

    /// From the prepared Gram matrix if there is one, and otherwise without ever holding all pairs of subjects.
    pub fn products(
        &self,
        predictors: ArrayView2<f64>,
        people: &[Vec<usize>],
        progress: &Progress,
    ) -> Result<Products> {
        if let Some(gram) = FcGram::centred(self.prepared, &self.fcs) {
            let within = |scans: &Vec<usize>| {
                Array2::from_shape_fn((scans.len(), scans.len()), |(a, b)| gram[[scans[a], scans[b]]])
            };
            let within_people = people.iter().map(within).collect();
            return Ok(Products { with_predictors: matmul(gram.view(), predictors), within_people });
        }
        let everyone = Vec::from_iter(0..self.fcs.len());
        let mut maps = Array2::<f64>::zeros((predictors.ncols(), self.mean.len()));
        for (subjects, own) in everyone.chunks(BLOCK).zip(predictors.axis_chunks_iter(Axis(0), BLOCK)) {
            progress.check()?;
            add_product(&mut maps, own.t(), self.levelled(subjects).view());
        }
        let blocks = Vec::from_iter(people.chunks(BLOCK));
        let parts = map_in_order(&blocks, progress, |block| {
            let (rows, mut from) = (self.levelled(&block.concat()), 0);
            let within = block.iter().map(|scans| {
                from += scans.len();
                let own = rows.slice_axis(Axis(0), (from - scans.len()..from).into());
                matmul(own, own.t())
            });
            Ok((Vec::from_iter(within), matmul(rows.view(), maps.t())))
        })?;
        let mut products =
            Products { with_predictors: Array2::zeros(predictors.dim()), within_people: Vec::new() };
        for (block, (within, rows)) in blocks.iter().zip(parts) {
            products.within_people.extend(within);
            for (&subject, row) in block.iter().flatten().zip(rows.rows()) {
                products.with_predictors.row_mut(subject).assign(&row);
            }
        }
        Ok(products)
    }

    /// W Y, for weights W with a column a subject.
    pub fn weighted_sums(&self, weights: ArrayView2<f64>, progress: &Progress) -> Result<Array2<f32>> {
        const SUBJECTS: usize = 2 * BLOCK;
        let mut sums = Array2::<f32>::zeros((weights.nrows(), self.mean.len()));
        let mut buffer = Array2::<f32>::zeros((SUBJECTS.min(self.fcs.len()), self.mean.len()));
        let weights = weights.mapv(|x| x as f32);
        for (fcs, weights) in self.fcs.chunks(SUBJECTS).zip(weights.axis_chunks_iter(Axis(1), SUBJECTS)) {
            progress.check()?;
            let mut rows = buffer.slice_mut(s![..fcs.len(), ..]);
            Vec::from_iter(rows.rows_mut()).into_par_iter().zip(fcs).for_each(|(row, fc)| {
                Zip::from(row)
                    .and(&fc.edges())
                    .and(&self.mean)
                    .for_each(|own, &x, &mean| *own = (x - mean) as f32);
            });
            add_product(&mut sums, weights, rows.view());
        }
        Ok(sums)
    }
}

/// Adds A B to `sum`, where B is wide.
fn add_product<T: Real + Send + Sync>(sum: &mut Array2<T>, a: ArrayView2<T>, b: ArrayView2<T>) {
    let strips = sum.axis_chunks_iter_mut(Axis(1), STRIP).zip(b.axis_chunks_iter(Axis(1), STRIP));
    Vec::from_iter(strips).into_par_iter().for_each(|(sum, b)| matmul_into(sum, true, a, b));
}

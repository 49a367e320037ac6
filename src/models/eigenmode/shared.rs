//! The sums over subjects that shared modes Q need. They are taken a region at a time over the FCs' upper triangles,
//! which is half the work of a product Tₖ Q for each subject. Each target Tₖ is an FC with ones on its diagonal, less
//! a common matrix.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};
use rayon::prelude::*;

use crate::data::Fc;
use crate::linalg::{matmul, matmul_into, scale_columns};
use crate::models::training_set::fold_in_order;
use crate::{Progress, Result};

/// The subjects in one product.
const BLOCK: usize = 128;

pub(super) struct Targets<'a> {
    pub fcs: Vec<&'a Fc>,
    /// What is subtracted from every FC, if anything.
    pub common: Option<&'a Array2<f64>>,
}

impl Targets<'_> {
    /// The diagonal that all targets have.
    fn diagonal(&self, regions: usize) -> Array1<f64> {
        self.common.map_or_else(|| Array1::ones(regions), |common| 1.0 - &common.diag())
    }

    /// A region's row to the right of the diagonal, in each of these targets.
    fn tails(&self, fcs: &[&Fc], region: usize) -> Array2<f64> {
        let mut tails = Array2::zeros((fcs.len(), fcs[0].n_regions() - region - 1));
        for (mut row, fc) in tails.outer_iter_mut().zip(fcs) {
            row.assign(&ArrayView1::from(fc.triangle().tail(region)));
            self.common.iter().for_each(|common| row -= &common.slice(s![region, region + 1..]));
        }
        tails
    }

    /// diag(Qᵀ Tₖ Q): subjects × modes.
    pub fn projections(&self, modes: ArrayView2<f64>, progress: &Progress) -> Result<Array2<f64>> {
        let mut projections = Array2::zeros((self.fcs.len(), modes.ncols()));
        projections.assign(&self.diagonal(modes.nrows()).dot(&modes.pow2()));
        let blocks =
            Vec::from_iter(projections.axis_chunks_iter_mut(Axis(0), BLOCK).zip(self.fcs.chunks(BLOCK)));
        blocks.into_par_iter().try_for_each(|(mut sums, fcs)| {
            (0..modes.nrows() - 1).try_for_each(|region| {
                let pairs =
                    scale_columns(modes.slice(s![region + 1.., ..]), (2.0 * &modes.row(region)).view());
                matmul_into(sums.view_mut(), true, self.tails(fcs, region).view(), pairs.view());
                progress.check()
            })
        })?;
        Ok(projections)
    }

    /// Σₖ Tₖ Q diag(gₖ), for the `weights` g: subjects × modes.
    pub fn pull(
        &self,
        modes: ArrayView2<f64>,
        weights: ArrayView2<f64>,
        progress: &Progress,
    ) -> Result<Array2<f64>> {
        let regions = modes.nrows();
        let mut pull = scale_columns(modes, weights.sum_axis(Axis(0)).view())
            * self.diagonal(regions).insert_axis(Axis(1));
        let weighted = |&region: &usize| Ok((region, matmul(self.tails(&self.fcs, region).t(), weights)));
        let (count, flat) = (modes.ncols(), Vec::from_iter(modes.iter().copied()));
        let sums = pull.as_slice_mut().unwrap_or_default();
        fold_in_order(&Vec::from_iter(0..regions - 1), progress, weighted, |(region, weighted)| {
            let (own, later) = sums[region * count..].split_at_mut(count);
            let (own_modes, later_modes) = flat[region * count..].split_at(count);
            let others = later.chunks_exact_mut(count).zip(later_modes.chunks_exact(count));
            for ((other, other_modes), entries) in
                others.zip(weighted.as_slice().unwrap_or_default().chunks_exact(count))
            {
                add_products(own, entries, other_modes);
                add_products(other, entries, own_modes);
            }
        })?;
        Ok(pull)
    }
}

fn add_products(sums: &mut [f64], a: &[f64], b: &[f64]) {
    sums.iter_mut().zip(a).zip(b).for_each(|((sum, a), b)| *sum += a * b);
}

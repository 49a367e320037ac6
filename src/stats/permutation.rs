//! Permutation inference for a linear model with many outcomes.
//!
//! The outcomes stay in place and the design is rearranged, so a batch of permutations is one matrix product. Only
//! counts are kept of each batch: memory does not grow with the permutations, and their order does not matter.

use ndarray::{Array1, Array2, ArrayView2, ArrayViewMut2, Axis, s};
use rayon::prelude::*;

use super::linear_model::{COLLINEAR, length};
use super::{Edges, Exchange, Fits, LinearModel, Tfce};
use crate::linalg::{matmul, matmul_into};
use crate::options::choices;
use crate::{Progress, Result, rng};

/// More than the error of a correlation in single precision. Each null correlation is raised by this much, so that
/// a permutation that ties with the data always counts against them.
const ROUNDING: f32 = 1e-5;

choices! {
    /// How permutations allow for the terms that are not tested.
    #[non_exhaustive]
    pub enum PermutationScheme {
        /// Permutes what the other terms leave of the tested ones.
        Smith,
        /// Permutes what the other terms leave of the outcomes. Its time grows with the number of columns.
        FreedmanLane,
    }
}

/// A permutation test, and which null distributions it gathers besides that of the maximum.
pub(crate) struct PermutationTest<'a> {
    pub model: &'a LinearModel,
    pub exchange: &'a Exchange,
    pub scheme: PermutationScheme,
    pub draws: usize,
    pub seed: u64,
    /// Whether each outcome is also compared with its own null.
    pub uncorrected: bool,
    /// The outcomes as edges, and the |t| or √F above which they form components.
    pub components: Option<(&'a Edges, f64)>,
    /// The outcomes as edges, their enhancement, and the observed scores.
    pub tfce: Option<(&'a Edges, &'a Tfce, &'a [f64])>,
}

/// For each outcome, the number of permutations that reached its statistic. What was not asked for is empty.
#[derive(Default)]
pub(crate) struct Exceedances {
    pub own: Vec<u32>,
    pub maximum: Vec<u32>,
    pub tfce: Vec<u32>,
    /// For each number of edges from 0, the permutations whose largest component was at least as large.
    pub component: Vec<u32>,
}

impl Exceedances {
    fn merge(self, other: Self) -> Self {
        let add = |a: Vec<u32>, b: Vec<u32>| match (a.is_empty(), b.is_empty()) {
            (true, _) => b,
            (_, true) => a,
            _ => a.iter().zip(b).map(|(a, b)| a + b).collect(),
        };
        Self {
            own: add(self.own, other.own),
            maximum: add(self.maximum, other.maximum),
            tfce: add(self.tfce, other.tfce),
            component: add(self.component, other.component),
        }
    }
}

impl PermutationTest<'_> {
    pub fn run(&self, fits: &Fits, progress: &Progress) -> Result<Exceedances> {
        let rows = ((1 << 23) / fits.r.len().max(1)).clamp(32, 256);
        let batch = (rows / self.regressors().nrows()).max(1);
        let batches = self.draws.div_ceil(batch);
        let task = progress.task("Permuting", batches);
        let count = |index: usize| {
            progress.check()?;
            let r = self.correlations(index * batch..self.draws.min((index + 1) * batch), fits);
            let exceedances = self.count(r.view(), fits);
            task.step().map(|()| exceedances)
        };
        (0..batches).into_par_iter().map(count).try_reduce(Exceedances::default, |a, b| Ok(a.merge(b)))
    }

    /// The p-value of a statistic that `count` permutations reached.
    pub fn p(&self, count: u32) -> f64 {
        f64::from(count + 1) / (self.draws + 1) as f64
    }

    /// The rows of the model's basis that are rearranged.
    fn regressors(&self) -> ArrayView2<'_, f64> {
        let first = if self.scheme == PermutationScheme::Smith { self.model.nuisance() } else { 0 };
        self.model.basis.slice(s![first.., ..])
    }

    /// The partial correlations, draws × outcomes.
    fn correlations(&self, draws: std::ops::Range<usize>, fits: &Fits) -> Array2<f32> {
        let regressors = self.regressors();
        let (width, observations) = regressors.dim();
        let mut moved = Array2::zeros((draws.len() * width, observations));
        let mut sources = vec![(0, 1.0); observations];
        for (draw, mut block) in draws.zip(moved.axis_chunks_iter_mut(Axis(0), width)) {
            self.exchange.draw(&mut rng::stream(self.seed, "linear model", draw), &mut sources);
            for (mut row, regressor) in block.rows_mut().into_iter().zip(regressors.rows()) {
                row.iter_mut().zip(&sources).for_each(|(x, &(source, sign))| *x = sign * regressor[source]);
            }
        }
        if self.scheme == PermutationScheme::Smith {
            let nuisance = self.model.basis.slice(s![..self.model.nuisance(), ..]);
            let along = -matmul(moved.view(), nuisance.t());
            matmul_into(moved.view_mut(), true, along.view(), nuisance);
            moved.axis_chunks_iter_mut(Axis(0), width).for_each(orthonormalise_rows);
        }
        let scores = matmul(moved.mapv(|x| x as f32).view(), fits.residuals.view());
        if width == 1 {
            return scores;
        }
        let mut r = Array2::zeros((scores.nrows() / width, scores.ncols()));
        for (mut r, scores) in r.rows_mut().into_iter().zip(scores.axis_chunks_iter(Axis(0), width)) {
            let (nuisance, tested) = scores.split_at(Axis(0), width - self.model.tested);
            let squares = |rows: ArrayView2<f32>| rows.fold_axis(Axis(0), 0.0_f32, |sum, x| sum + x * x);
            let along: Array1<f32> =
                if tested.nrows() == 1 { tested.row(0).to_owned() } else { squares(tested).mapv(f32::sqrt) };
            r.assign(&(along / squares(nuisance).mapv(|removed| (1.0 - removed).max(ROUNDING).sqrt())));
        }
        r
    }

    fn count(&self, r: ArrayView2<f32>, fits: &Fits) -> Exceedances {
        let outcomes = r.ncols();
        let r = r.as_standard_layout();
        let draws = || r.as_slice().unwrap_or_default().chunks_exact(outcomes);
        let observed = || fits.r.iter().map(|r| r.abs());
        let maxima = draws().map(|r| f64::from(peak(r) + ROUNDING));
        let mut found = Exceedances { maximum: reaching(maxima, observed()), ..Default::default() };
        if self.uncorrected {
            found.own = vec![0; outcomes];
            for r in draws() {
                for ((count, r), observed) in found.own.iter_mut().zip(r).zip(observed()) {
                    *count += u32::from(f64::from(r.abs() + ROUNDING) >= observed);
                }
            }
        }
        if let Some((edges, threshold)) = self.components {
            let bar = (self.model.r(threshold) as f32 - ROUNDING).max(0.0);
            let largest = |r: &[f32]| {
                let strong = (0..outcomes).filter(|&edge| r[edge].abs() > bar);
                let (positive, negative): (Vec<usize>, Vec<usize>) = strong.partition(|&edge| r[edge] > 0.0);
                edges.largest_component(&positive).max(edges.largest_component(&negative)) as f64
            };
            found.component = reaching(draws().map(largest), (0..=outcomes).map(|size| size as f64));
        }
        if let Some((edges, tfce, scores)) = self.tfce {
            let largest = |r: &[f32]| {
                let t = Vec::from_iter(r.iter().map(|&r| self.model.t(f64::from(r + ROUNDING.copysign(r)))));
                tfce.scores(edges, &t).iter().fold(0.0, |peak, score| score.abs().max(peak)) * (1.0 + 1e-12)
            };
            found.tfce = reaching(draws().map(largest), scores.iter().map(|score| score.abs()));
        }
        found
    }
}

/// For each observed value, the number of null values that are at least as large.
fn reaching(null: impl Iterator<Item = f64>, observed: impl Iterator<Item = f64>) -> Vec<u32> {
    let mut null = Vec::from_iter(null);
    null.sort_by(|a, b| b.total_cmp(a));
    observed.map(|observed| null.partition_point(|&null| null >= observed) as u32).collect()
}

/// The largest absolute value. Without their signs, floats order as their bits do, and that loop is vectorised.
fn peak(values: &[f32]) -> f32 {
    f32::from_bits(values.iter().fold(0, |peak, x| peak.max(x.abs().to_bits() as i32)) as u32)
}

/// Gram–Schmidt, for rows no longer than 1. A row that depends on earlier ones becomes zero.
fn orthonormalise_rows(mut rows: ArrayViewMut2<f64>) {
    for index in 0..rows.nrows() {
        let (done, mut rest) = rows.view_mut().split_at(Axis(0), index);
        let mut row = rest.row_mut(0);
        for earlier in done.rows() {
            let along = earlier.dot(&row);
            row.scaled_add(-along, &earlier);
        }
        let length = length(row.view());
        row *= if length > COLLINEAR { length.recip() } else { 0.0 };
    }
}

//! Minimises ½ meanₖ ‖Xₖ Π − Fₖ‖² + p ((1 − s)/2 ‖Π‖² + s ‖Π‖₁), where Xₖ holds a subject's kernels side by
//! side, p is the penalty and s its L1 share. All columns of Π share one Gram matrix.

use ndarray::{Array2, ArrayView2, Axis, Zip, s};
use rayon::prelude::*;

use super::kernels::Kernels;
use crate::data::Cohort;
use crate::linalg::{add_lower_product, matmul, matmul_into, mirror_lower, scale_columns, solve_positive};
use crate::models::training_set::{BATCH, map_in_order};
use crate::{Note, NoteKind, Progress, Result};

const MAX_STEPS: usize = 3000;

/// The elastic net has converged once a step changes Π by less than this share of its norm.
const CONVERGED: f64 = 1e-7;

/// Σₖ XₖᵀXₖ and Σₖ XₖᵀFₖ over some subjects.
#[derive(Clone)]
pub(super) struct Moments {
    gram: Array2<f64>,
    right: Array2<f64>,
    count: f64,
}

impl Moments {
    /// A subject's kernels share their eigenvectors, so the block (a, b) of XᵀX is U diag(φₐ φ_b) Uᵀ, and the block a
    /// of XᵀF is U diag(φₐ) UᵀF. Each block is summed over the subjects in their order.
    pub fn new(kernels: &Kernels, cohort: &Cohort, subjects: &[usize], progress: &Progress) -> Result<Self> {
        let (n, size) = (cohort.n_regions(), kernels.len());
        // The block (a, a…) of the Gram matrix, or with `None` the block a of the right-hand side.
        let blocks = (0..size).flat_map(|a| (a..size).map(Some).chain([None]).map(move |b| (a, b)));
        let mut sums = Vec::from_iter(blocks.map(|block| (block, Array2::zeros((n, n)))));
        for subjects in subjects.chunks(BATCH) {
            let parts = map_in_order(subjects, progress, |&subject| {
                let (sc, fc) = (cohort.sc(subject)?, cohort.fc(subject)?);
                let vectors = sc.normalised_spectrum()?.vectors.view();
                Ok((vectors, kernels.at(sc)?, matmul(vectors.t(), fc.with_unit_diagonal().view())))
            })?;
            sums.par_iter_mut().try_for_each(|&mut ((a, b), ref mut sum)| {
                parts.iter().try_for_each(|(vectors, weights, projected)| {
                    let weight =
                        b.iter().fold(weights.column(a).to_owned(), |weight, &b| weight * weights.column(b));
                    let scaled = scale_columns(*vectors, weight.view());
                    match b {
                        Some(_) => add_lower_product(sum.view_mut(), scaled.view(), vectors.t()),
                        None => matmul_into(sum.view_mut(), true, scaled.view(), projected.view()),
                    }
                    progress.check()
                })
            })?;
        }
        let (mut gram, mut right) = (Array2::zeros((size * n, size * n)), Array2::zeros((size * n, n)));
        let span = |block: usize| block * n..(block + 1) * n;
        for ((a, b), mut sum) in sums {
            match b {
                Some(b) => {
                    mirror_lower(&mut sum);
                    gram.slice_mut(s![span(a), span(b)]).assign(&sum);
                    gram.slice_mut(s![span(b), span(a)]).assign(&sum);
                }
                None => right.slice_mut(s![span(a), ..]).assign(&sum),
            }
        }
        Ok(Self { gram, right, count: subjects.len() as f64 })
    }

    /// The moments of all these groups together, if there are any.
    pub fn pooled<'a>(parts: impl IntoIterator<Item = &'a Self>) -> Option<Self> {
        let mut parts = parts.into_iter();
        let first = parts.next()?.clone();
        Some(parts.fold(first, |sum, part| Self {
            gram: sum.gram + &part.gram,
            right: sum.right + &part.right,
            count: sum.count + part.count,
        }))
    }

    pub fn ridge(&self, penalty: f64) -> Result<Array2<f64>> {
        let mut shifted = self.gram.clone();
        shifted.diag_mut().mapv_inplace(|x| x + penalty * self.count);
        solve_positive(shifted.view(), self.right.view())
            .map_err(|error| error.with_help("give `mkl` a larger penalty"))
    }

    /// Accelerated proximal gradient from the ridge solution. The L1 norm is that of the original kernels'
    /// coefficients, so those are the variables, and the squared error is taken through their combinations.
    pub fn elastic_net(
        &self,
        kernels: &Kernels,
        penalty: f64,
        l1_share: f64,
        progress: &Progress,
    ) -> Result<Array2<f64>> {
        let (l1, l2) = (penalty * l1_share, penalty * (1.0 - l1_share));
        let (expand, combine) = (kernels.combinations.view(), kernels.combinations.t());
        // The largest absolute row sum bounds the Gram matrix's largest eigenvalue.
        let curvature = self.gram.abs().sum_axis(Axis(1)).fold(0.0, |a: f64, &b| a.max(b)) / self.count + l2;
        let momentum = (curvature.sqrt() - l2.sqrt()) / (curvature.sqrt() + l2.sqrt());

        let mut current = mix(expand, &self.ridge(l2)?);
        let mut ahead = current.clone();
        let task = progress.task("Fitting the elastic net", MAX_STEPS);
        for _ in 0..MAX_STEPS {
            task.step()?;
            let error = (matmul(self.gram.view(), mix(combine, &ahead).view()) - &self.right) / self.count;
            let next = Zip::from(&ahead).and(&mix(expand, &error)).map_collect(|&x, &gradient| {
                let moved = x - (gradient + l2 * x) / curvature;
                moved.signum() * (moved.abs() - l1 / curvature).max(0.0)
            });
            let change = &next - &current;
            let converged = change.pow2().sum() <= CONVERGED.powi(2) * next.pow2().sum();
            ahead = change * momentum + &next;
            current = next;
            if converged {
                return Ok(mix(combine, &current));
            }
        }
        progress.tell(Note::new(
            NoteKind::Caveat,
            format!("mkl: the elastic net had not converged after {MAX_STEPS} steps"),
        ));
        Ok(mix(combine, &current))
    }
}

/// Weighted sums of a stack of square blocks: block i of the result is Σⱼ weights[i, j] · block j.
fn mix(weights: ArrayView2<f64>, stack: &Array2<f64>) -> Array2<f64> {
    let n = stack.ncols();
    let mut mixed = Array2::zeros((weights.nrows() * n, n));
    for (mut block, weights) in mixed.axis_chunks_iter_mut(Axis(0), n).zip(weights.rows()) {
        for (source, &weight) in stack.axis_chunks_iter(Axis(0), n).zip(weights) {
            block.scaled_add(weight, &source);
        }
    }
    mixed
}

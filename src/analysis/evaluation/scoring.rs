//! Scoring one model's predictions on one split's held-out subjects.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s, stack};
use rayon::prelude::*;

use super::demeaned::{Moments, TrainingMean};
use super::individuality::{Identification, effect_and_null};
use crate::data::{Cohort, Fc, FcScale, Usage};
use crate::error::ensure;
use crate::linalg::{copy_upper_triangle, eigh, matmul, matmul_into, pair_count};
use crate::models::{Fitted, Mapping, Subject};
use crate::rng::Rng;
use crate::stats::{into_unit_deviations, mean};
use crate::{Error, Note, NoteKind, Progress, Result};

/// The share of the identity mixed into an FC to make it positive definite.
const SHRINKAGE: f64 = 0.1;

/// The columns of [`Outcome::scores`].
#[derive(Debug, Clone, Copy)]
pub enum Score {
    R,
    Nmse,
    Effect,
    Rank,
    Identified,
    Candidates,
    AffineInvariant,
    Demeaned,
    DemeanedOthers,
}

const SCORES: usize = 9;

/// The subjects that a model may predict at once. They do not depend on the threads, so neither does the rounding.
const BATCH: usize = 32;

/// What one model achieved on one split. Only matrices, so that a shard can hold it.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// Held-out subjects × [`Score`].
    pub scores: Array2<f64>,
    /// Held-out subjects × regions: the r of each region's row.
    pub regional: Array2<f64>,
    /// Two rows of [`effect_and_null`]: plain, and adjusted for the covariates.
    pub effects: Array2<f64>,
    /// Four rows of pairs: the sums of measured and of predicted FC, and the first subject's two. Empty after
    /// the first repeat.
    pub edges: Array2<f64>,
    /// Held-out subjects × pairs, or empty.
    pub predictions: Array2<f64>,
    /// The hyperparameters that the fit chose, as [`stored`](super::tuning::stored) has them.
    pub tuning: Array2<f64>,
}

impl Outcome {
    /// The version of the layout in a shard. The first had no demeaned scores and no `tuning`.
    pub const LAYOUT: u32 = 2;

    pub fn score(&self, score: Score) -> ArrayView1<'_, f64> {
        self.scores.column(score as usize)
    }

    pub fn into_parts(self) -> [Array2<f64>; 6] {
        [self.scores, self.regional, self.effects, self.edges, self.predictions, self.tuning]
    }

    /// Takes the next outcome from a shard's matrices, which are in this `layout`.
    pub fn from_parts(parts: &mut impl Iterator<Item = Array2<f64>>, layout: u32) -> Option<Self> {
        let (mut scores, regional, effects) = (parts.next()?, parts.next()?, parts.next()?);
        let (edges, predictions) = (parts.next()?, parts.next()?);
        let tuning = if layout == 1 { Array2::zeros((0, 2)) } else { parts.next()? };
        if layout == 1 {
            scores.append(Axis(1), Array2::from_elem((scores.nrows(), 2), f64::NAN).view()).ok()?;
        }
        Some(Self { scores, regional, effects, edges, predictions, tuning })
    }

    /// Whether the shapes are those of a split, which a damaged shard's may not be.
    pub fn fits(&self, subjects: usize, regions: usize, first_repeat: bool) -> bool {
        let pairs = pair_count(regions);
        (self.scores.dim(), self.regional.dim()) == ((subjects, SCORES), (subjects, regions))
            && self.effects.nrows() == 2
            && self.effects.ncols() >= 1
            && (!first_repeat || self.edges.dim() == (4, pairs))
            && (self.predictions.is_empty() || self.predictions.dim() == (subjects, pairs))
    }
}

/// One split's held-out subjects, and what to measure on them.
pub struct Scorer<'a> {
    pub held_out: &'a Cohort,
    /// The split's name.
    pub split: &'a str,
    pub training_mean: TrainingMean,
    pub groups: Vec<usize>,
    pub covariates: Array2<f64>,
    /// Later repeats add to the scores alone: their subjects are the same, so they are no new samples.
    pub first_repeat: bool,
    pub permutations: usize,
    pub rng: Rng,
    pub affine_invariant: bool,
    pub keep_predictions: bool,
}

impl Scorer<'_> {
    /// Scores a fit, which predicts in batches if it can.
    pub fn score_fit(&self, fitted: &Fitted, progress: &Progress) -> Result<Outcome> {
        let subject = |index| Subject::of(self.held_out, index).map(|subject| subject.in_split(self.split));
        let subjects = (0..self.held_out.len()).map(subject).collect::<Result<Vec<_>>>()?;
        let batch = |indices: Range<usize>| fitted.predict_batch(&subjects[indices]);
        self.score(batch, |index| fitted.predict_subject(&subjects[index]), progress)
    }

    /// Scores `predict`, which maps a held-out subject's index to their predicted FC, unless `batch` gives those of
    /// many at once.
    pub fn score(
        &self,
        batch: impl Fn(Range<usize>) -> Option<Vec<Fc>>,
        predict: impl Fn(usize) -> Result<Fc> + Sync,
        progress: &Progress,
    ) -> Result<Outcome> {
        let (subjects, regions) = (self.held_out.len(), self.held_out.n_regions());
        let mut scores = Array2::from_elem((subjects, SCORES), f64::NAN);
        let mut regional = Array2::zeros((subjects, regions));
        let mut measured = Array2::zeros((subjects, pair_count(regions)));
        let mut predicted = Array2::zeros(measured.dim());
        let rows = scores.outer_iter_mut().zip(regional.outer_iter_mut());
        let mut rows = rows.zip(measured.outer_iter_mut().zip(predicted.outer_iter_mut()));
        let mut moments = Vec::new();
        for first in (0..subjects).step_by(BATCH) {
            let together = batch(first..subjects.min(first + BATCH));
            let rows = Vec::from_iter(rows.by_ref().take(BATCH));
            let scored = rows.into_par_iter().enumerate().map(|(index, (mut scores, mut edges))| {
                progress.check()?;
                let scan = &self.held_out.scans()[first + index];
                let prediction = match &together {
                    Some(predictions) => predictions[index].clone(),
                    None => predict(first + index).map_err(|error| error.about(scan.label()))?,
                };
                let fc = scan.fc()?;
                let dense = fc.dense();
                copy_upper_triangle(dense.view(), edges.0.view_mut());
                copy_upper_triangle(prediction.matrix(), edges.1.view_mut());
                let errors = &edges.0 - &edges.1;
                scores.0[Score::Nmse as usize] = errors.dot(&errors) / edges.0.dot(&edges.0);
                if self.affine_invariant {
                    scores.0[Score::AffineInvariant as usize] = affine_invariant_distance(fc, &prediction)?;
                }
                scores.1.assign(&row_correlations(dense.view(), prediction.matrix()));
                Ok([self.training_mean.moments(edges.0.view()), self.training_mean.moments(edges.1.view())])
            });
            for own in scored.collect::<Vec<Result<[Moments; 2]>>>() {
                moments.push(own?);
            }
        }

        let mut edges = Array2::default((0, 0));
        if self.first_repeat {
            let sums = [measured.sum_axis(Axis(0)), predicted.sum_axis(Axis(0))];
            edges = stack![Axis(0), sums[0], sums[1], measured.row(0), predicted.row(0)];
        }
        let predictions = if self.keep_predictions && self.first_repeat {
            predicted.clone()
        } else {
            Array2::default((0, 0))
        };

        let cross = cross_correlations(measured, predicted);
        let (demeaned, people) =
            (self.training_mean.correlations(cross.view(), &moments), self.held_out.people());
        for (subject, mut scores) in scores.outer_iter_mut().enumerate() {
            let Identification { effect, rank, identified, candidates } =
                Identification::of(subject, cross.view(), &people);
            scores[Score::R as usize] = cross[[subject, subject]].clamp(-1.0, 1.0);
            scores[Score::Effect as usize] = effect;
            scores[Score::Rank as usize] = rank;
            scores[Score::Identified as usize] = identified;
            scores[Score::Candidates as usize] = candidates;
            let others = (0..subjects).filter(|&other| people[other] != people[subject]);
            scores[Score::Demeaned as usize] = demeaned[[subject, subject]];
            scores[Score::DemeanedOthers as usize] =
                mean(&Vec::from_iter(others.map(|other| demeaned[[subject, other]])));
        }
        drop(demeaned);
        let permutations = if self.first_repeat { self.permutations } else { 0 };
        let test = |terms| {
            effect_and_null(cross.view(), terms, &self.groups, permutations, self.rng.clone(), progress)
        };
        let (plain, adjusted) = rayon::join(
            || test(self.covariates.slice(s![.., ..0])),
            || (!self.covariates.is_empty()).then(|| test(self.covariates.view())).transpose(),
        );
        let plain = plain?;
        let effects = stack![Axis(0), plain, adjusted?.unwrap_or_else(|| plain.clone())];
        Ok(Outcome { scores, regional, effects, edges, predictions, tuning: Array2::zeros((0, 2)) })
    }
}

/// The r between each row of `a` and each of `b`. A constant row correlates 0 with everything.
fn cross_correlations(mut a: Array2<f64>, mut b: Array2<f64>) -> Array2<f64> {
    /// The rows of one product. They do not depend on the threads, so neither does the rounding.
    const ROWS: usize = 48;
    Vec::from_iter(a.outer_iter_mut().chain(b.outer_iter_mut())).into_par_iter().for_each(|mut row| {
        if !into_unit_deviations(row.view_mut()) {
            row.fill(0.0);
        }
    });
    let mut cross = Array2::zeros((a.nrows(), b.nrows()));
    let parts = cross.axis_chunks_iter_mut(Axis(0), ROWS).zip(a.axis_chunks_iter(Axis(0), ROWS));
    Vec::from_iter(parts).into_par_iter().for_each(|(cross, a)| matmul_into(cross, false, a, b.t()));
    cross
}

/// Each region's r between its rows of two matrices with zero diagonals, the diagonal left out. A constant row,
/// as an isolated region's prediction may be, has r = 0.
fn row_correlations(a: ArrayView2<f64>, b: ArrayView2<f64>) -> Array1<f64> {
    let count = a.ncols() as f64 - 1.0;
    let correlation = |(a, b): (ArrayView1<f64>, ArrayView1<f64>)| {
        let (sum_a, sum_b, aa, bb) = (a.sum(), b.sum(), a.dot(&a), b.dot(&b));
        let (spread_a, spread_b) = (aa - sum_a * sum_a / count, bb - sum_b * sum_b / count);
        let varies = spread_a > 1e-12 * aa && spread_b > 1e-12 * bb;
        if varies {
            ((a.dot(&b) - sum_a * sum_b / count) / (spread_a * spread_b).sqrt()).clamp(-1.0, 1.0)
        } else {
            0.0
        }
    };
    a.outer_iter().zip(b.outer_iter()).map(correlation).collect()
}

/// ‖log(A^−½ B A^−½)‖, the natural distance between correlation matrices. Few FCs are positive definite, so each
/// first has its negative eigenvalues set to zero and is shrunk a tenth of the way to the identity.
pub fn affine_invariant_distance(a: &Fc, b: &Fc) -> Result<f64> {
    ensure!(
        a.n_regions() == b.n_regions(),
        data,
        "the FCs have {} and {} regions",
        a.n_regions(),
        b.n_regions()
    );
    let power = |fc: &Fc, exponent: f64| {
        let mut r = fc.matrix().mapv(|x| if fc.scale() == FcScale::Z { x.tanh() } else { x });
        r.diag_mut().fill(1.0);
        Ok::<_, Error>(
            eigh(r.view())?.map(|value| ((1.0 - SHRINKAGE) * value.max(0.0) + SHRINKAGE).powf(exponent)),
        )
    };
    let whitening = power(a, -0.5)?;
    let relative = matmul(matmul(whitening.view(), power(b, 1.0)?.view()).view(), whitening.view());
    Ok(eigh(relative.view())?.values.ln().pow2().sum().sqrt())
}

impl<M: Mapping + ?Sized> Fitted<M> {
    /// The r between each subject's predicted and measured FC. It is held out only if they did not train the model.
    /// Regions are matched by name, and the measured FC is put on the model's scale.
    pub fn score(&self, cohort: &Cohort, progress: &Progress) -> Result<Array1<f64>> {
        let (cohort, scale) = (&self.in_own_order(cohort, progress)?, self.provenance().scale);
        cohort.require_sound(&Usage::SC_AND_FC, progress)?;
        let given = cohort.fc_scale()?;
        if given != scale {
            let text = format!(
                "converted the FC from {} to {}, the scale of the model",
                given.label(),
                scale.label()
            );
            progress.tell(Note::new(NoteKind::Changed, text));
        }
        self.check_cohort_scs(cohort, None, progress);
        let scores = cohort.scans().par_iter().enumerate().map(|(index, scan)| {
            progress.check()?;
            let measured = scan.fc()?.on_scale(scale).map_err(|error| error.about(scan.label()))?;
            Ok(crate::stats::pearson(
                &self.predict_subject(&Subject::of(cohort, index)?)?.edges(),
                &measured.edges(),
            ))
        });
        Ok(scores.collect::<Result<Vec<f64>>>()?.into())
    }
}

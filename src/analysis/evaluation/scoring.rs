//! Scoring one model's predictions on one split's held-out subjects.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView1, ArrayViewMut1, Axis, stack};
use rayon::prelude::*;

use super::cross::{Cross, Moments, TrainingMean, block_size};
use super::individuality::{Identification, effects_and_nulls};
use super::regional::Agreement;
use crate::data::{Cohort, Fc, FcScale, Triangle, Usage};
use crate::error::ensure;
use crate::linalg::{eigh, matmul, pair_count};
use crate::models::{Fitted, Mapping, Subject};
use crate::rng::Rng;
use crate::stats::items_by_code;
use crate::text::counted;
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

/// What one model achieved on one split. Only matrices, so that a shard can hold it.
#[derive(Debug, Clone)]
pub struct Outcome {
    /// Held-out subjects × [`Score`].
    pub scores: Array2<f64>,
    /// Held-out subjects × regions: the r of each region's row.
    pub regional: Array2<f64>,
    /// The two rows of [`effects_and_nulls`]: plain, and adjusted for the covariates.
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

/// What one prediction gives on its own.
struct Single {
    agreement: Agreement,
    distance: f64,
    moments: Moments,
}

impl Scorer<'_> {
    /// About how many bytes it takes to score so many subjects: their predictions, the two matrices of their
    /// correlations, and the open blocks.
    pub fn memory(subjects: usize, regions: usize) -> u64 {
        let pairs = pair_count(regions);
        let in_blocks = subjects.min(block_size(subjects, pairs) * rayon::current_num_threads());
        let [subjects, pairs, in_blocks] = [subjects, pairs, in_blocks].map(|count| count as u64);
        8 * subjects * (pairs + 2 * subjects) + 24 * in_blocks * pairs
    }

    /// Scores a fit, which predicts in batches if it can.
    pub fn score_fit(&self, fitted: &Fitted, progress: &Progress) -> Result<Outcome> {
        let subject = |index| Subject::of(self.held_out, index).map(|subject| subject.in_split(self.split));
        let subjects = (0..self.held_out.len()).map(subject).collect::<Result<Vec<_>>>()?;
        let batch = |indices: Range<usize>| fitted.predict_batch(&subjects[indices]);
        self.score(batch, |index| fitted.predict_subject(&subjects[index]), progress)
    }

    /// Scores a prediction for each held-out subject.
    pub fn score_given(&self, predictions: &[Fc], progress: &Progress) -> Result<Outcome> {
        self.score(|_| None, |subject| Ok(predictions[subject].clone()), progress)
    }

    /// Scores `predict`, which maps a held-out subject's index to their predicted FC, unless `batch` gives those of
    /// many at once.
    pub fn score(
        &self,
        batch: impl Fn(Range<usize>) -> Option<Vec<Fc>> + Sync,
        predict: impl Fn(usize) -> Result<Fc> + Sync,
        progress: &Progress,
    ) -> Result<Outcome> {
        let (fcs, regions) = (self.held_out.fcs()?, self.held_out.n_regions());
        let mut predictions = Array2::zeros((fcs.len(), pair_count(regions)));
        let size = block_size(fcs.len(), predictions.ncols());
        let blocks = Vec::from_iter(predictions.axis_chunks_iter_mut(Axis(0), size));
        let singles = blocks.into_par_iter().enumerate().flat_map_iter(|(block, mut rows)| {
            let first = block * size;
            let together = progress.check().ok().and_then(|()| batch(first..first + rows.nrows()));
            let rows = Vec::from_iter(rows.outer_iter_mut()).into_par_iter().enumerate();
            Vec::from_par_iter(rows.map(|(index, row)| {
                progress.check()?;
                let about = |error: Error| error.about(self.held_out.scans()[first + index].label());
                let prediction = match &together {
                    Some(predictions) => predictions[index].clone(),
                    None => predict(first + index).map_err(about)?,
                };
                self.score_single(fcs[first + index], &prediction, row)
            }))
        });
        // Of several errors, the first subject's is told.
        let singles = Vec::from_par_iter(singles).into_iter().collect::<Result<Vec<_>>>()?;

        let moments = singles.iter().map(|single| single.moments).collect();
        let (cross, edges) = rayon::join(
            || Cross::new(&fcs, predictions.view(), moments, &self.training_mean, progress),
            || if self.first_repeat { edge_summaries(&fcs, &predictions) } else { Array2::default((0, 0)) },
        );
        let cross = cross?;
        let predictions = Some(predictions).filter(|_| self.keep_predictions && self.first_repeat);
        let scores = self.scores(&singles, &cross);
        let regional = Array2::from_shape_fn((fcs.len(), regions), |(i, j)| singles[i].agreement.regional[j]);
        let effects = effects_and_nulls(
            cross.correlations,
            self.covariates.view(),
            &self.groups,
            if self.first_repeat { self.permutations } else { 0 },
            self.rng.clone(),
            progress,
        )?;
        let (predictions, tuning) = (predictions.unwrap_or_default(), Array2::zeros((0, 2)));
        Ok(Outcome { scores, regional, effects, edges, predictions, tuning })
    }

    /// Also copies the prediction's edges to `row`.
    fn score_single(&self, fc: &Fc, prediction: &Fc, mut row: ArrayViewMut1<f64>) -> Result<Single> {
        row.assign(&prediction.triangle().edges());
        Ok(Single {
            agreement: Agreement::new(fc.triangle(), prediction.triangle()),
            distance: if self.affine_invariant {
                affine_invariant_distance(fc, prediction)?
            } else {
                f64::NAN
            },
            moments: self.training_mean.moments(prediction.edges().view_mut()),
        })
    }

    /// Held-out subjects × [`Score`].
    fn scores(&self, singles: &[Single], cross: &Cross) -> Array2<f64> {
        let (people, demeaned_sums) = (self.held_out.people(), cross.demeaned_sums());
        let (scans, mut scores) = (items_by_code(&people), Array2::zeros((singles.len(), SCORES)));
        for (subject, (mut scores, single)) in scores.outer_iter_mut().zip(singles).enumerate() {
            let (row, own) = (cross.correlations.row(subject), &scans[people[subject]]);
            let Identification { effect, rank, identified, candidates } =
                Identification::of(subject, row, own);
            let with_own: f64 = own.iter().map(|&scan| cross.demeaned(subject, scan)).sum();
            scores[Score::R as usize] = row[subject].clamp(-1.0, 1.0);
            scores[Score::Nmse as usize] = single.agreement.nmse;
            scores[Score::Effect as usize] = effect;
            scores[Score::Rank as usize] = rank;
            scores[Score::Identified as usize] = identified;
            scores[Score::Candidates as usize] = candidates;
            scores[Score::AffineInvariant as usize] = single.distance;
            scores[Score::Demeaned as usize] = cross.demeaned(subject, subject);
            scores[Score::DemeanedOthers as usize] = (demeaned_sums[subject] - with_own) / (candidates - 1.0);
        }
        scores
    }
}

/// See [`Outcome::edges`].
fn edge_summaries(fcs: &[&Fc], predictions: &Array2<f64>) -> Array2<f64> {
    let measured = Triangle::sum(fcs[0].n_regions(), fcs.iter().map(|fc| fc.triangle()));
    stack![
        Axis(0),
        measured.edges(),
        predictions.sum_axis(Axis(0)),
        fcs[0].triangle().edges(),
        predictions.row(0)
    ]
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
        let mut r = fc.dense().mapv(|x| if fc.scale() == FcScale::Z { x.tanh() } else { x });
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
    /// The r between each subject's predicted and measured FC. A note counts those who trained the model, whose
    /// scores are not held out. Regions are matched by name, and the measured FC is put on the model's scale.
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
        let trained = self.provenance().count_trained(&cohort.fcs()?);
        if trained > 0 {
            let text = format!(
                "the model was fitted to {trained} of these {}, so those scores are in-sample, and overstate how well it \
                 predicts",
                counted(cohort.len(), "scan")
            );
            progress.tell(Note::new(NoteKind::Caveat, text));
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

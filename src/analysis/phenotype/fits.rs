//! The three ways to predict. Each returns, scans × draws, what connectivity adds to the held-out baseline.

use std::ops::Range;

use ndarray::{Array1, Array2, Array3, ArrayView2, Axis, s};
use rayon::prelude::*;

use super::features::FeatureSet;
use super::sample::{Sample, Targets, place};
use super::{Features, NodalRegression, PhenotypeMethod, PhenotypeOptions};
use crate::linalg::matmul_into;
use crate::stats::{Holdout, Ridge, Split, Tail, code_count, k_folds, label_codes, permutation_p};
use crate::{Note, NoteKind, Progress, Result, rng};

/// Sums over regions are made in so many parts, whatever the number of threads.
pub const PARTS: usize = 8;

/// The inner folds that give the ensemble its training predictions.
const INNER_FOLDS: usize = 5;

/// With fewer people or groups than this, the ensemble's r depends much on how its inner folds fall.
const STABLE_ENSEMBLE: usize = 100;

/// The most nodal predictions that the ensemble holds at once.
const HELD: usize = 1 << 25;

/// What one kind of features achieved.
pub struct Outcome {
    pub features: Features,
    pub methods: Vec<(PhenotypeMethod, Score)>,
    pub regions: Vec<Score>,
}

pub struct Score {
    pub r: f64,
    pub p: f64,
    /// What connectivity adds to each scan's baseline.
    pub gains: Array1<f64>,
}

impl Score {
    fn new(targets: &Targets, gains: &Array2<f64>) -> Self {
        let accuracy = targets.accuracy(gains);
        Self { r: accuracy[0], p: p_of_first(&accuracy), gains: Targets::observed(gains) }
    }
}

/// The one-sided p of the first draw among the others.
pub fn p_of_first(draws: &[f64]) -> f64 {
    if draws.len() > 1 {
        permutation_p(draws[0], draws[1..].iter().copied(), Tail::Greater)
    } else {
        f64::NAN
    }
}

/// Says so if the ensemble is asked for with so few people that its result is partly luck.
pub fn note_unstable_ensemble(sample: &Sample, options: &PhenotypeOptions, progress: &Progress) {
    let count = code_count(&sample.relatives.codes);
    if count < STABLE_ENSEMBLE && options.method.contains(&PhenotypeMethod::NodalEnsemble) {
        let text = format!(
            "with {count} independent subjects, its r is unstable, because its inner folds are drawn at random; \
             compare several values of `seed`, or use the method \"ridge\""
        );
        progress.tell(Note::new(NoteKind::Caveat, text).about(PhenotypeMethod::NodalEnsemble));
    }
}

pub fn cross_validate(
    features: &FeatureSet,
    sample: &Sample,
    options: &PhenotypeOptions,
    progress: &Progress,
) -> Result<Outcome> {
    let fits = Fits { features, sample, options, progress };
    let (regions, nodal_mean) = fits.nodal()?;
    let mut methods = Vec::new();
    for &method in &options.method {
        let gains = match method {
            PhenotypeMethod::Ridge => fits.by_fold("ridge", |fold| fits.whole(fold))?,
            PhenotypeMethod::NodalMean => nodal_mean.clone(),
            PhenotypeMethod::NodalEnsemble => fits.by_fold("ensemble", |fold| fits.ensemble(fold))?,
        };
        methods.push((method, Score::new(&sample.targets, &gains)));
    }
    Ok(Outcome { features: features.kind, methods, regions })
}

struct Fits<'a, 'b> {
    features: &'a FeatureSet<'b>,
    sample: &'a Sample,
    options: &'a PhenotypeOptions,
    progress: &'a Progress,
}

impl Fits<'_, '_> {
    fn parts(&self) -> impl IndexedParallelIterator<Item = Range<usize>> {
        let regions = self.sample.cohort.n_regions();
        (0..PARTS).into_par_iter().map(move |part| part * regions / PARTS..(part + 1) * regions / PARTS)
    }

    fn by_fold(&self, label: &str, predict: impl Fn(usize) -> Result<Array2<f64>>) -> Result<Array2<f64>> {
        let task = self
            .progress
            .task(&format!("Fitting the {label} on {}", self.features.kind), self.sample.folds.len());
        let mut gains = Array2::zeros(self.sample.targets.values.dim());
        for (index, fold) in self.sample.folds.iter().enumerate() {
            place(&mut gains, &fold.split().test, predict(index)?.view());
            task.step()?;
        }
        Ok(gains)
    }

    /// The whole connectome's kernel is the sum of its regions' kernels.
    fn whole(&self, fold: usize) -> Result<Array2<f64>> {
        let holdout = &self.sample.folds[fold];
        let Split { train, test } = holdout.split();
        let empty = || [train.len(), test.len()].map(|rows| Array2::zeros((rows, train.len())));
        let parts = self.parts().map(|regions| {
            let mut kernels = empty();
            for region in regions {
                self.progress.check()?;
                let rows = holdout.residuals(self.features.region(region, fold).view());
                for (kernel, own) in kernels.iter_mut().zip(&rows) {
                    matmul_into(kernel.view_mut(), true, own.view(), rows[0].t());
                }
            }
            Ok(kernels)
        });
        let parts: Vec<[Array2<f64>; 2]> = parts.collect::<Result<_>>()?;
        let kernels = parts.into_iter().fold(empty(), |[a, b], [c, d]| [a + c, b + d]);
        let outcomes = holdout.training_residuals(self.sample.targets.values.view());
        Ridge::from_kernel(holdout, &kernels)?.predict(outcomes.view(), self.options.penalty)
    }

    fn one_region(
        &self,
        holdout: &Holdout,
        features: ArrayView2<f64>,
        outcomes: ArrayView2<f64>,
    ) -> Result<Array2<f64>> {
        self.progress.check()?;
        let penalty = match self.options.nodal {
            NodalRegression::LeastSquares => Some(0.0),
            NodalRegression::Ridge => self.options.penalty,
        };
        Ridge::new(holdout, &holdout.residuals(features))?.predict(outcomes, penalty)
    }

    /// Each region's own score, and the mean of the regions' predictions.
    fn nodal(&self) -> Result<(Vec<Score>, Array2<f64>)> {
        let Sample { cohort, folds, targets, .. } = self.sample;
        let task =
            self.progress.task(&format!("Fitting each region on {}", self.features.kind), cohort.n_regions());
        let outcomes =
            Vec::from_iter(folds.iter().map(|holdout| holdout.training_residuals(targets.values.view())));
        let parts = self.parts().map(|regions| {
            let (mut scores, mut sum) = (Vec::new(), Array2::zeros(targets.values.dim()));
            let mut gains = sum.clone();
            for region in regions {
                for (fold, holdout) in folds.iter().enumerate() {
                    let predicted = self.one_region(
                        holdout,
                        self.features.region(region, fold).view(),
                        outcomes[fold].view(),
                    )?;
                    place(&mut gains, &holdout.split().test, predicted.view());
                }
                scores.push(Score::new(targets, &gains));
                sum += &gains;
                task.step()?;
            }
            Ok((scores, sum))
        });
        let (scores, sums): (Vec<Vec<Score>>, Vec<Array2<f64>>) = parts.collect::<Result<_>>()?;
        let sum = sums.into_iter().fold(Array2::zeros(targets.values.dim()), |total, part| total + part);
        Ok((scores.into_iter().flatten().collect(), sum / cohort.n_regions() as f64))
    }

    /// The training subjects' nodal predictions come from inner folds, so the ensemble sees them as it will see
    /// the test subjects': made by regressions that never met them.
    fn ensemble(&self, fold: usize) -> Result<Array2<f64>> {
        let Sample { cohort, targets, .. } = self.sample;
        let outer = &self.sample.folds[fold];
        let mut holdouts = self.inner_folds(fold)?;
        holdouts.push(outer.clone());
        let (scans, regions) = (cohort.len(), cohort.n_regions());
        let mut predictions = Vec::new();
        for draws in targets.values.axis_chunks_iter(Axis(1), (HELD / (scans * regions)).max(1)) {
            let outcomes = Vec::from_iter(holdouts.iter().map(|holdout| holdout.training_residuals(draws)));
            let mut nodal = Array3::zeros((regions, draws.ncols(), scans));
            Vec::from_iter(nodal.outer_iter_mut()).into_par_iter().enumerate().try_for_each(
                |(region, mut own)| {
                    let features = self.features.region(region, fold);
                    for (holdout, outcomes) in holdouts.iter().zip(&outcomes) {
                        let predicted = self.one_region(holdout, features.view(), outcomes.view())?;
                        for (&scan, row) in holdout.split().test.iter().zip(predicted.outer_iter()) {
                            own.column_mut(scan).assign(&row);
                        }
                    }
                    Result::<()>::Ok(())
                },
            )?;
            let combined = (0..draws.ncols()).into_par_iter().map(|draw| {
                self.progress.check()?;
                let [train, test] =
                    outer.residuals(nodal.slice(s![.., draw, ..]).t().as_standard_layout().view());
                let scale = train.std_axis(Axis(0), 0.0).mapv(|sd| if sd > 0.0 { sd.recip() } else { 0.0 });
                let outcome = outcomes[holdouts.len() - 1].slice(s![.., draw..=draw]);
                Ridge::new(outer, &[train * &scale, test * &scale])?.predict(outcome, self.options.penalty)
            });
            predictions.extend(combined.collect::<Result<Vec<_>>>()?);
        }
        Ok(Array2::from_shape_fn((outer.split().test.len(), predictions.len()), |(scan, draw)| {
            predictions[draw][[scan, 0]]
        }))
    }

    fn inner_folds(&self, fold: usize) -> Result<Vec<Holdout>> {
        let Sample { folds, relatives, covariates, .. } = self.sample;
        let rows = &folds[fold].split().train;
        let groups = label_codes(rows.iter().map(|&scan| relatives.codes[scan]));
        let count = code_count(&groups).clamp(2, INNER_FOLDS);
        let splits =
            k_folds(count, &groups, None, &mut rng::stream(self.options.seed, "ensemble folds", fold))
                .map_err(|error| error.about("the ensemble's inner folds"))?;
        let scans = |positions: Vec<usize>| positions.into_iter().map(|position| rows[position]).collect();
        let holdout = |Split { train, test }| {
            Holdout::new(
                Split { train: scans(train), test: scans(test) },
                covariates.view(),
                &relatives.codes,
            )
        };
        splits.into_iter().map(holdout).collect()
    }
}

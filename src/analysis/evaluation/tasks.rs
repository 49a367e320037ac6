//! One task of an evaluation: a fit to one split's training subjects, scored on those whom it holds out.

use ndarray::Axis;

use super::covariates::{CovariateFit, Covariates};
use super::cross::TrainingMean;
use super::imported_predictions::ImportedPredictions;
use super::leave_one_out::{Shortcut, Totals, Update};
use super::scoring::{Outcome, Scorer};
use super::{Design, EvaluateOptions, tuning};
use crate::data::{Cohort, Fc};
use crate::error::ensure;
use crate::models::{AnyModel, Fitted, Precomputed};
use crate::{Progress, Result, rng};

/// Up to so many splits, the models share each one's training cohort, and so its mean FC.
const SHARED_SPLITS: usize = 32;

/// What one task fits.
#[derive(Debug)]
pub enum Estimator {
    Model(AnyModel),
    /// A row for each stage of one warm-started fit.
    Stages(AnyModel),
    /// Nothing: the predictions were made elsewhere.
    Imported(AnyModel, ImportedPredictions),
    /// The covariates-only row by least squares.
    LeastSquares,
}

impl Estimator {
    pub fn models(&self) -> Vec<AnyModel> {
        match self {
            Self::Model(model) | Self::Imported(model, _) => vec![model.clone()],
            Self::Stages(model) => model.stages(),
            Self::LeastSquares => Vec::new(),
        }
    }

    /// Reads the predictions of a precomputed model, and records their checksum in the design.
    pub fn import(
        &mut self,
        design: &mut Design,
        cohort: &Cohort,
        options: &EvaluateOptions,
        progress: &Progress,
    ) -> Result<()> {
        let Self::Model(model) = self else { return Ok(()) };
        let Some(source) = model.downcast::<Precomputed>() else { return Ok(()) };
        ensure!(
            !options.remove_covariates,
            argument,
            "`remove_covariates` changes the FC that a model learns from, which it cannot do for precomputed predictions"
        );
        let predictions = ImportedPredictions::read(
            source,
            design,
            options.test.0.as_ref().unwrap_or(cohort),
            &progress.nested(),
        )
        .map_err(|error| error.about(model.label()))?;
        design.checksums["predictions"][source.path().to_string_lossy().as_ref()] =
            predictions.checksum().into();
        *self = Self::Imported(model.clone(), predictions);
        Ok(())
    }
}

/// The tasks of one run, with what they share. An outcome does not depend on which other tasks are run.
pub struct Tasks<'a> {
    design: &'a Design,
    estimators: &'a [Estimator],
    covariates: &'a Covariates,
    options: &'a EvaluateOptions,
    keep_predictions: bool,
    /// The scans that can train, with what the models have prepared.
    cohort: &'a Cohort,
    /// The scans that can be held out.
    tested: Cohort,
    /// Each split's training cohort, if they are few.
    trainings: Vec<Cohort>,
    /// For leave-one-out with many splits, with each estimator's shortcut.
    totals: Option<(Totals<'a>, Vec<Option<Shortcut>>)>,
}

impl<'a> Tasks<'a> {
    pub fn new(
        design: &'a Design,
        estimators: &'a [Estimator],
        cohort: &'a Cohort,
        covariates: &'a Covariates,
        options: &'a EvaluateOptions,
        keep_predictions: bool,
        progress: &Progress,
    ) -> Result<Self> {
        let shared = design.splits.iter().filter(|_| design.splits.len() <= SHARED_SPLITS);
        let trainings = shared.map(|split| cohort.select(&design.training(split))).collect::<Result<_>>()?;
        let with_shortcuts = |totals: Totals<'a>| -> Result<_> {
            let shortcuts = estimators.iter().map(|estimator| match estimator {
                Estimator::Model(model) => {
                    totals.shortcut(model, progress).map_err(|error| error.about(model.label()))
                }
                Estimator::LeastSquares => totals.least_squares(covariates.training.view()).map(Some),
                Estimator::Stages(_) | Estimator::Imported(..) => Ok(None),
            });
            let shortcuts = shortcuts.collect::<Result<_>>()?;
            Ok((totals, shortcuts))
        };
        // FC without the covariates differs from split to split, and has no totals.
        let totals = if options.remove_covariates { None } else { Totals::new(design, cohort)? };
        let totals = totals.map(with_shortcuts).transpose()?;
        // Further sessions are never scored, and every selection would search them.
        let tested =
            options.test.0.as_ref().unwrap_or(cohort).working_copy().with_reserve_sessions(Vec::new())?;
        Ok(Self {
            design,
            estimators,
            covariates,
            options,
            keep_predictions,
            cohort,
            tested,
            trainings,
            totals,
        })
    }

    /// Tasks are numbered by estimator and then by split. One with stages has an outcome for each.
    pub fn run(&self, task: usize, progress: &Progress) -> Result<Vec<Outcome>> {
        let (row, index) = (task / self.design.splits.len(), task % self.design.splits.len());
        let (estimator, split) = (&self.estimators[row], &self.design.splits[index]);
        let mut held_out = self.tested.select(&split.test)?;
        if let Some(outcome) = self.run_from_totals(row, index, &held_out, progress)? {
            return Ok(vec![outcome]);
        }

        let train = self.design.training(split);
        let mut training =
            self.trainings.get(index).cloned().map_or_else(|| self.cohort.select(&train), Ok)?;
        let training_terms = self.covariates.training.select(Axis(0), &train);
        if self.options.remove_covariates {
            let (fit, terms) = (CovariateFit::new(&training, training_terms.view())?, &self.covariates.test);
            training = fit.remove(&training, training_terms.view())?;
            held_out = fit.remove(&held_out, terms.select(Axis(0), &split.test).view())?;
        }
        let mean = training.mean_fc()?;
        let scorer = self.scorer(index, &held_out, &mean);
        match estimator {
            Estimator::Model(model) => {
                let outcome =
                    model.fit(&training, progress).and_then(|fit| score(model, &fit, &scorer, progress));
                Ok(vec![outcome.map_err(|error| error.about(model.label()))?])
            }
            Estimator::Imported(_, predictions) => {
                Ok(vec![scorer.score_given(predictions.of_split(index), progress)?])
            }
            Estimator::Stages(model) => {
                let fits = model.fit_stages(&training, progress)?;
                model
                    .stages()
                    .iter()
                    .zip(fits)
                    .map(|(stage, fit)| score(stage, &fit, &scorer, progress))
                    .collect()
            }
            Estimator::LeastSquares => {
                let fit = CovariateFit::new(&training, training_terms.view())?;
                let predict = |subject| fit.shift(&mean, scorer.covariates.row(subject), 1.0);
                Ok(vec![scorer.score(|_| None, predict, progress)?])
            }
        }
    }

    /// The outcome of a task that needs no list of those who train.
    fn run_from_totals(
        &self,
        row: usize,
        index: usize,
        held_out: &Cohort,
        progress: &Progress,
    ) -> Result<Option<Outcome>> {
        let Some((totals, shortcuts)) = &self.totals else { return Ok(None) };
        let (estimator, mean) = (&self.estimators[row], totals.training_mean(index)?);
        let update =
            shortcuts[row].as_ref().map(|shortcut| totals.update(shortcut, index, &mean)).transpose()?;
        let scorer = self.scorer(index, held_out, &mean);
        let outcome = match (update.flatten(), estimator) {
            (Some(Update::Model(fit)), Estimator::Model(model)) => {
                score(model, &fit, &scorer, progress).map_err(|error| error.about(model.label()))?
            }
            (Some(Update::Predictions(predictions, chosen)), _) => {
                let names = Vec::from_iter(estimator.models().iter().flat_map(AnyModel::hyperparameters));
                Outcome {
                    tuning: tuning::stored(&names, &chosen),
                    ..scorer.score_given(&predictions, progress)?
                }
            }
            (_, Estimator::Imported(_, predictions)) => {
                scorer.score_given(predictions.of_split(index), progress)?
            }
            _ => return Ok(None),
        };
        Ok(Some(outcome))
    }

    fn scorer<'b>(&'b self, index: usize, held_out: &'b Cohort, training_mean: &Fc) -> Scorer<'b> {
        let (split, options) = (&self.design.splits[index], self.options);
        Scorer {
            held_out,
            split: &split.name,
            training_mean: TrainingMean::new(training_mean.edges()),
            groups: split.test.iter().map(|&scan| self.design.groups[scan]).collect(),
            covariates: self.covariates.test.select(Axis(0), &split.test),
            first_repeat: index < self.design.folds(),
            permutations: if options.leave_one_out { 0 } else { options.permutations },
            rng: rng::stream(options.seed, "pairings", index),
            affine_invariant: options.affine_invariant,
            keep_predictions: self.keep_predictions,
        }
    }
}

fn score(model: &AnyModel, fitted: &Fitted, scorer: &Scorer<'_>, progress: &Progress) -> Result<Outcome> {
    if scorer.first_repeat {
        fitted.check_cohort_scs(scorer.held_out, Some(scorer.split), progress);
    }
    let tuning = tuning::stored(&model.hyperparameters(), &fitted.hyperparameters());
    Ok(Outcome { tuning, ..scorer.score_fit(fitted, progress)? })
}

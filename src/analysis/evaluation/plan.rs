//! An evaluation as a list of tasks, which run here or as shards.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ndarray::Array2;
use rayon::prelude::*;

use super::covariates::Covariates;
use super::design::checksums;
use super::leakage::reads_held_out;
use super::scoring::{Outcome, Scorer};
use super::second_cohort::shared_ids;
use super::split::Split;
use super::tasks::{Estimator, Tasks};
use super::{CovariateModel, Design, EvaluateOptions, Evaluation, GROUP_MEAN, ModelRecord, splits};
use crate::Options as _;
use crate::data::{Cohort, History, Table, Usage};
use crate::error::{Cause, ensure};
use crate::io::{Shard, ShardFile, ShardJob};
use crate::linalg::pair_count;
use crate::models::{AnyModel, CovariatesOnly, GroupMean};
use crate::{Error, Progress, Result, memory};

/// Predictions are kept unasked up to this many bytes.
const KEPT_PREDICTIONS: usize = 256 << 20;
/// Tasks run side by side while together they need less than this. Past it, the threads share fewer tasks.
const CONCURRENT_BYTES: u64 = 2 << 30;

/// An evaluation that is checked and ready to run, whole or in shards.
#[derive(Debug)]
pub struct Plan {
    design: Design,
    estimators: Vec<Estimator>,
    cohort: Cohort,
    covariates: Covariates,
    options: EvaluateOptions,
    /// The notes that were made in reading the cohorts and in planning.
    notes: History,
}

impl Plan {
    /// Checks the models, the options and the data, and draws the splits.
    pub fn new(
        models: &[AnyModel],
        cohort: &Cohort,
        options: &EvaluateOptions,
        progress: &Progress,
    ) -> Result<Self> {
        Self::unrecorded(models, cohort, options, progress).map(Self::with_checksums)
    }

    /// [`Plan::new`] without the checksums, which only a result that is saved needs.
    pub(crate) fn unrecorded(
        models: &[AnyModel],
        cohort: &Cohort,
        options: &EvaluateOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let others =
            models.iter().filter(|model| (model.label(), &*model.name()) != (GROUP_MEAN, GROUP_MEAN));
        Self::checked(others.cloned().map(Estimator::Model).collect(), cohort, options, progress)
    }

    pub(super) fn of(
        estimators: Vec<Estimator>,
        cohort: &Cohort,
        options: &EvaluateOptions,
        progress: &Progress,
    ) -> Result<Self> {
        Self::checked(estimators, cohort, options, progress).map(Self::with_checksums)
    }

    /// This plan with the checksums of its cohorts in its design.
    fn with_checksums(mut self) -> Self {
        self.design.checksums["cohort"] = checksums(&self.cohort);
        self.design.checksums["test"] = self.options.test.0.as_ref().map(checksums).into();
        self
    }

    fn checked(
        mut estimators: Vec<Estimator>,
        cohort: &Cohort,
        options: &EvaluateOptions,
        progress: &Progress,
    ) -> Result<Self> {
        options.check()?;
        let progress = &progress.scoped();
        options.tell_ignored(progress);
        estimators.insert(0, Estimator::Model(GroupMean {}.into()));
        let models: Vec<AnyModel> = estimators.iter().flat_map(Estimator::models).collect();
        models.iter().try_for_each(|model| model.check().map_err(|error| error.about(model.label())))?;
        let tested = options.test.0.as_ref().unwrap_or(cohort);
        for cohort in [cohort, tested] {
            cohort.scs().and(cohort.fcs())?;
        }
        ensure!(
            cohort.n_regions() >= 3,
            data,
            "a correlation over pairs of regions needs at least 3 regions"
        );

        // The models' inner splits follow the training cohort's grouping.
        let cohort = &match options.groups.as_deref().filter(|column| cohort.participants().has(column)) {
            Some(column) => cohort.clone().grouped_by(column)?,
            None => cohort.clone(),
        };
        let column = options.groups.as_deref().or(tested.group_column());
        let test =
            options.test.0.as_ref().map(|test| super::comparable(cohort, test, progress)).transpose()?;
        let options = &EvaluateOptions {
            groups: column.map(str::to_owned),
            test: super::TestCohort(test),
            ..options.clone()
        };
        let groups = tested.groups_by(column)?;
        let (scheme, splits) = splits::divide(cohort, &groups, options, progress)?;
        let covariates = Covariates::new(cohort, options, progress)?;
        let columns = models.iter().flat_map(AnyModel::covariates).chain(covariates.names.clone());
        let columns = Vec::from_iter(BTreeSet::from_iter(columns));
        let usage = Usage::SC_AND_FC.columns(&columns);
        if options.test.0.is_some() {
            cohort.require_sound(&usage, progress)?;
        }
        // Copies of a scan do no harm while both only ever train.
        let mut units = vec![0; groups.len()];
        splits.iter().flat_map(|split| &split.test).for_each(|&scan| units[scan] = groups[scan] + 1);
        tested.require_sound(&usage.independent(&units).held_out(None), progress)?;
        let mut records: Vec<ModelRecord> = models.iter().map(ModelRecord::from).collect();
        if !covariates.names.is_empty() && !options.remove_covariates {
            let (estimator, record) = covariates_only(&covariates.names, options.covariate_model);
            estimators.push(estimator);
            records.push(record);
        }
        let participants = tested.participants();
        let identity =
            ["participant_id", "session"].into_iter().filter_map(|n| Some((n, participants.column(n).ok()?)));
        let mut design = Design {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            layout: Outcome::LAYOUT,
            models: distinctly_labelled(records)?,
            options: serde_json::to_value(options).unwrap_or_default(),
            scheme,
            shared_ids: options.test.0.as_ref().map_or(0, |test| shared_ids(cohort, test)),
            shared_sc: tested.scans().iter().all(|scan| scan.sc == tested.scans()[0].sc),
            covariates: covariates.names.clone(),
            cohort: cohort.name().map(str::to_owned),
            synthetic: cohort.is_synthetic() || tested.is_synthetic(),
            scale: cohort.fc_scale()?,
            atlas: cohort.atlas().clone(),
            preparation: cohort.history().without_notes(),
            test_preparation: options
                .test
                .0
                .iter()
                .map(|test| test.history().without_notes())
                .next()
                .unwrap_or_default(),
            scans: Table::new(identity)?,
            groups,
            splits,
            cohort_size: cohort.len(),
            sources: Vec::new(),
            checksums: serde_json::json!({ "cohort": null, "test": null }),
        };
        for (index, model) in models.iter().enumerate().filter(|(_, model)| !model.is_built_in()) {
            design.models[index].reads_held_out = reads_held_out(model, &design, [cohort, tested], progress)?;
        }
        estimators
            .iter_mut()
            .try_for_each(|estimator| estimator.import(&mut design, cohort, options, progress))?;
        let mut notes = History::default();
        notes.add_notes(cohort.history().notes().chain(tested.history().notes()).chain(&progress.notes()));
        Ok(Self {
            design,
            estimators,
            cohort: cohort.working_copy(),
            covariates,
            options: options.clone(),
            notes,
        })
    }

    /// This plan with the code that made its models. A custom model's options do not show its functions, so
    /// without this, shards of two different ones would pass for the same job.
    pub fn with_sources(mut self, sources: Vec<String>) -> Self {
        self.design.sources = sources;
        self
    }

    /// Runs every task.
    pub fn run(&self, progress: &Progress) -> Result<Evaluation> {
        let (started, progress) = (std::time::Instant::now(), &progress.scoped());
        let outcomes = by_model(self.run_tasks(Shard::ALL, progress)?, self.design.splits.len());
        let mut evaluation = Evaluation::new(self.design.clone(), outcomes, progress)?;
        evaluation.add_notes(self.notes.notes().chain(&progress.notes()));
        evaluation.elapsed = Some(started.elapsed());
        Ok(evaluation)
    }

    pub(super) fn design(&self) -> &Design {
        &self.design
    }

    /// The notes that were made in reading the cohorts and in planning.
    pub(super) fn notes(&self) -> &History {
        &self.notes
    }

    /// Keeps what the models prepare, for a plan that is run several times.
    pub(super) fn prepare(&mut self, progress: &Progress) -> Result<()> {
        self.cohort = self.prepared_cohort(progress)?;
        Ok(())
    }

    /// This plan on other `splits`, which differ from its own only in who trains.
    pub(super) fn on_splits(&mut self, splits: Vec<Split>) -> &Self {
        self.design.splits = splits;
        self
    }

    /// Runs one shard's tasks. [`Evaluation::merge`] joins the shards. With a folder `out`, the shard is kept
    /// there, and not run again.
    pub fn run_shard(&self, shard: Shard, out: Option<&Path>, progress: &Progress) -> Result<ShardFile> {
        let job = serde_json::to_value(&self.design).unwrap_or_default();
        ShardJob::new(Evaluation::SHARD_KIND, job, shard, self.tasks()).with_notes(self.notes.notes()).run(
            out,
            progress,
            || self.results(shard, progress),
        )
    }

    /// Runs one shard's tasks, and returns the matrices of each.
    pub(super) fn results(&self, shard: Shard, progress: &Progress) -> Result<Vec<Vec<Array2<f64>>>> {
        let parts = |outcomes: Vec<Outcome>| outcomes.into_iter().flat_map(Outcome::into_parts).collect();
        Ok(self.run_tasks(shard, progress)?.into_iter().map(parts).collect())
    }

    /// Tasks are numbered by model and then by split, so every shard gets a share of each model's.
    pub(super) fn tasks(&self) -> usize {
        self.estimators.len() * self.design.splits.len()
    }

    fn prediction_bytes(&self) -> usize {
        let all =
            8 * self.design.models.len() * self.design.held_out().len() * pair_count(self.cohort.n_regions());
        if self.options.predictions.unwrap_or(all <= KEPT_PREDICTIONS) { all } else { 0 }
    }

    /// How many tasks may run at once. Fails if even one would not fit in memory.
    fn concurrency(&self) -> Result<usize> {
        let (split, regions) = (&self.design.splits[0], self.cohort.n_regions());
        let models = self.estimators.iter().flat_map(Estimator::models);
        let fit = models.map(|model| model.memory(self.design.training_size(), regions)).max().unwrap_or(0);
        let cleaned =
            if self.options.remove_covariates { self.design.training_size() + split.test.len() } else { 0 };
        let each =
            fit + Scorer::memory(split.test.len(), regions) + (8 * cleaned * pair_count(regions)) as u64;
        let concurrency = (CONCURRENT_BYTES / each).clamp(1, rayon::current_num_threads() as u64);
        let results = self.design.models.len() * self.design.folds() * 32 * pair_count(regions);
        memory::require(concurrency * each + (self.prediction_bytes() + results) as u64, "this evaluation")?;
        memory::require(self.decomposition_bytes(), "keeping every scan's eigendecompositions")?;
        Ok(concurrency as usize)
    }

    /// A decomposition outlasts the fit that asked for it, so those of all models and all scans add up.
    fn decomposition_bytes(&self) -> u64 {
        let models = self.estimators.iter().flat_map(Estimator::models);
        let kinds = BTreeSet::from_iter(models.flat_map(|model| model.decompositions()));
        let scans = [&self.cohort].into_iter().chain(&self.options.test.0).flat_map(Cohort::scans);
        let mut seen = HashSet::new();
        let scs = scans.filter_map(|scan| scan.sc.as_ref()).filter(|sc| seen.insert(sc.identity()));
        scs.flat_map(|sc| kinds.iter().map(|&kind| sc.bytes_to_keep(kind))).sum()
    }

    /// The cohort with what the models prepare once for all splits.
    pub(super) fn prepared_cohort(&self, progress: &Progress) -> Result<Cohort> {
        let cohort = self.cohort.clone();
        // One split shares nothing, and FC without the covariates differs from split to split.
        if self.design.splits.len() == 1 || self.options.remove_covariates {
            return Ok(cohort);
        }
        self.estimators.iter().flat_map(Estimator::models).try_fold(cohort, |cohort, model| {
            model.prepare(cohort, progress).map_err(|error| error.about(model.label()))
        })
    }

    fn run_tasks(&self, shard: Shard, progress: &Progress) -> Result<Vec<Vec<Outcome>>> {
        let (tasks, concurrency) = (shard.tasks(self.tasks()), self.concurrency()?);
        let (bar, nested) = (progress.task("Evaluating", tasks.len()), progress.nested());
        let cohort = self.prepared_cohort(&nested)?;
        let Self { design, estimators, covariates, options, .. } = self;
        let all = Tasks::new(
            design,
            estimators,
            &cohort,
            covariates,
            options,
            self.prediction_bytes() > 0,
            &nested,
        )?;
        // A few workers take tasks in turn. A parallel iterator over the tasks would let a waiting thread begin further tasks,
        // and so hold any number of fits in memory.
        let next = AtomicUsize::new(0);
        let work = || {
            let mut done = Vec::new();
            while let Some(&task) = tasks.get(next.fetch_add(1, Relaxed)) {
                let outcome = all.run(task, &nested).and_then(|outcome| bar.step().map(|()| outcome));
                if outcome.is_err() {
                    next.store(tasks.len(), Relaxed);
                }
                done.push((task, outcome));
            }
            done
        };
        let mut done: Vec<_> = (0..concurrency).into_par_iter().flat_map_iter(|_| work()).collect();
        done.sort_by_key(|(task, _)| *task);
        done.into_iter().map(|(task, outcome)| outcome.map_err(|e| e.caused_by(FailedTask(task)))).collect()
    }
}

/// The tasks' outcomes by model, and then by split. A task with stages has one split's outcome for several models.
fn by_model(tasks: Vec<Vec<Outcome>>, splits: usize) -> Vec<Outcome> {
    let mut placed = Vec::new();
    for (task, stages) in tasks.into_iter().enumerate() {
        let places = (0..).map(|stage: usize| (task / splits, stage, task % splits));
        placed.extend(places.zip(stages));
    }
    placed.sort_by_key(|(place, _)| *place);
    placed.into_iter().map(|(_, outcome)| outcome).collect()
}

/// The number of the first task that failed.
#[derive(Debug)]
pub(super) struct FailedTask(pub usize);

impl Cause for FailedTask {}

/// What fits the covariates-only row, and its record.
fn covariates_only(names: &[String], kind: CovariateModel) -> (Estimator, ModelRecord) {
    let model = AnyModel::from(CovariatesOnly { covariates: names.to_vec() });
    let record = ModelRecord::from(&model);
    match kind {
        CovariateModel::KernelRidge => (Estimator::Model(model), record),
        CovariateModel::LeastSquares => {
            let description =
                format!("each connection's FC regressed on {}, with no SC", crate::text::listed(names));
            (Estimator::LeastSquares, ModelRecord { description, hyperparameters: Vec::new(), ..record })
        }
    }
}

/// Tells models of one label apart by the options in which they differ: `riemannian(walks: 2)`.
fn distinctly_labelled(records: Vec<ModelRecord>) -> Result<Vec<ModelRecord>> {
    let mut labelled: Vec<ModelRecord> = Vec::new();
    for record in &records {
        let twins = || records.iter().filter(|other| other.label == record.label);
        let options = record.options.as_object().into_iter().flatten();
        let telling = options.filter(|(key, value)| twins().any(|twin| twin.options[key] != **value));
        let telling = Vec::from_iter(telling.map(|(key, value)| format!("{key}: {value}").replace('"', "")));
        let label = if telling.is_empty() {
            record.label.clone()
        } else {
            format!("{}({})", record.label, telling.join(", "))
        };
        if labelled.iter().any(|earlier| earlier.label == label) {
            return Err(Error::argument(format!("two models are called `{label}`"))
                .with_help("give one another label, as in `model.named(\"second\")`"));
        }
        labelled.push(ModelRecord { label, ..record.clone() });
    }
    Ok(labelled)
}

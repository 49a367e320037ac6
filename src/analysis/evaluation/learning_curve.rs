//! The gain against the size of the training set.

use std::collections::BTreeMap;
use std::path::Path;

use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use super::rounds::Rounds;
use super::split::{Split, Training};
use super::split_options::with_split_options;
use super::stored_design::damaged;
use super::{Design, EvaluateOptions, Evaluation, GivenSplits, Plan};
use crate::data::{Cohort, Column, History, Table};
use crate::error::ensure;
use crate::io::{Shard, ShardFile};
use crate::models::{AnyModel, Precomputed};
use crate::rng::{self, Rng};
use crate::{Error, Note, NoteKind, Progress, Result};

/// Unless they are given, the sizes are so many even steps up to the whole training set.
const STEPS: usize = 5;
/// No smaller size is tried unasked.
const SMALLEST: usize = 3;

with_split_options! {
    /// Options of [`learning_curve`].
    pub struct LearningCurveOptions {
        /// The numbers of training subjects. Unless given, five even steps up to the smallest training set.
        pub sizes: Option<Vec<usize>> = None,
        /// The columns of the participants that the curve `covariates_only` predicts from. The default is `age` and
        /// `sex`, where the table has them. `[]` turns it off.
        pub covariates: Option<Vec<String>> = None,
        /// A table of splits, or its file, in place of folds that are drawn here.
        pub splits: Option<GivenSplits> = None,
    }
}

/// How each model's gain over the group mean changes with the number of training subjects.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct LearningCurve {
    /// A row for each `model` and `size`: the held-out `r`, and the `gain` over the mean FC of the same training
    /// subjects, with its 95% interval from `gain_low` to `gain_high`.
    pub table: Table,
    pub(crate) design: Design,
    pub(crate) history: History,
}

/// Fits the models to nested parts of each split's training set, and scores every fit on the same test subjects.
pub fn learning_curve(
    models: &[AnyModel],
    cohort: &Cohort,
    options: &LearningCurveOptions,
    progress: &Progress,
) -> Result<LearningCurve> {
    let progress = &progress.telling_once();
    LearningCurvePlan::new(models, cohort, options, progress)?.run(progress)
}

/// A [`learning_curve`] that is checked and ready to run, whole or in shards.
#[derive(Debug)]
pub struct LearningCurvePlan {
    plan: Plan,
    growth: Growth,
}

impl LearningCurvePlan {
    /// Checks the models, the options and the data, and draws the splits.
    pub fn new(
        models: &[AnyModel],
        cohort: &Cohort,
        options: &LearningCurveOptions,
        progress: &Progress,
    ) -> Result<Self> {
        if models.iter().any(|model| model.downcast::<Precomputed>().is_some()) {
            return Err(Precomputed::cannot_be_fitted());
        }
        let (covariates, splits) = (options.covariates.clone(), options.splits.clone());
        let plan = Plan::new(
            models,
            cohort,
            &EvaluateOptions { covariates, splits, ..options.division() },
            progress,
        )?;
        let people = |set: &GrowingSet| set.waiting.iter().map(|group| group.people).sum();
        let most = growing_sets(plan.design(), options.seed)?.iter().map(people).min().unwrap_or(0);
        Ok(Self {
            plan,
            growth: Growth { sizes: sizes(options.sizes.as_deref(), most)?, seed: options.seed },
        })
    }

    /// This plan with the code that made its models, as in [`Plan::with_sources`].
    pub fn with_sources(self, sources: Vec<String>) -> Self {
        Self { plan: self.plan.with_sources(sources), ..self }
    }

    /// Runs every task.
    pub fn run(self, progress: &Progress) -> Result<LearningCurve> {
        let (Self { mut plan, growth }, progress) = (self, &progress.scoped().telling_once());
        let design = plan.design().clone();
        plan.prepare(&progress.nested())?;
        let summaries = growth.at_each_size(&design, progress, |_, splits, progress| {
            Ok(plan.on_splits(splits).run(progress)?.summary)
        })?;
        let notes = progress.notes();
        LearningCurve::new(design, &growth.sizes, &summaries, plan.notes().notes().chain(&notes))
    }

    /// Runs one shard's tasks, of which there is one for each size, model and split. [`LearningCurve::merge`] joins
    /// the shards. With a folder `out`, the shard is kept there, and not run again.
    pub fn run_shard(self, shard: Shard, out: Option<&Path>, progress: &Progress) -> Result<ShardFile> {
        let (Self { mut plan, growth }, progress) = (self, &progress.telling_once());
        growth.job(&plan, shard).run(out, progress, || {
            let (design, tasks) = (plan.design().clone(), plan.tasks());
            plan.prepare(&progress.nested())?;
            let results = growth.at_each_size(&design, progress, |round, splits, progress| {
                plan.on_splits(splits).results(shard.after(round * tasks), progress)
            })?;
            Ok(results.into_iter().flatten().collect())
        })
    }
}

impl LearningCurve {
    /// The [kind](ShardFile::kind) of a learning curve's shards.
    pub const SHARD_KIND: &str = Growth::KIND;

    fn new<'a>(
        design: Design,
        sizes: &[usize],
        summaries: &[Table],
        notes: impl IntoIterator<Item = &'a Note>,
    ) -> Result<Self> {
        let mut history = design.preparation.clone();
        history.add_notes(notes);
        Ok(Self { table: by_model(&design, sizes, summaries)?, design, history })
    }

    /// Joins all the shards of one learning curve. The result is that of one whole run.
    pub fn merge(shards: Vec<ShardFile>, progress: &Progress) -> Result<Self> {
        let progress = &progress.scoped().telling_once();
        let (growth, design, mut next_round) = Growth::merge(shards, progress)?;
        let summaries = growth.at_each_size(&design, progress, |_, splits, progress| {
            Ok(Evaluation::from_results(Design { splits, ..design.clone() }, next_round(), progress)?.summary)
        })?;
        Self::new(design, &growth.sizes, &summaries, &progress.notes())
    }
}

/// How the training sets grow.
#[derive(Debug, Serialize, Deserialize)]
struct Growth {
    /// Ascending.
    sizes: Vec<usize>,
    seed: u64,
}

impl Rounds for Growth {
    const KIND: &str = "learning_curve";

    fn count(&self) -> usize {
        self.sizes.len()
    }
}

impl Growth {
    /// Does `work` with the index of each size, and the design's splits cut down to that size.
    fn at_each_size<T>(
        &self,
        design: &Design,
        progress: &Progress,
        mut work: impl FnMut(usize, Vec<Split>, &Progress) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut sets = growing_sets(design, self.seed)?;
        let (bar, nested) = (progress.task("Learning curve", self.sizes.len()), progress.nested());
        let mut results = Vec::new();
        for (round, &size) in self.sizes.iter().enumerate() {
            sets.iter_mut().for_each(|set| set.grow_to(size));
            note_shortfall(&sets, size, progress);
            let smaller = |(split, set): (&Split, &GrowingSet)| Split {
                train: Training::Only(set.scans.clone()),
                ..split.clone()
            };
            // Small training sets are unlike the test subjects, and push penalties to their limits, by design.
            let progress = if round + 1 == self.sizes.len() { nested.clone() } else { nested.muted() };
            let result = work(round, design.splits.iter().zip(&sets).map(smaller).collect(), &progress);
            results.push(result.map_err(|error| error.about(format!("with a training set of {size}")))?);
            bar.step()?;
        }
        Ok(results)
    }
}

/// Each split's training set, still empty.
fn growing_sets(design: &Design, seed: u64) -> Result<Vec<GrowingSet>> {
    let people = design.scans.codes("participant_id")?;
    if design.cohort_size != people.len() {
        return Err(damaged());
    }
    let set = |(index, split): (usize, &Split)| {
        let training = design.training(split);
        if training.iter().any(|&scan| scan >= people.len()) {
            return Err(damaged());
        }
        Ok(GrowingSet::new(&training, &design.groups, &people, rng::stream(seed, "learning curve", index)))
    };
    design.splits.iter().enumerate().map(set).collect()
}

/// The sizes to try, ascending, where every training set has at least `most` people.
fn sizes(given: Option<&[usize]>, most: usize) -> Result<Vec<usize>> {
    let usual = || (1..=STEPS).map(|step| (most * step / STEPS).max(SMALLEST).min(most)).collect();
    let mut sizes: Vec<usize> = given.map_or_else(usual, <[usize]>::to_vec);
    sizes.sort_unstable();
    sizes.dedup();
    ensure!(!sizes.is_empty(), argument, "`sizes` needs at least one number of training subjects");
    match sizes.iter().find(|size| !(1..=most).contains(size)) {
        None => Ok(sizes),
        Some(size) => Err(Error::argument(format!(
            "`sizes` must be from 1 to {most}, the subjects of the smallest training set, and has {size}"
        ))
        .with_help("for larger training sets, raise `folds`")),
    }
}

/// The scans of one group within a training set.
#[derive(Default)]
struct Group {
    scans: Vec<usize>,
    people: usize,
}

/// A part of a training set that grows by whole groups, in random order.
struct GrowingSet {
    /// Ascending.
    scans: Vec<usize>,
    people: usize,
    waiting: Vec<Group>,
}

impl GrowingSet {
    fn new(training: &[usize], groups: &[usize], people: &[usize], mut rng: Rng) -> Self {
        let mut by_code = BTreeMap::<usize, Group>::new();
        for &scan in training {
            let group = by_code.entry(groups[scan]).or_default();
            group.people += usize::from(group.scans.iter().all(|&other| people[other] != people[scan]));
            group.scans.push(scan);
        }
        let mut waiting = Vec::from_iter(by_code.into_values());
        waiting.shuffle(&mut rng);
        Self { scans: Vec::new(), people: 0, waiting }
    }

    /// Takes in each waiting group that still fits within `size` people. An empty set takes the smallest in any case.
    fn grow_to(&mut self, size: usize) {
        let smallest = self.waiting.iter().map(|group| group.people).min().unwrap_or(0);
        let size = if self.people == 0 { size.max(smallest) } else { size };
        for group in std::mem::take(&mut self.waiting) {
            if self.people + group.people <= size {
                self.people += group.people;
                self.scans.extend(group.scans);
            } else {
                self.waiting.push(group);
            }
        }
        self.scans.sort_unstable();
    }
}

/// Tells if whole groups put the training sets more than a tenth from their size.
fn note_shortfall(sets: &[GrowingSet], size: usize, progress: &Progress) {
    let mean = sets.iter().map(|set| set.people).sum::<usize>() as f64 / sets.len() as f64;
    if (mean - size as f64).abs() > 0.1 * size as f64 {
        let text = format!(
            "groups stay whole, so the training sets of size {size} have {mean:.1} subjects on average"
        );
        progress.tell(Note::new(NoteKind::Caveat, text));
    }
}

/// The table of a curve, from the summary at each size.
fn by_model(design: &Design, sizes: &[usize], summaries: &[Table]) -> Result<Table> {
    let labels = design.models.iter().flat_map(|model| sizes.iter().map(|_| model.label.as_str()));
    let mut columns: Vec<(&str, Column)> =
        vec![("model", labels.collect()), ("size", sizes.repeat(design.models.len()).into())];
    for name in ["r", "gain", "gain_low", "gain_high"] {
        let by_size: Vec<_> = summaries.iter().map(|summary| summary.numbers(name)).collect::<Result<_>>()?;
        let values =
            (0..design.models.len()).flat_map(|model| by_size.iter().map(move |values| values[model]));
        columns.push((name, values.collect()));
    }
    Table::new(columns)
}

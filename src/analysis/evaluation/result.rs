//! The result of an evaluation.

use std::sync::Arc;
use std::time::Duration;

use ndarray::{Array1, Array2, ArrayView1, Axis};

use super::outcomes::Outcomes;
use super::scoring::{Outcome, Score};
use super::stored_design::damaged;
use super::summary::{self, Row};
use super::{Design, ladder, tuning, verdict};
use crate::data::{Cohort, Column, Fc, History, Run, Scan, Step, Table};
use crate::error::ensure;
use crate::io::ShardFile;
use crate::linalg::from_upper_triangle;
use crate::stats::{TTest, mean};
use crate::{Error, Note, NoteKind, Progress, Result};

/// How well each model predicted held-out subjects. `docs/evaluation.md` defines every column.
#[derive(Debug, Clone)]
pub struct Evaluation {
    /// A row for each model, with the group mean first.
    pub summary: Table,
    /// A row for each model, repeat and held-out subject.
    pub subjects: Table,
    /// A row for each model and region.
    pub regions: Table,
    /// A row for each model and network: the regional error, with its 95% interval over subjects.
    pub networks: Table,
    /// A row for each split of each model that chooses a penalty or the like, with what it chose.
    pub tuning: Table,
    /// How long the fitting and scoring took. A merged evaluation does not know.
    pub elapsed: Option<Duration>,
    design: Arc<Design>,
    /// By model, and then by split.
    outcomes: Arc<[Outcome]>,
    rows: Arc<[Row]>,
    history: History,
}

impl Evaluation {
    /// The [kind](ShardFile::kind) of an evaluation's shards.
    pub const SHARD_KIND: &str = "evaluation";

    pub(super) fn new(design: Design, outcomes: Vec<Outcome>, progress: &Progress) -> Result<Self> {
        let models: Vec<_> =
            outcomes.chunks(design.splits.len()).map(|splits| Outcomes { design: &design, splits }).collect();
        let rows = summary::rows(&design, &models);
        for (label, leak) in rows.iter().filter_map(|row| Some((&row.label, row.leak?))) {
            let text = format!(
                "{}. A model must learn only from the training cohort that it is given",
                leak.finding()
            );
            progress.tell(Note::warning(NoteKind::Suspect, text).about(label));
        }
        tuning::tell_range_ends(&design, &models, progress);
        let (regions, networks) = super::tables::regions_and_networks(&design, &models)?;
        Ok(Self {
            summary: super::tables::summary(&design, &models, &rows)?,
            subjects: super::tables::subjects(&design, &models)?,
            regions,
            networks,
            tuning: tuning::table(&design, &models)?,
            elapsed: None,
            rows: rows.into(),
            outcomes: outcomes.into(),
            history: design.preparation.clone(),
            design: Arc::new(design),
        })
    }

    /// Joins all the shards of one evaluation. The result is that of one whole run.
    pub fn merge(shards: Vec<ShardFile>, progress: &Progress) -> Result<Self> {
        let progress = &progress.scoped();
        let whole = ShardFile::merge(Self::SHARD_KIND, shards, progress)?;
        let mut evaluation = Self::from_results(Design::of_shards(&whole)?, whole.into_results(), progress)?;
        evaluation.add_notes(&progress.notes());
        Ok(evaluation)
    }

    /// The evaluation whose tasks gave these matrices.
    pub(super) fn from_results(
        design: Design,
        results: Vec<Vec<Array2<f64>>>,
        progress: &Progress,
    ) -> Result<Self> {
        let mut parts = results.into_iter().flatten();
        let mut outcomes = Vec::new();
        let splits = || design.splits.iter().enumerate();
        for (model, (index, split)) in
            design.models.iter().flat_map(|model| splits().map(move |split| (model, split)))
        {
            let outcome = Outcome::from_parts(&mut parts, design.layout).ok_or_else(damaged)?;
            if !outcome.fits(split.test.len(), design.atlas.len(), index < design.folds())
                || outcome.tuning.dim() != (model.hyperparameters.len(), 2)
            {
                return Err(damaged());
            }
            outcomes.push(outcome);
        }
        Self::new(design, outcomes, progress)
    }

    /// The notes that were made in reading the cohort and in evaluating, with the warnings first.
    pub fn notes(&self) -> impl Iterator<Item = &Note> {
        self.history.notes()
    }

    /// Takes on the notes of what it was made from and the run that made it, and returns the whole history.
    pub(crate) fn inherit(&mut self, history: &History) -> &History {
        self.history.inherit(history)
    }

    /// The script that made it, and what that read.
    pub(crate) fn run(&self) -> Option<&Run> {
        self.history.run()
    }

    /// Adds notes, and returns the whole history.
    pub(crate) fn add_notes<'a>(&mut self, notes: impl IntoIterator<Item = &'a Note>) -> &History {
        self.history.add_notes(notes);
        &self.history
    }

    /// The models, subjects and splits.
    pub fn design(&self) -> &Design {
        &self.design
    }

    /// The models' labels, in the order of the summary.
    pub fn models(&self) -> Vec<&str> {
        self.rows.iter().map(|row| row.label.as_str()).collect()
    }

    /// The label of the model with the highest r, among those that were asked for. One with signs of leakage
    /// comes last.
    pub fn best(&self) -> &str {
        &self.rows[self.design.requested_models()]
            .iter()
            .max_by(|a, b| b.leak.is_some().cmp(&a.leak.is_some()).then(a.r.total_cmp(&b.r)))
            .unwrap_or(&self.rows[0])
            .label
    }

    /// One sentence on whether any model beats the group mean, with Holm's correction across models. With
    /// covariates, a second says whether SC adds anything to them, or else whether any model beats them.
    pub fn verdict(&self) -> String {
        let accuracy = verdict::accuracy(&self.design, &self.rows);
        ladder::verdict(&self.design, &self.rows)
            .into_iter()
            .fold(accuracy, |first, second| format!("{first} {second}"))
    }

    /// The group mean, then the covariates-only row, then each model with what it adds to that row.
    pub fn ladder(&self) -> Result<Table> {
        let rungs = ladder::rungs(&self.design).ok_or_else(|| {
            Error::argument("this evaluation has no covariates-only row, and so no ladder").with_help(
                "name columns of the participants in the option `covariates`, and do not remove them",
            )
        })?;
        self.summary.take(&rungs)?.select(&[
            "model",
            "r",
            "gain",
            "added",
            "added_low",
            "added_high",
            "added_p",
        ])
    }

    /// One sentence on whether any model's predictions fit their own subjects better than other people.
    pub fn individuality(&self) -> String {
        verdict::individuality(&self.design, &self.rows)
    }

    /// The paired test of one model's r minus another's, made as the test of the gain is.
    pub fn compare(&self, model: &str, other: &str) -> Result<Table> {
        let TTest { estimate, low, high, t, df, p, .. } = self.of(model)?.difference(&self.of(other)?);
        let labels =
            [("model", model), ("other", other)].map(|(name, label)| (name, Column::from_iter([label])));
        let numbers =
            [("difference", estimate), ("low", low), ("high", high), ("t", t), ("df", df), ("p", p)];
        Table::new(labels.into_iter().chain(numbers.map(|(name, value)| (name, vec![value].into()))))
    }

    /// The IDs and sessions of the held-out subjects, in the order of the cohort.
    pub fn held_out(&self) -> Result<Table> {
        self.design.scans.take(&self.design.held_out())
    }

    /// A model's r for each [held-out](Evaluation::held_out) subject, averaged over repeats.
    pub fn scores(&self, model: &str) -> Result<Array1<f64>> {
        let scores =
            self.of(model)?.by_subject(|outcome| outcome.score(Score::R).insert_axis(Axis(1)).to_owned());
        Ok(scores.remove_axis(Axis(1)))
    }

    /// A model's regional error log(1 − r), [held-out](Evaluation::held_out) subjects × regions.
    pub fn subject_errors(&self, model: &str) -> Result<Array2<f64>> {
        Ok(self.of(model)?.regional_errors())
    }

    /// A model's regional error, averaged over subjects.
    pub fn regional_error(&self, model: &str) -> Result<Array1<f64>> {
        Ok(self.subject_errors(model)?.columns().into_iter().map(mean).collect())
    }

    /// The mean measured FC of the held-out subjects.
    pub fn mean_measured(&self) -> Result<Fc> {
        self.mean_edges(super::GROUP_MEAN, 0)
    }

    /// The mean of a model's held-out predictions.
    pub fn mean_prediction(&self, model: &str) -> Result<Fc> {
        self.mean_edges(model, 1)
    }

    /// The ID, the measured FC and a model's prediction for the first subject of the first fold: someone chosen
    /// before any score was known.
    pub fn example(&self, model: &str) -> Result<(String, Fc, Fc)> {
        let id = self.design.scans.text("participant_id")?.swap_remove(self.design.splits[0].test[0]);
        let edges = &self.of(model)?.splits[0].edges;
        Ok((id.unwrap_or_default(), self.fc(edges.row(2))?, self.fc(edges.row(3))?))
    }

    /// A model's held-out predictions from the first repeat, as a cohort that has only FC.
    pub fn predictions(&self, model: &str) -> Result<Cohort> {
        let mut predictions = Vec::new();
        for (split, outcome) in self.design.splits[..self.design.folds()].iter().zip(self.of(model)?.splits) {
            ensure!(
                !outcome.predictions.is_empty(),
                argument,
                "the predictions were not kept: give `evaluate` the option `predictions: true`"
            );
            predictions.extend(split.test.iter().zip(outcome.predictions.rows()));
        }
        predictions.sort_by_key(|(scan, _)| **scan);
        let ids = self.design.scans.text("participant_id")?;
        let sessions = self.design.scans.text("session").unwrap_or_else(|_| vec![None; ids.len()]);
        let scans = predictions.into_iter().map(|(&scan, edges)| {
            let (id, session) = (ids[scan].clone().unwrap_or_default(), sessions[scan].clone());
            Ok(Scan { id, session, fc: Some(self.fc(edges)?), ..Scan::default() })
        });
        let cohort = Cohort::new(scans.collect::<Result<_>>()?, self.design.atlas.clone())?
            .with_history(self.design.preparation.clone())
            .after(Step::prediction("predictions", model));
        Ok(if self.design.synthetic { cohort.synthetic() } else { cohort }
            .named(&format!("{model} predictions")))
    }

    /// A model's row in the summary.
    pub(crate) fn row_of(&self, model: &str) -> Result<usize> {
        let row = self.rows.iter().position(|row| row.label == model);
        row.ok_or_else(|| Error::unknown("model in this evaluation called", model, self.models()))
    }

    pub(super) fn of(&self, model: &str) -> Result<Outcomes<'_>> {
        let index = self.row_of(model)?;
        let count = self.design.splits.len();
        Ok(Outcomes { design: &self.design, splits: &self.outcomes[index * count..][..count] })
    }

    fn mean_edges(&self, model: &str, row: usize) -> Result<Fc> {
        let splits = &self.of(model)?.splits[..self.design.folds()];
        let sum = splits
            .iter()
            .fold(Array1::zeros(splits[0].edges.ncols()), |sum, split| sum + split.edges.row(row));
        let count: usize = splits.iter().map(|split| split.scores.nrows()).sum();
        self.fc((sum / count as f64).view())
    }

    fn fc(&self, edges: ArrayView1<f64>) -> Result<Fc> {
        Fc::new(from_upper_triangle(self.design.atlas.len(), edges), self.design.scale)
    }

    /// The summary's main columns: what is printed.
    pub fn headline(&self) -> Result<Table> {
        let names = ["model", "r", "nmse", "gain", "gain_low", "gain_high", "gain_p", "effect", "effect_p"];
        Table::new(
            names
                .into_iter()
                .map(|name| Ok((name, self.summary.column(name)?)))
                .collect::<Result<Vec<_>>>()?,
        )
    }
}

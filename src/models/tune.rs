//! A search over options that is itself a model, so that an evaluation nests it inside each fold.

use ndarray::Array2;
use serde::Serialize;
use serde_json::{Map, Value, json};

use super::training_set::{inner_folds, map_in_order};
use super::{AnyModel, Fitted, Hyperparameter, Mapping, Model, Subject};
use crate::data::{Cohort, Column, Decomposition, Prepared, Sc, Table};
use crate::error::ensure;
use crate::io::Archive;
use crate::options::options;
use crate::plot::{self, BarOptions, Estimates, Figure};
use crate::stats::{Split, mean, pearson};
use crate::{Error, Progress, Result, rng};

const MAX_CANDIDATES: usize = 1000;

/// The hyperparameter that holds the winner's place among the candidates, from 0.
const CANDIDATE: &str = "candidate";

options! {
    /// The inner cross-validation of [`tune`].
    pub struct TuneOptions {
        /// The number of inner folds.
        pub folds: usize = 3,
        /// The seed of the inner folds.
        pub seed: u64 = 0,
    }
}

/// Picks the candidate with the best mean r on inner folds, and refits it to all training subjects.
#[derive(Debug, Clone)]
pub struct Tune {
    /// Each with a few words on what sets it apart.
    candidates: Vec<(String, AnyModel)>,
    options: TuneOptions,
}

/// Searches every combination of the values in `grid`, an object of lists such as `{"order": [3, 7]}`.
/// `build` makes the model for one combination, such as `{"order": 3}`.
pub fn tune<M: Into<AnyModel>>(
    build: impl Fn(Value) -> Result<M>,
    grid: &Value,
    options: &TuneOptions,
) -> Result<Tune> {
    let malformed = |what: &str| Error::argument(what).with_help("write it as in #{ order: [3, 5, 7] }");
    let grid = grid.as_object().filter(|grid| !grid.is_empty());
    let mut combinations = vec![Map::new()];
    for (key, values) in grid.ok_or_else(|| malformed("the grid must name at least one option"))? {
        let values = values.as_array().filter(|values| !values.is_empty());
        let values =
            values.ok_or_else(|| malformed(&format!("the grid needs a list of values for `{key}`")))?;
        let count = combinations.len() * values.len();
        ensure!(count <= MAX_CANDIDATES, limit, "the grid has more than {MAX_CANDIDATES} combinations");
        let with = |settings: &Map<String, Value>, value: &Value| {
            settings.clone().into_iter().chain([(key.clone(), value.clone())]).collect()
        };
        combinations = combinations
            .iter()
            .flat_map(|settings| values.iter().map(|value| with(settings, value)))
            .collect();
    }
    let candidates = combinations.into_iter().map(|settings| {
        let words = Vec::from_iter(settings.iter().map(|(key, value)| format!("{key}: {value}"))).join(", ");
        let model = build(settings.into()).map_err(|error| error.about(&words))?;
        Ok((words, model.into()))
    });
    Ok(Tune { candidates: candidates.collect::<Result<_>>()?, options: options.clone() })
}

impl Tune {
    /// Chooses among any models.
    pub fn among(models: &[AnyModel], options: &TuneOptions) -> Self {
        let candidates = models.iter().map(|model| (model.label().to_owned(), model.clone())).collect();
        Self { candidates, options: options.clone() }
    }

    /// This search with the candidates that `replace` gives another model for, if there are any.
    pub(crate) fn with_replaced(&self, replace: impl Fn(&AnyModel) -> Option<AnyModel>) -> Option<Self> {
        let (mut search, mut changed) = (self.clone(), false);
        for (_, model) in &mut search.candidates {
            if let Some(new) = replace(model) {
                (*model, changed) = (new, true);
            }
        }
        changed.then_some(search)
    }

    fn models(&self) -> impl Iterator<Item = &AnyModel> {
        self.candidates.iter().map(|(_, model)| model)
    }
}

impl Serialize for Tune {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let candidates =
            self.models().map(|model| json!({ "model": model.name(), "options": model.options() }));
        let TuneOptions { folds, seed } = self.options;
        json!({ "folds": folds, "seed": seed, "candidates": Vec::from_iter(candidates) })
            .serialize(serializer)
    }
}

/// A fitted [`Tune`]. It predicts, and saves, as its winner.
#[derive(Debug, Clone)]
pub struct TuneFit {
    /// The best candidate, fitted to all training subjects.
    pub winner: Fitted,
    /// A row for each candidate: `candidate`, its mean `r` on the inner folds, and whether it was `chosen`.
    pub search: Table,
    choice: String,
    /// The winner's row in `search`.
    row: usize,
}

impl Model for Tune {
    type Fit = TuneFit;

    fn name(&self) -> String {
        match self.models().next().map(AnyModel::name) {
            Some(name) if self.models().all(|model| model.name() == name) => format!("tuned_{name}"),
            _ => "tuned".into(),
        }
    }

    fn is_built_in(&self) -> bool {
        self.models().all(AnyModel::is_built_in)
    }

    fn description(&self) -> String {
        let first = self.models().next().map(AnyModel::description).unwrap_or_default();
        let (count, folds) = (self.candidates.len(), self.options.folds);
        format!("the best of {count} candidates by mean r on {folds} inner folds, the first being {first}")
    }

    fn citations(&self) -> Vec<&'static str> {
        let mut citations = Vec::from_iter(self.models().flat_map(AnyModel::citations));
        citations.sort_unstable();
        citations.dedup();
        citations
    }

    fn covariates(&self) -> Vec<String> {
        let first = self.models().next().map(AnyModel::covariates).unwrap_or_default();
        if self.models().all(|model| model.covariates() == first) { first } else { Vec::new() }
    }

    fn hyperparameters(&self) -> Vec<String> {
        let mut names = vec![CANDIDATE.to_owned()];
        for name in self.models().flat_map(AnyModel::hyperparameters) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    fn check(&self) -> Result<()> {
        ensure!(!self.candidates.is_empty(), argument, "`tune` needs at least one candidate");
        ensure!(self.options.folds >= 2, argument, "`folds` must be at least 2");
        self.candidates
            .iter()
            .try_for_each(|(words, model)| model.check().map_err(|error| error.about(words)))
    }

    fn decompositions(&self) -> Vec<Decomposition> {
        self.models().flat_map(AnyModel::decompositions).collect()
    }

    fn memory(&self, subjects: usize, regions: usize) -> u64 {
        self.models().map(|model| model.memory(subjects, regions)).max().unwrap_or(0)
    }

    fn prepare(&self, cohort: &Cohort, prepared: &mut Prepared, progress: &Progress) -> Result<()> {
        let cohort = cohort.clone().with_prepared(prepared.clone());
        let cohort = self.models().try_fold(cohort, |cohort, model| model.prepare(cohort, progress))?;
        prepared.clone_from(cohort.prepared());
        Ok(())
    }

    fn train(&self, training: &Cohort, progress: &Progress) -> Result<TuneFit> {
        let rng = rng::stream(self.options.seed, "inner folds", 0);
        let folds = inner_folds(training, self.options.folds, rng, progress)?;
        ensure!(!folds.is_empty(), data, "`tune` needs at least 2 training subjects");
        let (task, nested) = (progress.task("Tuning", self.candidates.len()), progress.nested());
        let mut scores = Vec::new();
        for (words, model) in &self.candidates {
            let score = held_out_r(model, training, &folds, &nested);
            scores.push(score.map_err(|error| error.about(words))?);
            task.step()?;
        }
        // A tie goes to the earlier candidate, and an undefined r loses.
        let defined = (0..scores.len()).rev().filter(|&index| !scores[index].is_nan());
        let best = defined.max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap_or(0);
        let (choice, model) = &self.candidates[best];
        let search = Table::new([
            ("candidate", self.candidates.iter().map(|(words, _)| words.as_str()).collect::<Column>()),
            ("r", scores.into()),
            ("chosen", (0..self.candidates.len()).map(|index| index == best).collect()),
        ])?;
        Ok(TuneFit { winner: model.fit(training, progress)?, search, choice: choice.clone(), row: best })
    }
}

fn held_out_r(model: &AnyModel, cohort: &Cohort, folds: &[Split], progress: &Progress) -> Result<f64> {
    let mut scores = Vec::new();
    for fold in folds {
        let fitted = model.fit(&cohort.select(&fold.train)?, progress)?;
        scores.extend(map_in_order(&fold.test, progress, |&subject| {
            Ok(pearson(
                &fitted.predict_subject(&Subject::of(cohort, subject)?)?.edges(),
                &cohort.fc(subject)?.edges(),
            ))
        })?);
    }
    Ok(mean(&scores))
}

impl Mapping for TuneFit {
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>> {
        Ok(self.winner.predict(sc)?.dense().into_owned())
    }

    fn apply_to(&self, subject: &Subject<'_>) -> Result<Array2<f64>> {
        Ok(self.winner.predict_subject(subject)?.dense().into_owned())
    }

    fn store(&self, archive: &mut Archive) -> Result<&'static str> {
        self.winner.store_with_provenance(archive)
    }

    fn summary(&self) -> Option<String> {
        Some(format!("chose {}", self.choice))
    }

    fn hyperparameters(&self) -> Vec<Hyperparameter> {
        [vec![Hyperparameter::new(CANDIDATE, self.row as f64)], self.winner.hyperparameters()].concat()
    }

    fn panels(&self) -> Result<Vec<Figure>> {
        Ok([vec![self.search_panel(String::new())?], self.winner.panels()?].concat())
    }
}

impl TuneFit {
    fn search_panel(&self, note: String) -> Result<Figure> {
        let candidates = Vec::from_iter(self.search.text("candidate")?.into_iter().flatten());
        let options = BarOptions { y_label: "r on the inner folds".into(), note, ..Default::default() };
        plot::intervals(&candidates, &[Estimates::new("", &self.search.numbers("r")?)], &options)
    }
}

impl Fitted {
    /// The winner of a `tune` fit, or any other fit itself.
    pub(crate) fn chosen(&self) -> &Self {
        self.downcast::<TuneFit>().map_or(self, |tuned| tuned.winner.chosen())
    }

    /// Each candidate's r on the inner folds of a `tune` fit.
    pub fn plot_search(&self) -> Result<Figure> {
        self.tuned()?.search_panel(self.provenance().figure_note())
    }

    /// What a `tune` fit tried, and what it chose.
    pub fn tuned(&self) -> Result<&TuneFit> {
        self.downcast().ok_or_else(|| Error::argument(format!("`{}` was not tuned", self.provenance().label)))
    }
}

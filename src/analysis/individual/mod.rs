//! Single-subject mappings: a model fitted to one measurement of one person, and tested on another.

mod retest;
mod swaps;

use ndarray::Array1;
use rayon::prelude::*;

use self::retest::{Measurements, ceiling_of};
pub use self::retest::{NoiseCeiling, Retest, RetestOptions, noise_ceiling};
pub use self::swaps::{SwapOptions, Swaps, swap_mappings};
use crate::data::{Cohort, Column, Fc, Table, Usage};
use crate::error::ensure;
use crate::models::AnyModel;
use crate::stats::{TTest, mean, pearson, sd};
use crate::{Note, NoteKind, Progress, Result};

/// The label of the baseline, which predicts the second measurement by the first.
const BASELINE: &str = "training_fc";

/// How well single-subject mappings predict a second measurement.
#[derive(Debug, Clone, PartialEq)]
pub struct IndividualEvaluation {
    /// A row for each model, after one for the baseline `training_fc`: `model`, `r_train`, `r`, `r_sd`, `nmse`, and the
    /// `gain` over the baseline with `gain_low`, `gain_high` and `gain_p`. Without a second measurement there is no
    /// baseline, and the columns are `model`, `r_train`, `r_train_sd` and `nmse_train`.
    pub summary: Table,
    /// A row for each model and subject.
    pub subjects: Table,
    /// Where the two measurements come from, if there are two.
    pub design: Option<String>,
    /// The mean r of a perfect prediction with the second measurement. Missing if there is none.
    pub ceiling: f64,
    /// Whether the data are simulated.
    pub synthetic: bool,
}

/// One prediction against the training FC and the test FC. Without a test FC, the training FC stands in.
#[derive(Clone, Copy)]
struct Scores {
    r_train: f64,
    nmse_train: f64,
    r: f64,
    nmse: f64,
}

impl Scores {
    fn new(prediction: &Fc, train: &Fc, test: &Fc) -> Self {
        let prediction = prediction.edges();
        let [(r_train, nmse_train), (r, nmse)] = [train.edges(), test.edges()]
            .map(|fc| (pearson(&prediction, &fc), (&prediction - &fc).pow2().sum() / fc.dot(&fc)));
        Self { r_train, nmse_train, r, nmse }
    }

    fn mean(draws: &[Self]) -> Self {
        let of = |score: fn(&Self) -> f64| mean(&Vec::from_iter(draws.iter().map(score)));
        Self {
            r_train: of(|s| s.r_train),
            nmse_train: of(|s| s.nmse_train),
            r: of(|s| s.r),
            nmse: of(|s| s.nmse),
        }
    }
}

/// Fits each model to each subject alone, on their SC and first measurement of FC, and scores the prediction
/// from that SC against their second.
pub fn evaluate_individual(
    models: &[AnyModel],
    cohort: &Cohort,
    options: &RetestOptions,
    progress: &Progress,
) -> Result<IndividualEvaluation> {
    ensure!(!models.is_empty(), argument, "there are no models to evaluate");
    let mut labels = vec![BASELINE];
    for model in models {
        model.check().map_err(|error| error.about(model.label()))?;
        let label = model.label();
        ensure!(
            !labels.contains(&label),
            argument,
            "two rows would be called `{label}`: use `.named(label)`"
        );
        labels.push(label);
    }
    cohort.require_sound(&Usage::SC_AND_FC, progress)?;
    let cohort = &cohort.working_copy();
    let measurements = Measurements::of(cohort, options, progress)?;
    if measurements.is_none() && options.split == Retest::Auto {
        progress.tell(Note::new(
            NoteKind::Caveat,
            "each subject has only one FC and no time series, so single-subject scores are in-sample",
        ));
    }
    let (first, second) = measurements.as_ref().map_or((cohort, cohort), |both| (&both.first, &both.second));

    let mut draws = vec![score_each(models, first, second, progress)?];
    for halves in Measurements::further(cohort, options, progress) {
        let halves = halves?;
        draws.push(score_each(models, &halves.first, &halves.second, progress)?);
    }
    let averaged = |subject: usize| {
        let row = |row: usize| Scores::mean(&Vec::from_iter(draws.iter().map(|draw| draw[subject][row])));
        Vec::from_iter((0..labels.len()).map(row))
    };
    let scores = (0..first.len()).map(averaged).collect();
    let grid = Grid { labels, scores };
    let (summary, subjects) =
        if measurements.is_some() { grid.held_out(first)? } else { grid.in_sample(first)? };
    let ceilings = measurements.as_ref().map(|_| grid.values(0, |scores| ceiling_of(scores.r)));
    Ok(IndividualEvaluation {
        summary,
        subjects,
        ceiling: ceilings.map_or(f64::NAN, |ceilings| mean(&ceilings)),
        design: measurements.map(|both| both.design),
        synthetic: cohort.is_synthetic(),
    })
}

/// Each subject's scores: those of their first FC itself, and then those of each model that is fitted to it.
fn score_each(
    models: &[AnyModel],
    first: &Cohort,
    second: &Cohort,
    progress: &Progress,
) -> Result<Vec<Vec<Scores>>> {
    let task = progress.task("Fitting single subjects", first.len());
    let nested = progress.nested();
    let scores = (0..first.len()).into_par_iter().map(|subject| {
        let (scan, alone) = (first.scan(subject)?, first.select(&[subject])?);
        let (train, test) = (scan.fc()?, second.fc(subject)?);
        let mut scores = vec![Scores::new(train, train, test)];
        for model in models {
            let prediction = model.fit(&alone, &nested).and_then(|fitted| fitted.predict(scan.sc()?));
            let about = |error: crate::Error| error.about(format!("{} on {}", model.label(), scan.label()));
            scores.push(Scores::new(&prediction.map_err(about)?, train, test));
        }
        task.step()?;
        Ok(scores)
    });
    scores.collect()
}

/// Scores by subject and then by row, the baseline first.
struct Grid<'a> {
    labels: Vec<&'a str>,
    scores: Vec<Vec<Scores>>,
}

impl Grid<'_> {
    fn values(&self, row: usize, score: impl Fn(Scores) -> f64) -> Array1<f64> {
        self.scores.iter().map(|subject| score(subject[row])).collect()
    }

    fn gains(&self, row: usize) -> Array1<f64> {
        self.values(row, |s| if row == 0 { f64::NAN } else { s.r }) - self.values(0, |s| s.r)
    }

    fn by_row(&self, from: usize, value: impl Fn(usize) -> f64) -> Column {
        (from..self.labels.len()).map(value).collect()
    }

    fn by_subject(&self, from: usize, values: impl Fn(usize) -> Array1<f64>) -> Column {
        (from..self.labels.len()).flat_map(values).collect()
    }

    fn keys(&self, from: usize, cohort: &Cohort) -> [(&'static str, Column); 2] {
        let labels = self.labels[from..].iter();
        [
            ("model", labels.clone().flat_map(|&label| vec![label; cohort.len()]).collect()),
            ("participant_id", labels.flat_map(|_| cohort.ids()).collect()),
        ]
    }

    fn held_out(&self, cohort: &Cohort) -> Result<(Table, Table)> {
        let groups = cohort.groups_by(None)?;
        let test = |row| TTest::grouped(&self.gains(row), &groups);
        let summary = Table::new([
            ("model", self.labels.iter().copied().collect()),
            ("r_train", self.by_row(0, |row| mean(&self.values(row, |s| s.r_train)))),
            ("r", self.by_row(0, |row| mean(&self.values(row, |s| s.r)))),
            ("r_sd", self.by_row(0, |row| sd(&self.values(row, |s| s.r)))),
            ("nmse", self.by_row(0, |row| mean(&self.values(row, |s| s.nmse)))),
            ("gain", self.by_row(0, |row| test(row).estimate)),
            ("gain_low", self.by_row(0, |row| test(row).low)),
            ("gain_high", self.by_row(0, |row| test(row).high)),
            ("gain_p", self.by_row(0, |row| test(row).p)),
        ])?;
        let scores = [
            ("r_train", self.by_subject(0, |row| self.values(row, |s| s.r_train))),
            ("nmse_train", self.by_subject(0, |row| self.values(row, |s| s.nmse_train))),
            ("r", self.by_subject(0, |row| self.values(row, |s| s.r))),
            ("nmse", self.by_subject(0, |row| self.values(row, |s| s.nmse))),
            ("gain", self.by_subject(0, |row| self.gains(row))),
        ];
        Ok((summary, Table::new(self.keys(0, cohort).into_iter().chain(scores))?))
    }

    fn in_sample(&self, cohort: &Cohort) -> Result<(Table, Table)> {
        let summary = Table::new([
            ("model", self.labels[1..].iter().copied().collect()),
            ("r_train", self.by_row(1, |row| mean(&self.values(row, |s| s.r_train)))),
            ("r_train_sd", self.by_row(1, |row| sd(&self.values(row, |s| s.r_train)))),
            ("nmse_train", self.by_row(1, |row| mean(&self.values(row, |s| s.nmse_train)))),
        ])?;
        let scores = [
            ("r_train", self.by_subject(1, |row| self.values(row, |s| s.r_train))),
            ("nmse_train", self.by_subject(1, |row| self.values(row, |s| s.nmse_train))),
        ];
        Ok((summary, Table::new(self.keys(1, cohort).into_iter().chain(scores))?))
    }
}

impl IndividualEvaluation {
    /// One sentence on whether any mapping beats the first measurement itself.
    pub fn verdict(&self) -> String {
        let column = |name| self.summary.numbers(name).unwrap_or_default();
        let (Some(design), Some(&baseline)) = (&self.design, column("r").first()) else {
            return "These scores are in-sample: each mapping was fitted to the FC that it is scored on."
                .into();
        };
        let (labels, p, gain) = (
            self.summary.text("model").unwrap_or_default(),
            crate::stats::holm(&column("gain_p")),
            column("gain"),
        );
        let winners = (0..p.len()).filter(|&row| p[row] < 0.05 && gain[row] > 1e-6);
        let who = match Vec::from_iter(winners.filter_map(|row| labels[row].as_deref())) {
            winners if winners.is_empty() => "no mapping beats that".to_owned(),
            winners => format!("that is beaten by {}", winners.join(", ")),
        };
        format!(
            "With {design}, the first FC predicts the second with r = {baseline:.3}; {who}. The noise ceiling is {:.3}.",
            self.ceiling
        )
    }
}

//! Signs that a model saw the subjects whom it is scored on.

use ndarray::{Array1, ArrayView1};

use super::outcomes::Outcomes;
use super::scoring::{Outcome, Score};
use super::{Design, ModelRecord};
use crate::data::{Cohort, Fc};
use crate::models::{AnyModel, Blinding, Custom, Subject, Tune};
use crate::stats::pearson;
use crate::{Progress, Result};

/// Relative differences below this are rounding.
const ROUNDING: f64 = 1e-9;
/// No prediction of a noisy measurement reaches this r.
const PERFECT: f64 = 0.9999;
/// The held-out subjects whose predictions [`reads_held_out`] compares.
const PROBED: usize = 3;

/// Why a model's score cannot be taken as held out, from the most direct evidence.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Leak {
    /// It predicts a mean FC that the held-out subjects are part of.
    HeldOutMean,
    /// It predicts a held-out subject's FC exactly.
    MeasuredFc,
    /// Its predictions change when the held-out FC is hidden from its functions.
    Captured,
    /// It beats the group mean with one prediction for everyone.
    IgnoresSc,
}

impl Leak {
    /// The evidence against a model, if there is any. It needs only what a shard holds.
    pub fn of(
        record: &ModelRecord,
        model: &Outcomes<'_>,
        baseline: &Outcomes<'_>,
        wins: bool,
    ) -> Option<Self> {
        let is_constant = is_constant(model);
        if is_constant && predicts_held_out_mean(model, baseline) {
            Some(Self::HeldOutMean)
        } else if record.user_written && predicts_measured_fc(model, baseline) {
            Some(Self::MeasuredFc)
        } else if record.reads_held_out {
            Some(Self::Captured)
        } else {
            (wins && is_constant && !model.design.shared_sc).then_some(Self::IgnoresSc)
        }
    }

    /// The evidence and what follows from it, as a clause.
    pub fn finding(self) -> &'static str {
        match self {
            Self::HeldOutMean => {
                "its prediction ignores SC and covariates, and is a mean FC that includes the test subjects, so the \
                 cause is leakage"
            }
            Self::MeasuredFc => {
                "it predicts a test subject's measured FC exactly, so the likely cause is leakage, unless that FC was \
                 computed from SC"
            }
            Self::Captured => {
                "its functions read the test subjects' FC from an outer variable, so the score is spoiled by leakage"
            }
            Self::IgnoresSc => {
                "its prediction ignores SC and covariates, so the likely cause is leakage of the test subjects' FC"
            }
        }
    }
}

/// The mean of a split's predictions, and the first of them.
fn predictions(outcome: &Outcome) -> (Array1<f64>, ArrayView1<'_, f64>) {
    (&outcome.edges.row(1) / outcome.scores.nrows() as f64, outcome.edges.row(3))
}

/// Whether the people of each split get one prediction. Where each split holds out one person, all splits must.
fn is_constant(model: &Outcomes<'_>) -> bool {
    let same = |(a, b): (Array1<f64>, ArrayView1<f64>)| (a - b).pow2().sum() <= ROUNDING.powi(2) * b.dot(&b);
    let (design, outcomes) = (model.design, &model.splits[..model.design.folds()]);
    let Ok(people) = design.scans.codes("participant_id") else { return false };
    let several = |test: &[usize]| test.iter().any(|&scan| people[scan] != people[test[0]]);
    if design.splits.iter().any(|split| several(&split.test)) {
        outcomes.iter().map(predictions).all(same)
    } else {
        outcomes.len() > 1
            && outcomes.iter().all(|own| same((predictions(own).0, predictions(&outcomes[0]).1)))
    }
}

/// Whether the first split's prediction is, but for scale, the mean FC of its test subjects or of everyone.
fn predicts_held_out_mean(model: &Outcomes<'_>, baseline: &Outcomes<'_>) -> bool {
    let [predicted, training_mean] = [model, baseline].map(|outcomes| predictions(&outcomes.splits[0]).1);
    let held_out = model.splits[0].edges.row(0).to_owned();
    let everyone = &held_out + &training_mean * model.design.training_size() as f64;
    [held_out, everyone].iter().any(|sum| {
        let [predicted, honest] = [predicted, training_mean].map(|edges| pearson(edges, sum));
        predicted > 1.0 - ROUNDING && honest < 1.0 - ROUNDING
    })
}

fn predicts_measured_fc(model: &Outcomes<'_>, baseline: &Outcomes<'_>) -> bool {
    let is_perfect = |outcomes: &Outcomes<'_>| outcomes.all(Score::R).iter().any(|&r| r > PERFECT);
    is_perfect(model) && !is_perfect(baseline)
}

/// Whether a model's predictions for the first split change when the held-out FC is hidden from the outer values
/// that its functions captured. Capturing a cohort only for its atlas, say, is no leak.
pub fn reads_held_out(
    model: &AnyModel,
    design: &Design,
    [cohort, tested]: [&Cohort; 2],
    progress: &Progress,
) -> Result<bool> {
    let split = &design.splits[0];
    let (training, held_out) = (cohort.select(&design.training(split))?, tested.select(&split.test)?);
    let Some(blind) = blinded(model, &Blinding::new(&training, &held_out)?) else { return Ok(false) };
    let nested = progress.nested();
    let predict = |model: &AnyModel| -> Result<Vec<Fc>> {
        let fitted = model.fit(&training, &nested)?;
        let predict = |index| fitted.predict_subject(&Subject::of(&held_out, index)?.in_split(&split.name));
        (0..held_out.len().min(PROBED)).map(predict).collect()
    };
    let seeing = predict(model).map_err(|error| error.about(model.label()))?;
    // A model that draws random numbers differs from itself, and then the difference shows nothing.
    let differs = predict(&blind).is_ok_and(|blind| blind != seeing) && predict(model)? == seeing;
    progress.check().map(|()| differs)
}

/// The model without the held-out FC that it captured, if it is known to have captured any.
fn blinded(model: &AnyModel, blinding: &Blinding<'_>) -> Option<AnyModel> {
    match model.downcast::<Tune>() {
        Some(tune) => tune.with_replaced(|candidate| blinded(candidate, blinding)).map(AnyModel::from),
        None => model.downcast::<Custom>()?.blinded(blinding).map(AnyModel::from),
    }
}

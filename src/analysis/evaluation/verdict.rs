//! The summary in plain words.

use super::Design;
use super::summary::{ALPHA, Row};
use super::wording::{evidence, labels, signed};
use crate::text::listed;

/// On whom the verdict holds. They are called held out only if nothing suggests otherwise.
fn opening(design: &Design) -> String {
    match (design.shared_ids, design.synthetic) {
        (0, true) => "On this synthetic cohort".to_owned(),
        (0, false) => "On held-out subjects".to_owned(),
        (shared, synthetic) => format!(
            "On {}test subjects who may not be held out (the training cohort has {shared} of their IDs)",
            if synthetic { "synthetic " } else { "" }
        ),
    }
}

/// A model's r and gain. The p is Holm's if several models were asked for.
fn numbers(design: &Design, row: &Row) -> String {
    let evidence = evidence(&row.gain, row.gain_p_holm, design.requested_models().len() > 1);
    format!("r = {:.3} (gain {}{evidence})", row.r, signed(row.gain.estimate))
}

/// Whether any model beats the group mean. A model with signs of leakage does not compete, and gets its own sentence.
pub fn accuracy(design: &Design, rows: &[Row]) -> String {
    let (leaking, requested): (Vec<&Row>, Vec<_>) =
        rows[design.requested_models()].iter().partition(|row| row.leak.is_some());
    let mut sentences = Vec::new();
    if leaking.is_empty() || !requested.is_empty() {
        sentences.push(ranking(design, &rows[0], &requested));
    }
    for (row, leak) in leaking.into_iter().filter_map(|row| Some((row, row.leak?))) {
        let opening = if sentences.is_empty() {
            format!("{},", opening(design))
        } else {
            "Set apart from that,".into()
        };
        sentences.push(format!(
            "{opening} {} has {} against the group mean's r = {:.3}, but {}.",
            row.label,
            numbers(design, row),
            rows[0].r,
            leak.finding()
        ));
    }
    sentences.join(" ")
}

fn ranking(design: &Design, baseline: &Row, requested: &[&Row]) -> String {
    let (opening, baseline) = (opening(design), format!("the group mean (r = {:.3})", baseline.r));
    let Some(best) = requested.iter().max_by(|a, b| a.r.total_cmp(&b.r)) else {
        return format!("{opening}, only {baseline} was evaluated; it ignores SC.");
    };
    let (p, numbers) = (best.gain_p_holm, numbers(design, best));
    let winners = Vec::from_iter(requested.iter().copied().filter(|row| row.wins()));
    let (label, alone) = (&best.label, requested.len() == 1);
    match winners.as_slice() {
        [only] if only.label == *label => format!("{opening}, {label} beats {baseline}, with {numbers}."),
        [_, ..] => {
            let verb = if winners.len() == 1 { "beats" } else { "beat" };
            format!(
                "{opening}, {} {verb} {baseline}; the highest score is {label}'s {numbers}.",
                labels(&winners)
            )
        }
        [] if p < ALPHA && alone => {
            format!("{opening}, {label} loses to {baseline}, which ignores SC, with {numbers}.")
        }
        [] if alone => {
            format!("{opening}, {label} cannot be told from {baseline}, which ignores SC, with {numbers}.")
        }
        [] if requested.iter().all(|row| row.gain_p_holm < ALPHA) => {
            format!(
                "{opening}, every model loses to {baseline}, which ignores SC; the best is {label}, with {numbers}."
            )
        }
        [] => format!(
            "{opening}, no model is shown to beat {baseline}, which ignores SC; the best is {label}, with {numbers}."
        ),
    }
}

/// Whether any model's predictions fit their own subjects, and whether the covariates explain that.
pub fn individuality(design: &Design, rows: &[Row]) -> String {
    let requested = &rows[design.requested_models()];
    if requested.iter().all(|row| row.effect.1.is_nan()) {
        return "The individual effect was not tested: it needs a model, and a split that holds out two subjects, \
                or two groups of the same size.".into();
    }
    let is_individual = |row: &&Row| row.effect_p_holm < ALPHA && row.leak.is_none();
    let individual = Vec::from_iter(requested.iter().filter(is_individual));
    if individual.is_empty() {
        return "No model's predictions are shown to fit their own subject better than other people.".into();
    }
    let finding =
        format!("The predictions of {} fit their own subject better than other people", labels(&individual));
    if design.covariates.is_empty() {
        return format!("{finding}.");
    }
    if individual.iter().all(|row| row.adjusted_effect.1.is_nan()) {
        return format!(
            "{finding}; the splits are too small to tell whether {} explain that.",
            listed(&design.covariates)
        );
    }
    let adjusted = crate::stats::holm(&Vec::from_iter(requested.iter().map(|row| row.adjusted_effect.1)));
    let survives = |(row, p): (_, f64)| (p < ALPHA).then_some(row).filter(is_individual);
    let survivors = Vec::from_iter(requested.iter().zip(adjusted).filter_map(survives));
    let covariates = listed(&design.covariates);
    match survivors.len() {
        0 => format!("{finding}, but this does not survive the removal of {covariates}."),
        all if all == individual.len() => {
            format!("{finding}, and this survives the removal of {covariates}.")
        }
        _ => format!("{finding}; this survives the removal of {covariates} only for {}.", labels(&survivors)),
    }
}

//! From scores to the tables and the verdict.

use ndarray::Array1;

use super::comparison::{LEVEL, comparisons};
use super::fits::{Outcome, Score, p_of_first};
use super::sample::{Sample, Targets, correlations};
use super::{PhenotypeOptions, PhenotypePrediction};
use crate::Result;
use crate::data::{Column, Table};
use crate::stats::{fdr, holm, mean, pearson};

/// One row of the summary.
struct Row {
    features: String,
    method: String,
    r: f64,
    p: f64,
    mae: f64,
    predicted: Array1<f64>,
}

pub fn tabulate(
    sample: &Sample,
    outcomes: &[Outcome],
    target: &str,
    options: &PhenotypeOptions,
) -> Result<PhenotypePrediction> {
    let [observed, baseline] = [&sample.targets.values, &sample.targets.baseline].map(Targets::observed);
    let row = |features: String, method: String, r, p, predicted: Array1<f64>| Row {
        mae: mean(&(&predicted - &observed).abs()),
        features,
        method,
        r,
        p,
        predicted,
    };
    let mut rows = Vec::new();
    for Outcome { features, methods, .. } in outcomes {
        for (method, Score { r, p, gains }) in methods {
            rows.push(row(features.to_string(), method.to_string(), *r, *p, &baseline + gains));
        }
    }
    let subjects = subjects(sample, &rows)?;
    // Held-out training means correlate negatively with the target by construction, so that r is left missing.
    let plain = if options.covariates.is_empty() {
        row("none".into(), "training_mean".into(), f64::NAN, f64::NAN, baseline.clone())
    } else {
        let draws = correlations(sample.unlinked.values.clone(), sample.unlinked.baseline.clone());
        row("covariates".into(), "least_squares".into(), draws[0], p_of_first(&draws), baseline.clone())
    };
    let verdict = verdict(&rows, &plain, target, options);
    rows.push(plain);
    let total = |row: &Row| if row.r.is_nan() { f64::NAN } else { pearson(&observed, &row.predicted) };
    let summary = Table::new([
        ("features", rows.iter().map(|row| row.features.as_str()).collect()),
        ("method", rows.iter().map(|row| row.method.as_str()).collect()),
        ("r", rows.iter().map(|row| row.r).collect()),
        ("mae", rows.iter().map(|row| row.mae).collect()),
        ("p", rows.iter().map(|row| row.p).collect()),
        ("r_total", rows.iter().map(total).collect()),
    ])?;
    let (comparison, contrasts) = comparisons(sample, outcomes, options.seed)?;
    Ok(PhenotypePrediction {
        target: target.to_owned(),
        summary,
        subjects,
        regions: regions(sample, outcomes)?,
        comparison,
        contrasts,
        left_out: sample.left_out,
        verdict,
        atlas: sample.cohort.atlas().clone(),
        synthetic: sample.cohort.is_synthetic(),
    })
}

/// A row predicts the target if it passes the permutation test after Holm's correction, and errs less than the baseline.
fn verdict(rows: &[Row], plain: &Row, target: &str, options: &PhenotypeOptions) -> String {
    let adjusted = holm(&Vec::from_iter(rows.iter().map(|row| row.p)));
    let passes = |index: usize| adjusted[index] < LEVEL && rows[index].mae < plain.mae;
    let best = (0..rows.len())
        .max_by(|&a, &b| passes(a).cmp(&passes(b)).then(rows[a].r.total_cmp(&rows[b].r)))
        .unwrap_or(0);
    let Row { features, method, r, mae, .. } = &rows[best];
    let beyond = if options.covariates.is_empty() {
        String::new()
    } else {
        format!(" beyond {}", crate::text::listed(&options.covariates))
    };
    let figures = format!(
        "{features} by {method} has r = {r:.2} and a mean error of {mae:.3} against the baseline's {:.3}",
        plain.mae
    );
    let corrected = if rows.len() > 1 { "Holm-corrected " } else { "" };
    let p = crate::text::p_value(adjusted[best]);
    if rows.len() as f64 >= LEVEL * (1 + options.permutations) as f64 {
        format!("There are too few permutations to test whether {target} is predicted{beyond}: {figures}.")
    } else if passes(best) {
        format!("Connectivity predicts {target}{beyond}: {figures} ({corrected}{p}).")
    } else {
        format!(
            "{target} is not predictable from these features{beyond}: at best, {figures} ({corrected}{p})."
        )
    }
}

fn subjects(sample: &Sample, rows: &[Row]) -> Result<Table> {
    let count = sample.cohort.len();
    let mut fold_of = vec![0; count];
    for (fold, holdout) in sample.folds.iter().enumerate() {
        holdout.split().test.iter().for_each(|&scan| fold_of[scan] = fold);
    }
    let cells = || rows.iter().flat_map(|row| sample.as_given.iter().map(move |&scan| (row, scan)));
    let scans = sample.cohort.scans();
    let mut columns: Vec<(&str, Column)> =
        vec![("participant_id", cells().map(|(_, scan)| scans[scan].id.as_str()).collect())];
    if scans.iter().any(|scan| scan.session.is_some()) {
        columns.push(("session", cells().map(|(_, scan)| scans[scan].session.clone()).collect()));
    }
    let Targets { values, baseline, covariate_effect } = &sample.targets;
    let has_covariates = sample.covariates.ncols() > 0;
    columns.extend([
        ("features", cells().map(|(row, _)| row.features.as_str()).collect()),
        ("method", cells().map(|(row, _)| row.method.as_str()).collect()),
        ("fold", cells().map(|(_, scan)| fold_of[scan]).collect()),
        ("observed", cells().map(|(_, scan)| values[[scan, 0]]).collect()),
        ("predicted", cells().map(|(row, scan)| row.predicted[scan]).collect()),
        ("baseline", cells().map(|(_, scan)| baseline[[scan, 0]]).collect()),
        (
            "covariate_effect",
            cells().map(|(_, scan)| if has_covariates { covariate_effect[[scan, 0]] } else { 0.0 }).collect(),
        ),
    ]);
    Table::new(columns)
}

fn regions(sample: &Sample, outcomes: &[Outcome]) -> Result<Table> {
    let atlas = sample.cohort.atlas();
    let networks = atlas.regions().text("network").unwrap_or_else(|_| vec![None; atlas.len()]);
    let cells = || {
        outcomes
            .iter()
            .flat_map(|outcome| outcome.regions.iter().enumerate().map(move |cell| (outcome, cell)))
    };
    let adjusted = |outcome: &Outcome| fdr(&Vec::from_iter(outcome.regions.iter().map(|score| score.p)));
    Table::new([
        ("features", cells().map(|(outcome, _)| outcome.features.to_string()).collect()),
        ("region", cells().map(|(_, (region, _))| atlas.names()[region].as_str()).collect()),
        ("network", cells().map(|(_, (region, _))| networks[region].clone()).collect()),
        ("r", cells().map(|(_, (_, score))| score.r).collect()),
        ("p", cells().map(|(_, (_, score))| score.p).collect()),
        ("q", outcomes.iter().flat_map(adjusted).collect()),
    ])
}

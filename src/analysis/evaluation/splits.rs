//! Dividing a cohort into training and test subjects.

use super::imported_splits::import;
use super::second_cohort::require_held_out;
use super::split::Split;
use super::{EvaluateOptions, Scheme};
use crate::data::{Cohort, Column};
use crate::error::ensure;
use crate::stats::{code_count, items_by_code, k_folds, label_codes, ranks};
use crate::{Error, Progress, Result, rng};

const DEFAULT_FOLDS: usize = 5;
/// A numeric column with more values than this is cut into `NUMERIC_STRATA`.
const MOST_LEVELS: usize = 10;
const NUMERIC_STRATA: f64 = 5.0;

/// The scheme that the options ask for, and its splits.
pub fn divide(
    cohort: &Cohort,
    groups: &[usize],
    options: &EvaluateOptions,
    progress: &Progress,
) -> Result<(Scheme, Vec<Split>)> {
    if let Some(given) = &options.splits {
        return import(given, cohort, progress);
    }
    if let Some(test) = &options.test.0 {
        require_held_out(cohort, test)?;
        return Ok((Scheme::SecondCohort, vec![Split::holding_out(0, (0..test.len()).collect())]));
    }
    let count = code_count(groups);
    ensure!(
        count >= 2,
        data,
        "an evaluation needs at least 2 independent subjects: one to train, one to test"
    );
    if let Some(train) = options.train {
        let people = cohort.people();
        let split = Split::holding_out(0, (0..cohort.len()).filter(|&scan| people[scan] >= train).collect());
        let most = people.iter().max().unwrap_or(&0);
        ensure!(
            (1..=*most).contains(&train),
            argument,
            "`train` must be from 1 to {most}, to leave someone to test"
        );
        // Groups are numbered as they appear, so those of the first people are the lowest.
        let last_trained =
            (0..cohort.len()).filter(|&scan| people[scan] < train).map(|scan| groups[scan]).max();
        if let Some(&scan) = split.test.iter().find(|&&scan| Some(groups[scan]) <= last_trained) {
            return Err(Error::data(format!(
                "`train` separates {} from the rest of their group",
                cohort.ids()[scan]
            ))
            .with_help("use folds, or sort the participants by group"));
        }
        return Ok((Scheme::FixedSplit, vec![split]));
    }
    if options.leave_one_out {
        let splits = items_by_code(groups).into_iter().enumerate();
        return Ok((
            Scheme::LeaveOneOut,
            splits.map(|(index, scans)| Split::holding_out(index, scans)).collect(),
        ));
    }
    let (folds, repeats) = (options.folds.unwrap_or(DEFAULT_FOLDS.min(count)), options.repeats);
    let strata = options.stratify.as_deref().map(|column| strata(cohort, column)).transpose()?;
    let draw =
        |repeat| k_folds(folds, groups, strata.as_deref(), &mut rng::stream(options.seed, "folds", repeat));
    let mut splits = Vec::new();
    for repeat in 0..repeats {
        for fold in draw(repeat)? {
            splits.push(Split::holding_out(splits.len(), fold.test));
        }
    }
    Ok((Scheme::Folds { folds, repeats }, splits))
}

fn strata(cohort: &Cohort, column: &str) -> Result<Vec<usize>> {
    let table = cohort.participants();
    let codes = table.codes(column)?;
    if matches!(table.column(column)?, Column::Text(_)) || codes.iter().all(|&code| code < MOST_LEVELS) {
        return Ok(codes);
    }
    let fifths = (ranks(&table.numbers(column)?) - 1.0) * NUMERIC_STRATA / cohort.len() as f64;
    Ok(label_codes(fifths.iter().map(|fifth| (!fifth.is_nan()).then_some(*fifth as usize))))
}

//! Who is in a model: the scans without missing values.

use ndarray::Axis;

use super::options::GlmOptions;
use super::outcomes::Outcomes;
use crate::data::Cohort;
use crate::stats::{Formula, Variables};
use crate::text::{counted, listed};
use crate::{Error, Note, NoteKind, Progress, Result};

/// The scans that have every variable, every outcome and a value of `within`, and their variables. `outcomes` is cut
/// down to match. An outcome that most scans lack becomes a constant, so that it costs nobody their place.
pub(super) fn complete_scans(
    cohort: &Cohort,
    formula: &Formula,
    outcomes: &mut Outcomes,
    options: &GlmOptions,
    progress: &Progress,
) -> Result<(Cohort, Variables)> {
    let variables = cohort.participants().variables(formula)?;
    let scans = || 0..cohort.len();
    let mut gaps = Vec::<(String, Vec<bool>)>::new();
    for (name, variable) in &variables {
        gaps.push((format!("`{name}`"), scans().map(|scan| variable.is_missing(scan)).collect()));
    }
    if let Some(name) = options.within.as_ref().filter(|name| !variables.contains_key(*name)) {
        gaps.push((
            format!("`{name}`"),
            cohort.participants().text(name)?.iter().map(Option::is_none).collect(),
        ));
    }
    if crate::linalg::find(outcomes.values.view(), f64::is_nan).is_some() {
        gaps.push(("a value of the outcome".to_owned(), missing_outcomes(outcomes, progress)));
    }

    let kept = Vec::from_iter(scans().filter(|&scan| gaps.iter().all(|(_, missing)| !missing[scan])));
    if kept.len() == cohort.len() {
        return Ok((cohort.clone(), variables));
    }
    let causes = gaps.iter().map(|(what, missing)| (what, missing.iter().filter(|&&gap| gap).count()));
    let causes =
        causes.filter(|&(_, count)| count > 0).map(|(what, count)| format!("{count} without {what}"));
    let causes = listed(&Vec::from_iter(causes));
    if kept.len() < 2 {
        return Err(Error::data(format!("too few of the {} scans are complete: {causes}", cohort.len())));
    }
    let (left_out, all) = (cohort.len() - kept.len(), cohort.len());
    progress.tell(Note::new(
        NoteKind::LeftOut,
        format!("left out {left_out} of {all} scans for missing values: {causes}"),
    ));
    outcomes.values = outcomes.values.select(Axis(0), &kept);
    let variables = variables.into_iter().map(|(name, variable)| (name, variable.select(&kept)));
    Ok((cohort.select(&kept)?, variables.collect()))
}

/// Whether each scan lacks an outcome that most others have.
fn missing_outcomes(outcomes: &mut Outcomes, progress: &Progress) -> Vec<bool> {
    let values = &outcomes.values;
    let gaps = values.fold_axis(Axis(0), 0, |gaps, x| gaps + usize::from(x.is_nan()));
    let empty = values.rows().into_iter().filter(|scan| scan.iter().all(|x| x.is_nan())).count();
    let is_rare = |&outcome: &usize| 2 * (gaps[outcome] - empty) > values.nrows() - empty;
    let (rare, usual): (Vec<usize>, Vec<usize>) = (0..outcomes.len()).partition(is_rare);
    let missing = values.rows().into_iter().map(|scan| usual.iter().any(|&i| scan[i].is_nan())).collect();
    if let Some(&first) = rare.first() {
        let (count, first) = (counted(rare.len(), outcomes.noun()), outcomes.name(first));
        progress.tell(Note::new(
            NoteKind::LeftOut,
            format!("most scans have no value for {count}, such as {first}"),
        ));
    }
    rare.iter().for_each(|&outcome| outcomes.values.column_mut(outcome).fill(0.0));
    missing
}

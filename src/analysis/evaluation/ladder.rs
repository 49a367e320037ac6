//! The ladder: the mean, then the covariates, then what each model adds to them.

use super::Design;
use super::summary::Row;
use super::wording::{evidence, labels, signed};
use crate::text::listed;

/// The summary's rows in the order of the ladder. None without a covariates-only row.
pub fn rungs(design: &Design) -> Option<Vec<usize>> {
    Some([0, design.covariates_row()?].into_iter().chain(design.requested_models()).collect())
}

/// The verdict on the models against the covariates. It speaks of what SC adds only from a model that includes
/// them, since any other differs from the covariates-only row in more than SC.
pub fn verdict(design: &Design, rows: &[Row]) -> Option<String> {
    let baseline = format!("covariates_only (r = {:.3})", rows[design.covariates_row()?].r);
    let requested = &rows[design.requested_models()];
    let sound = Vec::from_iter(requested.iter().filter(|row| row.leak.is_none()));
    let nested = sound.iter().any(|row| row.nested);
    let compared = Vec::from_iter(sound.into_iter().filter(|row| row.nested == nested));
    let winners = Vec::from_iter(compared.iter().copied().filter(|row| row.beats_covariates()));
    let best =
        if winners.is_empty() { &compared } else { &winners }.iter().max_by(|a, b| a.r.total_cmp(&b.r))?;

    let several = requested.iter().filter(|row| row.nested == nested).count() > 1;
    let numbers =
        format!("{}{}", signed(best.added.estimate), evidence(&best.added, best.added_p_holm, several));
    let (label, covariates) = (&best.label, listed(&design.covariates));
    if nested {
        let finding =
            if winners.is_empty() { "is not shown to add anything" } else { "adds to the prediction" };
        return Some(format!(
            "SC {finding} beyond {covariates}: {label} differs from {baseline} by {numbers}."
        ));
    }
    let finding = match winners.len() {
        0 => format!("No model is shown to beat the covariates ({covariates})"),
        1 => format!("The covariates ({covariates}) are beaten by {label}"),
        _ => format!("The covariates ({covariates}) are beaten by {}", labels(&winners)),
    };
    Some(format!(
        "{finding}: {label} differs from {baseline} by {numbers}. To test what SC itself adds, give residual the \
         same covariates."
    ))
}

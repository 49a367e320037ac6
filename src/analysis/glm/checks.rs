//! What may make a model answer another question than the one that was meant.

use super::design::{Design, Observations};
use super::options::GlmOptions;
use super::outcomes::{GlmValues, Layout, Outcomes};
use crate::data::{Cohort, missing_value_codes};
use crate::options::{ignored_if_set, tell_all};
use crate::stats::{Formula, items_by_code, mean};
use crate::text::{counted, listed};
use crate::{Error, Note, NoteKind, Options, Progress, Result};

/// Runs those of the cohort's own checks that concern this model.
pub(super) fn check_cohort(
    cohort: &Cohort,
    values: GlmValues,
    formula: &Formula,
    options: &GlmOptions,
    progress: &Progress,
) -> Result<()> {
    match values {
        GlmValues::Matrix(values) => cohort.warn_of_codes(values, progress)?,
        GlmValues::Table(table) => {
            let ids = table.text("participant_id").unwrap_or_default();
            let codes = table.columns().into_iter().flat_map(|name| missing_value_codes(table, name, &ids));
            codes.for_each(|note| progress.tell(note));
        }
        GlmValues::Named(_) => {}
    }
    let groups = cohort.groups_by(options.groups.as_deref())?;
    cohort.require_sound(&values.usage().columns(formula.columns()).independent(&groups), progress)
}

/// Warns if the values may come from FC that was harmonised to keep a tested effect.
pub(super) fn check_harmonised(cohort: &Cohort, values: GlmValues, design: &Design, progress: &Progress) {
    if !matches!(values, GlmValues::Named(name) if name != "fc") {
        let tested = design.tested().iter().flat_map(|&column| design.coding.columns[column].term.columns());
        cohort.warn_of_kept_effects(&Vec::from_iter(tested), progress);
    }
}

/// Refuses a test that cannot be told from the sites, and notes what else is in doubt.
pub(super) fn check_design(
    cohort: &Cohort,
    design: &Design,
    options: &GlmOptions,
    progress: &Progress,
) -> Result<()> {
    cohort.participants().note_category_codes(&design.variables, progress)?;

    let mut origins = Vec::new();
    for (inner, outer) in design.moderators() {
        let [inner, outer] = [inner, outer].map(|column| &design.coding.columns[column].term);
        origins.extend(
            (&outer.columns() - &inner.columns()).iter().map(|name| design.coding.origin(outer, name)),
        );
    }
    origins.sort();
    origins.dedup();
    if !origins.is_empty() {
        let text = format!(
            "the tested term is part of an interaction, so its effect is that at {}",
            listed(&origins)
        );
        progress.tell(Note::new(NoteKind::Caveat, text));
    }

    let site = cohort.participants().columns().into_iter().find(|name| name.eq_ignore_ascii_case("site"));
    let between_people = !design.is_one_sample() && !matches!(design.observations, Observations::Paired(_));
    match options.within.as_deref().or(site) {
        Some(site) if between_people && !design.variables.contains_key(site) => {
            check_sites(cohort, design, site, options.within.is_some(), progress)
        }
        _ => Ok(()),
    }
}

/// For sites that are not in the formula.
fn check_sites(
    cohort: &Cohort,
    design: &Design,
    site: &str,
    permutes_within: bool,
    progress: &Progress,
) -> Result<()> {
    let sites = items_by_code(&design.observations.labels(&cohort.participants().codes(site)?));
    let x = design.observations.of(design.matrix.view());
    for &column in design.tested() {
        let (values, term) = (x.column(column), &design.coding.columns[column].term);
        let squares = |members: &Vec<usize>| {
            let own = Vec::from_iter(members.iter().map(|&member| values[member]));
            let centre = mean(&own);
            own.iter().map(|x| (x - centre).powi(2)).sum::<f64>()
        };
        let df = values.len().saturating_sub(sites.len()).max(1) as f64;
        let share_within = sites.iter().map(squares).sum::<f64>() / df / values.var(1.0);
        if share_within < 1e-12 && permutes_within {
            return Err(Error::data(format!(
                "`{term}` is confounded with `{site}`: it does not vary within any `{site}`, so nothing can be permuted"
            ))
            .with_help("these data cannot tell its effect from a difference between the sites"));
        }
        if share_within < 0.5 {
            let text = format!(
                "`{term}` is confounded with `{site}`, which explains {:.0}% of it and is not in the formula",
                100.0 * (1.0 - share_within)
            );
            progress.tell(Note::warning(NoteKind::Caveat, text));
            return Ok(());
        }
    }
    if permutes_within {
        let text = format!(
            "only the permutations allow for `{site}`; add it to the formula so that t, p and q do too"
        );
        progress.tell(Note::new(NoteKind::Caveat, text));
    }
    Ok(())
}

/// Notes the outcomes that have no test, whose `r` is missing, and fails if that is all of them.
pub(super) fn check_untested(outcomes: &Outcomes, r: &[f64], progress: &Progress) -> Result<()> {
    let untested = Vec::from_iter((0..r.len()).filter(|&outcome| r[outcome].is_nan()));
    let cause = "constant, or fitted exactly by the formula";
    if untested.len() == r.len() {
        return Err(Error::data(format!("there is nothing to test: every {} is {cause}", outcomes.noun())));
    }
    if let Some(&first) = untested.first() {
        let (count, first) = (counted(untested.len(), outcomes.noun()), outcomes.name(first));
        let text = format!("left {count} untested for being {cause}, such as {first}");
        progress.tell(Note::new(NoteKind::LeftOut, text));
    }
    Ok(())
}

/// Notes the options that have no effect on these outcomes.
pub(super) fn check_options(outcomes: &Outcomes, options: &GlmOptions, progress: &Progress) {
    options.tell_ignored(progress);
    if outcomes.layout != Layout::Edges {
        tell_all(
            ignored_if_set(options, &["threshold", "tfce"], "it needs a value for every edge"),
            progress,
        );
    }
}

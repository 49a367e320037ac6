//! Joining cohorts as sessions of the same people.

use std::collections::{HashMap, HashSet};

use super::participants::spellings;
use super::{Cell, Cohort, Column, Scan, Step, Table};
use crate::error::ensure;
use crate::options::options;
use crate::text::{counted, listed, some_of};
use crate::{Error, Note, NoteKind, Progress, Result};

options! {
    /// Options of [`join_sessions`].
    pub struct SessionOptions {
        /// A name for each cohort's session. By default, the cohorts keep their own if those differ, and are otherwise
        /// numbered from 1.
        pub names: Vec<String> = Vec::new(),
    }
}

/// One cohort in which each of `cohorts` is a session. People are matched by ID and regions by name. The first
/// cohort gives the order of the regions, the scale of FC, and the columns of participants that the others lack.
pub fn join_sessions(cohorts: &[Cohort], options: &SessionOptions, progress: &Progress) -> Result<Cohort> {
    ensure!(cohorts.len() >= 2, argument, "joining sessions takes at least two cohorts");
    let (first, names, progress) = (&cohorts[0], session_names(cohorts, options)?, &progress.scoped());
    let (mut scans, mut tables, mut history) = (Vec::new(), Vec::new(), first.history().clone());
    let mut counts = HashMap::<String, usize>::new();
    for (cohort, name) in cohorts.iter().zip(&names) {
        let about = |error: Error| error.about(format!("session {name}"));
        let cohort = comparable(cohort, first, progress).map_err(about)?;
        let known =
            |id: &&str| spellings(id).find(|id| counts.contains_key(id)).unwrap_or_else(|| id.to_string());
        let ids = Vec::from_iter(cohort.ids().iter().map(known));
        if !scans.is_empty() && !ids.iter().any(|id| counts.contains_key(id)) {
            let (ours, theirs) = (&ids[0], first.ids()[0]);
            return Err(about(Error::data(format!(
                "none of its people is in an earlier session: its IDs are like {ours}, and the first's like {theirs}"
            ))));
        }
        tables.push(completed(cohort.participants(), &ids, first, progress)?);
        history.merge(cohort.history());
        for (scan, id) in cohort.scans().iter().zip(ids) {
            *counts.entry(id.clone()).or_default() += 1;
            scans.push(Scan { id, session: Some(name.clone()), ..scan.clone() });
        }
    }
    let mut partial =
        Vec::from_iter(counts.iter().filter(|&(_, &count)| count < names.len()).map(|(id, _)| id));
    partial.sort();
    if !partial.is_empty() {
        let text = format!(
            "some session is missing for {}: {}",
            counted(partial.len(), "subject"),
            some_of(&partial)
        );
        progress.tell(Note::new(NoteKind::Suspect, text));
    }

    let step = Step::new("join_sessions", format!("The sessions {} were joined.", listed(&names)));
    let joined = Cohort::new(scans, first.atlas().clone())?.with_paired_rows(&Table::concat(&tables)?)?;
    let joined = joined.grouped_as(first).with_history(history).after(step).with_notes(&progress.notes());
    Ok(if cohorts.iter().any(Cohort::is_synthetic) { joined.synthetic() } else { joined })
}

fn session_names(cohorts: &[Cohort], options: &SessionOptions) -> Result<Vec<String>> {
    let count = cohorts.len();
    let is_one_each =
        |names: &[String]| names.len() == count && HashSet::<&String>::from_iter(names).len() == count;
    if !options.names.is_empty() {
        ensure!(
            is_one_each(&options.names),
            argument,
            "`names` must be {count} different names, one for each cohort"
        );
        return Ok(options.names.clone());
    }
    let own = Vec::from_iter(cohorts.iter().filter_map(|cohort| cohort.scans()[0].session.clone()));
    Ok(if is_one_each(&own) { own } else { (1..=count).map(|number| number.to_string()).collect() })
}

/// `cohort`, which must have one scan per person, with the regions and the scale of `first`.
fn comparable(cohort: &Cohort, first: &Cohort, progress: &Progress) -> Result<Cohort> {
    let mut seen = HashSet::new();
    if let Some(id) = cohort.ids().into_iter().find(|id| !seen.insert(*id)) {
        return Err(
            Error::data(format!("{id} has several scans in it")).with_help("take one of them with `session`")
        );
    }
    let cohort = cohort.aligned_to(first.atlas(), "the first session", progress)?;
    match (first.fc_scale(), cohort.fc_scale()) {
        (Ok(wanted), Ok(own)) if wanted != own => {
            let text = format!("converted FC from {} to the first session's {}", own.label(), wanted.label());
            progress.tell(Note::new(NoteKind::Changed, text));
            cohort.replace_fcs(|fc| fc.on_scale(wanted))
        }
        _ => Ok(cohort),
    }
}

/// The table of the people with these `ids`, with the columns that it lacks copied from their rows in `first`.
fn completed(table: &Table, ids: &[String], first: &Cohort, progress: &Progress) -> Result<Table> {
    let rows: HashMap<&str, usize> = first.ids().into_iter().zip(0..).collect();
    let mut lacking = first.participants().columns();
    lacking.retain(|&name| !table.has(name) && name != "session");
    if !lacking.is_empty() {
        let text = format!("a later session takes each person's {} from the first", some_of(&lacking));
        progress.tell(Note::new(NoteKind::Assumed, text));
    }
    lacking.into_iter().try_fold(table.clone(), |table, name| {
        let cells = first.participants().column(name)?.into_cells();
        let own = ids.iter().map(|id| rows.get(id.as_str()).map_or(Cell::Missing, |&row| cells[row].clone()));
        table.with_column(name, Column::from_cells(&Vec::from_iter(own))?)
    })
}

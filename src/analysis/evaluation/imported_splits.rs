//! Splits that a table gives: what makes them unfit, and which of them form one repeat.

use std::collections::{BTreeSet, HashSet};

use super::split::{Split, Training};
use super::{GivenSplits, Scheme};
use crate::data::{Cohort, Table};
use crate::io::{ListedSplit, TableOptions, family_column, listed_splits, read_table_with};
use crate::text::{counted, excerpt, some_of};
use crate::{Error, Note, NoteKind, Progress, Result};

/// The splits of the table, checked against the cohort and ordered by repeat.
pub fn import(given: &GivenSplits, cohort: &Cohort, progress: &Progress) -> Result<(Scheme, Vec<Split>)> {
    match given {
        GivenSplits::Table(table) => from_table(table, cohort, progress),
        GivenSplits::File(path) => {
            let table = read_table_with(path, &TableOptions::default(), progress)?;
            from_table(&table, cohort, progress).map_err(|error| error.in_file(path))
        }
    }
}

fn from_table(table: &Table, cohort: &Cohort, progress: &Progress) -> Result<(Scheme, Vec<Split>)> {
    let listed = listed_splits(table, cohort, progress)?;
    listed.iter().try_for_each(|split| require_two_sides(split, cohort))?;
    warn_of_relatives(&listed, cohort, progress);
    note_absent(&listed, cohort, progress);
    let split = |ListedSplit { name, train, test }| {
        let is_rest = train.len() + test.len() == cohort.len();
        let train = if is_rest { Training::Rest } else { Training::Only(Vec::from_iter(train)) };
        Split { name, train, test: Vec::from_iter(test) }
    };
    let repeats = into_repeats(listed);
    // Repeats of unequal length have no common number of folds, so each of their splits stands alone.
    let folds =
        if repeats.iter().all(|repeat| repeat.len() == repeats[0].len()) { repeats[0].len() } else { 1 };
    let splits = Vec::from_iter(repeats.into_iter().flatten().map(split));
    Ok((Scheme::Imported { folds, repeats: splits.len() / folds }, splits))
}

/// The test scans whose group, by these `codes`, also trains.
fn on_both_sides(split: &ListedSplit, codes: &[usize]) -> Vec<usize> {
    let trained = HashSet::<usize>::from_iter(split.train.iter().map(|&scan| codes[scan]));
    split.test.iter().copied().filter(|&scan| trained.contains(&codes[scan])).collect()
}

fn people(scans: impl IntoIterator<Item = usize>, cohort: &Cohort) -> BTreeSet<&str> {
    scans.into_iter().map(|scan| cohort.scans()[scan].id.as_str()).collect()
}

fn require_two_sides(split: &ListedSplit, cohort: &Cohort) -> Result<()> {
    let name = excerpt(&split.name);
    if let Some((_, verb)) =
        [(&split.train, "trains"), (&split.test, "is tested")].iter().find(|(role, _)| role.is_empty())
    {
        return Err(Error::data(format!("nobody {verb} in the split `{name}`"))
            .with_help("list both the train and the test subjects of every split"));
    }
    let both = people(on_both_sides(split, &cohort.people()), cohort);
    if both.is_empty() {
        return Ok(());
    }
    Err(Error::data(format!(
        "the split `{name}` has a person in both roles, train and test: {}",
        some_of(both)
    ))
    .with_help("someone who trains is not held out, so give all scans of a person one role in each split"))
}

fn warn_of_relatives(splits: &[ListedSplit], cohort: &Cohort, progress: &Progress) {
    let Some(column) = cohort.group_column().or_else(|| family_column(cohort.participants())) else {
        return;
    };
    // A column that only looks like one of families need not be fit to group by.
    let Ok(groups) = cohort.groups_by(Some(column)) else { return };
    let related = people(splits.iter().flat_map(|split| on_both_sides(split, &groups)), cohort);
    if !related.is_empty() {
        let text = format!(
            "the splits put relatives on both sides: the `{column}` of {} also trains ({}). A model can then \
             recognise a family, which flatters its score; draw the splits with the option `groups`",
            counted(related.len(), "test subject"),
            some_of(&related),
        );
        progress.tell(Note::warning(NoteKind::Suspect, text));
    }
}

fn note_absent(splits: &[ListedSplit], cohort: &Cohort, progress: &Progress) {
    let (mut from_all, mut from_some) = (Vec::new(), Vec::new());
    for (index, scan) in cohort.scans().iter().enumerate() {
        match splits
            .iter()
            .filter(|split| split.train.contains(&index) || split.test.contains(&index))
            .count()
        {
            0 => from_all.push(scan.label()),
            count if count < splits.len() => from_some.push(scan.label()),
            _ => {}
        }
    }
    for (scans, from) in [(from_all, "the evaluation"), (from_some, "some splits")] {
        if !scans.is_empty() {
            let (count, who) = (counted(scans.len(), "scan"), some_of(scans));
            let text =
                format!("left out of {from} {count} that the table of splits gives neither role: {who}");
            progress.tell(Note::new(NoteKind::LeftOut, text));
        }
    }
}

/// Puts each split in the first repeat that tests none of its scans yet.
fn into_repeats(splits: Vec<ListedSplit>) -> Vec<Vec<ListedSplit>> {
    let mut repeats: Vec<Vec<ListedSplit>> = Vec::new();
    for split in splits {
        let is_new =
            |repeat: &&mut Vec<ListedSplit>| repeat.iter().all(|other| other.test.is_disjoint(&split.test));
        match repeats.iter_mut().find(is_new) {
            Some(repeat) => repeat.push(split),
            None => repeats.push(vec![split]),
        }
    }
    repeats
}

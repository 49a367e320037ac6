//! A table that says who trains and who tests in each split, in the layouts that people save.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::find::ids::ScanKey;
use super::roster::Roster;
use crate::data::{Cohort, Table};
use crate::error::ensure;
use crate::io::formats::column_names::{PARTICIPANT, SESSION, columns_called};
use crate::io::names::{excerpt, folded, natural_key, some_of};
use crate::{Error, Note, NoteKind, Progress, Result};

const ROLE: &[&str] = &["role", "set", "subset", "partition"];
const SPLIT: &[&str] =
    &["split", "splitid", "splitname", "fold", "foldid", "cvfold", "testfold", "outerfold", "kfold"];
const REPEAT: &[&str] = &["repeat", "repeatid", "rep", "repetition", "seed"];
const FAMILY: &[&str] = &["family", "familyid", "famid"];
const LAYOUT: &str = "a table of splits has the columns `split`, `participant_id` and `role` (train or test)";

/// The name of a split that its table does not name.
const ONLY_SPLIT: &str = "split-1";
/// scikit-learn's `PredefinedSplit` gives this fold to those who always train.
const ALWAYS_TRAINS: &str = "-1";

/// A split as its table lists it, with the indices of the cohort's scans in each role.
#[derive(Debug, Default)]
pub(crate) struct ListedSplit {
    pub name: String,
    pub train: BTreeSet<usize>,
    pub test: BTreeSet<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    Train,
    Validation,
    Test,
    Neither,
}

impl Role {
    fn called(cell: Option<&str>) -> Option<Self> {
        match folded(cell.unwrap_or_default()).as_str() {
            "train" | "training" => Some(Self::Train),
            "val" | "valid" | "validation" | "dev" => Some(Self::Validation),
            "test" | "testing" | "heldout" | "holdout" => Some(Self::Test),
            "" | "none" | "unused" | "exclude" | "excluded" => Some(Self::Neither),
            _ => None,
        }
    }
}

/// The rows of one split, each with its role.
type Members = Vec<(usize, Role)>;

/// The splits of a table, in the natural order of their names.
pub(crate) fn listed_splits(table: &Table, cohort: &Cohort, progress: &Progress) -> Result<Vec<ListedSplit>> {
    ensure!(!table.is_empty(), data, "the table of splits has no rows");
    let scans = Roster::new(cohort).find_all(&scan_keys(table)?, "the splits", progress)?;
    let mut splits = Vec::from_iter(members_by_split(table)?);
    splits.sort_by_cached_key(|(name, _)| natural_key(name));
    let validation_tests = validation_tests(&splits, progress);
    let listed = |(name, members): (String, Members)| {
        let mut split = ListedSplit { name, ..ListedSplit::default() };
        for (row, role) in members {
            match role {
                Role::Test => split.test.extend(&scans[row]),
                Role::Validation if validation_tests => split.test.extend(&scans[row]),
                Role::Train | Role::Validation => split.train.extend(&scans[row]),
                Role::Neither => {}
            }
        }
        split
    };
    Ok(splits.into_iter().map(listed).collect())
}

/// The column of a table of participants that names families, if it goes by a usual name.
pub(crate) fn family_column(participants: &Table) -> Option<&str> {
    columns_called(participants, FAMILY).first().copied()
}

fn scan_keys(table: &Table) -> Result<Vec<ScanKey>> {
    let Some(&column) = columns_called(table, PARTICIPANT).first() else {
        return Err(lacks(table, "holds the participants' IDs"));
    };
    let sessions = match columns_called(table, SESSION).first() {
        Some(column) => table.text(column)?,
        None => vec![None; table.len()],
    };
    let key = |(id, session): (String, Option<String>)| ScanKey::new(id.trim(), session.as_deref());
    Ok(filled(table, column)?.into_iter().zip(sessions).map(key).collect())
}

fn lacks(table: &Table, what: &str) -> Error {
    Error::data(format!("no column of the splits {what}; there are {}", some_of(table.columns())))
        .with_help(LAYOUT)
}

/// A column that must have a value in every row.
fn filled(table: &Table, column: &str) -> Result<Vec<String>> {
    let value = |(row, cell): (usize, Option<String>)| {
        cell.ok_or_else(|| Error::data(format!("row {} of the splits has no `{}`", row + 1, excerpt(column))))
    };
    table.text(column)?.into_iter().enumerate().map(value).collect()
}

fn roles(table: &Table, column: &str) -> Result<Vec<Role>> {
    let role = |(row, cell): (usize, Option<String>)| {
        Role::called(cell.as_deref()).ok_or_else(|| {
            let cell = excerpt(&cell.unwrap_or_default());
            Error::data(format!("row {} of the splits has the unknown role `{cell}`", row + 1))
                .with_help("write train or test, or leave the cell empty for someone who takes no part")
        })
    };
    table.text(column)?.into_iter().enumerate().map(role).collect()
}

/// Tells the layouts apart by their columns of roles: one, one for each split, or none.
fn members_by_split(table: &Table) -> Result<HashMap<String, Members>> {
    let holds_roles = |column: &&str| {
        let is_role = |cell: &String| Role::called(Some(cell)).is_some_and(|role| role != Role::Neither);
        table.text(column).is_ok_and(|cells| cells.iter().flatten().any(is_role))
    };
    let role_columns = match columns_called(table, ROLE).first() {
        Some(&column) => vec![column],
        None => table.columns().into_iter().filter(holds_roles).collect(),
    };
    let naming = |synonyms: &[&str]| {
        let columns = columns_called(table, synonyms).into_iter();
        Vec::from_iter(columns.filter(|column| !role_columns.contains(column)))
    };
    let (repeats, folds) = (naming(REPEAT), naming(SPLIT));
    let names = split_names(table, &[&repeats[..], &folds[..]].concat())?;
    let mut splits = HashMap::<String, Members>::new();
    match (&role_columns[..], folds.last()) {
        ([], None) => return Err(lacks(table, "says who trains and who tests")),
        ([], Some(fold)) => {
            let (repeats, folds) = (split_names(table, &repeats)?, filled(table, fold)?);
            for first in (0..table.len()).filter(|&row| folds[row] != ALWAYS_TRAINS) {
                let rows = (0..table.len()).filter(|&row| repeats[row] == repeats[first]);
                let role = |row: usize| if names[row] == names[first] { Role::Test } else { Role::Train };
                splits
                    .entry(names[first].clone())
                    .or_insert_with(|| rows.map(|row| (row, role(row))).collect());
            }
        }
        ([column], _) => {
            for (name, member) in names.into_iter().zip(roles(table, column)?.into_iter().enumerate()) {
                splits.entry(name).or_default().push(member);
            }
        }
        (columns, _) => {
            for &column in columns {
                splits.insert(column.to_owned(), roles(table, column)?.into_iter().enumerate().collect());
            }
        }
    }
    ensure!(!splits.is_empty(), data, "the splits test nobody");
    Ok(splits)
}

/// The name of each row's split: its value in a column that tells all splits apart, or else `repeat-1_fold-2`.
fn split_names(table: &Table, columns: &[&str]) -> Result<Vec<String>> {
    let values: Vec<Vec<String>> =
        columns.iter().map(|column| filled(table, column)).collect::<Result<_>>()?;
    let joined = |row: usize| {
        let parts = columns.iter().zip(&values).map(|(column, cells)| format!("{column}-{}", cells[row]));
        if columns.is_empty() { ONLY_SPLIT.to_owned() } else { Vec::from_iter(parts).join("_") }
    };
    let names = Vec::from_iter((0..table.len()).map(joined));
    let distinct = |cells: &[String]| HashSet::<&String>::from_iter(cells).len();
    Ok(values.into_iter().rfind(|cells| distinct(cells) == distinct(&names)).unwrap_or(names))
}

/// Whether those who validate are the ones held out, as they are in a table that tests nobody else.
fn validation_tests(splits: &[(String, Members)], progress: &Progress) -> bool {
    let has = |wanted: Role| splits.iter().flat_map(|(_, members)| members).any(|&(_, role)| role == wanted);
    let tests = !has(Role::Test);
    if has(Role::Validation) {
        let text = match tests {
            true => "the splits have no test subjects, so their validation subjects were tested",
            false => {
                "the splits' validation subjects count as training subjects, since a model may learn from them"
            }
        };
        progress.tell(Note::new(NoteKind::Assumed, text));
    }
    tests
}

//! The table of participants, and finding a scan's row in it.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use crate::data::Table;
use crate::io::formats::array_file::Notes;
use crate::io::formats::column_names::{
    PARTICIPANT, PARTICIPANT_FACTS, SESSION, columns_called, is_known_column, proper_names, renamed,
};
use crate::io::names::some_of;
use crate::io::options::CohortTable;
use crate::io::paths::file_name;
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::find::ids::ScanKey;
use crate::io::{CohortOptions, DuplicateIds, formats};
use crate::{Error, Note, NoteKind, Result};

pub(crate) struct Participants {
    pub path: PathBuf,
    pub table: Table,
    /// A key for each row.
    pub keys: Vec<ScanKey>,
    /// Each person's rows.
    rows: HashMap<String, Vec<usize>>,
}

impl Participants {
    pub fn read(path: &Path, options: &CohortOptions, diagnostics: &mut Diagnostics) -> Result<Self> {
        let mut notes = Notes::new();
        let reading = CohortTable::Participants.reading(options);
        let table = formats::open_table(path, &reading, &mut notes)
            .map_err(|error| CohortTable::Participants.in_cohort(error))?;
        let table = with_proper_names(&table, options.id_column.as_deref(), &mut notes)
            .map_err(|error| error.in_file(path))?;
        notes.into_iter().for_each(|note| diagnostics.note(note.about(file_name(path))));
        let sessions = table.text("session").unwrap_or_else(|_| vec![None; table.len()]);
        let mut keys = Vec::new();
        for (row, (id, session)) in table.text("participant_id")?.into_iter().zip(sessions).enumerate() {
            let id = id.ok_or_else(|| {
                Error::data(format!("row {} below the header has no ID", row + 1)).in_file(path)
            })?;
            keys.push(ScanKey::new(&id, session.as_deref()));
        }
        match (options.duplicates, repeats(&keys)) {
            (DuplicateIds::Sessions, _) => number_repeats(keys.iter_mut().collect()),
            (DuplicateIds::Error, repeats) => {
                diagnostics.problems.extend(repeats.into_iter().map(|(first, again)| {
                    Error::data(format!(
                        "{} is a duplicate ID: it is in rows {} and {}",
                        keys[again].label(),
                        first + 1,
                        again + 1
                    ))
                    .in_file(path)
                    .with_help(
                        "add a `session` column, or set the option `duplicates` to \"sessions\" or \"first\"",
                    )
                }))
            }
            (DuplicateIds::First, _) => {}
        }
        let mut rows = HashMap::<String, Vec<usize>>::new();
        for (row, key) in keys.iter().enumerate() {
            rows.entry(key.person().to_owned()).or_default().push(row);
        }
        Ok(Self { path: path.to_owned(), table, keys, rows })
    }

    /// The people in the table.
    pub fn people(&self) -> HashSet<&str> {
        self.rows.keys().map(String::as_str).collect()
    }

    /// The row of a scan: that of its session, or else its person's if that is the only one or has no session.
    pub fn row_of(&self, key: &ScanKey) -> Option<usize> {
        let rows = self.rows.get(key.person())?;
        let with_session =
            |session: &Option<String>| rows.iter().copied().find(|&row| self.keys[row].session == *session);
        with_session(&key.session).or_else(|| with_session(&None)).or((rows.len() == 1).then(|| rows[0]))
    }

    /// Gives back the leading zeros that a spreadsheet took from the table's IDs, where only one of `people`
    /// can be meant.
    pub fn restore_zeros<'a>(
        &mut self,
        people: impl Iterator<Item = &'a ScanKey>,
        diagnostics: &mut Diagnostics,
    ) {
        let mut by_number = HashMap::<&str, HashMap<&str, &ScanKey>>::new();
        for key in people.filter(|key| key.person().bytes().all(|byte| byte.is_ascii_digit())) {
            by_number.entry(key.person().trim_start_matches('0')).or_default().insert(key.person(), key);
        }
        let mut restored = false;
        for (number, spellings) in by_number {
            let [(person, key)] = Vec::from_iter(spellings)[..] else { continue };
            let is_bare = self.rows.get(number).is_some_and(|rows| self.keys[rows[0]].id == number);
            if is_bare && !self.rows.contains_key(person) {
                let rows = self.rows.remove(number).unwrap_or_default();
                rows.iter().for_each(|&row| self.keys[row].id.clone_from(&key.id));
                self.rows.insert(person.to_owned(), rows);
                restored = true;
            }
        }
        if restored {
            let text =
                "the table's IDs lack the leading zeros that the files have, and were matched as numbers";
            diagnostics.note(Note::new(NoteKind::Assumed, text).about(file_name(&self.path)));
        }
    }
}

fn with_proper_names(table: &Table, id_column: Option<&str>, notes: &mut Notes) -> Result<Table> {
    let columns = table.columns();
    let id = match (id_column, columns_called(table, PARTICIPANT).first(), &columns[..]) {
        (Some(name), ..) => table.column(name).map(|_| name)?,
        (_, Some(name), _) => name,
        (_, _, ["column_1"]) => "column_1",
        // A plain list of IDs has no header.
        (_, _, [first]) if !is_known_column(first) && first.contains(|c: char| c.is_ascii_digit()) => {
            let ids = [Some((*first).to_owned())].into_iter().chain(table.text(first)?);
            return Table::new([("participant_id", ids.collect())]);
        }
        _ => {
            return Err(Error::data(format!(
                "no column holds the participants' IDs; there are {}",
                some_of(&columns)
            ))
            .with_help("call it `participant_id`, or name it with the option `id_column`"));
        }
    };
    let mut changes = proper_names(table, &[("session", SESSION)]);
    changes.extend(proper_names(table, PARTICIPANT_FACTS));
    changes.retain(|(old, _)| *old != id);
    changes.insert(0, (id, "participant_id"));
    renamed(table, &changes, notes)
}

/// The positions of each key that occurs again, and of its first occurrence.
pub(crate) fn repeats<'a>(keys: impl IntoIterator<Item = &'a ScanKey>) -> Vec<(usize, usize)> {
    let mut firsts = HashMap::new();
    let first_of = |(at, key): (usize, &'a ScanKey)| {
        (*firsts.entry((key.person(), &key.session, &key.run)).or_insert(at), at)
    };
    keys.into_iter().enumerate().map(first_of).filter(|(first, at)| first != at).collect()
}

/// If any key repeats, makes each occurrence a session of its own.
pub(crate) fn number_repeats(keys: Vec<&mut ScanKey>) {
    if repeats(keys.iter().map(|key| &**key)).is_empty() {
        return;
    }
    let mut counts = HashMap::new();
    for key in keys {
        let count = counts.entry((key.person().to_owned(), key.session.clone())).or_insert(0);
        *count += 1;
        key.session =
            Some(key.session.as_ref().map_or(count.to_string(), |session| format!("{session}.{count}")));
    }
}

/// The items without those that repeat an earlier one.
pub(crate) fn without<T>(items: Vec<T>, repeats: &[(usize, usize)]) -> Vec<T> {
    let dropped: HashSet<usize> = repeats.iter().map(|&(_, again)| again).collect();
    items.into_iter().enumerate().filter(|(at, _)| !dropped.contains(at)).map(|(_, item)| item).collect()
}

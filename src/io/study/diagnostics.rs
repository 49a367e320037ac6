//! What reading a cohort has to say: every problem, and the notes with equal ones merged.

use std::collections::HashSet;

use crate::io::formats::modality::Modality;
use crate::io::names::{counted, excerpt};
use crate::{Error, ErrorKind, Note, NoteKind, Progress, Result};

#[derive(Debug, Default)]
pub(crate) struct Diagnostics {
    /// What makes the cohort unusable.
    pub problems: Vec<Error>,
    /// Everyone whom the files name, excluded or not.
    pub people: std::collections::BTreeSet<String>,
    /// Each stack that was read: whether its file has IDs, and whose its matrices were taken to be.
    pub(crate) stacks: Vec<(Modality, bool, Vec<String>)>,
    /// Whether a stack's subjects were numbered by position, since nothing gave their IDs.
    pub is_numbered: bool,
    /// Each note, the first subject that it concerns, and all that it does.
    notes: Vec<(Note, String, HashSet<String>)>,
    /// What only `check` tells, as it holds for many a sound cohort.
    unverified: Vec<Note>,
}

impl Diagnostics {
    /// A note about the whole cohort.
    pub fn note(&mut self, note: Note) {
        if self.notes.iter().all(|(known, ..)| *known != note) {
            self.notes.push((note, String::new(), HashSet::new()));
        }
    }

    /// Records how position decided the order of regions.
    pub fn unverified(&mut self, assumption: String) {
        let text = format!("the order of the regions is unverified: {assumption}");
        self.unverified.push(Note::new(NoteKind::Assumed, text));
    }

    /// A note about one subject.
    pub fn note_about(&mut self, subject: &str, note: Note) {
        match self.notes.iter_mut().find(|(known, ..)| *known == note) {
            Some((.., subjects)) => subjects.extend([subject.to_owned()]),
            None => self.notes.push((note, excerpt(subject), HashSet::from([subject.to_owned()]))),
        }
    }

    /// The notes, each ending in the subjects that it concerns.
    pub fn notes(&self) -> Vec<Note> {
        let merged = |(note, first, subjects): &(Note, String, HashSet<String>)| {
            let whom = match subjects.len() {
                0 => String::new(),
                1 => format!(" ({first})"),
                count => format!(" ({first} and {})", counted(count - 1, "other")),
            };
            Note { text: format!("{}{whom}", note.text), ..note.clone() }
        };
        self.notes.iter().map(merged).chain(self.unverified.iter().cloned()).collect()
    }

    /// Tells the notes, and gives the value unless there was a problem.
    pub fn conclude<T>(mut self, outcome: Result<T>, progress: &Progress) -> Result<T> {
        self.unverified.clear();
        self.notes().into_iter().for_each(|note| progress.tell(note));
        let value = match outcome {
            Ok(value) if self.problems.is_empty() => return Ok(value),
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            other => other,
        };
        if self.problems.is_empty() {
            return value;
        }
        let first = self.problems.swap_remove(0);
        Err(match self.problems.len() {
            0 => first,
            more => {
                let help = first.help().map(|help| format!("{help}\n  ")).unwrap_or_default();
                first.with_help(format!(
                    "{help}`connectolab check` lists this and {}",
                    counted(more, "more problem")
                ))
            }
        })
    }
}

//! What reading a cohort has to say: every problem, and the notes with equal ones merged.

use crate::io::names::{counted, excerpt};
use crate::{Error, ErrorKind, Note, Progress, Result};

#[derive(Debug, Default)]
pub(in crate::io) struct Findings {
    /// What makes the cohort unusable.
    pub problems: Vec<Error>,
    /// Everyone whom the files name, excluded or not.
    pub people: std::collections::BTreeSet<String>,
    /// Each note, the first subject that it concerns, and how many it does.
    notes: Vec<(Note, String, usize)>,
}

impl Findings {
    /// A note about the whole cohort.
    pub fn note(&mut self, note: Note) {
        self.notes.push((note, String::new(), 0));
    }

    /// A note about one subject.
    pub fn note_about(&mut self, subject: &str, note: Note) {
        match self.notes.iter_mut().find(|(known, ..)| *known == note) {
            Some((.., count)) => *count += 1,
            None => self.notes.push((note, excerpt(subject), 1)),
        }
    }

    /// The notes, each ending in the subjects that it concerns.
    pub fn notes(&self) -> Vec<Note> {
        let merged = |(note, first, count): &(Note, String, usize)| {
            let whom = match count {
                0 => String::new(),
                1 => format!(" ({first})"),
                _ => format!(" ({first} and {})", counted(count - 1, "other")),
            };
            Note { text: format!("{}{whom}", note.text), ..note.clone() }
        };
        self.notes.iter().map(merged).collect()
    }

    /// Tells the notes, and gives the value unless there was a problem.
    pub fn conclude<T>(mut self, outcome: Result<T>, progress: &Progress) -> Result<T> {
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

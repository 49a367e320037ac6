//! What reading a cohort has to say: every problem, and the notes with equal ones merged.

use crate::io::names::{counted, excerpt};
use crate::{Error, ErrorKind, Progress, Result};

#[derive(Debug, Default)]
pub(in crate::io) struct Findings {
    /// What makes the cohort unusable.
    pub problems: Vec<Error>,
    /// Each note, the first subject that it concerns, and how many it does.
    notes: Vec<(String, String, usize)>,
}

impl Findings {
    /// A note about the whole cohort.
    pub fn note(&mut self, line: impl Into<String>) {
        self.notes.push((line.into(), String::new(), 0));
    }

    /// A note about one subject.
    pub fn note_about(&mut self, subject: &str, line: String) {
        match self.notes.iter_mut().find(|(known, ..)| *known == line) {
            Some((.., count)) => *count += 1,
            None => self.notes.push((line, excerpt(subject), 1)),
        }
    }

    /// The notes, a line each.
    pub fn notes(&self) -> Vec<String> {
        let line = |(line, first, count): &(String, String, usize)| match count {
            0 => line.clone(),
            1 => format!("{line} ({first})"),
            _ => format!("{line} ({first} and {})", counted(count - 1, "other")),
        };
        self.notes.iter().map(line).collect()
    }

    /// Tells the notes, and gives the value unless there was a problem.
    pub fn conclude<T>(mut self, outcome: Result<T>, progress: &Progress) -> Result<T> {
        self.notes().iter().for_each(|line| progress.note(line));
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

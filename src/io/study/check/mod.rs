//! What a file or a cohort holds, and everything that is wrong with it.

mod file;

use std::fmt;
use std::path::Path;

use super::cohort::read;
use super::diagnostics::Diagnostics;
use super::find::locate::names_files;
use crate::data::{Cohort, NoSubjects, Scan, Table};
use crate::io::CohortOptions;
use crate::io::names::counted;
use crate::text::some_of;
use crate::{Error, ErrorKind, Note, Progress, Result, Severity};

/// The findings of [`check`].
#[derive(Debug, Clone, Default)]
pub struct Check {
    /// What was found, a line each.
    pub summary: Vec<String>,
    /// What was changed or assumed in reading.
    pub notes: Vec<String>,
    /// What deserves a look, though the data can be used.
    pub warnings: Vec<String>,
    /// What keeps the data from being used.
    pub problems: Vec<Error>,
    /// A row for each scan that could be read: its density, isolated regions and similarity to the others.
    pub subjects: Table,
}

impl Check {
    /// A check that has these notes, each under its severity.
    fn noting(notes: Vec<Note>) -> Self {
        let lines =
            |severity| notes.iter().filter(|note| note.severity == severity).map(Note::to_string).collect();
        Self { notes: lines(Severity::Note), warnings: lines(Severity::Warning), ..Self::default() }
    }

    /// Notes a cohort that has no `matrix` at all, and warns if only some scans lack it.
    fn tell_missing(&mut self, matrix: &str, cohort: &Cohort, lacks: fn(&&Scan) -> bool) {
        let lacking = Vec::from_iter(cohort.scans().iter().filter(lacks).map(Scan::label));
        if lacking.len() == cohort.len() {
            self.notes.push(format!("the cohort has no {matrix}, which predicting FC from SC needs"));
        } else if !lacking.is_empty() {
            let whom = some_of(lacking);
            self.warnings.push(format!("there is no {matrix} of {whom}, which predicting FC from SC needs"));
        }
    }

    /// Whether the data can be used as they are.
    pub fn is_usable(&self) -> bool {
        self.problems.is_empty()
    }
}

/// Examines a cohort folder, a data set or any file that can be read. Only an interruption is an `Err`.
pub fn check(path: impl AsRef<Path>, progress: &Progress) -> Result<Check> {
    check_with(&CohortOptions { path: Some(path.as_ref().to_owned()), ..CohortOptions::default() }, progress)
}

/// [`check`] for the cohort that the options describe.
pub fn check_with(options: &CohortOptions, progress: &Progress) -> Result<Check> {
    match options.path.as_deref().filter(|path| path.is_file() && !names_files(options)) {
        Some(path) => match file::check(path, options, progress) {
            Err(error) if error.kind() != ErrorKind::Cancelled => {
                Ok(Check { problems: vec![error.in_file(path)], ..Check::default() })
            }
            outcome => outcome,
        },
        None => check_cohort(options, true, progress),
    }
}

/// `expects_both` is false for a file that is meant to hold only SC or only FC.
fn check_cohort(options: &CohortOptions, expects_both: bool, progress: &Progress) -> Result<Check> {
    let mut diagnostics = Diagnostics::default();
    let outcome = read(options, None, &mut diagnostics, progress);
    let mut check = Check::noting(diagnostics.notes());
    check.problems = diagnostics.problems;
    match outcome {
        Ok(cohort) => {
            let part = if check.is_usable() { "" } else { "Without the subjects that have problems: " };
            check.summary.push(format!("{part}{cohort}"));
            let examination = cohort.examine(progress)?;
            check.summary.extend(examination.summary);
            check.subjects = examination.scans;
            let Check { notes, warnings, .. } = Check::noting(examination.notes);
            check.notes.extend(notes);
            check.warnings.extend(warnings);
            if expects_both {
                check.tell_missing("SC", &cohort, |scan| scan.sc.is_none());
                check.tell_missing("FC", &cohort, |scan| scan.fc.is_none());
            }
        }
        Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
        // That no subject is left follows from the problems already listed.
        Err(error) if !check.is_usable() && error.cause::<NoSubjects>().is_some() => {}
        Err(error) => check.problems.push(error),
    }
    Ok(check)
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary.iter().try_for_each(|line| writeln!(f, "{line}"))?;
        self.notes.iter().try_for_each(|line| writeln!(f, "note: {line}"))?;
        self.warnings.iter().try_for_each(|line| writeln!(f, "warning: {line}"))?;
        let mut last_help = None;
        for problem in &self.problems {
            writeln!(f, "error: {}", problem.message())?;
            problem.file().iter().try_for_each(|file| writeln!(f, "  file: {}", file.display()))?;
            problem
                .help()
                .filter(|&help| last_help != Some(help))
                .iter()
                .try_for_each(|help| writeln!(f, "  help: {help}"))?;
            last_help = problem.help();
        }
        match (self.problems.len(), self.warnings.len()) {
            (0, 0) => write!(f, "Usable: no problems found."),
            (0, warnings) => write!(f, "Usable, with {}.", counted(warnings, "warning")),
            (problems, _) => write!(f, "Not usable: {}.", counted(problems, "problem")),
        }
    }
}

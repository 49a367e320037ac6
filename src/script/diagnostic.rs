//! A script's failure, with its place in the text.

use std::fmt;
use std::ops::Range;

use super::source::Source;
use crate::Error;

/// What went wrong in a script, where, and what to do about it.
#[derive(Clone)]
pub struct Diagnostic {
    pub(super) error: Error,
    pub(super) place: Option<(Source, Range<usize>)>,
}

impl Diagnostic {
    /// The failure, without its place.
    pub fn error(&self) -> &Error {
        &self.error
    }

    /// The text in which it happened, and the bytes to point at.
    pub fn place(&self) -> Option<(&Source, Range<usize>)> {
        self.place.as_ref().map(|(source, span)| (source, span.clone()))
    }

    /// Its line and column, counted from 1.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        let (source, span) = self.place()?;
        let mut lines = source.text[..span.start].split('\n');
        Some((lines.clone().count(), lines.next_back()?.chars().count() + 1))
    }
}

/// Plain text, with the line and a caret.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.error.message())?;
        if let (Some((source, span)), Some((line, column))) = (self.place(), self.line_and_column()) {
            let text = source.text.lines().nth(line - 1).unwrap_or_default().replace('\t', " ");
            let carets = "^".repeat(source.text[span].chars().count().max(1));
            let indent = " ".repeat(column - 1);
            write!(f, "\n  at {}:{line}:{column}\n    {text}\n    {indent}{carets}", source.name)?;
        }
        if let Some(file) = self.error.file() {
            write!(f, "\n  file: {}", file.display())?;
        }
        self.error.help().map_or(Ok(()), |help| write!(f, "\n  help: {}", help.replace('\n', "\n  ")))
    }
}

impl fmt::Debug for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostic {}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Self {
        Self { error, place: None }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        diagnostic.error
    }
}

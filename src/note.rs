//! What the program knows that could change a conclusion, on its way to the person who draws it.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a [`Note`] tells.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NoteKind {
    /// The input left something open, and one reading was chosen.
    Assumed,
    /// Values were converted, repaired or reordered.
    Changed,
    /// People, regions, values or files were left out.
    LeftOut,
    /// The data were used as they are, but may not be what they seem.
    Suspect,
    /// A method ran, but its result needs care.
    Caveat,
    /// An option was given that has no effect here.
    IgnoredOption,
    /// A script's code may not mean what it seems to.
    Script,
    /// How the work is going. It has no bearing on a result, so results do not keep it.
    Status,
    /// Anything else.
    Remark,
}

impl fmt::Display for NoteKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// How much a [`Note`] matters. The gravest sorts first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// A result may be wrong unless somebody acts on it.
    Warning,
    /// It is worth knowing.
    Note,
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// One line that the user should read. It displays as that line, with what it is about in front.
///
/// ```
/// use connectolab::{Note, NoteKind};
///
/// let note = Note::warning(NoteKind::Suspect, "its FC is all zero").about("sub-07");
/// assert_eq!(format!("{}: {note}", note.severity), "warning: sub-07: its FC is all zero");
/// ```
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Note {
    /// How much it matters.
    pub severity: Severity,
    /// What it tells.
    pub kind: NoteKind,
    /// The file, subject, column, model or option that it concerns, unless that is the whole result.
    pub about: Option<String>,
    /// What happened, and what to do about it.
    pub text: String,
}

impl Note {
    /// Something worth knowing.
    pub fn new(kind: NoteKind, text: impl Into<String>) -> Self {
        Self { kind, severity: Severity::Note, about: None, text: text.into() }
    }

    /// Something that may make a result wrong.
    pub fn warning(kind: NoteKind, text: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::new(kind, text) }
    }

    /// Names what the note concerns, in front of anything that it named already.
    pub fn about(self, topic: impl fmt::Display) -> Self {
        let about = self.about.map_or_else(|| topic.to_string(), |inner| format!("{topic}: {inner}"));
        Self { about: Some(about), ..self }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.about.iter().try_for_each(|topic| write!(f, "{topic}: "))?;
        f.write_str(&self.text)
    }
}

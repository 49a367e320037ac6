//! Notes as pages and notebooks show them.

use crate::text::escape_markup;
use crate::{Note, Progress};

/// The notes as an HTML list of this `class`, or nothing if there are none.
pub(crate) fn notes_html<'a>(class: &str, notes: impl IntoIterator<Item = &'a Note>) -> String {
    let item =
        |note: &Note| format!("<li><b>{}:</b> {}</li>", note.severity, escape_markup(&note.to_string()));
    match String::from_iter(notes.into_iter().map(item)) {
        items if items.is_empty() => items,
        items => format!("<ul class=\"{class}\">{items}</ul>"),
    }
}

impl Progress {
    /// Shows the [notes](Progress::notes) so far in a Rust notebook.
    pub fn evcxr_display(&self) {
        super::to_evcxr("text/html", &notes_html("notes", &self.notes()));
    }
}

//! Runs one script from start to end.

use super::terminal::Terminal;
use crate::script::{Diagnostic, Source};
use crate::{Note, NoteKind};

/// Runs a script with its `--set` settings, and prints its last value unless a `;` follows it.
pub fn run(source: &Source, settings: &[(String, String)]) -> Result<(), Diagnostic> {
    let terminal = Terminal::new();
    let mut session = terminal.session();
    for (key, value) in settings {
        session.set_arg(key, value);
    }
    if let Some(value) = session.enter(source)? {
        terminal.show(&value);
    }
    for key in session.unread_args() {
        let text = format!("the script never read the setting `{key}`");
        session.progress().tell(Note::new(NoteKind::IgnoredOption, text));
    }
    Ok(())
}

//! The line editor: highlighting, history, completion and inputs of several lines.

use std::borrow::Cow;
use std::io::stdout;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use nu_ansi_term::Color;
use reedline::{
    ColumnarMenu, CompletionResult, DefaultHinter, Emacs, FileBackedHistory, KeyCode, KeyModifiers,
    MenuBuilder, PromptEditMode, PromptHistorySearch, PromptHistorySearchStatus, Reedline, ReedlineEvent,
    ReedlineMenu, Signal, Span, StyledText, Suggestion, ValidationResult, default_emacs_keybindings,
};

use super::highlighting::highlighted;
use super::interactive_input;
use super::terminal::has_colour;
use crate::Progress;
use crate::script::Completer;
use crate::{Note, NoteKind};

pub(super) const PROMPT: &str = "» ";
const MENU: &str = "completions";
const HISTORY_LENGTH: usize = 10_000;

pub(super) struct Editor {
    editor: Reedline,
    language: Language,
}

/// What the editor knows of the language and of the session.
#[derive(Clone, Default)]
struct Language(Arc<Mutex<Option<Completer>>>);

impl Editor {
    pub fn new(progress: &Progress) -> Self {
        let language = Language::default();
        let mut keys = default_emacs_keybindings();
        let next = ReedlineEvent::UntilFound(vec![ReedlineEvent::Menu(MENU.into()), ReedlineEvent::MenuNext]);
        keys.add_binding(KeyModifiers::NONE, KeyCode::Tab, next);
        keys.add_binding(KeyModifiers::SHIFT, KeyCode::BackTab, ReedlineEvent::MenuPrevious);
        let menu = ColumnarMenu::default().with_name(MENU).with_marker(PROMPT);
        let colour = has_colour(&stdout());
        let mut editor = Reedline::create()
            .use_bracketed_paste(true)
            .with_ansi_colors(colour)
            .with_highlighter(Box::new(language.clone()))
            .with_validator(Box::new(language.clone()))
            .with_completer(Box::new(language.clone()))
            .with_quick_completions(true)
            .with_partial_completions(true)
            .with_menu(ReedlineMenu::EngineCompleter(Box::new(menu)))
            .with_edit_mode(Box::new(Emacs::new(keys)));
        // Without colour, a suggestion from the history would look like typed text.
        if colour {
            editor =
                editor.with_hinter(Box::new(DefaultHinter::default().with_style(Color::DarkGray.normal())));
        }
        match history_file().map(|path| FileBackedHistory::with_file(HISTORY_LENGTH, path)) {
            Some(Ok(history)) => editor = editor.with_history(Box::new(history)),
            Some(Err(cause)) => {
                progress.tell(Note::new(NoteKind::Status, format!("the history will not be kept: {cause}")))
            }
            None => {}
        }
        Self { editor, language }
    }

    /// Waits for one whole input.
    pub fn read(&mut self, completer: Completer) -> std::io::Result<Signal> {
        let known = || self.language.0.lock().unwrap_or_else(PoisonError::into_inner);
        *known() = Some(completer);
        let signal = self.editor.read_line(&self.language);
        // The completer would keep alive the values that the input replaces.
        *known() = None;
        // Written now, the history survives a session that is killed. Losing it is no reason to stop.
        let _ = self.editor.sync_history();
        signal
    }
}

/// `CONNECTOLAB_HISTORY`, which is empty for no history, or a file in the user's state folder.
fn history_file() -> Option<PathBuf> {
    let state = || {
        let named = ["XDG_STATE_HOME", "LOCALAPPDATA"]
            .into_iter()
            .filter_map(std::env::var_os)
            .find(|p| !p.is_empty());
        named.map(PathBuf::from).or_else(|| Some(std::env::home_dir()?.join(".local/state")))
    };
    match std::env::var_os("CONNECTOLAB_HISTORY") {
        Some(path) => (!path.is_empty()).then(|| path.into()),
        None => Some(state()?.join("connectolab/history")),
    }
}

impl reedline::Highlighter for Language {
    fn highlight(&self, line: &str, _: usize) -> StyledText {
        highlighted(line)
    }
}

impl reedline::Validator for Language {
    fn validate(&self, input: &str) -> ValidationResult {
        // Two empty lines submit an input as it is, so that a stray bracket is no trap.
        if interactive_input::is_unfinished(input) && !input.ends_with("\n\n") {
            ValidationResult::Incomplete
        } else {
            ValidationResult::Complete
        }
    }
}

impl reedline::Completer for Language {
    fn complete(&mut self, line: &str, cursor: usize) -> CompletionResult {
        let completer = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let found = completer
            .as_ref()
            .zip(line.get(..cursor))
            .map(|(known, input)| interactive_input::complete(known, input));
        let found = found.unwrap_or_default();
        // A description takes a line for each candidate, so many candidates go without.
        let is_few = found.candidates.len() <= 12;
        let suggestion = |(value, note): (String, String)| Suggestion {
            value,
            description: (is_few && !note.is_empty()).then_some(note),
            span: Span::new(found.start, cursor),
            ..Suggestion::default()
        };
        CompletionResult::fresh(Vec::from_iter(found.candidates.into_iter().map(suggestion)))
    }
}

impl reedline::Prompt for Language {
    fn render_prompt_left(&self) -> Cow<'_, str> {
        "".into()
    }

    fn render_prompt_right(&self) -> Cow<'_, str> {
        "".into()
    }

    fn render_prompt_indicator(&self, _: PromptEditMode) -> Cow<'_, str> {
        PROMPT.into()
    }

    fn render_prompt_multiline_indicator(&self) -> Cow<'_, str> {
        "… ".into()
    }

    fn render_prompt_history_search_indicator(&self, search: PromptHistorySearch) -> Cow<'_, str> {
        let state =
            if matches!(search.status, PromptHistorySearchStatus::Failing) { "no match" } else { "search" };
        format!("({state}: {}) ", search.term).into()
    }
}

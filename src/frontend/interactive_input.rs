//! What the REPL and the kernel share: code, `?help` and `:commands`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::Instant;

use crate::data::{Column, Table};
use crate::io::write_atomically;
use crate::script::{self, Block, Completer, Completions, Diagnostic, Help, Session, Source, Value, syntax};
use crate::text::counted;
use crate::{Error, Note, NoteKind, Result};

/// Each command's name, its argument and what it does.
const COMMANDS: [(&str, &str, &str); 6] = [
    ("vars", "", "List the variables."),
    ("time", " CODE", "Run code, and tell how long it took."),
    ("load", " FILE", "Run a script here, and keep its variables and functions."),
    ("save", " FILE", "Write the inputs that worked as a script."),
    ("help", "", "Show this page."),
    ("quit", "", "Leave, as Ctrl-D does."),
];

/// The answer to one input.
pub(super) enum Reply {
    Nothing,
    Value(Value),
    Help(Help),
    Quit,
}

/// A session with its commands.
pub(super) struct Shell {
    pub session: Session,
    /// Each input that worked, and whether it had a value.
    inputs: Vec<(String, bool)>,
    /// How many of those are comments, which stand for an input that failed after it may have changed something.
    failures: usize,
    loaded: Vec<PathBuf>,
}

/// A command's name and its argument. IPython's `%` serves for `:`.
fn command(input: &str) -> Option<(&str, &str)> {
    let line =
        input.trim_start().strip_prefix([':', '%']).filter(|line| line.starts_with(char::is_alphabetic))?;
    Some(line.split_once(char::is_whitespace).unwrap_or((line, "")))
}

/// The question in `?name`, `??words` or `name?`, and whether it is a search.
fn question(input: &str) -> Option<(&str, bool)> {
    let input = input.trim();
    let is_name = |name: &&str| name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '.');
    (input.strip_prefix("??").map(|words| (words, true)))
        .or_else(|| input.strip_prefix('?').map(|name| (name, false)))
        .or_else(|| input.strip_suffix('?').filter(is_name).map(|name| (name, false)))
        .or_else(|| Some((input.strip_prefix("help(")?.strip_suffix(')')?.trim_matches('"'), false)))
}

/// The code in an input, unless it is a question, or a command that takes none.
pub(super) fn code_of(input: &str) -> Option<&str> {
    match command(input) {
        Some(("time", code)) => Some(code),
        None if question(input).is_none() => Some(input),
        _ => None,
    }
}

/// Whether more lines must follow.
pub(super) fn is_unfinished(input: &str) -> bool {
    code_of(input).is_some_and(syntax::is_unfinished)
}

/// The completions of `input`, which is the text up to the cursor.
pub(super) fn complete(completer: &Completer, input: &str) -> Completions {
    match command(input) {
        Some((name, _)) if input.ends_with(name) && input.trim_start().len() == name.len() + 1 => {
            let names = COMMANDS.map(|(name, _, summary)| (name.to_owned(), summary.to_owned()));
            Completions::of(input, input.len() - name.len(), names)
        }
        Some(("load" | "save", path)) if !path.contains('"') => {
            Completions::of_path(input, input.len() - path.trim_start().len())
        }
        _ => completer.complete(input),
    }
}

impl Shell {
    pub fn new(session: Session) -> Self {
        Self { session, inputs: Vec::new(), failures: 0, loaded: Vec::new() }
    }

    /// Answers one input, which errors call `name`.
    pub fn execute(&mut self, name: &str, input: &str) -> Result<Reply, Diagnostic> {
        let reply = self.answer(name, input);
        self.session.progress().resume();
        reply
    }

    fn answer(&mut self, name: &str, input: &str) -> Result<Reply, Diagnostic> {
        self.session.progress().resume();
        let bare = input.trim().trim_end_matches("()");
        let is_word = ["help", "exit", "quit"].contains(&bare) && self.session.get::<Value>(bare).is_err();
        Ok(match (command(input).or(is_word.then_some((bare, ""))), question(input)) {
            (Some(("vars" | "who" | "whos", _)), _) => Reply::Value(Value::new(self.variables()?)?),
            (Some(("time", code)), _) => {
                let start = Instant::now();
                let reply = self.run(name, code)?;
                self.session
                    .progress()
                    .tell(Note::new(NoteKind::Status, format!("took {:.3?}", start.elapsed())));
                reply
            }
            (Some(("load" | "run", path)), _) => {
                let path = file(path)?;
                let source = Source::read(&path)?;
                self.loaded.extend(path.canonicalize());
                self.enter(&source)?
            }
            (Some(("save", path)), _) => {
                self.save(&file(path)?)?;
                Reply::Nothing
            }
            (Some(("help", topic)), _) | (None, Some((topic, false))) if topic.trim().is_empty() => {
                Reply::Help(self.introduction()?)
            }
            (Some(("help", topic)), _) | (None, Some((topic, false))) => {
                Reply::Help(self.session.help(topic)?)
            }
            (None, Some((words, true))) => Reply::Help(self.session.search(words)),
            (Some(("quit" | "exit" | "q", _)), _) => Reply::Quit,
            (Some((other, _)), _) if input.trim_start().starts_with(':') => {
                return Err(Error::unknown("command", other, COMMANDS.map(|command| command.0)).into());
            }
            _ => self.run(name, input)?,
        })
    }

    fn run(&mut self, name: &str, code: &str) -> Result<Reply, Diagnostic> {
        self.enter(&Source::new(name, &self.session.with_semicolons(code)))
    }

    fn enter(&mut self, source: &Source) -> Result<Reply, Diagnostic> {
        let answers = self.session.answers();
        let shown = self.session.enter(source).inspect_err(|_| {
            if self.session.parses(&source.text) && script::may_change_state(&source.text) {
                self.inputs.push((script::commented(&source.text), false));
                self.failures += 1;
            }
        })?;
        self.inputs.push((source.text.to_string(), self.session.answers() > answers));
        Ok(shown.map_or(Reply::Nothing, Reply::Value))
    }

    fn variables(&self) -> Result<Table> {
        let variables = self.session.variables();
        let summary = |value: &Value| value.summary().chars().take(80).collect::<String>();
        Table::new([
            ("name", variables.keys().cloned().collect::<Column>()),
            ("type", variables.values().map(Value::type_name).collect()),
            ("value", variables.values().map(summary).collect()),
        ])
    }

    fn save(&self, path: &Path) -> Result<()> {
        if path.canonicalize().is_ok_and(|path| self.loaded.contains(&path)) {
            return Err(Error::argument("this script is an input of the session")
                .in_file(path)
                .with_help("choose another name"));
        }
        write_atomically(path, |file| file.write_all(script::transcript(&self.inputs).as_bytes()))?;
        let (progress, worked) =
            (self.session.progress(), counted(self.inputs.len() - self.failures, "input"));
        progress.tell(Note::new(NoteKind::Status, format!("wrote {worked} to {}", path.display())));
        if self.failures > 0 {
            let text = format!(
                "{} failed part of the way, and may have changed a variable first, so the script may give other \
                 results than the prompt did; comments in it show where",
                counted(self.failures, "input")
            );
            progress.tell(Note::warning(NoteKind::Script, text).about(path.display()));
        }
        Ok(())
    }

    fn introduction(&self) -> Result<Help> {
        let keys = [
            ("?name", "Help on a function, a type or a variable."),
            ("??words", "Search the help."),
            ("Tab", "Complete a name, a method, an option or a path."),
            ("ans", "The last value. A `;` at the end keeps a value from showing."),
        ];
        let rows = keys.iter().map(|&(key, text)| (key.to_owned(), text.to_owned()));
        let commands = COMMANDS.map(|(name, argument, text)| (format!(":{name}{argument}"), text.to_owned()));
        let example = "let c = demo_cohort();\nlet e = evaluate([direct(), riemannian()], c)";
        let mut page = self.session.help("")?;
        page.0.extend([Block::Heading("At the prompt".into()), Block::List(rows.chain(commands).collect())]);
        page.0.push(Block::Example(example.into()));
        Ok(page)
    }
}

fn file(argument: &str) -> Result<PathBuf> {
    let path = Value::new(argument.trim().trim_matches('"'))?.get();
    path.map_err(|error| error.with_help("give the file's name after the command"))
}

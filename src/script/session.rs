//! The state of one conversation with the language.

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

use super::assist::{Completer, Example, Help, manual};
use super::bindings::TOPICS;
use super::call::{Output, Runtime};
use super::diagnostic::Diagnostic;
use super::engine::{Interpret, Interpreter, exported, new_engine};
use super::source::{Source, span};
use super::syntax::{comma_separated, ends_silently, is_word, significant};
use super::value::{FromScript, IntoScript, Value};
use crate::models::AnyModel;
use crate::{Error, Progress, Result};

/// Evaluates scripts, and keeps their variables, functions and imports from one to the next, also after an error.
pub struct Session {
    interpreter: Box<dyn Interpret>,
    runtime: Arc<Runtime>,
    answers: usize,
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}

impl Session {
    /// A session that prints to standard output, and tells its notes on standard error.
    pub fn new() -> Self {
        Self::with_progress(Progress::printing())
    }

    /// A session whose work reports to `progress`, and stops when that is cancelled.
    pub fn with_progress(progress: Progress) -> Self {
        let (engine, runtime) = new_engine(progress, TOPICS);
        Self { interpreter: Interpreter::boxed(engine, Arc::clone(&runtime)), runtime, answers: 0 }
    }

    /// The handle through which the session's work reports and is cancelled.
    pub fn progress(&self) -> &Progress {
        &self.runtime.progress
    }

    /// Sends what scripts `print` and `show` to `sink`.
    pub fn on_output(&mut self, sink: impl Fn(Output<'_>) + Send + Sync + 'static) {
        self.runtime.state().sink = Some(Arc::new(sink));
    }

    /// Gives the text that `arg(key, default)` reads.
    pub fn set_arg(&mut self, key: &str, value: &str) {
        self.runtime.state().settings.insert(key.to_owned(), (value.to_owned(), false));
    }

    /// The keys of [`Session::set_arg`] that no script has read, which are probably misspelt.
    pub fn unread_args(&self) -> Vec<String> {
        let state = self.runtime.state();
        state.settings.iter().filter(|(_, (_, read))| !read).map(|(key, _)| key.clone()).collect()
    }

    /// Runs code, and returns the value of its last statement.
    pub fn eval(&mut self, code: &str) -> Result<Value, Diagnostic> {
        self.eval_source(&Source::new("input", code))
    }

    /// Runs a script file.
    pub fn eval_file(&mut self, path: impl AsRef<Path>) -> Result<Value, Diagnostic> {
        self.eval_source(&Source::read(path)?)
    }

    /// Runs code under a name of its own. Its imports are relative to the folder in that name.
    pub fn eval_source(&mut self, source: &Source) -> Result<Value, Diagnostic> {
        self.interpreter.run(source, false).map(|(value, _)| value)
    }

    /// Runs code as a prompt or a notebook cell does, and returns what to show: the last value, or the
    /// variable just defined, unless the code ends with `;`. That value becomes `ans`.
    pub fn enter(&mut self, source: &Source) -> Result<Option<Value>, Diagnostic> {
        let (value, defined) = self.interpreter.run(source, true)?;
        self.answers += usize::from(!value.is_nothing());
        let value = defined.and_then(|name| self.get(&name).ok()).unwrap_or(value);
        Ok((!value.is_nothing() && !ends_silently(&source.text)).then_some(value))
    }

    /// How many values have become `ans`.
    pub fn answers(&self) -> usize {
        self.answers
    }

    /// Whether the code has no syntax error.
    pub fn parses(&self, code: &str) -> bool {
        self.interpreter.state().engine.compile(code).is_ok()
    }

    /// The code with the `;` that a statement lacks at the end of its line, so that pasted lines mean what typed
    /// ones do.
    pub fn with_semicolons(&self, code: &str) -> String {
        let mut code = code.to_owned();
        while let Err(rhai::ParseError(cause, at)) = self.interpreter.state().engine.compile(&code)
            && matches!(&*cause, rhai::ParseErrorType::MissingToken(token, _) if token == ";")
            && let Some(next) = span(&code, at)
            && let Some((_, last)) = significant(&code[..next.start]).pop()
            && code[last.end..next.start].contains('\n')
            && &code[last.clone()] != ";"
        {
            code.insert(last.end, ';');
        }
        code
    }

    /// The model that a name, such as `riemannian`, or an expression stands for.
    pub fn model(&mut self, expression: &str) -> Result<AnyModel, Diagnostic> {
        let expression = expression.trim();
        if let parts @ [_, _, ..] = &comma_separated(expression)[..]
            && !self.parses(expression)
        {
            let flag = |part: &&str| {
                if part.chars().all(is_word) {
                    format!("--model {part}")
                } else {
                    format!("--model '{part}'")
                }
            };
            let flags = Vec::from_iter(parts.iter().map(flag)).join(" ");
            let error = Error::argument(format!(
                "`{expression}` lists {} models, where one is expected",
                parts.len()
            ));
            return Err(error.with_help(format!("to evaluate several, repeat the flag: {flags}")).into());
        }
        let is_name = expression.chars().all(is_word) && !self.interpreter.state().scope.contains(expression);
        let code = if is_name { format!("{expression}()") } else { expression.to_owned() };
        Ok(self.eval_source(&Source::new("model", &code))?.get().map_err(|error| error.about(expression))?)
    }

    /// The files that the code has read or imported.
    #[cfg(feature = "frontend")]
    pub(crate) fn files_read(&self) -> std::collections::BTreeSet<std::path::PathBuf> {
        self.runtime.state().inputs.files()
    }

    /// The checksums of what the code has read or imported.
    #[cfg(feature = "frontend")]
    pub(crate) fn checksums(&self) -> Vec<String> {
        let record = self.runtime.run.to_json();
        let entries = |key| record[key].as_array().into_iter().flatten();
        entries("imports")
            .map(|import| &import["sha256"])
            .chain(entries("inputs"))
            .map(ToString::to_string)
            .collect()
    }

    /// A variable as a Rust type: `session.get::<Cohort>("c")`.
    pub fn get<T: FromScript>(&self, name: &str) -> Result<T> {
        let known = || self.interpreter.state().scope.iter_raw().map(|entry| entry.0);
        let value = self
            .interpreter
            .state()
            .scope
            .get(name)
            .ok_or_else(|| Error::unknown("variable", name, known()))?;
        exported(value.flatten_clone()).get().map_err(|error| error.about(format!("`{name}`")))
    }

    /// Defines a variable.
    pub fn set(&mut self, name: &str, value: impl IntoScript) -> Result<()> {
        self.interpreter.define(name, value.into_script()?);
        Ok(())
    }

    /// Every variable, in the order of their names.
    pub fn variables(&self) -> BTreeMap<String, Value> {
        let values =
            self.interpreter.state().scope.iter().map(|(name, _, value)| (name.to_owned(), exported(value)));
        values.collect()
    }

    /// A completer for the present variables and functions.
    pub fn completer(&self) -> Completer {
        Completer::new(self.interpreter.state(), self.variables())
    }

    /// The help on a function, a property, a type or a variable. With no name, it lists all functions.
    pub fn help(&self, name: &str) -> Result<Help> {
        manual::help(TOPICS, self.interpreter.state(), name)
    }

    /// The functions and properties whose help has all of these words, those that have them in the name first.
    pub fn search(&self, words: &str) -> Help {
        manual::search(TOPICS, words)
    }
}

impl fmt::Debug for Session {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.variables()).finish()
    }
}

/// The examples of all functions.
pub fn examples() -> Vec<Example> {
    manual::examples(TOPICS)
}

/// The reference manual, as Markdown.
pub fn reference() -> String {
    manual::reference(TOPICS)
}

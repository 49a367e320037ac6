//! The state of a session that calls, callbacks and stored closures share.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use rhai::{Dynamic, Engine, NativeCallContext, Position};

use super::registry::Registry;
use crate::data::{History, Run};
use crate::error::ensure;
use crate::io::Inputs;
use crate::script::source::Source;
use crate::script::syntax::is_word;
use crate::script::value::Value;
use crate::{Error, Note, NoteKind, Progress, Result};

const MAX_CLOSURE_DEPTH: usize = 16;

/// What a script shows while it runs.
#[derive(Debug, Clone, Copy)]
pub enum Output<'a> {
    /// A line from `print`.
    Print(&'a str),
    /// A value from `show`, to be displayed as a result is.
    Show(&'a Value),
}

pub(crate) type Sink = dyn Fn(Output<'_>) + Send + Sync;

/// What becomes of a call's result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Use {
    Read,
    Dropped,
}

/// What the session shares with its engine's callbacks and with stored closures.
pub(crate) struct Runtime {
    pub registry: Registry,
    pub progress: Progress,
    pub engine: Weak<Engine>,
    /// What the session has run and read.
    pub run: Run,
    state: Mutex<State>,
}

#[derive(Default)]
pub(crate) struct State {
    pub sink: Option<Arc<Sink>>,
    /// Each `--set` value, and whether the script has read it.
    pub settings: BTreeMap<String, (String, bool)>,
    /// The files that scripts have read.
    pub inputs: Inputs,
    /// Why standard output failed, where there is no sink.
    lost_output: Option<Error>,
    /// The text in which each script function and closure was written.
    pub definitions: BTreeMap<String, Source>,
    /// The name and the receiver of the last method call that failed.
    pub failed_receiver: Option<(String, Dynamic)>,
    /// Each imported module, by the path as it was written.
    pub modules: BTreeMap<String, Arc<rhai::Module>>,
    /// Whether the session has warned that `1 / 2` is 0.
    pub told_of_division: bool,
    /// What lies behind the plain numbers and text that this input has computed, which cannot carry it themselves.
    pub quoted: History,
    /// The variables that some closure assigns to.
    pub assigned: HashSet<String>,
    /// The warnings so far, each of which is given once.
    warned: HashSet<Note>,
    /// The warnings that wait to learn the type of a call's receiver, by the call's place.
    pub pending: HashMap<(String, Use), String>,
}

impl Runtime {
    pub fn new(registry: Registry, progress: Progress, engine: Weak<Engine>) -> Self {
        Self { registry, progress, engine, run: Run::default(), state: Mutex::default() }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Begins a script, a cell or a line at the prompt. Within one, each note is told once.
    pub fn begin_input(&self) {
        self.progress.forget_notes();
        self.state().quoted = History::default();
    }

    pub fn emit(&self, output: Output<'_>) {
        let sink = self.state().sink.clone();
        let written = match (sink, output) {
            (Some(sink), _) => return sink(output),
            (None, Output::Print(line)) => writeln!(std::io::stdout(), "{line}"),
            (None, Output::Show(value)) => writeln!(std::io::stdout(), "{value}"),
        };
        // A closed pipe is the reader's choice, not a failure of the script.
        if let Some(cause) = written.err().filter(|cause| cause.kind() != std::io::ErrorKind::BrokenPipe) {
            self.state().lost_output = Some(Error::lost_output(cause));
        }
    }

    /// Fails if something that was printed since the last call did not arrive.
    pub fn require_output(&self) -> Result<()> {
        self.state().lost_output.take().map_or(Ok(()), Err)
    }

    /// Warns of the code at a place, once.
    pub fn warn(&self, place: String, warning: String) {
        let note = Note::warning(NoteKind::Script, warning).about(place);
        if self.state().warned.insert(note.clone()) {
            self.progress.tell(note);
        }
    }

    /// Warns of a call in progress, once.
    pub fn warn_in(&self, call: &NativeCallContext, warning: String) {
        self.warn(place(call.call_source(), call.call_position()), warning);
    }

    /// Warns of a call in progress, if the script makes this use of its result.
    pub fn warn_if(&self, call: &NativeCallContext, mistake: Use) {
        let warning =
            self.state().pending.remove(&(place(call.call_source(), call.call_position()), mistake));
        warning.into_iter().for_each(|warning| self.warn_in(call, warning));
    }

    /// The name of every function: the library's, Rhai's and the user's.
    pub fn function_names(&self) -> BTreeSet<String> {
        let name = |info: rhai::FuncInfo| Some(info.metadata.name.to_string());
        let native = self.engine.upgrade().map(|engine| engine.collect_fn_metadata(None, name, true));
        let names = native
            .unwrap_or_default()
            .into_iter()
            .chain(Vec::from_iter(self.state().definitions.keys().cloned()));
        names.filter(|name| name.chars().all(is_word)).collect()
    }

    /// Counts a stored closure's call against the thread's stack, which Rhai's own count starts afresh for.
    pub fn enter_closure(&self) -> Result<impl Drop> {
        thread_local!(static DEPTH: Cell<usize> = const { Cell::new(0) });
        struct Nesting;
        impl Drop for Nesting {
            fn drop(&mut self) {
                DEPTH.set(DEPTH.get() - 1);
            }
        }
        // A worker that waits inside a closure takes on other jobs, so its count is no proof of recursion.
        let most =
            if rayon::current_thread_index().is_some() { 16 * MAX_CLOSURE_DEPTH } else { MAX_CLOSURE_DEPTH };
        ensure!(DEPTH.get() < most, limit, "functions passed to the library call each other without end");
        DEPTH.set(DEPTH.get() + 1);
        Ok(Nesting)
    }
}

/// `script.rhai:3:14`.
pub(crate) fn place(source: Option<&str>, at: Position) -> String {
    format!("{}:{}:{}", source.unwrap_or("input"), at.line().unwrap_or(1), at.position().unwrap_or(1))
}

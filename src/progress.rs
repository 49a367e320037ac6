//! Progress, notes and cancellation, with no terminal code: a front end supplies an [`Observer`].

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::{Error, Note, NoteKind, Result};

/// Something that long work has to tell.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Event<'a> {
    /// A task began.
    Started {
        /// Identifies the task in later events.
        task: u64,
        /// What it does.
        label: &'a str,
        /// How many steps it has.
        total: u64,
    },
    /// A task made a step.
    Advanced {
        /// The task.
        task: u64,
        /// Its steps so far.
        done: u64,
    },
    /// A task ended, well or not.
    Finished {
        /// The task.
        task: u64,
    },
    /// A [`Note`] as one line. [`Progress::on_note`] gives its kind and severity too.
    Note(&'a str),
}

/// Receives [`Event`]s, from any thread.
pub type Observer = dyn Fn(Event<'_>) + Send + Sync;

type NoteObserver = dyn Fn(&Note) + Send + Sync;

/// The notes told through a handle, each with the time at which it was last told.
#[derive(Default)]
struct Journal {
    clock: AtomicU64,
    notes: Mutex<BTreeMap<Note, u64>>,
    /// The journal of the handle that this one is a [scope](Progress::scoped) of.
    outer: Option<Arc<Journal>>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The handle through which long work reports, and learns that it should stop. The default prints nothing, and like
/// every handle keeps its [notes](Progress::notes).
#[derive(Clone, Default)]
pub struct Progress {
    observer: Option<Arc<Observer>>,
    note_observer: Option<Arc<NoteObserver>>,
    cancelled: Arc<AtomicBool>,
    tasks: Arc<AtomicU64>,
    hides_tasks: bool,
    journal: Arc<Journal>,
    /// The notes so far, in a handle that tells each once.
    told: Option<Arc<Mutex<HashSet<Note>>>>,
}

impl Progress {
    /// Reports to `observer`.
    pub fn new(observer: impl Fn(Event<'_>) + Send + Sync + 'static) -> Self {
        Self { observer: Some(Arc::new(observer)), ..Self::default() }
    }

    /// Prints each note on standard error, where a notebook shows it under its cell.
    pub fn printing() -> Self {
        Self::default().on_note(|note| eprintln!("{}: {note}", note.severity))
    }

    /// This handle, with its notes going whole to `observer`, and no longer as [`Event::Note`].
    pub fn on_note(self, observer: impl Fn(&Note) + Send + Sync + 'static) -> Self {
        Self { note_observer: Some(Arc::new(observer)), ..self }
    }

    /// The handle for the steps of a task: it shares cancellation and notes, and shows no tasks of its own.
    /// A note that several steps make is told once.
    pub fn nested(&self) -> Self {
        Self { hides_tasks: true, ..self.telling_once() }
    }

    pub(crate) fn telling_once(&self) -> Self {
        Self { told: Some(self.told.clone().unwrap_or_default()), ..self.clone() }
    }

    /// The handle for work whose notes would mislead, as on data that were spoiled on purpose: it drops them.
    pub(crate) fn muted(&self) -> Self {
        Self { journal: Arc::default(), told: None, ..self.clone() }.on_note(|_| {})
    }

    /// The handle for computing one result: its [`Progress::notes`] are those of that work alone.
    pub fn scoped(&self) -> Self {
        let journal = Journal { outer: Some(Arc::clone(&self.journal)), ..Journal::default() };
        Self { journal: Arc::new(journal), ..self.clone() }
    }

    /// Each note told through this handle, once, with the warnings first. The order does not depend on the threads.
    pub fn notes(&self) -> Vec<Note> {
        self.notes_since(0)
    }

    /// The present moment, for [`Progress::notes_since`].
    pub(crate) fn now(&self) -> u64 {
        self.journal.clock.load(Relaxed)
    }

    pub(crate) fn notes_since(&self, moment: u64) -> Vec<Note> {
        if self.now() == moment {
            return Vec::new();
        }
        let notes = lock(&self.journal.notes);
        notes.iter().filter(|&(_, &told)| told >= moment).map(|(note, _)| note.clone()).collect()
    }

    /// Starts afresh: earlier notes are no longer kept, and are told again if they come up.
    pub(crate) fn forget_notes(&self) {
        lock(&self.journal.notes).clear();
        self.told.iter().for_each(|told| lock(told).clear());
    }

    /// Asks all work that holds this handle, or a clone, to stop.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Clears a cancellation, ready for new work.
    pub fn resume(&self) {
        self.cancelled.store(false, Relaxed);
    }

    /// Fails once the work is cancelled. Long loops call this several times a second.
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) { Err(Error::cancelled()) } else { Ok(()) }
    }

    /// Tells the user a note.
    pub fn tell(&self, note: Note) {
        if note.kind != NoteKind::Status {
            for journal in std::iter::successors(Some(&self.journal), |journal| journal.outer.as_ref()) {
                lock(&journal.notes).insert(note.clone(), journal.clock.fetch_add(1, Relaxed));
            }
            if self.told.as_ref().is_some_and(|told| !lock(told).insert(note.clone())) {
                return;
            }
        }
        match (&self.note_observer, &self.observer) {
            (Some(observer), _) => observer(&note),
            (None, Some(observer)) => observer(Event::Note(&note.to_string())),
            (None, None) => {}
        }
    }

    /// Tells the user one line, as a note of no particular kind.
    pub fn note(&self, line: impl AsRef<str>) {
        self.tell(Note::new(NoteKind::Remark, line.as_ref()));
    }

    /// Begins a task of `total` steps, which ends when the value is dropped.
    pub fn task(&self, label: &str, total: usize) -> Task<'_> {
        let task = Task { progress: self, id: self.tasks.fetch_add(1, Relaxed), done: AtomicU64::new(0) };
        task.emit(Event::Started { task: task.id, label, total: total as u64 });
        task
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Progress").field("cancelled", &self.cancelled).finish_non_exhaustive()
    }
}

/// A running task. Threads may share it.
#[derive(Debug)]
pub struct Task<'a> {
    progress: &'a Progress,
    id: u64,
    done: AtomicU64,
}

impl Task<'_> {
    /// Counts one step, and fails if the work is cancelled.
    pub fn step(&self) -> Result<()> {
        self.emit(Event::Advanced { task: self.id, done: self.done.fetch_add(1, Relaxed) + 1 });
        self.progress.check()
    }

    fn emit(&self, event: Event<'_>) {
        if let (Some(observer), false) = (&self.progress.observer, self.progress.hides_tasks) {
            observer(event);
        }
    }
}

impl Drop for Task<'_> {
    fn drop(&mut self) {
        self.emit(Event::Finished { task: self.id });
    }
}

//! What a running cell sends: prints, values, notes and progress.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use jupyter_protocol::JupyterMessage;
use serde_json::{Value as Json, json};
use tokio::sync::mpsc::Sender;

use super::wire::message;
use crate::Progress;
use crate::frontend::terminal::fitted;
use crate::plot::Figure;
use crate::progress::Event;
use crate::script::{Help, Value};
use crate::text::{escape_markup, printable};

/// The characters in a line of plain output.
const WIDTH: usize = 100;

/// A bar appears after this long, and is redrawn this often.
const REDRAW: Duration = Duration::from_millis(200);

pub(super) enum Outgoing {
    Reply(Box<JupyterMessage>),
    Publish(Box<JupyterMessage>),
    Stream { parent: Arc<JupyterMessage>, name: &'static str, text: String },
    Shutdown,
}

impl Outgoing {
    pub fn reply(reply: JupyterMessage) -> Self {
        Self::Reply(reply.into())
    }

    pub fn publish(news: JupyterMessage) -> Self {
        Self::Publish(news.into())
    }

    /// Appends `next`, if both are text for one stream of one cell.
    pub fn absorb(&mut self, next: &Self) -> bool {
        match (self, next) {
            (
                Self::Stream { parent, name, text },
                Self::Stream { parent: cell, name: stream, text: more },
            ) if Arc::ptr_eq(parent, cell) && name == stream => {
                text.push_str(more);
                true
            }
            _ => false,
        }
    }
}

/// A value in each form that it has.
pub(super) fn value_data(value: &Value) -> Json {
    let forms = [
        ("text/plain", Some(fitted(value, WIDTH, true))),
        ("text/html", value.html()),
        ("image/svg+xml", value.svg()),
        ("image/png", value.get::<Figure>().ok().and_then(|figure| figure.screen_png())),
    ];
    forms.into_iter().filter_map(|(kind, text)| Some((kind, text?))).collect()
}

pub(super) fn help_data(help: &Help) -> Json {
    json!({ "text/plain": help.to_string(), "text/html": help.to_html() })
}

/// The way out for the request being answered. Any thread may use it.
#[derive(Clone)]
pub(super) struct Outbox {
    sender: Sender<Outgoing>,
    state: Arc<Mutex<State>>,
}

#[derive(Default)]
struct State {
    /// The request, unless it asked for silence.
    parent: Option<Arc<JupyterMessage>>,
    /// Whether the cell has its one display for all bars.
    has_display: bool,
    /// When the bars were last drawn, or else when the first task began.
    drawn: Option<Instant>,
    /// Each running task's label, steps so far and total.
    tasks: HashMap<u64, (String, u64, u64)>,
}

impl Outbox {
    pub fn new(sender: Sender<Outgoing>) -> Self {
        Self { sender, state: Arc::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sends what follows under this request, or nowhere.
    pub fn attach(&self, parent: Option<Arc<JupyterMessage>>) {
        *self.state() = State { parent, ..State::default() };
    }

    /// Fails only once the kernel is shutting down.
    pub fn send(&self, outgoing: Outgoing) {
        let _ = self.sender.blocking_send(outgoing);
    }

    pub fn publish(&self, kind: &str, content: Json) {
        let parent = self.state().parent.clone();
        if let Some(parent) = parent {
            self.send(Outgoing::publish(message(kind, content, Some(&parent))));
        }
    }

    pub fn display(&self, data: Json) {
        self.publish("display_data", json!({ "data": data, "metadata": {}, "transient": {} }));
    }

    pub fn print(&self, name: &'static str, line: &str) {
        let parent = self.state().parent.clone();
        if let Some(parent) = parent {
            self.send(Outgoing::Stream { parent, name, text: format!("{line}\n") });
        }
    }

    /// A handle that shows tasks as bars, and notes on the error stream.
    pub fn progress(&self) -> Progress {
        let (bars, notes) = (self.clone(), self.clone());
        Progress::new(move |event| bars.track(event))
            .on_note(move |note| notes.print("stderr", &printable(&format!("{}: {note}", note.severity))))
    }

    fn track(&self, event: Event) {
        let mut state = self.state();
        match event {
            Event::Started { task, label, total } => {
                drop(state.tasks.insert(task, (label.to_owned(), 0, total)))
            }
            Event::Advanced { task, done } => {
                state.tasks.entry(task).and_modify(|task| task.1 = task.1.max(done));
            }
            Event::Finished { task } => drop(state.tasks.remove(&task)),
            Event::Note(_) => {}
        }
        let is_due =
            state.drawn.get_or_insert_with(Instant::now).elapsed() >= REDRAW && !state.tasks.is_empty();
        if is_due {
            self.draw(&mut state);
        }
    }

    /// Takes the bars away, at the end of a cell.
    pub fn clear_bars(&self) {
        let mut state = self.state();
        if state.has_display {
            state.tasks.clear();
            self.draw(&mut state);
        }
    }

    fn draw(&self, state: &mut State) {
        let Some(parent) = &state.parent else { return };
        let mut tasks: Vec<_> = state.tasks.iter().collect();
        tasks.sort();
        let (mut text, mut html) = (String::new(), String::new());
        for (_, (label, done, total)) in tasks {
            text += &format!("{} {done}/{total}\n", printable(label));
            let label = escape_markup(label);
            html += &format!(
                "<div><progress value=\"{done}\" max=\"{total}\"></progress> {label} {done}/{total}</div>"
            );
        }
        let kind = if state.has_display { "update_display_data" } else { "display_data" };
        let content = json!({
            "data": { "text/plain": text, "text/html": html },
            "metadata": {},
            "transient": { "display_id": parent.header.msg_id },
        });
        self.send(Outgoing::publish(message(kind, content, Some(parent))));
        (state.has_display, state.drawn) = (true, Some(Instant::now()));
    }
}

//! The thread that owns the session, and answers the shell channel's requests in order.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use jupyter_protocol::JupyterMessage;
use serde_json::{Value as Json, json};

use super::history::History;
use super::outbox::{Outbox, Outgoing, help_data, value_data};
use super::replies::{Kernel, error_content, error_reply};
use super::request::{Cell, Cursor, Request};
use super::wire::{Incoming, reply, status};
use crate::Result;
use crate::frontend::interactive_input::{self, Reply, Shell};
use crate::script::{Diagnostic, Output, Session, syntax};

/// After a cell fails, requests count as waiting until there is a pause this long between them, or at most for the
/// second time. "Run all" sends its cells one by one, and the first may fail before the last has arrived.
const STRAGGLERS: (Duration, Duration) = (Duration::from_millis(40), Duration::from_secs(1));

struct Worker {
    kernel: Kernel,
    shell: Shell,
    outbox: Outbox,
    history: History,
    queue: Receiver<Incoming>,
    /// The requests that were waiting when a cell failed. The cells among them do not run.
    waiting: VecDeque<Incoming>,
}

pub(super) fn run(queue: Receiver<Incoming>, outbox: Outbox, kernel: Kernel) {
    let mut session = Session::with_progress(kernel.progress.clone());
    let out = outbox.clone();
    session.on_output(move |output| match output {
        Output::Print(line) => out.print("stdout", line),
        Output::Show(value) => out.display(value_data(value)),
    });
    let (shell, history, waiting) = (Shell::new(session), History::default(), VecDeque::new());
    let mut worker = Worker { kernel, shell, outbox, history, queue, waiting };
    loop {
        let is_aborted = !worker.waiting.is_empty();
        let Some(incoming) = worker.waiting.pop_front().or_else(|| worker.queue.recv().ok()) else { return };
        worker.answer(incoming, is_aborted);
    }
}

impl Worker {
    fn answer(&mut self, Incoming { parent, request }: Incoming, is_aborted: bool) {
        let parent = Arc::new(parent);
        match request {
            Request::Execute(_) if is_aborted => self.busy(
                &parent,
                |worker| json!({ "status": "aborted", "execution_count": worker.history.count() }),
            ),
            Request::Execute(cell) => self.busy(&parent, |worker| worker.execute(cell, &parent)),
            Request::Complete(cursor) => self.busy(&parent, |worker| worker.complete(&cursor)),
            Request::Inspect(cursor) => self.busy(&parent, |worker| worker.inspect(&cursor)),
            Request::IsComplete(ask) => self.busy(&parent, |worker| worker.is_complete(&ask.code)),
            Request::History(query) => self
                .busy(&parent, |worker| json!({ "status": "ok", "history": worker.history.recall(&query) })),
            Request::Kernel(request) => self
                .kernel
                .answer(request, &parent)
                .into_iter()
                .for_each(|outgoing| self.outbox.send(outgoing)),
        }
    }

    /// Sends the reply that `work` makes, between `busy` and `idle`.
    fn busy(&mut self, parent: &JupyterMessage, work: impl FnOnce(&mut Self) -> Json) {
        self.outbox.send(Outgoing::publish(status("busy", Some(parent))));
        if let Some(reply) = reply(work(self), parent) {
            self.outbox.send(Outgoing::reply(reply));
        }
        self.outbox.send(Outgoing::publish(status("idle", Some(parent))));
    }

    fn execute(&mut self, cell: Result<Cell>, parent: &Arc<JupyterMessage>) -> Json {
        let (is_silent, stops) =
            cell.as_ref().map_or((false, true), |cell| (cell.silent, cell.stop_on_error));
        self.outbox.attach((!is_silent).then(|| Arc::clone(parent)));
        let outcome = cell.map_err(Diagnostic::from).and_then(|cell| {
            let payload = self.run_cell(&cell)?;
            let expressions = cell.user_expressions.iter().map(|(name, code)| (name, self.expression(code)));
            Ok(json!({ "status": "ok", "payload": payload, "user_expressions": Json::from_iter(expressions) }))
        });
        let mut reply = outcome.unwrap_or_else(|diagnostic| {
            self.outbox.publish("error", error_content(&diagnostic));
            if stops && !is_silent {
                self.hold_back_waiting();
            }
            error_reply(&diagnostic)
        });
        reply["execution_count"] = self.history.count().into();
        reply
    }

    /// Runs the code, publishes its value, and returns the reply's payloads.
    fn run_cell(&mut self, cell: &Cell) -> Result<Vec<Json>, Diagnostic> {
        let is_counted = cell.store_history && !cell.silent;
        if is_counted {
            self.history.add(&cell.code);
        }
        let count = self.history.count();
        self.outbox.publish("execute_input", json!({ "code": cell.code, "execution_count": count }));
        let outcome = self.shell.execute(&format!("cell {count}"), &cell.code);
        self.outbox.clear_bars();
        Ok(match outcome? {
            Reply::Quit => vec![json!({ "source": "ask_exit", "keepkernel": false })],
            Reply::Help(help) => vec![json!({ "source": "page", "data": help_data(&help), "start": 0 })],
            Reply::Value(value) if !cell.silent => {
                let data = value_data(&value);
                if is_counted {
                    self.history.set_output(data["text/plain"].as_str());
                }
                let result = json!({ "execution_count": count, "data": data, "metadata": {} });
                self.outbox.publish("execute_result", result);
                Vec::new()
            }
            Reply::Value(_) | Reply::Nothing => Vec::new(),
        })
    }

    fn expression(&mut self, code: &str) -> Json {
        let outcome = self.shell.session.eval(code);
        self.outbox.clear_bars();
        match outcome {
            Ok(value) => json!({ "status": "ok", "data": value_data(&value), "metadata": {} }),
            Err(diagnostic) => error_reply(&diagnostic),
        }
    }

    /// This comes before the failed cell's reply, so that what a front end sends once it has that reply does run.
    fn hold_back_waiting(&mut self) {
        let (started, (pause, longest)) = (Instant::now(), STRAGGLERS);
        while started.elapsed() < longest
            && let Ok(incoming) = self.queue.recv_timeout(pause)
        {
            self.waiting.push_back(incoming);
        }
    }

    fn complete(&self, cursor: &Cursor) -> Json {
        let before = cursor.before();
        let found = interactive_input::complete(&self.shell.session.completer(), before);
        json!({
            "status": "ok",
            "matches": Vec::from_iter(found.candidates.keys()),
            "cursor_start": before[..found.start].chars().count(),
            "cursor_end": before.chars().count(),
            "metadata": {},
        })
    }

    fn inspect(&self, cursor: &Cursor) -> Json {
        let topics = syntax::topics_at(&cursor.code, cursor.before().len());
        let help = topics.into_iter().find_map(|topic| self.shell.session.help(topic).ok());
        let data = help.as_ref().map_or(json!({}), help_data);
        json!({ "status": "ok", "found": help.is_some(), "data": data, "metadata": {} })
    }

    fn is_complete(&self, input: &str) -> Json {
        if interactive_input::is_unfinished(input) {
            return json!({ "status": "incomplete", "indent": "    ".repeat(syntax::open_brackets(input).len()) });
        }
        let session = &self.shell.session;
        let parses = interactive_input::code_of(input)
            .is_none_or(|code| session.parses(&session.with_semicolons(code)));
        json!({ "status": if parses { "complete" } else { "invalid" } })
    }
}

//! The thread that owns the session, and answers the shell channel's requests in order.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::time::Duration;

use jupyter_protocol::{ExecuteRequest, HistoryRequest, JupyterMessage, JupyterMessageContent as Content};
use serde_json::{Value as Json, json};

use super::outbox::{Outbox, Outgoing, help_data, message, status, value_data};
use crate::Progress;
use crate::frontend::interactive_input::{self, Reply, Shell};
use crate::frontend::terminal::rendered;
use crate::script::{Diagnostic, Output, Session, syntax};

pub(super) fn kernel_info() -> Json {
    let version = env!("CARGO_PKG_VERSION");
    json!({
        "status": "ok",
        "protocol_version": "5.3",
        "implementation": "connectolab",
        "implementation_version": version,
        "language_info": {
            "name": "rhai",
            "version": "1",
            "mimetype": "text/x-rhai",
            "file_extension": ".rhai",
            // Editors do not know Rhai. Jupyter's mode for Rust takes `#{` for an attribute without end.
            "codemirror_mode": "javascript",
            "pygments_lexer": "rust",
        },
        "banner": format!("Connectolab {version}. Type ? for help."),
        "help_links": [],
    })
}

struct Worker {
    shell: Shell,
    outbox: Outbox,
    /// The counted cells, each with the text of its value.
    history: Vec<(String, Option<String>)>,
}

pub(super) fn run(queue: &Receiver<JupyterMessage>, outbox: Outbox, progress: Progress) {
    let mut session = Session::with_progress(progress);
    let out = outbox.clone();
    session.on_output(move |output| match output {
        Output::Print(line) => out.print("stdout", line),
        Output::Show(value) => out.display(value_data(value)),
    });
    let mut worker = Worker { shell: Shell::new(session), outbox, history: Vec::new() };
    // The requests that were waiting when a cell failed.
    let mut aborted = VecDeque::new();
    loop {
        let is_aborted = !aborted.is_empty();
        let Some(request) = aborted.pop_front().or_else(|| queue.recv().ok()).map(Arc::new) else { return };
        worker.outbox.send(status("busy", &request));
        let reply = match &request.content {
            Content::ExecuteRequest(_) if is_aborted => Some(json!({ "status": "aborted" })),
            Content::ExecuteRequest(cell) => {
                worker.outbox.attach((!cell.silent).then(|| Arc::clone(&request)));
                let reply = worker.execute(cell);
                if reply["status"] == "error" && cell.stop_on_error && !cell.silent {
                    aborted.extend(std::iter::from_fn(|| queue.recv_timeout(Duration::from_millis(40)).ok()));
                }
                Some(reply)
            }
            other => worker.answer(other),
        };
        if let Some(reply) = reply {
            let kind = request.message_type().replace("_request", "_reply");
            worker.outbox.send(Outgoing::Reply(message(&kind, reply, Some(&request)).into()));
        }
        worker.outbox.send(status("idle", &request));
        if matches!(request.content, Content::ShutdownRequest(_)) {
            worker.outbox.send(Outgoing::Shutdown);
        }
    }
}

impl Worker {
    fn execute(&mut self, cell: &ExecuteRequest) -> Json {
        let is_counted = cell.store_history && !cell.silent;
        if is_counted {
            self.history.push((cell.code.clone(), None));
        }
        let count = self.history.len();
        self.outbox.publish("execute_input", json!({ "code": cell.code, "execution_count": count }));
        let outcome = self.shell.execute(&format!("cell {count}"), &cell.code);
        self.outbox.clear_bars();
        let mut reply = json!({ "status": "ok", "payload": [] });
        match outcome {
            Ok(Reply::Nothing) => {}
            Ok(Reply::Quit) => reply["payload"] = json!([{ "source": "ask_exit", "keepkernel": false }]),
            Ok(Reply::Help(help)) => {
                reply["payload"] = json!([{ "source": "page", "data": help_data(&help), "start": 0 }]);
            }
            Ok(Reply::Value(value)) => {
                let data = value_data(&value);
                if let Some(entry) = self.history.last_mut().filter(|_| is_counted) {
                    entry.1 = data["text/plain"].as_str().map(str::to_owned);
                }
                self.outbox.publish(
                    "execute_result",
                    json!({ "execution_count": count, "data": data, "metadata": {} }),
                );
            }
            Err(diagnostic) => {
                reply = failure(&diagnostic);
                self.outbox.publish("error", reply.clone());
                reply["status"] = "error".into();
            }
        }
        let expressions = cell.user_expressions.iter().flatten().map(|(name, code)| {
            let mut answer = match self.shell.session.eval(code) {
                Ok(value) => json!({ "data": value_data(&value), "metadata": {} }),
                Err(diagnostic) => failure(&diagnostic),
            };
            answer["status"] = if answer.get("data").is_some() { "ok" } else { "error" }.into();
            (name.clone(), answer)
        });
        reply["user_expressions"] = expressions.collect();
        reply["execution_count"] = count.into();
        reply
    }

    /// The reply to any request but a cell.
    fn answer(&self, request: &Content) -> Option<Json> {
        let session = &self.shell.session;
        // The protocol counts characters, not bytes.
        let offset =
            |code: &str, cursor| code.char_indices().nth(cursor).map_or(code.len(), |(offset, _)| offset);
        Some(match request {
            Content::KernelInfoRequest(_) => kernel_info(),
            Content::CompleteRequest(ask) => {
                let before = &ask.code[..offset(&ask.code, ask.cursor_pos)];
                let found = interactive_input::complete(&session.completer(), before);
                json!({
                    "status": "ok",
                    "matches": Vec::from_iter(found.candidates.keys()),
                    "cursor_start": before[..found.start].chars().count(),
                    "cursor_end": before.chars().count(),
                    "metadata": {},
                })
            }
            Content::InspectRequest(ask) => {
                let topics = syntax::topics_at(&ask.code, offset(&ask.code, ask.cursor_pos));
                let help = topics.into_iter().find_map(|topic| session.help(topic).ok());
                let data = help.as_ref().map_or(json!({}), help_data);
                json!({ "status": "ok", "found": help.is_some(), "data": data, "metadata": {} })
            }
            Content::IsCompleteRequest(ask) if interactive_input::is_unfinished(&ask.code) => {
                json!({ "status": "incomplete", "indent": "    ".repeat(syntax::open_brackets(&ask.code).len()) })
            }
            Content::IsCompleteRequest(ask) => {
                let parses = interactive_input::code_of(&ask.code)
                    .is_none_or(|code| session.parses(&session.with_semicolons(code)));
                json!({ "status": if parses { "complete" } else { "invalid" } })
            }
            Content::HistoryRequest(ask) => json!({ "status": "ok", "history": self.recall(ask) }),
            Content::CommInfoRequest(_) => json!({ "status": "ok", "comms": {} }),
            Content::ShutdownRequest(ask) => json!({ "status": "ok", "restart": ask.restart }),
            _ => return None,
        })
    }

    /// Cells of this run of the kernel, as (run, count, code).
    fn recall(&self, request: &HistoryRequest) -> Vec<Json> {
        let end = self.history.len() as i64 + 1;
        let (counts, with_output) = match *request {
            HistoryRequest::Tail { n, output, .. } => (end - i64::from(n)..end, output),
            HistoryRequest::Range { start, stop, output, .. } => (start.into()..stop.into(), output),
            HistoryRequest::Search { .. } => (0..0, false),
        };
        let entry = |(count, (code, value)): (i64, &(String, Option<String>))| {
            if with_output { json!([1, count, [code, value]]) } else { json!([1, count, code]) }
        };
        (1..).zip(&self.history).filter(|(count, _)| counts.contains(count)).map(entry).collect()
    }
}

fn failure(diagnostic: &Diagnostic) -> Json {
    let error = diagnostic.error();
    json!({
        "ename": if error.kind() == crate::ErrorKind::Cancelled { "Interrupted" } else { "Error" },
        "evalue": error.message(),
        "traceback": Vec::from_iter(rendered(diagnostic, true).lines()),
    })
}

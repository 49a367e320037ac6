//! The answers that need no session, so that the control channel can give them while a cell runs.

use jupyter_protocol::{ConnectionInfo, JupyterMessage};
use serde_json::{Value as Json, json};

use super::outbox::Outgoing;
use super::request::KernelRequest;
use super::wire::{message, reply, status};
use crate::frontend::terminal::rendered;
use crate::script::Diagnostic;
use crate::{ErrorKind, Progress};

/// What the kernel knows without its session.
#[derive(Clone)]
pub(super) struct Kernel {
    pub connection: ConnectionInfo,
    /// That of the running cell.
    pub progress: Progress,
}

impl Kernel {
    /// Does what is asked, and returns all that is to be sent, from `busy` to `idle`.
    pub fn answer(&self, request: KernelRequest, parent: &JupyterMessage) -> Vec<Outgoing> {
        if matches!(request, KernelRequest::Interrupt | KernelRequest::Shutdown(_)) {
            self.progress.cancel();
        }
        let answer = |content| reply(content, parent).map(Outgoing::reply);
        let ConnectionInfo { shell_port, iopub_port, stdin_port, hb_port, control_port, .. } =
            self.connection;
        let answer = match &request {
            KernelRequest::Info => answer(kernel_info()),
            KernelRequest::Connect => answer(json!({
                "status": "ok",
                "shell_port": shell_port,
                "iopub_port": iopub_port,
                "stdin_port": stdin_port,
                "hb_port": hb_port,
                "control_port": control_port,
            })),
            KernelRequest::CommInfo => answer(json!({ "status": "ok", "comms": {} })),
            // No target is known here.
            KernelRequest::CommOpen(comm) => {
                let content = json!({ "comm_id": comm.comm_id, "data": {} });
                Some(Outgoing::publish(message("comm_close", content, Some(parent))))
            }
            KernelRequest::Interrupt => answer(json!({ "status": "ok" })),
            KernelRequest::Shutdown(ask) => answer(json!({ "status": "ok", "restart": ask.restart })),
            KernelRequest::Refused(error) => answer(error_reply(&error.clone().into())),
        };
        let [busy, idle] = ["busy", "idle"].map(|state| Some(Outgoing::publish(status(state, Some(parent)))));
        let end = matches!(request, KernelRequest::Shutdown(_)).then_some(Outgoing::Shutdown);
        [busy, answer, idle, end].into_iter().flatten().collect()
    }
}

fn kernel_info() -> Json {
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
        "debugger": false,
        "supported_features": [],
    })
}

/// The content of an `error` message.
pub(super) fn error_content(diagnostic: &Diagnostic) -> Json {
    let error = diagnostic.error();
    json!({
        "ename": if error.kind() == ErrorKind::Cancelled { "Interrupted" } else { "Error" },
        "evalue": error.message(),
        "traceback": Vec::from_iter(rendered(diagnostic, true).lines()),
    })
}

pub(super) fn error_reply(diagnostic: &Diagnostic) -> Json {
    let mut content = error_content(diagnostic);
    content["status"] = "error".into();
    content
}

//! What a front end asks. A field that is absent or null has the protocol's default.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value as Json;

use super::history::Query;
use crate::{Error, Result};

pub(super) enum Request {
    /// Even a malformed cell has a count in its reply, and stops the cells that wait.
    Execute(Result<Cell>),
    Complete(Cursor),
    Inspect(Cursor),
    IsComplete(Code),
    History(Query),
    /// One that needs no session.
    Kernel(KernelRequest),
}

pub(super) enum KernelRequest {
    Info,
    Connect,
    CommInfo,
    CommOpen(Comm),
    Interrupt,
    Shutdown(Shutdown),
    /// It is malformed, or of a type that this kernel does not support.
    Refused(Error),
}

#[derive(Deserialize)]
pub(super) struct Cell {
    pub code: String,
    #[serde(default)]
    pub silent: bool,
    #[serde(default = "yes")]
    pub store_history: bool,
    #[serde(default)]
    pub user_expressions: BTreeMap<String, String>,
    #[serde(default = "yes")]
    pub stop_on_error: bool,
}

fn yes() -> bool {
    true
}

#[derive(Deserialize)]
pub(super) struct Code {
    pub code: String,
}

#[derive(Deserialize)]
pub(super) struct Cursor {
    pub code: String,
    /// In code points. Without it, the cursor is at the end.
    cursor_pos: Option<usize>,
}

impl Cursor {
    /// The code before the cursor.
    pub fn before(&self) -> &str {
        let next = self.cursor_pos.and_then(|position| self.code.char_indices().nth(position));
        next.map_or(&self.code, |(offset, _)| &self.code[..offset])
    }
}

#[derive(Deserialize)]
pub(super) struct Comm {
    pub comm_id: String,
}

#[derive(Deserialize)]
pub(super) struct Shutdown {
    #[serde(default)]
    pub restart: bool,
}

impl Request {
    /// Reads the `content` of a message of this `kind`.
    pub fn read(kind: &str, content: &[u8]) -> Self {
        let request = match kind {
            "execute_request" => Ok(Self::Execute(fields(kind, content))),
            "complete_request" => fields(kind, content).map(Self::Complete),
            "inspect_request" => fields(kind, content).map(Self::Inspect),
            "is_complete_request" => fields(kind, content).map(Self::IsComplete),
            "history_request" => fields(kind, content).map(Self::History),
            _ => KernelRequest::read(kind, content).map(Self::Kernel),
        };
        request.unwrap_or_else(|error| Self::Kernel(KernelRequest::Refused(error)))
    }
}

impl KernelRequest {
    fn read(kind: &str, content: &[u8]) -> Result<Self> {
        match kind {
            "kernel_info_request" => Ok(Self::Info),
            "connect_request" => Ok(Self::Connect),
            "comm_info_request" => Ok(Self::CommInfo),
            "comm_open" => fields(kind, content).map(Self::CommOpen),
            "interrupt_request" => Ok(Self::Interrupt),
            "shutdown_request" => fields(kind, content).map(Self::Shutdown),
            _ => Err(Error::argument(format!("this kernel does not support `{kind}`"))),
        }
    }
}

fn fields<T: DeserializeOwned>(kind: &str, content: &[u8]) -> Result<T> {
    let read = || {
        let fields: Option<serde_json::Map<String, Json>> = serde_json::from_slice(content)?;
        serde_json::from_value(fields.into_iter().flatten().filter(|(_, value)| !value.is_null()).collect())
    };
    read().map_err(|cause| Error::format(format!("the `{kind}` is malformed: {cause}")))
}

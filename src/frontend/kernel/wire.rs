//! Messages as they come from the sockets and go to them.
//!
//! The Jupyter crates drop a message whose content lacks a field, so they are given only the header to read.

use jupyter_protocol::{Channel, JupyterMessage, UnknownMessage};
use jupyter_zmq_client::{RawMessage, RouterRecvConnection, RuntimeError};
use serde_json::{Map, Value as Json, json};
use zeromq::SocketRecv;

use super::request::Request;

/// A request, and the message that is the parent of all that answers it.
pub(super) struct Incoming {
    pub parent: JupyterMessage,
    pub request: Request,
}

/// The next request on this `channel`. A message that is wrongly signed, or has no type, cannot be answered.
pub(super) async fn receive(connection: &mut RouterRecvConnection, channel: Channel) -> Incoming {
    loop {
        match read(connection).await {
            Ok(Incoming { parent, request }) => {
                return Incoming { parent: parent.with_channel(channel), request };
            }
            Err(RuntimeError::VerifyError(_)) => {
                eprintln!("connectolab: ignored a message with a wrong signature")
            }
            Err(cause) => eprintln!("connectolab: ignored a message: {cause}"),
        }
        // A socket that keeps failing must not starve the others.
        tokio::time::sleep(std::time::Duration::from_millis(1)).await;
    }
}

async fn read(connection: &mut RouterRecvConnection) -> Result<Incoming, RuntimeError> {
    // This checks the signature, and that there are four parts.
    let RawMessage { zmq_identities, jparts } =
        RawMessage::from_multipart(connection.socket.recv().await?, &connection.mac)?;
    let mut header: Map<String, Json> = serde_json::from_slice(&jparts[0])?;
    for key in ["msg_id", "session", "username", "version"] {
        if !header.get(key).is_some_and(Json::is_string) {
            header.insert(key.to_owned(), "".into());
        }
    }
    let header = serde_json::from_value(header.into())?;
    let parent = JupyterMessage { header, zmq_identities, ..message("", Json::Null, None) };
    Ok(Incoming { request: Request::read(&parent.header.msg_type, &jparts[3]), parent })
}

pub(super) fn message(kind: &str, content: Json, parent: Option<&JupyterMessage>) -> JupyterMessage {
    JupyterMessage::new(UnknownMessage { msg_type: kind.to_owned(), content }, parent)
}

/// The reply to a request, for the channel that it came by. Other messages, such as those of comms, have none.
pub(super) fn reply(content: Json, request: &JupyterMessage) -> Option<JupyterMessage> {
    let kind = format!("{}_reply", request.header.msg_type.strip_suffix("_request")?);
    Some(JupyterMessage { channel: request.channel.clone(), ..message(&kind, content, Some(request)) })
}

pub(super) fn status(state: &str, parent: Option<&JupyterMessage>) -> JupyterMessage {
    message("status", json!({ "execution_state": state }), parent)
}

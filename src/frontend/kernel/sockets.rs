//! The kernel's five sockets.

use std::sync::mpsc;
use std::time::Duration;

use jupyter_protocol::{ConnectionInfo, JupyterMessage, JupyterMessageContent as Content};
use jupyter_zmq_client::{self as zmq, KernelControlConnection, KernelIoPubConnection, RouterSendConnection};
use serde_json::json;
use tokio::sync::mpsc::{Receiver, Sender, channel};
use tokio::time::sleep;

use super::failed;
use super::outbox::{Outbox, Outgoing, message, status};
use super::worker::{self, kernel_info};
use crate::{Progress, Result};

/// A script that prints faster than this many lines a tick waits for the socket.
const QUEUE: usize = 4096;
const TICK: Duration = Duration::from_millis(20);

pub(super) async fn serve(connection: &ConnectionInfo) -> Result<()> {
    let session = &message("status", json!({}), None).header.session;
    let shell = zmq::create_kernel_shell_connection(connection, session).await.map_err(failed)?;
    let control = zmq::create_kernel_control_connection(connection, session).await.map_err(failed)?;
    let iopub = zmq::create_kernel_iopub_connection(connection, session).await.map_err(failed)?;
    let _stdin = zmq::create_kernel_stdin_connection(connection, session).await.map_err(failed)?;
    let mut heart = zmq::create_kernel_heartbeat_connection(connection).await.map_err(failed)?;

    let (sender, outgoing) = channel(QUEUE);
    let (requests, queue) = mpsc::channel();
    let outbox = Outbox::new(sender.clone());
    let progress = outbox.progress();
    let work = progress.clone();
    let thread = std::thread::Builder::new().name("cells".into()).stack_size(64 << 20);
    thread.spawn(move || worker::run(&queue, outbox, work)).map_err(failed)?;
    // Some front ends interrupt with a signal, whatever the kernel asks for.
    let work = progress.clone();
    ctrlc::set_handler(move || work.cancel()).map_err(failed)?;

    let (replies, mut shell) = shell.split();
    let receive = async {
        loop {
            if accepted(shell.read().await).await.is_some_and(|request| requests.send(request).is_err()) {
                return Err(failed("the thread that runs cells has ended"));
            }
        }
    };
    let beat = async {
        loop {
            if heart.single_heartbeat().await.is_err() {
                sleep(TICK).await;
            }
        }
    };
    tokio::select! {
        outcome = receive => outcome,
        () = beat => Ok(()),
        () = send(outgoing, replies, iopub) => Ok(()),
        () = obey(control, &sender, &progress) => Ok(()),
        () = orphaned() => Ok(()),
    }
}

/// A message that is malformed or wrongly signed gets no answer.
async fn accepted(received: zmq::Result<JupyterMessage>) -> Option<JupyterMessage> {
    if let Err(cause) = &received {
        match cause {
            zmq::RuntimeError::VerifyError(_) => {
                eprintln!("connectolab: ignored a message with a wrong signature")
            }
            _ => eprintln!("connectolab: ignored a message: {cause}"),
        }
        sleep(Duration::from_millis(1)).await;
    }
    received.ok()
}

/// Sends what the worker has for the front end, in order, with adjacent prints joined.
async fn send(
    mut outgoing: Receiver<Outgoing>,
    mut replies: RouterSendConnection,
    mut iopub: KernelIoPubConnection,
) {
    let mut batch = Vec::new();
    while outgoing.recv_many(&mut batch, QUEUE).await > 0 {
        let is_printing = matches!(batch.last(), Some(Outgoing::Stream { .. }));
        batch.dedup_by(|next, before| before.absorb(next));
        for item in batch.drain(..) {
            // A front end that has gone away is no failure of the kernel.
            let _ = match item {
                Outgoing::Reply(reply) => replies.send(*reply).await,
                Outgoing::Publish(news) => iopub.send(*news).await,
                Outgoing::Stream { parent, name, text } => {
                    iopub.send(message("stream", json!({ "name": name, "text": text }), Some(&parent))).await
                }
                Outgoing::Shutdown => return sleep(5 * TICK).await,
            };
        }
        if is_printing {
            sleep(TICK).await;
        }
    }
}

/// Answers the control channel, until a shutdown.
async fn obey(mut control: KernelControlConnection, outgoing: &Sender<Outgoing>, progress: &Progress) {
    loop {
        let Some(request) = accepted(control.read().await).await else { continue };
        let (kind, content) = match &request.content {
            Content::KernelInfoRequest(_) => ("kernel_info_reply", kernel_info()),
            Content::InterruptRequest(_) => ("interrupt_reply", json!({ "status": "ok" })),
            Content::ShutdownRequest(ask) => {
                ("shutdown_reply", json!({ "status": "ok", "restart": ask.restart }))
            }
            _ => continue,
        };
        if kind != "kernel_info_reply" {
            progress.cancel();
        }
        let _ = outgoing.send(status("busy", &request)).await;
        let _ = control.send(message(kind, content, Some(&request))).await;
        let _ = outgoing.send(status("idle", &request)).await;
        if kind == "shutdown_reply" {
            return sleep(5 * TICK).await;
        }
    }
}

/// Ends when the Jupyter that started the kernel has been killed.
async fn orphaned() {
    #[cfg(unix)]
    if std::env::var("JPY_PARENT_PID") == Ok(std::os::unix::process::parent_id().to_string()) {
        let parent = std::os::unix::process::parent_id();
        while std::os::unix::process::parent_id() == parent {
            sleep(Duration::from_secs(1)).await;
        }
        return;
    }
    std::future::pending().await
}

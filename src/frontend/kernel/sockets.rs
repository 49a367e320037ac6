//! The kernel's five sockets.

use std::sync::mpsc;
use std::time::Duration;

use jupyter_protocol::{Channel, ConnectionInfo, JupyterMessage};
use jupyter_zmq_client::{self as zmq, KernelIoPubConnection, RouterSendConnection};
use serde_json::json;
use tokio::sync::mpsc::{Receiver, channel};
use tokio::time::sleep;
use zeromq::{RepSocket, SocketRecv, SocketSend};

use super::outbox::{Outbox, Outgoing};
use super::replies::Kernel;
use super::request::Request;
use super::wire::{Incoming, message, receive, status};
use super::{failed, worker};
use crate::Result;

/// A script that prints faster than this many lines a tick waits for the socket.
const QUEUE: usize = 4096;
const TICK: Duration = Duration::from_millis(20);

pub(super) async fn serve(connection: &ConnectionInfo) -> Result<()> {
    let starting = status("starting", None);
    let session = &starting.header.session.clone();
    let shell = zmq::create_kernel_shell_connection(connection, session).await.map_err(failed)?;
    let control = zmq::create_kernel_control_connection(connection, session).await.map_err(failed)?;
    let iopub = zmq::create_kernel_iopub_connection(connection, session).await.map_err(failed)?;
    let _stdin = zmq::create_kernel_stdin_connection(connection, session).await.map_err(failed)?;
    let heart = zmq::create_kernel_heartbeat_connection(connection).await.map_err(failed)?;
    let ((shell_out, mut shell), (control_out, mut control)) = (shell.split(), control.split());
    let mut outlets = Outlets { shell: shell_out, control: control_out, iopub };
    outlets.publish(starting).await;

    let (sender, outgoing) = channel(QUEUE);
    let (requests, queue) = mpsc::channel();
    let outbox = Outbox::new(sender.clone());
    let kernel = Kernel { connection: connection.clone(), progress: outbox.progress() };
    let (its_kernel, progress) = (kernel.clone(), kernel.progress.clone());
    let thread = std::thread::Builder::new().name("cells".into()).stack_size(64 << 20);
    thread.spawn(move || worker::run(queue, outbox, its_kernel)).map_err(failed)?;
    // Some front ends interrupt with a signal, whatever the kernel asks for.
    ctrlc::set_handler(move || progress.cancel()).map_err(failed)?;

    let enqueue = |incoming: Incoming| {
        requests.send(incoming).map_err(|_| failed("the thread that runs cells has ended"))
    };
    let serve_shell = async {
        loop {
            enqueue(receive(&mut shell, Channel::Shell).await)?;
        }
    };
    let serve_control = async {
        loop {
            match receive(&mut control, Channel::Control).await {
                Incoming { parent, request: Request::Kernel(request) } => {
                    for outgoing in kernel.answer(request, &parent) {
                        sender.send(outgoing).await.map_err(failed)?;
                    }
                }
                needs_session => enqueue(needs_session)?,
            }
        }
    };
    tokio::select! {
        outcome = serve_shell => outcome,
        outcome = serve_control => outcome,
        () = echo(heart.socket) => Ok(()),
        () = outlets.send(outgoing) => Ok(()),
        () = orphaned() => Ok(()),
    }
}

/// Sends each heartbeat back as it came.
async fn echo(mut heart: RepSocket) {
    loop {
        match heart.recv().await {
            Ok(beat) => drop(heart.send(beat).await),
            Err(_) => sleep(TICK).await,
        }
    }
}

/// The ways out. A front end that has gone away is no failure of the kernel, so errors in sending are dropped.
struct Outlets {
    shell: RouterSendConnection,
    control: RouterSendConnection,
    iopub: KernelIoPubConnection,
}

impl Outlets {
    /// Sends all there is for the front end until a shutdown, in order, with adjacent prints joined.
    async fn send(&mut self, mut outgoing: Receiver<Outgoing>) {
        let mut batch = Vec::new();
        while outgoing.recv_many(&mut batch, QUEUE).await > 0 {
            let is_printing = matches!(batch.last(), Some(Outgoing::Stream { .. }));
            batch.dedup_by(|next, before| before.absorb(next));
            for item in batch.drain(..) {
                match item {
                    Outgoing::Reply(reply) => self.reply(*reply).await,
                    Outgoing::Publish(news) => self.publish(*news).await,
                    Outgoing::Stream { parent, name, text } => {
                        self.publish(message("stream", json!({ "name": name, "text": text }), Some(&parent)))
                            .await
                    }
                    // The sockets write in the background, and need a moment.
                    Outgoing::Shutdown => return sleep(5 * TICK).await,
                }
            }
            if is_printing {
                sleep(TICK).await;
            }
        }
    }

    async fn reply(&mut self, reply: JupyterMessage) {
        let is_control = matches!(reply.channel, Some(Channel::Control));
        let outlet = if is_control { &mut self.control } else { &mut self.shell };
        let _ = outlet.send(reply).await;
    }

    /// Publishes under the message's type, which is the topic that subscribers expect.
    async fn publish(&mut self, news: JupyterMessage) {
        let topic = news.header.msg_type.clone().into();
        let _ = self.iopub.send(news.with_zmq_identities(vec![topic])).await;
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

//! Starting evcxr once, as Jupyter would. It compiles the library before it answers, with exactly the flags of every
//! later start, so an answer shows that the build is warm and that the kernel works.

use std::net::Ipv4Addr;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use jupyter_protocol::{ConnectionInfo, JupyterMessage, KernelInfoRequest, Transport};
use jupyter_zmq_client as zmq;

use super::failed;
use crate::{Progress, Result};

/// Runs `evcxr` until it answers. Cargo's progress and errors go to standard error.
pub(super) fn wait(evcxr: &mut Command, progress: &Progress) -> Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(failed)?;
    runtime.block_on(async {
        let request = JupyterMessage::new(KernelInfoRequest {}, None);
        // A new session's name is random, as a key must be. Only its owner can read a temporary file.
        let connection = on_free_ports(request.header.session.clone()).await.map_err(failed)?;
        let file = tempfile::NamedTempFile::new().map_err(failed)?;
        serde_json::to_writer(file.as_file(), &connection).map_err(failed)?;

        let mut child = evcxr.arg(file.path()).stdout(Stdio::null()).spawn().map_err(failed)?;
        let outcome = tokio::select! {
            () = answer(&connection, &request) => Ok(()),
            outcome = watch(&mut child, progress) => outcome,
        };
        let _ = child.kill().and_then(|()| child.wait());
        outcome
    })
}

async fn on_free_ports(key: String) -> zmq::Result<ConnectionInfo> {
    let ports = zmq::peek_ports(Ipv4Addr::LOCALHOST.into(), 5).await?;
    Ok(ConnectionInfo {
        ip: Ipv4Addr::LOCALHOST.to_string(),
        transport: Transport::TCP,
        shell_port: ports[0],
        iopub_port: ports[1],
        stdin_port: ports[2],
        control_port: ports[3],
        hb_port: ports[4],
        key,
        signature_scheme: "hmac-sha256".to_owned(),
        kernel_name: None,
    })
}

/// Asks until the kernel replies, whatever it says.
async fn answer(connection: &ConnectionInfo, request: &JupyterMessage) {
    let ask = async || {
        let mut control = zmq::create_client_control_connection(connection, &request.header.session).await?;
        control.send(request.clone()).await?;
        control.read().await
    };
    while matches!(ask().await, Err(zmq::RuntimeError::ZmqError(_))) {
        tokio::time::sleep(Duration::from_secs(1)).await;
    }
}

/// Fails once the kernel has ended, or the user has interrupted.
async fn watch(child: &mut Child, progress: &Progress) -> Result<()> {
    loop {
        tokio::time::sleep(Duration::from_millis(100)).await;
        progress.check()?;
        if child.try_wait().map_err(failed)?.is_some() {
            return Err(failed("evcxr ended before it had loaded the library")
                .with_help("its own message is above; what it has compiled is kept for the next try"));
        }
    }
}

//! A Jupyter kernel for Rhai. The sockets are served on the calling thread, and cells run on another, so that
//! an interrupt and the heartbeat always get through.

mod history;
mod outbox;
mod replies;
mod request;
mod sockets;
mod wire;
mod worker;

use std::io::Write;
use std::path::{Path, PathBuf};

use jupyter_protocol::ConnectionInfo;
use serde_json::json;

use crate::error::ensure;
use crate::io::write_atomically;
use crate::{Error, ErrorKind, Result};

/// Registers this executable with the user's Jupyter as the kernel `connectolab`, and returns the kernel's folder.
pub fn install() -> Result<PathBuf> {
    let folder = folder("connectolab")?;
    let executable = std::env::current_exe().map_err(failed)?;
    let specification = json!({
        "argv": [executable.to_string_lossy(), "kernel", "run", "{connection_file}"],
        "display_name": "Connectolab (Rhai)",
        "language": "rhai",
        "interrupt_mode": "message",
    });
    write_atomically(folder.join("kernel.json"), |file| writeln!(file, "{specification:#}"))?;
    Ok(folder)
}

/// The folder of the user's kernel of this name. `JUPYTER_DATA_DIR` chooses another place, as it does for Jupyter.
pub(super) fn folder(name: &str) -> Result<PathBuf> {
    let named = std::env::var_os("JUPYTER_DATA_DIR").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    let data = named.map_or_else(jupyter_zmq_client::user_data_dir, Ok).map_err(failed)?;
    Ok(data.join("kernels").join(name))
}

/// Serves at the addresses in a connection file, and nowhere else, until Jupyter asks for a shutdown.
pub fn run(connection_file: impl AsRef<Path>) -> Result<()> {
    let path = connection_file.as_ref();
    let connection = read_connection(path).map_err(|error| error.in_file(path))?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().map_err(failed)?;
    runtime.block_on(sockets::serve(&connection))
}

fn read_connection(path: &Path) -> Result<ConnectionInfo> {
    let text = std::fs::read_to_string(path).map_err(|cause| Error::io("read", path, cause))?;
    let connection: ConnectionInfo = serde_json::from_str(&text)
        .map_err(|cause| Error::format(format!("this is no connection file of Jupyter's: {cause}")))?;
    let scheme = &connection.signature_scheme;
    ensure!(scheme == "hmac-sha256", argument, "the signature scheme is `{scheme}`, and must be hmac-sha256");
    Ok(connection)
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Io, cause.to_string()).about("the kernel")
}

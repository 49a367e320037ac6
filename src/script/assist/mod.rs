//! Help, completion, the reference manual, and the transcript of a session.

mod complete;
mod help;
pub(super) mod manual;
mod transcript;

pub use complete::{Completer, Completions};
pub use help::{Block, Help};
pub use manual::Example;
pub use transcript::transcript;
#[cfg(feature = "frontend")]
pub(crate) use transcript::{commented, may_change_state};

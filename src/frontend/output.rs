//! Standard output, whose failures are kept until the command ends, so that the command still writes its files.

use std::io::{self, Write, stdout};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Error, Result};

/// After this many lost lines, a script is taken to print without end.
const MAX_LOST_LINES: usize = 100_000;

// A process has one standard output, and a Rust notebook has no front end, so these may be statics.
static FAILURE: OnceLock<io::Error> = OnceLock::new();
static LOST_LINES: AtomicUsize = AtomicUsize::new(0);

/// Writes a line, unless an earlier one was lost: output is cut short, and never has a gap.
pub(super) fn print(line: &str) {
    if FAILURE.get().is_none() {
        record(writeln!(stdout(), "{line}"));
    } else {
        LOST_LINES.fetch_add(1, Relaxed);
    }
}

/// Takes note of how a write to standard output went.
pub(super) fn record(outcome: io::Result<()>) {
    if let Err(cause) = outcome {
        FAILURE.get_or_init(|| cause);
    }
}

/// Whether so much was printed in vain that the work should stop.
pub(super) fn is_futile() -> bool {
    LOST_LINES.load(Relaxed) > MAX_LOST_LINES
}

/// Fails if output was lost. A closed pipe is the reader's choice, and no failure unless it stopped the work.
pub(super) fn finish() -> Result<()> {
    record(stdout().flush());
    match FAILURE.get().filter(|cause| cause.kind() != io::ErrorKind::BrokenPipe || is_futile()) {
        Some(cause) => Err(Error::lost_output(cause)),
        None => Ok(()),
    }
}

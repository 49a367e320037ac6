//! Refusing work that cannot fit in memory, before it starts.

use sysinfo::{Process, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::{Error, Result};

/// Requests below this size are not worth asking the system about.
const TRIVIAL: u64 = 64 << 20;

/// Fails if `what` would need more bytes than this process can still get.
pub fn require(bytes: u64, what: &str) -> Result<()> {
    match (bytes > TRIVIAL).then(available).flatten() {
        Some(available) if bytes > available => Err(Error::limit(format!(
            "{what} needs about {} of memory, and {} is available",
            gibibytes(bytes),
            gibibytes(available)
        ))
        .with_help("use fewer subjects, regions or threads, or a machine with more memory")),
        _ => Ok(()),
    }
}

/// The machine's available memory, or less where a container or a cluster's scheduler sets a limit.
fn available() -> Option<u64> {
    let mut system = System::new();
    system.refresh_memory();
    let own = sysinfo::get_current_pid().ok()?;
    system.refresh_processes_specifics(ProcessesToUpdate::Some(&[own]), false, ProcessRefreshKind::nothing());
    let limits = system.process(own).and_then(Process::cgroup_limits);
    let allowance = limits.map_or(u64::MAX, |limits| limits.total_memory.saturating_sub(limits.rss));
    Some(system.available_memory().min(allowance)).filter(|&bytes| bytes > 0)
}

fn gibibytes(bytes: u64) -> String {
    format!("{:.1} GiB", bytes as f64 / f64::from(1 << 30))
}

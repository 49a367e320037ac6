//! Refusing work that cannot fit in memory, before it starts.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use sysinfo::{Process, ProcessRefreshKind, ProcessesToUpdate, System};

use crate::{Error, Result};

/// The system is asked once requests add up to this size, since asking takes longer than small work does.
const TRIVIAL: u64 = 64 << 20;

/// The bytes requested since the system was last asked.
static UNCHECKED: AtomicU64 = AtomicU64::new(0);

/// Fails if `what` would need more bytes than this process can still get.
pub fn require(bytes: u64, what: &str) -> Result<()> {
    if bytes <= TRIVIAL && UNCHECKED.fetch_add(bytes, Relaxed) + bytes <= TRIVIAL {
        return Ok(());
    }
    UNCHECKED.store(0, Relaxed);
    // There must also be room for the requests that will pass unchecked after this one.
    let bytes = bytes.saturating_add(TRIVIAL);
    // The allocator may have room inside the address space that it holds already, so it has the last word.
    let within_limits = below_limits().filter(|&room| bytes <= room || !can_reserve(bytes));
    match available().into_iter().chain(within_limits).min() {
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

/// The room left below the process's own limits, `ulimit -v` and `ulimit -d`, where Linux enforces any.
fn below_limits() -> Option<u64> {
    let field = |file: &str, label: &str| {
        let text = std::fs::read_to_string(format!("/proc/self/{file}")).ok()?;
        text.lines().find_map(|line| line.strip_prefix(label))?.split_whitespace().next()?.parse::<u64>().ok()
    };
    // Limits are in bytes, and use is in KiB.
    let room = |(limit, used)| Some(field("limits", limit)?.saturating_sub(field("status", used)? << 10));
    [("Max address space", "VmSize:"), ("Max data size", "VmData:")].into_iter().filter_map(room).min()
}

/// Whether the allocator grants a block of this size. The block is never written, so it costs no memory.
fn can_reserve(bytes: u64) -> bool {
    let mut block = Vec::<u8>::new();
    let granted = usize::try_from(bytes).is_ok_and(|bytes| block.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(block);
    granted
}

fn gibibytes(bytes: u64) -> String {
    format!("{:.1} GiB", bytes as f64 / f64::from(1 << 30))
}

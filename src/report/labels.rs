//! The words that a result puts on its figure where the user gave none.

use crate::data::Atlas;
pub(super) use crate::plot::origin;
use crate::text::counted;
pub(super) use crate::text::p_value;

/// `given`, unless it is empty.
pub(super) fn or(given: &str, fallback: impl Into<String>) -> String {
    if given.is_empty() { fallback.into() } else { given.to_owned() }
}

/// `given`, or else each region's network.
pub(super) fn networks_or(given: &[String], atlas: &Atlas) -> Vec<String> {
    if given.is_empty() { atlas.network_labels() } else { given.to_vec() }
}

/// A note with a further remark.
pub(super) fn remarked(note: String, remark: &str) -> String {
    if note.is_empty() { remark.to_owned() } else { format!("{note} · {remark}") }
}

/// The note of a figure by network, which counts the regions that are in none.
pub(super) fn by_network(note: String, atlas: &Atlas) -> String {
    match atlas.len() - atlas.networks().iter().map(|(_, regions)| regions.len()).sum::<usize>() {
        0 => note,
        count => remarked(note, &format!("left out: {} without a network", counted(count, "region"))),
    }
}

//! The words that a result puts on its figure where the user gave none.

/// `given`, unless it is empty.
pub(super) fn or(given: &str, fallback: impl Into<String>) -> String {
    if given.is_empty() { fallback.into() } else { given.to_owned() }
}

/// The note in a figure's corner.
pub(super) fn origin(given: &str, synthetic: bool) -> String {
    or(given, if synthetic { "synthetic data" } else { "" })
}

pub(super) use crate::text::p_value;

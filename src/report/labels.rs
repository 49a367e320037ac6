//! The words that a result puts on its figure where the user gave none.

/// `given`, unless it is empty.
pub(super) fn or(given: &str, fallback: impl Into<String>) -> String {
    if given.is_empty() { fallback.into() } else { given.to_owned() }
}

/// The note in a figure's corner.
pub(super) fn origin(given: &str, synthetic: bool) -> String {
    or(given, if synthetic { "synthetic data" } else { "" })
}

/// "p = 0.012", with two significant digits.
pub(super) fn p_value(p: f64) -> String {
    if p < 1e-4 {
        format!("p = {p:.1e}")
    } else {
        format!("p = {p:.*}", (1.0 - p.log10().floor()).clamp(2.0, 5.0) as usize)
    }
}

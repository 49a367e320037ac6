//! How a verdict writes models and numbers.

use super::summary::Row;
use crate::stats::TTest;
use crate::text::listed;
pub(super) use crate::text::signed;

pub fn labels(rows: &[&Row]) -> String {
    listed(&Vec::from_iter(rows.iter().map(|row| &row.label)))
}

/// A test's interval and `p`, after a comma. The p is called Holm's if `several` models were tested.
pub fn evidence(test: &TTest, p: f64, several: bool) -> String {
    if p.is_nan() {
        return String::new();
    }
    let holm = if several { "Holm " } else { "" };
    let p = if p < 0.001 { "p < 0.001".to_owned() } else { format!("p = {p:.3}") };
    format!(", 95% interval {} to {}, {holm}{p}", signed(test.low), signed(test.high))
}

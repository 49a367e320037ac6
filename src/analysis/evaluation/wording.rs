//! How a verdict writes models and numbers.

use super::summary::Row;
use crate::stats::TTest;
use crate::text::listed;

pub fn labels(rows: &[&Row]) -> String {
    listed(&Vec::from_iter(rows.iter().map(|row| &row.label)))
}

pub fn signed(x: f64) -> String {
    format!("{x:+.digits$}", digits = if x.abs() < 0.01 { 4 } else { 3 }).replace('-', "−")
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

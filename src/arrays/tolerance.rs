//! Whether two arrays are equal within a tolerance.

use ndarray::{ArrayViewD, Dimension};

use crate::error::ensure;
use crate::{Error, Result};

/// Fails at the first entry in which two arrays differ by more than `tolerance`.
pub(crate) fn require_close(
    found: ArrayViewD<f64>,
    expected: ArrayViewD<f64>,
    tolerance: Option<f64>,
) -> Result<()> {
    let tolerance = tolerance.unwrap_or(1e-9);
    ensure!(
        found.shape() == expected.shape(),
        data,
        "the sizes differ: {:?} and {:?}",
        found.shape(),
        expected.shape()
    );
    for ((index, a), b) in found.indexed_iter().zip(&expected) {
        if !(a == b || (a.is_nan() && b.is_nan()) || (a - b).abs() <= tolerance) {
            let place: String = index.slice().iter().map(|i| format!("[{i}]")).collect();
            let place = if place.is_empty() { place } else { format!(" at {place}") };
            return Err(Error::data(format!("{a:?} is not within {tolerance:?} of {b:?}{place}")));
        }
    }
    Ok(())
}

//! Checksums of values, which tell whether two runs had the same inputs whatever files those came from.

use ndarray::ArrayView2;
use sha2::{Digest, Sha256};

use super::Table;
use crate::linalg::upper_triangle;

/// The SHA-256, in hexadecimal, of the upper triangles of symmetric matrices as little-endian doubles.
pub fn checksum<'a>(matrices: impl IntoIterator<Item = ArrayView2<'a, f64>>) -> String {
    let mut hasher = Sha256::new();
    for matrix in matrices {
        hasher.update(Vec::from_iter(upper_triangle(matrix).iter().map(|x| x.to_le_bytes())).as_flattened());
    }
    format!("{:x}", hasher.finalize())
}

impl Table {
    /// The SHA-256, in hexadecimal, of the table as JSON.
    pub fn checksum(&self) -> String {
        format!("{:x}", Sha256::digest(serde_json::to_vec(self).unwrap_or_default()))
    }
}

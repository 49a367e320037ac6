//! Checksums of values, which tell whether two runs had the same inputs whatever files those came from.

use ndarray::ArrayView2;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{Cohort, Fc, Sc, Table, TimeSeries};
use crate::linalg::upper_triangle;

/// The SHA-256, in hexadecimal, of the upper triangles of symmetric matrices as little-endian doubles.
pub fn checksum<'a>(matrices: impl IntoIterator<Item = ArrayView2<'a, f64>>) -> String {
    let mut hasher = Sha256::new();
    for matrix in matrices {
        hasher.update(Vec::from_iter(upper_triangle(matrix).iter().map(|x| x.to_le_bytes())).as_flattened());
    }
    format!("{:x}", hasher.finalize())
}

/// The SHA-256, in hexadecimal, of all the values of matrices, row by row, as little-endian doubles.
pub(crate) fn values_checksum<'a>(matrices: impl IntoIterator<Item = ArrayView2<'a, f64>>) -> String {
    let mut hasher = Sha256::new();
    for matrix in matrices {
        for row in matrix.rows() {
            hasher.update(Vec::from_iter(row.iter().map(|x| x.to_le_bytes())).as_flattened());
        }
    }
    format!("{:x}", hasher.finalize())
}

impl Cohort {
    /// The cohort as `run.json` lists it among the inputs.
    pub(crate) fn as_input(&self) -> Value {
        json!({
            "cohort": self.name(),
            "synthetic": self.is_synthetic(),
            "scans": self.len(),
            "regions": self.n_regions(),
            "checksums": self.checksums(),
        })
    }

    /// The SHA-256 of each kind of value that the cohort has.
    fn checksums(&self) -> Value {
        let scans = self.scans().iter();
        let sc = Vec::from_iter(scans.clone().filter_map(|scan| scan.sc.as_ref().map(Sc::matrix)));
        let fc = Vec::from_iter(scans.clone().filter_map(|scan| scan.fc.as_ref().map(Fc::matrix)));
        let lengths = Vec::from_iter(scans.clone().filter_map(|scan| scan.lengths.as_ref().map(Sc::matrix)));
        let series =
            Vec::from_iter(scans.filter_map(|scan| scan.timeseries.as_ref().map(TimeSeries::matrix)));
        let of = |matrices: Vec<ArrayView2<f64>>| (!matrices.is_empty()).then(|| checksum(matrices));
        let (((sc, fc), lengths), series) = rayon::join(
            || rayon::join(|| rayon::join(|| of(sc), || of(fc)), || of(lengths)),
            || (!series.is_empty()).then(|| values_checksum(series)),
        );
        json!({
            "sc": sc,
            "fc": fc,
            "lengths": lengths,
            "timeseries": series,
            "participants": self.participants().checksum(),
            "regions": self.atlas().regions().checksum(),
        })
    }
}

impl Table {
    /// The SHA-256, in hexadecimal, of the table as JSON.
    pub fn checksum(&self) -> String {
        format!("{:x}", Sha256::digest(serde_json::to_vec(self).unwrap_or_default()))
    }
}

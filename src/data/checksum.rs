//! Checksums of values, which tell whether two runs had the same inputs whatever files those came from.

use ndarray::{ArrayView1, ArrayView2};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::{Cohort, Fc, Sc, Scan, Table, TimeSeries, Triangle};
use crate::linalg::upper_triangle;

/// The SHA-256, in hexadecimal, of the upper triangles of symmetric matrices as little-endian doubles.
pub fn checksum<'a>(matrices: impl IntoIterator<Item = ArrayView2<'a, f64>>) -> String {
    let mut hasher = Sha256::new();
    matrices.into_iter().for_each(|matrix| add(&mut hasher, upper_triangle(matrix).view()));
    format!("{:x}", hasher.finalize())
}

/// The [`checksum`] of matrices that are held as triangles.
pub(crate) fn edges_checksum<'a>(triangles: impl IntoIterator<Item = &'a Triangle>) -> String {
    let mut hasher = Sha256::new();
    triangles.into_iter().for_each(|triangle| add(&mut hasher, triangle.edges()));
    format!("{:x}", hasher.finalize())
}

/// The SHA-256, in hexadecimal, of all the values of matrices, row by row, as little-endian doubles.
pub(crate) fn values_checksum<'a>(matrices: impl IntoIterator<Item = ArrayView2<'a, f64>>) -> String {
    let mut hasher = Sha256::new();
    for matrix in matrices {
        matrix.rows().into_iter().for_each(|row| add(&mut hasher, row));
    }
    format!("{:x}", hasher.finalize())
}

fn add(hasher: &mut Sha256, values: ArrayView1<f64>) {
    match values.as_slice() {
        Some(values) if cfg!(target_endian = "little") => {
            hasher.update(bytemuck::cast_slice::<_, u8>(values))
        }
        _ => hasher.update(Vec::from_iter(values.iter().map(|x| x.to_le_bytes())).as_flattened()),
    }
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

    /// The [`checksum`] of all SCs, computed once.
    pub(crate) fn sc_checksum(&self) -> &str {
        self.derived().sc_checksum.get_or_init(|| self.checksum_of(|scan| scan.sc.as_ref().map(Sc::triangle)))
    }

    /// The [`checksum`] of all FCs, computed once.
    pub(crate) fn fc_checksum(&self) -> &str {
        self.derived().fc_checksum.get_or_init(|| self.checksum_of(|scan| scan.fc.as_ref().map(Fc::triangle)))
    }

    fn checksum_of(&self, matrix: impl Fn(&Scan) -> Option<&Triangle>) -> String {
        edges_checksum(self.scans().iter().filter_map(matrix))
    }

    /// The SHA-256 of each kind of value that the cohort has.
    fn checksums(&self) -> Value {
        let has = |is_there: fn(&Scan) -> bool| self.scans().iter().any(is_there);
        let sc = || has(|scan| scan.sc.is_some()).then(|| self.sc_checksum());
        let fc = || has(|scan| scan.fc.is_some()).then(|| self.fc_checksum());
        let lengths = || {
            has(|scan| scan.lengths.is_some())
                .then(|| self.checksum_of(|scan| scan.lengths.as_ref().map(Sc::triangle)))
        };
        let series = || {
            let all = self.scans().iter().filter_map(|scan| scan.timeseries.as_ref().map(TimeSeries::matrix));
            has(|scan| scan.timeseries.is_some()).then(|| values_checksum(all))
        };
        let ((sc, fc), (lengths, series)) =
            rayon::join(|| rayon::join(sc, fc), || rayon::join(lengths, series));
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

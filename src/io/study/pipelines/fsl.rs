//! FSL.
//!
//! `probtrackx2 --network` writes `fdt_network_matrix`, with a row for each seed, and with `--ompl` the paths' mean
//! lengths. `dual_regression` writes a time series for each subject, as `dr_stage1_subject00000.txt`.

use std::path::Path;

use ndarray::Array2;

use super::Pipeline;
use super::output::Output;
use crate::Result;
use crate::io::formats::array_file::{ArrayFile, Variable};
use crate::io::formats::modality::Modality;
use crate::io::paths::file_name;
use crate::io::{Asymmetry, AxisEnd, ReadOptions, formats};

const COUNTS: &str = "fdt_network_matrix";
const LENGTHS: &str = "fdt_network_matrix_lengths";

pub(super) struct Fsl;

impl Pipeline for Fsl {
    fn name(&self) -> &'static str {
        "FSL"
    }

    fn recognises(&self, path: &Path) -> bool {
        let name = file_name(path);
        name == COUNTS || name == LENGTHS || subject_number(&name).is_some()
    }

    fn outputs(&self, path: &Path) -> Vec<Output> {
        let name = file_name(path);
        let mut output = match name.as_str() {
            COUNTS => Output::new(Modality::Sc, path),
            LENGTHS => Output::new(Modality::Lengths, path),
            _ => Output::new(Modality::Timeseries, path),
        };
        output.file.captures[0] = subject_number(&name).map(str::to_owned);
        // The names are fixed, so only their folders tell two analyses of one subject apart.
        if output.entity("sub").is_some() || output.modality == Modality::Timeseries {
            output = output.with("analysis", &file_name(path.parent().unwrap_or(path)));
        }
        vec![output]
    }

    fn reading(&self, _: &Path, _: Modality, mut given: ReadOptions) -> ReadOptions {
        given.time_axis.get_or_insert(AxisEnd::First);
        // Tracking from either end of a connection gives two estimates of it.
        if given.asymmetry == Asymmetry::Error {
            given.asymmetry = Asymmetry::Mean;
        }
        given
    }

    fn open(&self, path: &Path, modality: Modality, reading: &ReadOptions) -> Result<ArrayFile> {
        let mut arrays = formats::open(path, reading, modality.purpose())?;
        if file_name(path) == LENGTHS
            && arrays
                .variables
                .iter()
                .all(|lengths| matches!(lengths.shape[..], [rows, columns] if rows == columns))
        {
            // A direction in which no path arrived has no length, and must not halve that of the other.
            let stored = arrays.take(None, "variable", |_| true)?.into_matrix()?;
            let length =
                |(i, j): (usize, usize)| if stored[[i, j]] == 0.0 { stored[[j, i]] } else { stored[[i, j]] };
            arrays.variables = vec![Variable::matrix("", Array2::from_shape_fn(stored.dim(), length))];
        }
        Ok(arrays)
    }
}

fn subject_number(name: &str) -> Option<&str> {
    name.strip_prefix("dr_stage1_subject")?.strip_suffix(".txt")
}

//! XCP-D.
//!
//! Each run, and the concatenation of a task's runs, has a time series and a matrix of r for each atlas. They are
//! TSV files with the parcels' names and, from surface data, CIFTI files too. The atlas has been called both `atlas-`
//! and `seg-`, and the matrix has ended in `desc-connectivity_bold`, `conmat` and `relmat`.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::Pipeline;
use super::output::Output;
use crate::Result;
use crate::io::formats::array_file::ArrayFile;
use crate::io::formats::bytes::read_bytes;
use crate::io::formats::modality::Modality;
use crate::io::paths::file_name;
use crate::io::{ReadOptions, formats};

/// How the names of its parcellated files end. Those without a modality hold a value for each parcel.
const ENDINGS: [(&str, Option<Modality>); 10] = [
    ("_desc-reho_timeseries.tsv", None),
    ("_desc-alff_timeseries.tsv", None),
    ("_relmat.tsv", Some(Modality::Fc)),
    ("_conmat.tsv", Some(Modality::Fc)),
    ("_desc-connectivity_bold.tsv", Some(Modality::Fc)),
    (".pconn.nii", Some(Modality::Fc)),
    ("_timeseries.tsv", Some(Modality::Timeseries)),
    ("_desc-timeseries_bold.tsv", Some(Modality::Timeseries)),
    (".ptseries.nii", Some(Modality::Timeseries)),
    ("_bold.tsv", None),
];

pub(super) struct XcpD;

impl Pipeline for XcpD {
    fn name(&self) -> &'static str {
        "XCP-D"
    }

    fn recognises(&self, path: &Path) -> bool {
        let name = file_name(path);
        ENDINGS.iter().any(|(ending, _)| name.ends_with(ending))
            && name.starts_with("sub-")
            && ["_task-", "_space-"].iter().all(|entity| name.contains(entity))
            && ["_atlas-", "_seg-"].iter().any(|entity| name.contains(entity))
    }

    fn outputs(&self, path: &Path) -> Vec<Output> {
        let name = file_name(path);
        let Some(&(_, Some(modality))) = ENDINGS.iter().find(|(ending, _)| name.ends_with(ending)) else {
            return Vec::new();
        };
        let mut output = Output::new(modality, path);
        if let Some(atlas) = output.entities.remove("seg") {
            output = output.with("atlas", &atlas);
        }
        // The oldest names give the modality as `desc`, which then sets no two matrices apart.
        if name.ends_with("_bold.tsv") {
            output.entities.remove("desc");
        }
        output.rank = u8::from(name.ends_with(".nii"));
        // `--create-matrices` adds matrices from a fixed number of volumes.
        output.is_on_request = output.entity("desc").is_some_and(|desc| desc.ends_with("volumes"));
        vec![output]
    }

    fn open(&self, path: &Path, modality: Modality, reading: &ReadOptions) -> Result<ArrayFile> {
        let mut arrays = formats::open(path, reading, modality.purpose())?;
        if modality == Modality::Timeseries && arrays.tr.is_none() {
            // Time runs down the rows even if its step is unknown.
            arrays.tr = Some(repetition_time(path).unwrap_or(f64::NAN));
        }
        Ok(arrays)
    }

    fn companions(&self, path: &Path) -> Vec<PathBuf> {
        Vec::from_iter(Some(path.with_extension("json")).filter(|sidecar| sidecar.exists()))
    }
}

/// The seconds between volumes, if the file's sidecar gives them.
fn repetition_time(path: &Path) -> Option<f64> {
    let sidecar: Value = serde_json::from_slice(&read_bytes(&path.with_extension("json")).ok()?).ok()?;
    sidecar.get("RepetitionTime")?.as_f64()
}

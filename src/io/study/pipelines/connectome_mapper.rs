//! Connectome Mapper 3.
//!
//! Each atlas and scale has a network in `dwi/` and one in `func/`. It is always a list of edges in TSV, and may also
//! be a MAT-file, GraphML and a pickle. A MAT-file has the structs `sc`, even for FC, and `nodes`.

use std::path::Path;

use super::Pipeline;
use super::output::Output;
use crate::Result;
use crate::io::formats::array_file::ArrayFile;
use crate::io::formats::modality::Modality;
use crate::io::paths::{extension, file_name};
use crate::io::{AxisEnd, ReadOptions, formats};

const NETWORK: &str = "_conndata-network_connectivity.";
/// From the most complete: only the first two name the regions.
const FORMATS: [&str; 5] = ["mat", "graphml", "tsv", "npy", "gpickle"];
const WEIGHTS: [&str; 4] =
    ["number_of_fibers", "fiber_density", "normalized_fiber_density", "fiber_proportion"];

pub(super) struct ConnectomeMapper;

impl Pipeline for ConnectomeMapper {
    fn name(&self) -> &'static str {
        "Connectome Mapper"
    }

    fn recognises(&self, path: &Path) -> bool {
        let name = file_name(path);
        // Many tools name their time series so, but only this one has such a network beside them.
        let has_network = |start: &str| {
            FORMATS.iter().any(|format| path.with_file_name(format!("{start}{NETWORK}{format}")).exists())
        };
        let series = name.strip_suffix("_timeseries.npy").or(name.strip_suffix("_timeseries.mat"));
        (name.contains(NETWORK) || series.is_some_and(has_network)) && folder(path).is_some()
    }

    fn outputs(&self, path: &Path) -> Vec<Output> {
        let Some(rank) = FORMATS.iter().position(|format| *format == extension(path).0) else {
            return Vec::new();
        };
        let output = |modality, variable: Option<&str>| {
            let mut output = Output {
                rank: rank as u8,
                variable: variable.map(str::to_owned),
                ..Output::new(modality, path)
            };
            // The releases before 3.0 say `label-L2018_desc-scale1`.
            for (old, new) in [("label", "atlas"), ("desc", "res")] {
                let value = output.entities.remove(old);
                output.entities.extend(value.map(|value| (new.to_owned(), value)));
            }
            output
        };
        let sc = |weight: &str| Output {
            is_on_request: weight != WEIGHTS[0],
            ..output(Modality::Sc, Some(weight)).with("weight", weight)
        };
        match folder(path) {
            Some("dwi") => WEIGHTS
                .map(sc)
                .into_iter()
                .chain([output(Modality::Lengths, Some("fiber_length_mean"))])
                .collect(),
            Some("func") if file_name(path).contains(NETWORK) => vec![output(Modality::Fc, Some("corr"))],
            Some("func") => vec![output(Modality::Timeseries, None)],
            _ => Vec::new(),
        }
    }

    fn reading(&self, path: &Path, modality: Modality, mut given: ReadOptions) -> ReadOptions {
        given.time_axis.get_or_insert(AxisEnd::Last);
        // One name serves for a measure in every format.
        if modality != Modality::Timeseries {
            let prefix = if extension(path).0 == "mat" { "sc." } else { "" };
            given.variable = given.variable.map(|name| match name.as_str() {
                "sc" => name,
                _ => format!("{prefix}{}", name.strip_prefix("sc.").unwrap_or(&name)),
            });
        }
        given
    }

    fn open(&self, path: &Path, modality: Modality, reading: &ReadOptions) -> Result<ArrayFile> {
        let mut arrays = formats::open(path, reading, modality.purpose())?;
        // GraphML's regions go by `dn_name`, so those of a MAT-file do too, wherever it is among the lists.
        arrays.texts.sort_by_key(|(name, _)| name != "nodes.dn_name");
        Ok(arrays)
    }
}

/// The kind of data that the file's folder is for.
fn folder(path: &Path) -> Option<&'static str> {
    let name = file_name(path.parent()?);
    ["dwi", "func", "eeg"].into_iter().find(|&kind| kind == name)
}

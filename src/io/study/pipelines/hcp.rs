//! The Human Connectome Project's release of parcellations, time series and netmats (PTN).
//!
//! Each dimension of the ICA has folders such as `3T_HCP1200_MSMAll_d50_ts2`. One holds `netmats1.txt` (full
//! correlation) and `netmats2.txt` (partial), with a row of z statistics for each line of `subjectIDs.txt`. Another
//! holds each subject's time series, as `100206.txt`.

use std::path::{Path, PathBuf};

use super::Pipeline;
use super::output::Output;
use crate::Result;
use crate::data::FcScale;
use crate::io::formats::array_file::{ArrayFile, Notes};
use crate::io::formats::bytes::{decode, read_bytes};
use crate::io::formats::modality::Modality;
use crate::io::paths::{file_name, list};
use crate::io::{AxisEnd, ReadOptions, formats};

pub(super) struct Hcp;

impl Pipeline for Hcp {
    fn name(&self) -> &'static str {
        "HCP"
    }

    fn recognises(&self, path: &Path) -> bool {
        let name = file_name(path);
        let is_in_release = || dimension(path).is_some();
        measure(&name).is_some()
            || ((name.starts_with("Mnet") || subject(&name).is_some()) && is_in_release())
    }

    fn outputs(&self, path: &Path) -> Vec<Output> {
        let (name, folder) = (file_name(path), file_name(path.parent().unwrap_or(path)));
        let mut output = match (measure(&name), subject(&name)) {
            (Some(measure), _) => {
                Output { is_stack: true, ..Output::new(Modality::Fc, path).with("measure", measure) }
            }
            (None, Some(_)) if name.ends_with(".txt") => Output::new(Modality::Timeseries, path),
            // Earlier releases also have a matrix for each subject, in folders that end in `netmat1` and `netmat2`.
            (None, Some(_)) => Output::new(Modality::Fc, path)
                .with("measure", if folder.ends_with('2') { "partial" } else { "full" }),
            (None, None) => return Vec::new(),
        };
        output.file.captures[0] = subject(&name).map(str::to_owned);
        output.entities.extend(dimension(path).map(|dimension| ("atlas".to_owned(), dimension)));
        vec![output]
    }

    fn reading(&self, _: &Path, _: Modality, mut given: ReadOptions) -> ReadOptions {
        given.scale.get_or_insert(FcScale::Z);
        given.time_axis.get_or_insert(AxisEnd::First);
        given
    }

    fn open(&self, path: &Path, modality: Modality, reading: &ReadOptions) -> Result<ArrayFile> {
        let mut arrays = formats::open(path, reading, modality.purpose())?;
        let mut lists = Vec::new();
        for list in self.companions(path) {
            let bytes = read_bytes(&list)?;
            let text = decode(&bytes, &mut Notes::new()).map_err(|error| error.in_file(&list))?;
            lists.push(Vec::from_iter(text.split_whitespace().map(str::to_owned)));
        }
        // A release has a second list, for the subjects of one reconstruction.
        lists.sort_by_key(|ids| {
            arrays.variables.iter().all(|netmats| netmats.shape.first() != Some(&ids.len()))
        });
        arrays.texts.extend(lists.into_iter().next().map(|ids| ("subjectIDs".to_owned(), ids)));
        Ok(arrays)
    }

    fn companions(&self, path: &Path) -> Vec<PathBuf> {
        let is_list =
            |file: &PathBuf| file_name(file).starts_with("subjectIDs") && file_name(file).ends_with(".txt");
        let lists_in = |folder| Vec::from_iter(list(folder).into_iter().flatten().filter(is_list));
        let folders = path.ancestors().skip(1).take(if measure(&file_name(path)).is_some() { 3 } else { 0 });
        folders.map(lists_in).find(|lists| !lists.is_empty()).unwrap_or_default()
    }
}

fn measure(name: &str) -> Option<&'static str> {
    match name.strip_suffix(".gz").unwrap_or(name) {
        "netmats1.txt" => Some("full"),
        "netmats2.txt" => Some("partial"),
        _ => None,
    }
}

fn subject(name: &str) -> Option<&str> {
    let id = name.strip_suffix(".txt").or(name.strip_suffix(".pconn.nii"))?;
    id.parse::<u32>().is_ok().then_some(id)
}

/// The ICA's dimension, such as `d50`, from the name of the file's folder.
fn dimension(path: &Path) -> Option<String> {
    let folder = file_name(path.parent()?);
    let word = folder.split_once("_ts")?.0.rsplit('_').next()?;
    word.strip_prefix('d')?.parse::<u32>().is_ok().then(|| word.to_owned())
}

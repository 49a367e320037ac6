//! The Virtual Brain.
//!
//! A connectivity is `weights.txt`, `tract_lengths.txt` and `centres.txt`, in a folder or in a zip archive.

use std::path::{Path, PathBuf};

use super::Pipeline;
use super::output::Output;
use crate::Result;
use crate::io::formats::array_file::{ArrayFile, Purpose};
use crate::io::formats::bytes::read_bytes;
use crate::io::formats::modality::Modality;
use crate::io::paths::file_name;
use crate::io::{ReadOptions, formats};

const MATRICES: [(&str, Modality); 2] =
    [("weights.txt", Modality::Sc), ("tract_lengths.txt", Modality::Lengths)];

pub(super) struct VirtualBrain;

impl Pipeline for VirtualBrain {
    fn name(&self) -> &'static str {
        "The Virtual Brain"
    }

    fn recognises(&self, path: &Path) -> bool {
        let name = file_name(path);
        is_archive(&name) || (modality_of(&name).is_some() && !self.companions(path).is_empty())
    }

    fn outputs(&self, path: &Path) -> Vec<Output> {
        let modalities = match modality_of(&file_name(path)) {
            Some(modality) => vec![modality],
            None => match formats::open(path, &ReadOptions::default(), Purpose::Connectivity) {
                Ok(file) => Vec::from_iter(
                    file.variables.iter().filter_map(|own| modality_of(&format!("{}.txt", own.name))),
                ),
                // A damaged archive stays its subject's, so that reading it gives the cause.
                Err(_) => vec![Modality::Sc, Modality::Lengths],
            },
        };
        modalities.into_iter().map(|modality| Output::new(modality, path)).collect()
    }

    fn open(&self, path: &Path, modality: Modality, reading: &ReadOptions) -> Result<ArrayFile> {
        let mut arrays = formats::open(path, reading, modality.purpose())?;
        for centres in self.companions(path) {
            let regions = read_bytes(&centres)
                .and_then(formats::tvb::regions)
                .map_err(|error| error.in_file(&centres))?;
            let names = Vec::from_iter(regions.text("name")?.into_iter().flatten());
            for matrix in &mut arrays.variables {
                matrix.row_names =
                    Some(names.clone()).filter(|names| matrix.shape.first() == Some(&names.len()));
            }
            arrays.regions = Some(regions);
        }
        Ok(arrays)
    }

    fn companions(&self, path: &Path) -> Vec<PathBuf> {
        let mut beside = ["centres.txt", "centers.txt"].into_iter().map(|name| path.with_file_name(name));
        Vec::from_iter(
            modality_of(&file_name(path)).and_then(|_| beside.find(|file| file.symlink_metadata().is_ok())),
        )
    }
}

fn modality_of(name: &str) -> Option<Modality> {
    MATRICES.iter().find(|(own, _)| *own == name).map(|&(_, modality)| modality)
}

fn is_archive(name: &str) -> bool {
    name.ends_with(".zip") && name.to_lowercase().contains("connectivity")
}

//! brainlife.io.
//!
//! A download has a folder for each matrix, `sub-01.ses-1/dt-neuro-conmat.tag-count.id-…`. The matrix is
//! `csv/correlation.csv` whatever it measures, and `label.json` names its regions.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::Pipeline;
use super::output::Output;
use crate::io::formats::array_file::{ArrayFile, Purpose};
use crate::io::formats::bytes::read_bytes;
use crate::io::formats::modality::Modality;
use crate::io::paths::file_name;
use crate::io::study::find::ids::entities_in;
use crate::io::{ReadOptions, formats};
use crate::{Error, Result};

pub(super) struct Brainlife;

#[derive(Deserialize)]
struct Label {
    name: String,
}

impl Pipeline for Brainlife {
    fn name(&self) -> &'static str {
        "brainlife"
    }

    fn recognises(&self, path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension == "csv") && dataset(path).is_some()
    }

    fn outputs(&self, path: &Path) -> Vec<Output> {
        let Some(dataset) = dataset(path) else { return Vec::new() };
        let folder = file_name(dataset);
        let tags = Vec::from_iter(folder.split('.').filter_map(|part| part.strip_prefix("tag-")));
        let has = |wanted: &[&str]| tags.iter().any(|tag| wanted.contains(tag));
        let modality = if has(&["length"]) {
            Modality::Lengths
        } else if !has(&["count", "density", "denlen"]) && holds_correlations(path) {
            Modality::Fc
        } else {
            Modality::Sc
        };
        let mut output = Output::new(modality, path);
        output.entities.extend(
            dataset.parent().iter().flat_map(|scan| entities_in(&file_name(scan).replace(".ses-", "_ses-"))),
        );
        output.file.captures[1] = output.entity("ses").map(str::to_owned);
        vec![match modality {
            Modality::Sc if !tags.is_empty() => output.with("weight", &tags.join("+")),
            Modality::Fc if !tags.is_empty() => output.with("tag", &tags.join("+")),
            _ => output,
        }]
    }

    fn open(&self, path: &Path, modality: Modality, reading: &ReadOptions) -> Result<ArrayFile> {
        let mut arrays = formats::open(path, reading, modality.purpose())?;
        for file in self.companions(path) {
            let labels: Vec<Label> = serde_json::from_slice(&read_bytes(&file)?).map_err(|cause| {
                Error::format(format!("this is not a list of labels: {cause}")).in_file(&file)
            })?;
            // The first entry stands for the diagonal.
            let names = labels.into_iter().map(|label| label.name).filter(|name| name != "self-loop");
            arrays.texts.push(("labels".to_owned(), names.collect()));
        }
        Ok(arrays)
    }

    fn companions(&self, path: &Path) -> Vec<PathBuf> {
        Vec::from_iter(dataset(path).map(|folder| folder.join("label.json")).filter(|file| file.exists()))
    }
}

fn dataset(path: &Path) -> Option<&Path> {
    path.ancestors().nth(2).filter(|folder| file_name(folder).starts_with("dt-neuro-conmat"))
}

/// Whether a matrix has negative values, or ones on its diagonal and nothing larger.
fn holds_correlations(path: &Path) -> bool {
    let arrays = formats::open(path, &ReadOptions::default(), Purpose::Connectivity);
    let matrix = arrays.and_then(|mut arrays| arrays.take(None, "variable", |_| true)?.into_matrix());
    matrix.is_ok_and(|matrix| {
        let is_bounded =
            matrix.diag().iter().all(|&x| (x - 1.0).abs() < 1e-5) && !matrix.iter().any(|&x| x > 1.00001);
        is_bounded || matrix.iter().any(|&x| x < 0.0)
    })
}

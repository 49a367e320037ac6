//! A cohort's matrices, between reading them and pairing them.

use std::collections::{BTreeSet, HashMap};
use std::path::PathBuf;

use crate::data::Atlas;
use crate::error::ensure;
use crate::io::names::{counted, some_of};
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::find::ids::ScanKey;
use crate::io::study::matrix::repair::RegionMatrix;
use crate::{Note, NoteKind, Result};

/// One subject's matrix, or why it cannot be used.
pub(crate) struct Measurement {
    pub key: ScanKey,
    pub file: PathBuf,
    pub matrix: Result<RegionMatrix>,
}

/// Each modality's items, if the cohort has that measurement.
pub(crate) type Measurements = [Option<Vec<Measurement>>; 4];

pub(crate) fn matrices(items: &Option<Vec<Measurement>>) -> impl Iterator<Item = &RegionMatrix> {
    items.iter().flatten().filter_map(|item| item.matrix.as_ref().ok())
}

/// The number of regions that most matrices have. Edge lists have no say.
pub(crate) fn usual_size(measurements: &[Option<Vec<Measurement>>]) -> Option<usize> {
    let mut counts = HashMap::new();
    for matrix in measurements.iter().flat_map(matrices).filter(|matrix| !matrix.is_edge_list) {
        *counts.entry(matrix.len()).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|&(size, count)| (count, size)).map(|(size, _)| size)
}

/// Leaves out, for everyone, the regions that are incomplete in anyone.
pub(crate) fn drop_incomplete(
    measurements: &mut Measurements,
    atlas: Atlas,
    diagnostics: &mut Diagnostics,
) -> Result<Atlas> {
    let dropped: BTreeSet<usize> =
        measurements.iter().flat_map(matrices).flat_map(|matrix| matrix.incomplete.iter().copied()).collect();
    if dropped.is_empty() {
        return Ok(atlas);
    }
    let kept: Vec<usize> = (0..atlas.len()).filter(|region| !dropped.contains(region)).collect();
    ensure!(
        kept.len() >= 2,
        data,
        "nearly every region has missing values in someone; leave those subjects out with `exclude`"
    );
    let names = some_of(dropped.iter().map(|&region| &atlas.names()[region]));
    diagnostics.note(Note::new(
        NoteKind::LeftOut,
        format!("left out {} with missing values, for everyone: {names}", counted(dropped.len(), "region")),
    ));
    for matrix in measurements.iter_mut().flatten().flatten().filter_map(|item| item.matrix.as_mut().ok()) {
        matrix.values = matrix.values.select(&kept);
    }
    atlas.select_regions(&kept)
}

//! A cohort's matrices, between reading them and pairing them.

use std::collections::{BTreeSet, HashMap};

use super::Findings;
use super::supply::Item;
use crate::data::Atlas;
use crate::error::ensure;
use crate::io::clean::Regional;
use crate::io::names::{counted, some_of};
use crate::io::role::Role;
use crate::{Note, NoteKind, Result};

/// Each role's items, if the cohort has that measurement.
pub(super) type Measurements = [Option<Vec<Item>>; 4];

pub(super) fn matrices(items: &Option<Vec<Item>>) -> impl Iterator<Item = &Regional> {
    items.iter().flatten().filter_map(|item| item.matrix.as_ref().ok())
}

/// The number of regions that most matrices have. Edge lists have no say.
pub(super) fn usual_size(measurements: &[Option<Vec<Item>>]) -> Option<usize> {
    let mut counts = HashMap::new();
    for matrix in measurements.iter().flat_map(matrices).filter(|matrix| !matrix.is_edge_list) {
        *counts.entry(matrix.len()).or_insert(0) += 1;
    }
    counts.into_iter().max_by_key(|&(size, count)| (count, size)).map(|(size, _)| size)
}

/// Leaves out, for everyone, the regions that are incomplete in anyone.
pub(super) fn drop_incomplete(
    measurements: &mut Measurements,
    atlas: Atlas,
    findings: &mut Findings,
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
    findings.note(Note::new(
        NoteKind::LeftOut,
        format!("left out {} with missing values, for everyone: {names}", counted(dropped.len(), "region")),
    ));
    for (role, items) in Role::ALL.into_iter().zip(measurements) {
        for matrix in items.iter_mut().flatten().filter_map(|item| item.matrix.as_mut().ok()) {
            matrix.values = matrix.select(&kept, role != Role::Timeseries);
        }
    }
    atlas.select_regions(&kept)
}

//! A parcellation of one surface.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use crate::io::names::folded;
use crate::io::{formats, read_vector};
use crate::{Error, Result};

/// The regions of one surface, and which each vertex is in. The medial wall is never a region, and nor is a
/// label without vertices.
#[derive(Debug, Clone, PartialEq)]
pub struct VertexLabels {
    /// The regions, in the order of the file's table.
    pub names: Vec<String>,
    /// Each vertex's region, as an index into `names`.
    pub labels: Vec<Option<usize>>,
}

impl VertexLabels {
    /// From a table of keys and names, and each vertex's key.
    pub(in crate::io) fn new(table: Vec<(i64, String)>, keys: impl IntoIterator<Item = i64>) -> Self {
        let keys = Vec::from_iter(keys);
        let mut unclaimed = BTreeSet::from_iter(keys.iter().copied());
        let regions = table.into_iter().filter(|(key, name)| unclaimed.remove(key) && is_region(name));
        let (region_keys, names): (Vec<i64>, Vec<String>) = regions.unzip();
        let index: HashMap<i64, usize> = region_keys.into_iter().zip(0..).collect();
        Self { names, labels: keys.iter().map(|key| index.get(key).copied()).collect() }
    }
}

fn is_region(name: &str) -> bool {
    let core = crate::data::side_and_core(name).1;
    !(["", "unknown", "background", "none", "corpuscallosum"].contains(&core.as_str())
        || folded(name).contains("medialwall"))
}

/// The labels in a FreeSurfer annotation or a GIFTI label file, or in any file with a whole number for each
/// vertex. There, 0 and below are the medial wall.
pub fn read_labels(path: impl AsRef<Path>) -> Result<VertexLabels> {
    let path = path.as_ref();
    if let Some(labels) = formats::open_labels(path)? {
        return Ok(labels);
    }
    let values = read_vector(path).map_err(|error| error.with_options_called(|_| None))?;
    if let Some(value) = values.iter().find(|value| !value.is_nan() && value.fract() != 0.0) {
        return Err(Error::data(format!("a label must be a whole number, not {value}")).in_file(path));
    }
    let keys = || values.iter().map(|&value| value as i64);
    let table =
        BTreeSet::from_iter(keys().filter(|&key| key > 0)).into_iter().map(|key| (key, key.to_string()));
    Ok(VertexLabels::new(table.collect(), keys()))
}

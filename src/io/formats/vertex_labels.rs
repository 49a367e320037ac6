//! Which region each vertex of a surface is in.

use std::collections::{BTreeSet, HashMap};

use crate::io::names::folded;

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
    pub(crate) fn new(table: Vec<(i64, String)>, keys: impl IntoIterator<Item = i64>) -> Self {
        let keys = Vec::from_iter(keys);
        let mut unclaimed = BTreeSet::from_iter(keys.iter().copied());
        let regions = table.into_iter().filter(|(key, name)| unclaimed.remove(key) && is_region(name));
        let (region_keys, names): (Vec<i64>, Vec<String>) = regions.unzip();
        let index: HashMap<i64, usize> = region_keys.into_iter().zip(0..).collect();
        Self { names, labels: keys.iter().map(|key| index.get(key).copied()).collect() }
    }
}

/// Whether a label is of a region, and not of the background, the medial wall or the like.
pub(super) fn is_region(name: &str) -> bool {
    let core = crate::data::side_and_core(name).1;
    !(["", "unknown", "background", "none", "corpuscallosum"].contains(&core.as_str())
        || folded(name).contains("medialwall"))
}

//! Reads the parcellation of one surface.

use std::collections::BTreeSet;
use std::path::Path;

use crate::io::formats::array_file::Notes;
use crate::io::formats::vertex_labels::VertexLabels;
use crate::io::{formats, read_vector};
use crate::{Error, Result};

/// The labels in a FreeSurfer annotation or a GIFTI label file, or in any file with a whole number for each
/// vertex. There, 0 and below are the medial wall. Of several maps, this gives the first.
pub fn read_labels(path: impl AsRef<Path>) -> Result<VertexLabels> {
    labels_in(path.as_ref(), None, &mut Notes::new())
}

/// [`read_labels`], of the `map` with this name or number where a GIFTI file has several.
pub(super) fn labels_in(path: &Path, map: Option<&str>, notes: &mut Notes) -> Result<VertexLabels> {
    if let Some(labels) = formats::open_labels(path, map, notes)? {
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

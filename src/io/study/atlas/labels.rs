//! Reads the parcellation of one surface.

use std::collections::BTreeSet;
use std::path::Path;

use crate::io::formats::vertex_labels::VertexLabels;
use crate::io::{formats, read_vector};
use crate::{Error, Result};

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

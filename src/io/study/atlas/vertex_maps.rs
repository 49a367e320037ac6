//! Maps with a value for each vertex, averaged over the regions of an atlas's own surfaces.

use std::path::{Path, PathBuf};

use ndarray::Array1;

use crate::data::{Atlas, Hemisphere, ParcellatedSurface};
use crate::error::ensure;
use crate::io::ReadOptions;
use crate::io::paths::file_name;
use crate::io::read::{tell, vector_in};
use crate::stats::mean;
use crate::{Error, Note, NoteKind, Progress, Result};

/// How file names spell the left and the right.
const SIDES: [[&str; 2]; 6] =
    [["L", "R"], ["lh", "rh"], ["LH", "RH"], ["left", "right"], ["Left", "Right"], ["l", "r"]];

/// Each region's mean of the `values` in `path`, if there is one for each vertex of the atlas's cortex or of one
/// hemisphere. The other hemisphere comes from the file beside it whose name differs only in the side.
pub(super) fn averaged(
    path: &Path,
    values: &Array1<f64>,
    atlas: &Atlas,
    options: &ReadOptions,
    progress: &Progress,
) -> Result<Option<Array1<f64>>> {
    let cortex = |side| atlas.surfaces().iter().find(|part| part.hemisphere == side && !part.subcortical);
    let (Some(left), Some(right)) = (cortex(Hemisphere::Left), cortex(Hemisphere::Right)) else {
        return Ok(None);
    };
    let (halves, mut regions) = ([left, right], vec![Vec::new(); atlas.len()]);
    let mut gather = |half: &ParcellatedSurface, values: &[f64]| {
        for (region, &value) in half.labels.iter().zip(values).filter(|(_, value)| !value.is_nan()) {
            region.iter().for_each(|&region| regions[region].push(value));
        }
    };
    let (values, mut text) = (values.to_vec(), "averaged the vertices of each region".to_owned());
    if values.len() == left.labels.len() + right.labels.len() {
        gather(left, &values[..left.labels.len()]);
        gather(right, &values[left.labels.len()..]);
        text += ", taking the left hemisphere to come first";
    } else if halves.iter().any(|half| half.labels.len() == values.len()) {
        let (side, other) = side_and_partner(path).ok_or_else(|| {
            Error::data("the file has one hemisphere's vertices, and its name does not say which")
                .with_help("name it like `map.L.func.gii` or `lh.map.gii`")
                .in_file(path)
        })?;
        require_mesh(halves[side], values.len()).map_err(|error| error.in_file(path))?;
        gather(halves[side], &values);
        if other.is_file() {
            let values = vector_in(&other, options, progress)?.to_vec();
            require_mesh(halves[1 - side], values.len()).map_err(|error| error.in_file(&other))?;
            gather(halves[1 - side], &values);
            text += &format!(", with the other hemisphere from {}", file_name(&other));
        }
    } else {
        return Ok(None);
    }
    tell(path, &[Note::new(NoteKind::Changed, text)], progress);
    Ok(Some(regions.iter().map(mean).collect()))
}

fn require_mesh(half: &ParcellatedSurface, found: usize) -> Result<()> {
    let vertices = half.labels.len();
    ensure!(found == vertices, data, "there are {found} values, and that hemisphere has {vertices} vertices");
    Ok(())
}

/// The side that a file's name gives, 0 for left and 1 for right, and the path with the other side in its place.
fn side_and_partner(path: &Path) -> Option<(usize, PathBuf)> {
    let name = file_name(path);
    let is_edge = |beside: Option<char>| !beside.is_some_and(char::is_alphanumeric);
    SIDES.iter().flat_map(|words| [(words, 0), (words, 1)]).find_map(|(words, side)| {
        let (before, after) = (name.match_indices(words[side]))
            .map(|(at, word)| (&name[..at], &name[at + word.len()..]))
            .find(|(before, after)| is_edge(before.chars().next_back()) && is_edge(after.chars().next()))?;
        Some((side, path.with_file_name(format!("{before}{}{after}", words[1 - side]))))
    })
}

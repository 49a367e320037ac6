//! An atlas from surfaces and their labels, and regional maps back onto those surfaces.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use ndarray::{Array2, ArrayView2};

use super::labels::labels_in;
use crate::data::{Atlas, Column, Hemisphere, MAX_REGIONS, ParcellatedSurface, Surface};
use crate::error::ensure;
use crate::io::formats::array_file::Notes;
use crate::io::formats::region_table::from_names;
use crate::io::formats::vertex_labels::VertexLabels;
use crate::io::formats::{self, gifti};
use crate::io::paths::file_name;
use crate::io::read::tell;
use crate::io::write::unknown_extension;
use crate::options::{ignored_if_set, options};
use crate::{Error, Progress, Result};

const SIDES: [(Hemisphere, &str); 2] = [(Hemisphere::Left, "L"), (Hemisphere::Right, "R")];

options! {
    /// The files of a cortical atlas. Each list has the left hemisphere's, then the right's.
    pub struct SurfaceFiles {
        /// The two anatomical surfaces (pial, white or midthickness), in GIFTI or FreeSurfer's format.
        pub surfaces: Vec<PathBuf> = Vec::new(),
        /// The two parcellations: annotations, GIFTI labels, or a number for each vertex.
        pub labels: Vec<PathBuf> = Vec::new(),
        /// The map to take from GIFTI labels that hold several: its name, or its number from 1.
        pub label_map: Option<String> = None,
        /// The two spheres, which spin tests need.
        pub spheres: Vec<PathBuf> = Vec::new(),
    }
}

/// A surface in GIFTI or FreeSurfer's format. Coordinates are taken as they are stored.
pub fn read_surface(path: impl AsRef<Path>) -> Result<Surface> {
    formats::open_surface(path.as_ref())
}

/// The mean of some points.
pub(crate) fn centroid<'a>(points: impl IntoIterator<Item = &'a [f64; 3]>) -> [f64; 3] {
    let add = |(sum, count): ([f64; 3], f64), point: &[f64; 3]| {
        (std::array::from_fn(|axis| sum[axis] + point[axis]), count + 1.0)
    };
    let (sum, count) = points.into_iter().fold(([0.0; 3], 0.0), add);
    sum.map(|sum| sum / count)
}

fn centroids(surface: &Surface, labels: &VertexLabels, path: &Path) -> Result<Vec<[f64; 3]>> {
    let (vertices, found) = (surface.vertices().len(), labels.labels.len());
    if vertices != found {
        return Err(Error::data(format!(
            "the surface has {vertices} vertices, and its labels are for {found}"
        ))
        .in_file(path)
        .with_help("both must be on one mesh: fsaverage5 has 10,242 vertices, fsLR-32k has 32,492"));
    }
    let mut members = vec![Vec::new(); labels.names.len()];
    for (vertex, region) in surface.vertices().iter().zip(&labels.labels) {
        region.iter().for_each(|&region| members[region].push(vertex));
    }
    Ok(members.into_iter().map(centroid).collect())
}

/// Each region's direction from the centre of the sphere.
fn directions(path: &Path, labels: &VertexLabels) -> Result<Vec<[f64; 3]>> {
    let sphere = read_surface(path)?;
    let extreme = |axis: usize, pick: fn(f64, f64) -> f64| {
        sphere.vertices().iter().map(|vertex| vertex[axis]).fold(f64::NAN, pick)
    };
    let centre: [f64; 3] =
        std::array::from_fn(|axis| extreme(axis, f64::min).midpoint(extreme(axis, f64::max)));
    let radial = |point: &[f64; 3]| {
        let offset: [f64; 3] = std::array::from_fn(|axis| point[axis] - centre[axis]);
        (offset, offset.iter().map(|x| x * x).sum::<f64>().sqrt())
    };
    let radii = || sphere.vertices().iter().map(|vertex| radial(vertex).1);
    if radii().fold(f64::INFINITY, f64::min) < 0.8 * radii().fold(0.0, f64::max) {
        return Err(Error::data("this surface is not a sphere")
            .in_file(path)
            .with_help("give the registration sphere, such as lh.sphere"));
    }
    Ok(centroids(&sphere, labels, path)?
        .iter()
        .map(radial)
        .map(|(offset, length)| offset.map(|x| x / length))
        .collect())
}

/// An atlas with the left regions and then the right. A centroid is the mean of a region's vertices. Where the
/// sides share names, all get `L_` or `R_` before them.
pub fn atlas_from_surfaces(files: &SurfaceFiles) -> Result<Atlas> {
    atlas_from_surfaces_with(files, &Progress::default())
}

/// [`atlas_from_surfaces`] with notes.
pub fn atlas_from_surfaces_with(files: &SurfaceFiles, progress: &Progress) -> Result<Atlas> {
    ensure!(
        files.surfaces.len() == 2 && files.labels.len() == 2 && [0, 2].contains(&files.spheres.len()),
        argument,
        "`surfaces`, `labels` and, if given, `spheres` each need two files: the left hemisphere's and the right's"
    );
    let (mut names, mut points, mut on_sphere, mut parts) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (at, (hemisphere, side)) in SIDES.into_iter().enumerate() {
        let (surface, mut notes) = (read_surface(&files.surfaces[at])?, Notes::new());
        let labels = labels_in(&files.labels[at], files.label_map.as_deref(), &mut notes)?;
        if !formats::detect(&files.labels[at]).is_ok_and(|format| format == formats::Format::Xml) {
            notes.extend(ignored_if_set(files, &["label_map"], "it acts only on GIFTI labels"));
        }
        tell(&files.labels[at], &notes, progress);
        if labels.names.is_empty() {
            return Err(Error::data("no vertex is in a region").in_file(&files.labels[at]));
        }
        points.extend(centroids(&surface, &labels, &files.surfaces[at])?);
        if let Some(path) = files.spheres.get(at) {
            on_sphere.extend(directions(path, &labels)?);
        }
        let regions = labels.labels.iter().map(|label| label.map(|region| names.len() + region)).collect();
        parts.push(ParcellatedSurface { hemisphere, subcortical: false, surface, labels: regions });
        names.extend(labels.names.into_iter().map(|name| (side, name)));
    }
    ensure!(
        names.len() <= MAX_REGIONS,
        limit,
        "the labels have {} regions; the limit is {MAX_REGIONS}",
        names.len()
    );
    // Inflated surfaces are each centred on the origin, so only a clear reversal counts.
    let middle = |at: usize| centroid(parts[at].surface.vertices())[0];
    ensure!(
        middle(0) < middle(1) + 20.0,
        data,
        "the first surface lies to the right of the second; give the left first"
    );
    let are_shared = names.iter().map(|(_, name)| name).collect::<HashSet<_>>().len() < names.len();
    let full_name =
        |(side, name): &(&str, String)| if are_shared { format!("{side}_{name}") } else { name.clone() };
    let mut regions = from_names(&Vec::from_iter(names.iter().map(full_name)))?.regions().clone();
    regions = regions.with_column("hemisphere", Column::from_iter(names.iter().map(|(side, _)| *side)))?;
    for (prefix, points) in
        [("", &points), ("sphere_", &on_sphere)].into_iter().filter(|(_, points)| !points.is_empty())
    {
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            regions = regions.with_column(
                &format!("{prefix}{name}"),
                Column::from_iter(points.iter().map(|point| point[axis])),
            )?;
        }
    }
    Atlas::new(regions)?.with_surfaces(parts)
}

/// Writes regional maps (regions × maps) as GIFTI on the atlas's cortex, a file for each hemisphere:
/// `error.func.gii` gives `error.L.func.gii` and `error.R.func.gii`, which are returned. The medial wall is NaN.
pub fn write_map(path: impl AsRef<Path>, maps: ArrayView2<f64>, atlas: &Atlas) -> Result<Vec<PathBuf>> {
    let (path, name) = (path.as_ref(), file_name(path.as_ref()));
    let ending = [".func.gii", ".shape.gii", ".gii"].into_iter().find(|ending| name.ends_with(ending));
    let ending = ending.ok_or_else(|| unknown_extension(path, "a map on a surface", ".func.gii"))?;
    ensure!(
        maps.nrows() == atlas.len(),
        data,
        "the map has {} regions, and the atlas has {}",
        maps.nrows(),
        atlas.len()
    );
    let mut written = Vec::new();
    for (hemisphere, side) in SIDES {
        let Some(part) =
            atlas.surfaces().iter().find(|part| part.hemisphere == hemisphere && !part.subcortical)
        else {
            continue;
        };
        let value = |(vertex, map): (usize, usize)| {
            part.labels[vertex].map_or(f64::NAN, |region| maps[[region, map]])
        };
        let target = path.with_file_name(format!("{}.{side}{ending}", &name[..name.len() - ending.len()]));
        gifti::write(
            &target,
            Array2::from_shape_fn((part.labels.len(), maps.ncols()), value).view(),
            Some(hemisphere),
        )?;
        written.push(target);
    }
    ensure!(
        !written.is_empty(),
        data,
        "the atlas has no cortical surface; use a named atlas, or build one from surfaces"
    );
    Ok(written)
}

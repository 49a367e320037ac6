//! Published maps and classes on the conte69 surface, summed up over the regions of a named atlas.

use ndarray::Array1;

use super::DataCache;
use super::catalogue::{CLASSES, MAPS, Parcellation, REFERENCE_MAPS};
use super::recognise::Recognised;
use crate::data::{Atlas, Column};
use crate::io::read_vector;
use crate::stats::mean;
use crate::text::{counted, some_of};
use crate::{Error, Note, NoteKind, Progress, Result};

/// A published map on the regions of `atlas`, from the cache that the environment names. See
/// [`DataCache::reference_map`].
pub fn reference_map(name: &str, atlas: &Atlas, progress: &Progress) -> Result<Array1<f64>> {
    DataCache::from_env().reference_map(name, atlas, progress)
}

impl Atlas {
    /// This atlas with the classes `mesulam` or `economo` as its networks, from the cache that the environment
    /// names. See [`DataCache::with_classes`].
    pub fn with_classes(&self, name: &str, progress: &Progress) -> Result<Self> {
        DataCache::from_env().with_classes(self, name, progress)
    }
}

impl DataCache {
    /// Each region's mean of `fc_gradient1`, `fc_gradient2`, `myelin`, `thickness` or `microstructure`. The regions
    /// are those of a named atlas, in any order or selection. One that the map does not cover is missing.
    pub fn reference_map(&self, name: &str, atlas: &Atlas, progress: &Progress) -> Result<Array1<f64>> {
        let map = MAPS.iter().find(|map| map.name.eq_ignore_ascii_case(name));
        let map =
            map.ok_or_else(|| Error::unknown("reference map", name, MAPS.iter().map(|map| map.name)))?;
        let regions = self.by_region(map.file, atlas, progress)?;
        progress.tell(Note::new(NoteKind::Remark, map.credit).about(map.name));
        let means = Array1::from_iter(regions.iter().map(mean));
        tell_uncovered(map.name, atlas, |region| means[region].is_nan(), progress);
        Ok(means)
    }

    /// `atlas` with each region's most common class of `mesulam` or `economo`, in the column of that name and in
    /// `network`. `network_overlap` is that class's share of the region, and `original_network` what `network` was.
    pub fn with_classes(&self, atlas: &Atlas, name: &str, progress: &Progress) -> Result<Atlas> {
        let found = CLASSES.iter().find(|(map, _)| map.name.eq_ignore_ascii_case(name));
        let known = CLASSES.iter().map(|(map, _)| map.name);
        let (map, classes) = found.ok_or_else(|| Error::unknown("set of classes", name, known))?;
        let regions = self.by_region(map.file, atlas, progress)?;
        progress.tell(Note::new(NoteKind::Remark, map.credit).about(map.name));
        let largest = Vec::from_iter(regions.iter().map(|codes| most_common(codes, classes)));
        tell_uncovered(map.name, atlas, |region| largest[region].is_none(), progress);

        let names: Column = largest.iter().map(|found| found.map(|(class, _)| class.to_owned())).collect();
        let shares: Column = largest.iter().map(|found| found.map_or(f64::NAN, |(_, share)| share)).collect();
        let mut table = atlas.regions().clone();
        if table.has("network") && !table.has("original_network") {
            table = table.with_column("original_network", table.column("network")?)?;
        }
        let table = table.with_column("network", names.clone())?.with_column("network_overlap", shares)?;
        let classed =
            Atlas::new(table.with_column(map.name, names)?)?.with_surfaces(atlas.surfaces().to_vec())?;
        Ok(match atlas.name() {
            Some(name) => classed.named(name),
            None => classed,
        })
    }

    /// The values of a file on conte69 at the vertices of each region.
    fn by_region(&self, file: &str, atlas: &Atlas, progress: &Progress) -> Result<Vec<Vec<f64>>> {
        let Recognised { parcellation, parcels } = self.recognise(atlas, progress)?;
        let labels = parcellation.conte69_labels();
        let files = ["brainspace/LICENSE", "enigma/LICENSE", file, labels.as_str()].map(str::to_owned);
        self.get_files(REFERENCE_MAPS.name, &files, progress)?;
        let (values, labels) = (read_vector(self.folder.join(file))?, read_vector(self.folder.join(labels))?);
        let by_parcel = by_parcel(&values, &labels, parcellation);
        Ok(Vec::from_iter(
            parcels.iter().map(|parcel| parcel.map_or_else(Vec::new, |at| by_parcel[at].clone())),
        ))
    }
}

/// The values within each cortical parcel. The left hemisphere has the first half of the vertices and of the parcels.
/// A label on the wrong side does not count: Glasser's file has the last left label on some right vertices.
fn by_parcel(values: &Array1<f64>, labels: &Array1<f64>, parcellation: Parcellation) -> Vec<Vec<f64>> {
    let count = parcellation.cortical_parcels();
    let mut parcels = vec![Vec::new(); count];
    for (vertex, (&value, &label)) in values.iter().zip(labels).enumerate() {
        if let Some(parcel) = parcellation.parcel_of_label(label as usize)
            && (2 * parcel < count) == (2 * vertex < labels.len())
            && !value.is_nan()
        {
            parcels[parcel].push(value);
        }
    }
    parcels
}

/// The class with the most vertices, the first among equals, and its share of those that have a class. The codes
/// count the classes from 1.
fn most_common(codes: &[f64], classes: &[&'static str]) -> Option<(&'static str, f64)> {
    let count = |class: usize| codes.iter().filter(|&&code| code as usize == class + 1).count();
    let largest = (0..classes.len()).rev().max_by_key(|&class| count(class))?;
    let total: usize = (0..classes.len()).map(count).sum();
    (total > 0).then(|| (classes[largest], count(largest) as f64 / total as f64))
}

fn tell_uncovered(name: &str, atlas: &Atlas, lacks_value: impl Fn(usize) -> bool, progress: &Progress) {
    let lacking = Vec::from_iter((0..atlas.len()).filter(|&at| lacks_value(at)).map(|at| &atlas.names()[at]));
    if !lacking.is_empty() {
        let text =
            format!("there is no value for {}: {}", counted(lacking.len(), "region"), some_of(&lacking));
        progress.tell(Note::new(NoteKind::LeftOut, text).about(name));
    }
}

#[cfg(test)]
mod tests {
    use ndarray::arr1;

    use super::*;

    #[test]
    fn a_parcel_has_the_values_of_its_label_on_its_own_side() {
        let values = arr1(&[1.0, 2.0, f64::NAN, 4.0, 5.0, 6.0, 7.0, 8.0]);
        let labels = arr1(&[2.0, 1.0, 1.0, 0.0, 2.0, 3.0, 3.0, 0.0]);
        let expected = [vec![2.0], vec![1.0], vec![6.0, 7.0], vec![]];
        assert_eq!(by_parcel(&values, &labels, Parcellation::Schaefer(4)), expected);
    }

    #[test]
    fn desikans_labels_skip_the_corpus_callosum() {
        let parcel = |label| Parcellation::Desikan { subcortex: false }.parcel_of_label(label);
        assert_eq!([0, 4, 39, 71].map(parcel), [None; 4]);
        assert_eq!([1, 3, 5, 35, 36, 40, 70].map(parcel), [0, 2, 3, 33, 34, 37, 67].map(Some));
    }

    #[test]
    fn the_medial_wall_is_no_class() {
        assert_eq!(most_common(&[0.0, 0.0, 0.0, 0.0, 2.0, 2.0, 2.0, 1.0], &["a", "b"]), Some(("b", 0.75)));
        assert_eq!(most_common(&[2.0, 1.0], &["a", "b"]), Some(("a", 0.5)));
        assert_eq!(most_common(&[0.0], &["a", "b"]), None);
    }
}

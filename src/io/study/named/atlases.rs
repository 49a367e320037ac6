//! The named atlases, built from the ENIGMA Toolbox's surfaces and annotations.

use std::collections::BTreeMap;

use super::catalogue::{CORTEX, NETWORK_SOURCE, Parcellation, SPHERE, SUBCORTEX, Source, both_sides};
use super::schaefer::{order_of_17, with_17_networks};
use super::{CatalogueEntry, DataCache};
use crate::data::{Atlas, Column, Hemisphere, ParcellatedSurface, Table};
use crate::io::study::atlas::centroid;
use crate::io::{SurfaceFiles, atlas_from_surfaces, read_surface, read_table};
use crate::{Note, NoteKind, Progress, Result};

/// The subcortical structures, as ENIGMA's matrices name them after `L` or `R`.
const STRUCTURES: [&str; 7] = ["accumb", "amyg", "caud", "hippo", "pal", "put", "thal"];

/// The subcortical meshes hold one structure after another, and these are the vertices at which each ends. The
/// lateral ventricle comes last, and is not a region.
const STRUCTURE_ENDS: [(Hemisphere, &str, [usize; 7]); 2] = [
    (Hemisphere::Left, "L", [867, 2286, 5298, 9082, 10528, 14531, 18257]),
    (Hemisphere::Right, "R", [838, 2295, 5503, 9245, 10618, 14489, 18188]),
];

impl DataCache {
    /// A named atlas, with centroids, networks, sphere coordinates and surfaces.
    pub fn atlas(&self, name: &str, progress: &Progress) -> Result<Atlas> {
        let entry = CatalogueEntry::find(name, "atlas or file", CatalogueEntry::is_atlas)?;
        self.get(entry.name, progress)?;
        progress.tell(
            Note::new(NoteKind::Remark, format!("{}; {}", entry.credit(), entry.licence)).about(entry.name),
        );
        self.parcellation(entry, progress)
    }

    /// The atlas of an entry whose files are here.
    pub(super) fn parcellation(&self, entry: &CatalogueEntry, progress: &Progress) -> Result<Atlas> {
        let Source::Enigma(parcellation) = entry.source else { return Atlas::unnamed(entry.regions) };
        let mut atlas = self.cortex(parcellation)?;
        let name = entry.name.trim_start_matches("hcp_");
        if let Some(file) = parcellation.table_of_17() {
            atlas = with_17_networks(&atlas, &read_table(self.folder.join(file))?)?;
        }
        if parcellation.borrows_networks() {
            atlas = with_borrowed_networks(&atlas, &self.cortex(NETWORK_SOURCE)?)?;
            let text = "networks are approximate, by the largest overlap with Schaefer's";
            progress.tell(Note::new(NoteKind::Caveat, text).about(name));
        }
        if parcellation == (Parcellation::Desikan { subcortex: true }) {
            atlas = self.with_subcortex(&atlas)?;
        }
        Ok(atlas.named(name))
    }

    /// For each cortical region of a named atlas, its index in the annotations.
    pub(super) fn annotation_order(&self, parcellation: Parcellation) -> Result<Vec<usize>> {
        match parcellation.table_of_17() {
            Some(file) => order_of_17(&read_table(self.folder.join(file))?),
            None => Ok((0..parcellation.cortical_parcels()).collect()),
        }
    }

    fn cortex(&self, parcellation: Parcellation) -> Result<Atlas> {
        let here = |files: [String; 2]| Vec::from(files.map(|file| self.folder.join(file)));
        atlas_from_surfaces(&SurfaceFiles {
            label_map: None,
            surfaces: here(both_sides(CORTEX)),
            labels: here(parcellation.annotations()),
            spheres: here(both_sides(SPHERE)),
        })
    }

    fn with_subcortex(&self, cortex: &Atlas) -> Result<Atlas> {
        let (mut surfaces, mut names, mut sides, mut points) =
            (cortex.surfaces().to_vec(), Vec::new(), Vec::new(), Vec::new());
        for ((hemisphere, side, ends), file) in STRUCTURE_ENDS.into_iter().zip(both_sides(SUBCORTEX)) {
            let surface = read_surface(self.folder.join(file))?;
            let mut labels = Vec::new();
            for (structure, end) in STRUCTURES.into_iter().zip(ends) {
                points.push(centroid(surface.vertices().iter().take(end).skip(labels.len())));
                labels.resize(end, Some(cortex.len() + names.len()));
                names.push(Some(format!("{side}{structure}")));
                sides.push(Some(side.to_owned()));
            }
            labels.resize(surface.vertices().len(), None);
            surfaces.push(ParcellatedSurface { hemisphere, subcortical: true, surface, labels });
        }
        let rows = cortex.len() + names.len();
        let extended = |name| {
            let mut column = cortex.regions().column(name)?;
            match (&mut column, name, ["x", "y", "z"].iter().position(|axis| *axis == name)) {
                (Column::Text(texts), "name", _) => texts.extend(names.clone()),
                (Column::Text(texts), "hemisphere", _) => texts.extend(sides.clone()),
                (Column::Text(texts), ..) => texts.resize(rows, Some("Subcortex".to_owned())),
                (Column::Numbers(values), _, Some(axis)) => {
                    values.extend(points.iter().map(|point| point[axis]))
                }
                (Column::Numbers(values), ..) => values.resize(rows, f64::NAN),
                _ => {}
            }
            Ok((name, column))
        };
        let columns = cortex.regions().columns().into_iter().map(extended).collect::<Result<Vec<_>>>()?;
        Atlas::new(Table::new(columns)?)?.with_surfaces(surfaces)
    }
}

/// Gives each region the network of `source` that has most of its vertices, and that share as `network_overlap`.
fn with_borrowed_networks(atlas: &Atlas, source: &Atlas) -> Result<Atlas> {
    let networks = source.regions().text("network")?;
    let mut counts = vec![BTreeMap::<&Option<String>, usize>::new(); atlas.len()];
    for (ours, theirs) in atlas.surfaces().iter().zip(source.surfaces()) {
        for (region, parcel) in
            ours.labels.iter().zip(&theirs.labels).filter_map(|(region, parcel)| region.zip(*parcel))
        {
            *counts[region].entry(&networks[parcel]).or_insert(0) += 1;
        }
    }
    let largest = |counts: &BTreeMap<&Option<String>, usize>| match counts
        .iter()
        .max_by_key(|&(_, count)| count)
    {
        Some((&network, &count)) => (network.clone(), count as f64 / counts.values().sum::<usize>() as f64),
        None => (None, f64::NAN),
    };
    let (networks, overlaps): (Vec<Option<String>>, Vec<f64>) = counts.iter().map(largest).unzip();
    let regions =
        atlas.regions().with_column("network", networks)?.with_column("network_overlap", overlaps)?;
    Atlas::new(regions)?.with_surfaces(atlas.surfaces().to_vec())
}

//! Which named atlas some regions come from.

use super::catalogue::{Parcellation, Source};
use super::schaefer::is_schaefer_name;
use super::{CATALOGUE, CatalogueEntry, DataCache};
use crate::data::{Atlas, positions_among};
use crate::{Error, Progress, Result};

/// An atlas's regions as parcels of a named atlas.
pub(super) struct Recognised {
    pub parcellation: Parcellation,
    /// Each region's index in the parcellation's annotations, if it is on the cortex.
    pub parcels: Vec<Option<usize>>,
}

impl DataCache {
    /// Finds the regions of `atlas` by name: in the atlas whose name it bears, or else in any named one.
    pub(super) fn recognise(&self, atlas: &Atlas, progress: &Progress) -> Result<Recognised> {
        let parcels = atlas.names().iter().filter(|name| is_schaefer_name(name)).count();
        let has_17 = atlas.names().iter().any(|name| name.starts_with("17"));
        let is_possible = |parcellation: Parcellation| match parcellation {
            Parcellation::Schaefer(count) => !has_17 && (1..=count).contains(&parcels),
            Parcellation::Schaefer17(count) => has_17 && (1..=count).contains(&parcels),
            _ => parcels == 0 && atlas.has_names(),
        };
        let own = CATALOGUE.iter().find(|entry| entry.is_atlas() && atlas.name() == Some(entry.name));
        let is_candidate = |entry: &&CatalogueEntry| entry.is_atlas() && own.is_none_or(|own| own == *entry);
        for entry in CATALOGUE.iter().filter(is_candidate) {
            let Source::Enigma(parcellation) = entry.source else { continue };
            if !is_possible(parcellation) {
                continue;
            }
            self.get(entry.name, progress)?;
            let named = self.parcellation(entry, &Progress::default())?;
            if let Some(regions) = regions_within(atlas, &named, own.is_some()) {
                let order = self.annotation_order(parcellation)?;
                let parcel = |region: Option<usize>| order.get(region?).copied();
                return Ok(Recognised { parcellation, parcels: regions.into_iter().map(parcel).collect() });
            }
        }
        Err(Error::data("the atlas's regions are not recognisably those of a named atlas").with_help(
            "put the cohort on one before selecting regions, as in `c.with_atlas(atlas(\"schaefer200\"))`; \
             `datasets()` lists them, and `read_map` reads a map for any other atlas",
        ))
    }
}

/// Each region's index in `named`, if `atlas` holds all of that atlas or is a part of it. Schaefer's names recur at
/// every resolution, so a part of those must be known to be `from_named`, or have its centroids.
fn regions_within(atlas: &Atlas, named: &Atlas, from_named: bool) -> Option<Vec<Option<usize>>> {
    let regions = positions_among(atlas.names(), named.names());
    let found = regions.iter().flatten().count();
    let is_schaefer = |at: usize| is_schaefer_name(&atlas.names()[at]);
    if (0..atlas.len()).any(|at| is_schaefer(at) && regions[at].is_none()) {
        return None;
    }
    let has_its_centroids = || match (atlas.coordinates(), named.coordinates()) {
        (Ok(ours), Ok(theirs)) => ours
            .indexed_iter()
            .all(|((at, axis), x)| regions[at].is_none_or(|region| (x - theirs[[region, axis]]).abs() < 0.1)),
        _ => false,
    };
    let is_part = found == atlas.len() && (from_named || !is_schaefer(0) || has_its_centroids());
    (found == named.len() || is_part).then_some(regions)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::data::{Column, Table};

    /// Regions that lie one after another from `start`.
    fn atlas(names: &str, start: f64) -> Atlas {
        let places = || (0..names.split(' ').count()).map(|at| start + at as f64).collect::<Column>();
        let columns =
            [("name", names.split(' ').collect()), ("x", places()), ("y", places()), ("z", places())];
        Atlas::new(Table::new(columns).unwrap()).unwrap()
    }

    #[test]
    fn a_part_or_a_whole_is_recognised_and_an_overlap_is_not() {
        let within = |names| regions_within(&atlas(names, 0.0), &atlas("L_a L_b R_a", 0.0), false);
        assert_eq!(within("ctx-rh-a A_L"), Some(vec![Some(2), Some(0)]));
        assert_eq!(within("R_a stem L_b L_a"), Some(vec![Some(2), None, Some(1), Some(0)]));
        assert_eq!(within("L_a L_c"), None);
    }

    #[test]
    fn schaefers_names_alone_do_not_tell_the_resolution_of_a_part() {
        let named = atlas("7Networks_LH_Vis_1 7Networks_LH_Vis_2", 0.0);
        let (here, elsewhere) = (atlas("7Networks_LH_Vis_2", 1.0), atlas("7Networks_LH_Vis_2", 9.0));
        assert_eq!(regions_within(&here, &named, false), Some(vec![Some(1)]));
        assert_eq!(regions_within(&elsewhere, &named, true), Some(vec![Some(1)]));
        assert_eq!(regions_within(&elsewhere, &named, false), None);
        let finer = atlas("7Networks_LH_Vis_1 7Networks_LH_Vis_2 7Networks_LH_Vis_3", 0.0);
        assert_eq!(regions_within(&finer, &named, false), None);
    }
}

//! Null models for regional maps.

use std::fmt;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, Axis};

use super::null_test::require_size;
use super::{MoranOptions, SpinOptions, VariogramOptions, moran, spins, variogram};
use crate::data::Atlas;
use crate::error::ensure;
use crate::options::options;
use crate::{Progress, Result, rng};

options! {
    /// Options of [`null_maps`] and [`permutations`].
    pub struct NullMapOptions {
        /// The number of null maps.
        pub n: usize = 1000,
        /// The random seed.
        pub seed: u64 = 0,
    }
}

/// A way to randomise any map on one atlas.
#[derive(Debug, Clone, PartialEq)]
pub struct NullMaps {
    pub(super) atlas: Atlas,
    pub(super) n: usize,
    pub(super) generator: Arc<Generator>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Generator {
    /// For each null map, the region whose value each region takes.
    Reordering { name: String, sources: Vec<Vec<Option<u16>>> },
    /// With the seed.
    Permutations(u64),
    /// With the distances.
    Moran(Array2<f64>, MoranOptions),
    /// With the distances.
    Variogram(Array2<f64>, VariogramOptions),
}

/// One map's null maps.
#[derive(Debug, Clone, PartialEq)]
pub struct Surrogates {
    /// The map. Regions that the null model leaves out are missing.
    pub map: Array1<f64>,
    /// Null maps × regions.
    pub maps: Arc<Array2<f64>>,
    /// The null model's name.
    pub model: String,
}

/// The null model that suits an atlas: [`spins`] if it has a sphere, and otherwise [`moran`].
pub fn null_maps(atlas: &Atlas, options: &NullMapOptions, progress: &Progress) -> Result<NullMaps> {
    let NullMapOptions { n, seed } = *options;
    if atlas.sphere().is_some_and(|points| points.iter().any(|x| x.is_finite())) {
        spins(atlas, &SpinOptions { n, seed, ..SpinOptions::default() }, progress)
    } else {
        moran(atlas, &MoranOptions { n, seed, ..MoranOptions::default() })
    }
}

/// Plain shuffles of the regions. They ignore that neighbours are alike, so their p is too small for smooth maps.
pub fn permutations(atlas: &Atlas, options: &NullMapOptions) -> Result<NullMaps> {
    NullMaps::new(atlas, options.n, |_| Ok(Generator::Permutations(options.seed)))
}

impl NullMaps {
    /// `generator` gets the indices of the null maps.
    pub(super) fn new(
        atlas: &Atlas,
        n: usize,
        generator: impl FnOnce(&[usize]) -> Result<Generator>,
    ) -> Result<Self> {
        let (regions, most) = (atlas.len(), crate::data::MAX_REGIONS);
        ensure!(regions <= most, limit, "the atlas has {regions} regions; the limit is {most}");
        require_size(n, regions)?;
        Ok(Self { atlas: atlas.clone(), n, generator: Arc::new(generator(&Vec::from_iter(0..n))?) })
    }

    /// The atlas.
    pub fn atlas(&self) -> &Atlas {
        &self.atlas
    }

    /// The null model's name.
    pub fn name(&self) -> &str {
        match &*self.generator {
            Generator::Reordering { name, .. } => name,
            Generator::Permutations(_) => "plain permutations",
            Generator::Moran(..) => "Moran null maps",
            Generator::Variogram(..) => "variogram null maps",
        }
    }

    /// The null maps of `map`. A missing value turns with a spin, and stays in place under the other models.
    pub fn surrogates(&self, map: ArrayView1<f64>, progress: &Progress) -> Result<Surrogates> {
        self.require_map(map)?;
        let members = Vec::from_iter(0..self.n);
        let present = Vec::from_iter((0..map.len()).filter(|&region| !map[region].is_nan()));
        let values = map.select(Axis(0), &present);
        let among_present =
            |distances: &Array2<f64>| distances.select(Axis(0), &present).select(Axis(1), &present);
        let drawn = match &*self.generator {
            Generator::Reordering { sources, .. } => return Ok(self.reordered(map, sources)),
            Generator::Permutations(seed) => {
                let order =
                    |index| rng::permutation(values.len(), &mut rng::stream(*seed, "permutations", index));
                members.iter().map(|&index| values.select(Axis(0), &order(index))).collect()
            }
            Generator::Moran(distances, options) => {
                moran::draw(values.view(), among_present(distances).view(), options, &members, progress)?
            }
            Generator::Variogram(distances, options) => {
                variogram::draw(values.view(), among_present(distances).view(), options, &members, progress)?
            }
        };
        let mut maps = Array2::from_elem((drawn.len(), map.len()), f64::NAN);
        for (mut row, values) in maps.rows_mut().into_iter().zip(drawn) {
            present.iter().zip(values).for_each(|(&region, value)| row[region] = value);
        }
        Ok(Surrogates { map: map.to_owned(), maps: Arc::new(maps), model: self.name().to_owned() })
    }

    fn reordered(&self, map: ArrayView1<f64>, sources: &[Vec<Option<u16>>]) -> Surrogates {
        let value = |(draw, region): (usize, usize)| {
            sources[draw][region].map_or(f64::NAN, |from| map[usize::from(from)])
        };
        let covered = |region: usize| sources.first().is_none_or(|first| first[region].is_some());
        Surrogates {
            map: Array1::from_shape_fn(
                map.len(),
                |region| if covered(region) { map[region] } else { f64::NAN },
            ),
            maps: Arc::new(Array2::from_shape_fn((sources.len(), map.len()), value)),
            model: self.name().to_owned(),
        }
    }

    pub(super) fn require_map(&self, map: ArrayView1<f64>) -> Result<()> {
        let (found, regions) = (map.len(), self.atlas.len());
        ensure!(found == regions, data, "the map has {found} values; the null model has {regions} regions");
        ensure!(!map.iter().any(|x| x.is_infinite()), data, "the map has infinite values");
        let present = map.iter().filter(|x| !x.is_nan()).count();
        ensure!(present >= 4, data, "the map has only {present} values that are not missing");
        Ok(())
    }
}

impl fmt::Display for NullMaps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Null maps: {} {} · {} regions", self.n, self.name(), self.atlas.len())
    }
}

impl fmt::Display for Surrogates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Surrogates: {} {} of one map · {} regions", self.maps.nrows(), self.model, self.map.len())
    }
}

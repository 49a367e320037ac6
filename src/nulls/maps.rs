//! Null models for regional maps.

use std::fmt;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, Axis};

use super::spins::Spinner;
use super::{Ensemble, MoranOptions, NullPlan, SpinOptions, VariogramOptions};
use crate::data::{Atlas, MAX_REGIONS};
use crate::error::ensure;
use crate::io::Shard;
use crate::options::options;
use crate::{Note, NoteKind, Progress, Result, rng};

options! {
    /// Options of [`null_maps`] and [`permutations`].
    pub struct NullMapOptions {
        /// The number of null maps.
        pub n: usize = 1000,
        /// The random seed.
        pub seed: u64 = 0,
        /// The part to make here, as "I/N".
        pub shard: Option<Shard> = None,
    }
}

/// A way to randomise any map on one atlas.
#[derive(Debug, Clone, PartialEq)]
pub struct NullMaps {
    atlas: Atlas,
    plan: NullPlan,
    generator: Arc<Generator>,
}

#[derive(Debug, Clone, PartialEq)]
enum Generator {
    Spins(Box<Spinner>),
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
    pub(super) plan: NullPlan,
}

/// The null model that suits an atlas: [`spins`] if it has a sphere, and otherwise [`moran`].
pub fn null_maps(atlas: &Atlas, options: &NullMapOptions, progress: &Progress) -> Result<NullMaps> {
    let NullMapOptions { n, seed, shard } = *options;
    if atlas.sphere().is_some_and(|points| points.iter().any(|x| x.is_finite())) {
        spins(atlas, &SpinOptions { n, seed, shard, ..SpinOptions::default() }, progress)
    } else {
        moran(atlas, &MoranOptions { n, seed, shard, ..MoranOptions::default() })
    }
}

/// Random rotations of the atlas's sphere, mirrored between the hemispheres. Regions off the cortex are left out.
pub fn spins(atlas: &Atlas, options: &SpinOptions, progress: &Progress) -> Result<NullMaps> {
    let SpinOptions { n, method, best_of, shard, .. } = *options;
    let spinner = Spinner::new(atlas, options)?;
    match atlas.len() - spinner.regions().count() {
        0 => {}
        off => progress.tell(Note::new(
            NoteKind::LeftOut,
            format!("spins leave out {off} regions that are not on the cortical sphere"),
        )),
    }
    let (mut model, mut job) = (format!("{method} spins"), serde_json::json!(options));
    if best_of > 1 {
        model += &format!(" (each the best of {best_of})");
    } else if let Some(job) = job.as_object_mut() {
        // Stored shards of plain spins have no such key, and must still be of the same job.
        job.retain(|key, _| key != "best_of");
    }
    let plan = NullPlan::new(&model, n, shard, atlas.len(), job)?;
    NullMaps::new(atlas, plan, || Ok(Generator::Spins(Box::new(spinner))))
}

/// Null maps with a map's mean, variance and Moran's I, under weights of 1 / distance.
pub fn moran(atlas: &Atlas, options: &MoranOptions) -> Result<NullMaps> {
    let plan = NullPlan::new("Moran null maps", options.n, options.shard, 0, serde_json::json!(options))?;
    NullMaps::new(atlas, plan, || Ok(Generator::Moran(atlas.distances()?, options.clone())))
}

/// Null maps made by shuffling a map, smoothing it, and adding noise until its variogram is the original's.
pub fn variogram(atlas: &Atlas, options: &VariogramOptions) -> Result<NullMaps> {
    options.require_valid()?;
    let plan = NullPlan::new("variogram null maps", options.n, options.shard, 0, serde_json::json!(options))?;
    NullMaps::new(atlas, plan, || Ok(Generator::Variogram(atlas.distances()?, options.clone())))
}

/// Plain shuffles of the regions. They ignore that neighbours are alike, so their p is too small for smooth maps.
pub fn permutations(atlas: &Atlas, options: &NullMapOptions) -> Result<NullMaps> {
    let plan = NullPlan::new("plain permutations", options.n, options.shard, 0, serde_json::json!(options))?;
    NullMaps::new(atlas, plan, || Ok(Generator::Permutations(options.seed)))
}

impl NullMaps {
    fn new(atlas: &Atlas, plan: NullPlan, generator: impl FnOnce() -> Result<Generator>) -> Result<Self> {
        let regions = atlas.len();
        ensure!(regions <= MAX_REGIONS, limit, "the atlas has {regions} regions; the limit is {MAX_REGIONS}");
        let places = [atlas.coordinates().ok(), atlas.sphere()];
        let generator = Arc::new(generator()?);
        Ok(Self {
            atlas: atlas.clone(),
            plan: plan.depending_on("atlas", places.iter().flatten().flatten()),
            generator,
        })
    }

    /// The atlas.
    pub fn atlas(&self) -> &Atlas {
        &self.atlas
    }

    /// Which nulls these are.
    pub fn plan(&self) -> &NullPlan {
        &self.plan
    }

    /// The null maps of `map`. A missing value turns with a spin, and stays in place under the other models.
    pub fn surrogates(&self, map: ArrayView1<f64>, progress: &Progress) -> Result<Surrogates> {
        self.require_map(map)?;
        self.plan.require_memory(map.len())?;
        let (members, plan) = (self.plan.indices(), self.plan.depending_on("map", map));
        let present = Vec::from_iter((0..map.len()).filter(|&region| !map[region].is_nan()));
        let values = map.select(Axis(0), &present);
        let among_present =
            |distances: &Array2<f64>| distances.select(Axis(0), &present).select(Axis(1), &present);
        let drawn = match &*self.generator {
            Generator::Spins(spinner) => {
                let maps = Arc::new(spinner.spin(map, members, progress)?);
                return Ok(Surrogates { map: self.covered(map), maps, plan });
            }
            Generator::Permutations(seed) => {
                let order =
                    |index| rng::permutation(values.len(), &mut rng::stream(*seed, "permutations", index));
                members.iter().map(|&index| values.select(Axis(0), &order(index))).collect()
            }
            Generator::Moran(distances, options) => super::moran::draw(
                values.view(),
                among_present(distances).view(),
                options,
                members,
                progress,
            )?,
            Generator::Variogram(distances, options) => super::variogram::draw(
                values.view(),
                among_present(distances).view(),
                options,
                members,
                progress,
            )?,
        };
        let mut maps = Array2::from_elem((drawn.len(), map.len()), f64::NAN);
        for (mut row, values) in maps.rows_mut().into_iter().zip(drawn) {
            present.iter().zip(values).for_each(|(&region, value)| row[region] = value);
        }
        Ok(Surrogates { map: map.to_owned(), maps: Arc::new(maps), plan })
    }

    /// `map`, missing in the regions that the null model leaves out.
    pub(super) fn covered(&self, map: ArrayView1<f64>) -> Array1<f64> {
        let Generator::Spins(spinner) = &*self.generator else { return map.to_owned() };
        let mut covered = Array1::from_elem(map.len(), f64::NAN);
        spinner.regions().for_each(|region| covered[region] = map[region]);
        covered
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

impl Ensemble for Surrogates {
    type Member = Array1<f64>;

    fn plan(&self) -> &NullPlan {
        &self.plan
    }

    fn original(&self) -> Array1<f64> {
        self.map.clone()
    }

    fn member(&self, place: usize, _: &Progress) -> Result<Array1<f64>> {
        self.plan.index(place).map(|_| self.maps.row(place).to_owned())
    }
}

impl fmt::Display for NullMaps {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Null model: {} · {} regions", self.plan, self.atlas.len())
    }
}

impl fmt::Display for Surrogates {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Surrogates of one map: {} · {} regions", self.plan, self.map.len())
    }
}

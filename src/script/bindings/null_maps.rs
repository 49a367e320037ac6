//! Null maps, and tests of regional maps.

use super::prelude::*;
use crate::nulls::{
    self, CompareOptions, MapComparison, MoranOptions, NullMapOptions, NullMaps, NullTest, SpinOptions,
    Surrogates, TestOptions, VariogramOptions,
};
use crate::options::options;
use crate::plot::{HistogramOptions, ScatterOptions};

script_type!(
    NullMaps,
    "NullMaps",
    regions = |nulls| nulls.atlas().names(),
    save = |_, _| Err(Error::argument("a null model is a recipe, with no maps of its own to save")
        .with_help("save one map's null maps: nulls.surrogates(map).save(path)"))
);

script_type!(Surrogates, "Surrogates", save = |surrogates, path| surrogates.save(path));

script_type!(MapComparison, "MapComparison", save = |result, path| result.summary()?.save(path));

options! {
    /// `surrogates` has only an option that is not plain data.
    pub struct SurrogateOptions {}
}

bindings!(
    impl NullMaps {
        /// The number of null maps, in this shard if it is one.
        const len: usize = |nulls| nulls.plan().count();
        /// The null model's name.
        const model: &str = |nulls| nulls.plan().model();
    }

    impl Surrogates {
        /// Null maps × regions.
        const maps: &Matrix = |s| &*s.maps;
    }

    impl MapComparison {
        /// The correlation.
        const r: f64 = |c| c.r;
        /// Its p against the null maps.
        const p: f64 = |c| c.p;
        /// The null correlations.
        const nulls: &Vector = |c| &c.nulls;
        /// The number of regions that both maps have.
        const regions: usize = |c| c.regions;
        /// The null model's name.
        const model: &str = |c| &c.model;
    }

    /// Null maps by random rotations of the atlas's sphere, mirrored between the hemispheres.
    ///
    /// They give too many false positives on maps that are smooth through the volume, and `best_of: 10` corrects that.
    ///
    /// ```rhai
    /// spins(demo_cohort(#{ subjects: 12, regions: 30 }).atlas, #{ n: 100, method: "vasa" })
    /// ```
    fn spins(atlas: &Atlas, options: Options<SpinOptions>, progress: &Progress) -> Result<NullMaps> {
        nulls::spins(atlas, &options, progress)
    }

    /// Null maps by Moran spectral randomisation, which keep a map's mean, variance and Moran's I.
    ///
    /// ```rhai
    /// moran(demo_cohort(#{ subjects: 12, regions: 30 }).atlas, #{ n: 100 })
    /// ```
    fn moran(atlas: &Atlas, options: Options<MoranOptions>) -> Result<NullMaps> {
        nulls::moran(atlas, &options)
    }

    /// Null maps that match a map's variogram.
    ///
    /// ```rhai
    /// variogram(demo_cohort(#{ subjects: 12, regions: 30 }).atlas, #{ n: 100, resample: true })
    /// ```
    fn variogram(atlas: &Atlas, options: Options<VariogramOptions>) -> Result<NullMaps> {
        nulls::variogram(atlas, &options)
    }

    /// The null maps that suit an atlas: spins if it has a sphere, and otherwise Moran's.
    ///
    /// ```rhai
    /// null_maps(demo_cohort(#{ subjects: 12, regions: 30 }).atlas).model
    /// ```
    fn null_maps(atlas: &Atlas, options: Options<NullMapOptions>, progress: &Progress) -> Result<NullMaps> {
        nulls::null_maps(atlas, &options, progress)
    }

    /// Plain shuffles of the regions. They ignore smoothness, so they serve to show how much it matters.
    ///
    /// ```rhai
    /// permutations(demo_cohort(#{ subjects: 12, regions: 30 }).atlas, #{ n: 100 })
    /// ```
    fn permutations(atlas: &Atlas, options: Options<NullMapOptions>) -> Result<NullMaps> {
        nulls::permutations(atlas, &options)
    }

    /// Draws one map's null maps, to look at, save, or use in several tests.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// moran(c.atlas, #{ n: 100 }).surrogates(c.sc(0).strength()).maps
    /// ```
    #[extra("out", "A folder to keep them in. If they are there already, they are read and not drawn again.")]
    fn surrogates(nulls: &NullMaps, map: &Vector, options: Options<SurrogateOptions>, progress: &Progress) -> Result<Surrogates> {
        nulls.surrogates_in(map.view(), options.extra::<PathBuf>("out")?.as_deref(), progress)
    }

    /// Whether two maps are more alike than smooth maps are by chance.
    ///
    /// The first map is randomised; its surrogates can stand in for it and the null model. Missing regions are left out.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// compare_maps(c.sc(0).strength(), gradients(c.mean_fc()).principal, spins(c.atlas))
    /// ```
    fn compare_maps(x: &Vector, y: &Vector, nulls: &NullMaps, options: Options<CompareOptions>, progress: &Progress) -> Result<MapComparison> {
        nulls::compare_maps(x.view(), y.view(), nulls, &options, progress)
    }

    fn compare_maps(x: &Surrogates, y: &Vector, options: Options<CompareOptions>, progress: &Progress) -> Result<MapComparison> {
        x.compare_maps(y.view(), &options, progress)
    }

    /// Tests each network's mean of a map against null maps, with three corrections.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// network_means(c.sc(0).strength(), spins(c.atlas)).summary
    /// ```
    fn network_means(map: &Vector, nulls: &NullMaps, options: Options<TestOptions>, progress: &Progress) -> Result<NullTest> {
        nulls::network_means(map.view(), nulls, &options, progress)
    }

    fn network_means(map: &Surrogates, atlas: &Atlas, options: Options<TestOptions>) -> Result<NullTest> {
        map.network_means(atlas, &options)
    }

    /// The second of two compared maps against the first, with the fit and the null p.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// let test = compare_maps(gradients(c.mean_fc()).principal, c.sc(0).strength(), spins(c.atlas));
    /// test.plot(#{ x_label: "gradient 1", y_label: "strength" })
    /// ```
    fn plot(comparison: &MapComparison, options: Options<ScatterOptions>, progress: &Progress) -> Result<Figure> {
        options.tell_always_on("fit", progress);
        comparison.plot(&options)
    }

    /// The null correlations of two maps, with the observed one.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// compare_maps(c.sc(0).strength(), c.sc(1).strength(), moran(c.atlas)).plot_nulls()
    /// ```
    fn plot_nulls(comparison: &MapComparison, options: Options<HistogramOptions>) -> Result<Figure> {
        comparison.plot_nulls(&options)
    }
);

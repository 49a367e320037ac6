//! What the release has in `connectolab::nulls`.

use super::*;

calls! {
    <U as Ensemble>::plan => [U: Ensemble] (this: &U) -> &NullPlan;
    <U as Ensemble>::original => [U: Ensemble] (this: &U) -> U::Member;
    <U as Ensemble>::member => [U: Ensemble] (this: &U, place: usize, progress: &Progress) ->
        Result<U::Member>;
    MapComparison::summary => (this: &MapComparison) -> Result<Table>;
    MapComparison::evcxr_display => (this: &MapComparison);
    MapComparison::plot => (this: &MapComparison, options: &ScatterOptions) -> Result<Figure>;
    MapComparison::plot_nulls => (this: &MapComparison, options: &HistogramOptions) -> Result<Figure>;
    MergedNulls::merge => (shards: Vec<ShardFile>, progress: &Progress) -> Result<MergedNulls>;
    NullMaps::atlas => (this: &NullMaps) -> &Atlas;
    NullMaps::plan => (this: &NullMaps) -> &NullPlan;
    NullMaps::surrogates => (this: &NullMaps, map: ArrayView1<'_, f64>, progress: &Progress) ->
        Result<Surrogates>;
    NullMaps::surrogates_in => (this: &NullMaps, map: ArrayView1<'_, f64>, out: Option<&Path>, progress:
        &Progress) -> Result<Surrogates>;
    NullMaps::evcxr_display => (this: &NullMaps);
    NullNetworks::summary => (this: &NullNetworks, progress: &Progress) -> Result<Table>;
    NullNetworks::save => (this: &NullNetworks, path: impl AsRef<Path>, progress: &Progress) -> Result<()>;
    NullNetworks::evcxr_display => (this: &NullNetworks);
    NullPlan::model => (this: &NullPlan) -> &str;
    NullPlan::count => (this: &NullPlan) -> usize;
    NullPlan::indices => (this: &NullPlan) -> &[usize];
    NullPlan::is_whole => (this: &NullPlan) -> bool;
    NullTest::plan => (this: &NullTest) -> &NullPlan;
    NullTest::labels => (this: &NullTest) -> Result<Vec<String>>;
    NullTest::save => (this: &NullTest, path: impl AsRef<Path>) -> Result<()>;
    NullTest::evcxr_display => (this: &NullTest);
    NullTest::plot_nulls => (this: &NullTest, index: usize, options: &HistogramOptions) -> Result<Figure>;
    NullTest::plot => (this: &NullTest, options: &BarOptions) -> Result<Figure>;
    Rewired::evcxr_display => (this: &Rewired);
    Shuffles::evcxr_display => (this: &Shuffles);
    Surrogates::compare_maps => (this: &Surrogates, y: ArrayView1<'_, f64>, options: &CompareOptions,
        progress: &Progress) -> Result<MapComparison>;
    Surrogates::network_means => (this: &Surrogates, atlas: &Atlas, options: &TestOptions) ->
        Result<NullTest>;
    Surrogates::save => (this: &Surrogates, path: impl AsRef<Path>) -> Result<()>;
    Surrogates::evcxr_display => (this: &Surrogates);
    nulls::compare_maps => (x: ArrayView1<'_, f64>, y: ArrayView1<'_, f64>, nulls: &NullMaps, options:
        &CompareOptions, progress: &Progress) -> Result<MapComparison>;
    nulls::merge_nulls => (paths: &[impl AsRef<Path>], progress: &Progress) -> Result<MergedNulls>;
    nulls::moran => (atlas: &Atlas, options: &MoranOptions) -> Result<NullMaps>;
    nulls::network_means => (map: ArrayView1<'_, f64>, nulls: &NullMaps, options: &TestOptions, progress:
        &Progress) -> Result<NullTest>;
    nulls::null_maps => (atlas: &Atlas, options: &NullMapOptions, progress: &Progress) -> Result<NullMaps>;
    nulls::null_networks => (sc: &Sc, distances: Option<ArrayView2<'_, f64>>, options: &RewireOptions, size:
        &EnsembleOptions, progress: &Progress) -> Result<NullNetworks>;
    nulls::null_test => [E: Ensemble, S: Into<Array1<f64>>] (ensemble: &E, statistic: impl FnMut(E::Member) ->
        Result<S>, options: &TestOptions, progress: &Progress) -> Result<NullTest>;
    nulls::null_test_in => [E: Ensemble, S: Into<Array1<f64>>] (ensemble: &E, statistic: impl FnMut(E::Member)
        -> Result<S>, options: &TestOptions, out: Option<&Path>, progress: &Progress) -> Result<NullTest>;
    nulls::permutations => (atlas: &Atlas, options: &NullMapOptions) -> Result<NullMaps>;
    nulls::perturb => (sc: &Sc, options: &PerturbOptions) -> Result<Sc>;
    nulls::rewire => (sc: &Sc, distances: Option<ArrayView2<'_, f64>>, options: &RewireOptions, progress:
        &Progress) -> Result<Rewired>;
    nulls::rotate_regions => (atlas: &Atlas, rotation: ArrayView2<'_, f64>, method: SpinMethod) ->
        Result<Vec<Option<usize>>>;
    nulls::shuffles => (cohort: &Cohort, options: &ShuffleOptions) -> Result<Shuffles>;
    nulls::spins => (atlas: &Atlas, options: &SpinOptions, progress: &Progress) -> Result<NullMaps>;
    nulls::variogram => (atlas: &Atlas, options: &VariogramOptions) -> Result<NullMaps>;
}

options! {
    CompareOptions { method: Correlation, tail: Tail }
    EnsembleOptions { n: usize, shard: Option<Shard>, out: Option<PathBuf> }
    MoranOptions { n: usize, procedure: MoranProcedure, seed: u64, shard: Option<Shard> }
    NullMapOptions { n: usize, seed: u64, shard: Option<Shard> }
    PerturbOptions { kind: Perturbation, share: f64, seed: u64 }
    RewireOptions { preserve: Preserve, swaps: f64, connected: bool, steps: Option<usize>, bins: u8, seed: u64
        }
    ShuffleOptions { what: Shuffled, groups: Option<String>, n: usize, seed: u64, shard: Option<Shard> }
    SpinOptions { n: usize, method: SpinMethod, seed: u64, shard: Option<Shard> }
    TestOptions { tail: Tail }
    VariogramOptions { n: usize, neighbourhoods: Vec<f64>, reach: f64, points: usize, resample: bool, seed:
        u64, shard: Option<Shard> }
}

closed_structs! {
    MapComparison { r: f64, p: f64, nulls: Array1<f64>, x: Array1<f64>, y: Array1<f64>, line: Line, regions:
        usize, method: Correlation, model: String }
    Rewired { sc: Sc, preserve: Preserve, swaps: usize, changed: f64, degree_error: f64, strength_r: f64,
        strength_error: f64, length_error: f64, components: usize }
}

open_structs! {
    NullTest { observed: Array1<f64>, nulls: Arc<Array2<f64>>, p: Array1<f64>, summary: Table, tail: Tail }
    Surrogates { map: Array1<f64>, maps: Arc<Array2<f64>> }
}

closed_enums! {
    MergedNulls { Networks { 0: NullNetworks }, Maps { 0: Surrogates }, Test { 0: NullTest } }
    MoranProcedure { Singleton, Pair }
    Perturbation { Weights, Connections }
    Preserve { Degree, Strength, Length }
    Shuffled { Sc, Fc, Participants }
    SpinMethod { Nearest, Vasa, Hungarian }
}

implements! {
    MapComparison => [Plain + Display + IntoScript + PartialEq];
    MergedNulls => [Plain];
    MoranProcedure => [Choice];
    NullMaps => [Plain + Display + IntoScript + PartialEq];
    NullNetworks => [Plain + Display + Ensemble + IntoScript];
    NullPlan => [Plain + Display + PartialEq];
    NullTest => [Plain + Display + IntoScript + PartialEq];
    Perturbation => [Choice];
    Preserve => [Choice];
    Rewired => [Plain + Display + IntoScript + PartialEq];
    Shuffled => [Choice];
    Shuffles => [Plain + Display + Ensemble + IntoScript];
    SpinMethod => [Choice];
    Surrogates => [Plain + Display + Ensemble + IntoScript + PartialEq];
}

impl<T> Ensemble for Theirs<T>
where
    Self: Sync,
{
    type Member = Sc;
    fn plan(&self) -> &NullPlan {
        any()
    }
    fn original(&self) -> Self::Member {
        any()
    }
    fn member(&self, _: usize, _: &Progress) -> Result<Self::Member> {
        any()
    }
}

//! Null networks, shuffles, and tests of any statistic.

use super::prelude::*;
use crate::nulls::{
    self, Ensemble, EnsembleOptions, MergedNulls, NullNetworks, NullTest, PerturbOptions, RewireOptions,
    Rewired, ScrambleOptions, ShuffleOptions, Shuffles, Surrogates, TestOptions,
};
use crate::plot::{BarOptions, HistogramOptions};

script_type!(Rewired, "Rewired", save = |result, path| result.sc.save(path));

script_type!(NullNetworks, "NullNetworks");

script_type!(Shuffles, "Shuffles");

script_type!(NullTest, "NullTest", save = |test, path| test.save(path));

/// The distances between regions, from an atlas or a matrix.
pub(super) fn distances_of(geometry: &Value) -> Result<Matrix> {
    match geometry.get::<Atlas>() {
        Ok(atlas) => atlas.distances(),
        Err(_) => geometry.get().map_err(|error| error.with_help("give an atlas, or a matrix of distances")),
    }
}

/// The distances from the argument after the SC, or from the option `atlas`.
fn distances_for(geometry: Option<&Value>, options: &Options<RewireOptions>) -> Result<Option<Matrix>> {
    geometry.or(options.extra::<Value>("atlas")?.as_ref()).map(distances_of).transpose()
}

fn rewire(
    sc: &Sc,
    geometry: Option<&Value>,
    options: &Options<RewireOptions>,
    progress: &Progress,
) -> Result<Rewired> {
    nulls::rewire(sc, distances_for(geometry, options)?.as_ref().map(|d| d.view()), options, progress)
}

fn ensemble(
    sc: &Sc,
    geometry: Option<&Value>,
    options: &Options<RewireOptions>,
    progress: &Progress,
) -> Result<NullNetworks> {
    let size = EnsembleOptions {
        n: options.extra("n")?.unwrap_or(EnsembleOptions::default().n),
        shard: options.extra::<String>("shard")?.map(|shard| shard.parse()).transpose()?,
        out: options.extra("out")?,
    };
    nulls::null_networks(
        sc,
        distances_for(geometry, options)?.as_ref().map(|d| d.view()),
        options,
        &size,
        progress,
    )
}

fn test<E: Ensemble<Member: IntoScript>>(
    ensemble: &E,
    statistic: &Closure,
    options: &Options<TestOptions>,
    progress: &Progress,
) -> Result<NullTest> {
    let values = |member: E::Member| {
        let result: Value = statistic.call((member,))?;
        (result.get::<f64>().map(|number| ndarray::arr1(&[number])).or_else(|_| result.get::<Vector>()))
            .map_err(|error| error.with_help("the statistic must be a number, or a vector of numbers"))
    };
    nulls::null_test_in(ensemble, values, options, options.extra::<PathBuf>("out")?.as_deref(), progress)
}

/// A number for a test of one statistic, and otherwise a vector.
fn one_or_all(values: &Vector) -> Result<Value> {
    if values.len() == 1 { Value::new(values[0]) } else { Value::new(values) }
}

bindings!(
    impl Rewired {
        /// The null network.
        const sc: &Sc = |r| &r.sc;
        /// The swaps made.
        const swaps: usize = |r| r.swaps;
        /// The share of the original connections that are gone.
        const changed: f64 = |r| r.changed;
        /// The largest change of a region's degree, which is 0.
        const degree_error: f64 = |r| r.degree_error;
        /// Pearson's r between the strengths before and after.
        const strength_r: f64 = |r| r.strength_r;
        /// The root mean square change of strength, as a share of the mean strength.
        const strength_error: f64 = |r| r.strength_error;
        /// The Kolmogorov–Smirnov distance between the lengths before and after. Missing without an atlas.
        const length_error: f64 = |r| r.length_error;
        /// The number of connected components.
        const components: usize = |r| r.components;
    }

    impl NullNetworks {
        /// The number of networks, in this shard if it is one.
        const len: usize = |e| e.plan().count();
    }

    impl Shuffles {
        /// The number of shuffles, in this shard if it is one.
        const len: usize = |e| e.plan().count();
    }

    impl NullTest {
        /// The statistic of the real data: a number, or a vector.
        const observed: Result<Value> = |t| one_or_all(&t.observed);
        /// The uncorrected p: a number, or a vector.
        const p: Result<Value> = |t| one_or_all(&t.p);
        /// The observed statistic divided by the mean of its nulls: a number, or a vector.
        const ratio: Result<Value> = |t| one_or_all(&t.ratio());
        /// The nulls' statistics: a vector, or a matrix with a row for each null.
        const nulls: Result<Value> =
            |t| if t.observed.len() == 1 { Value::new(t.nulls.column(0)) } else { Value::new(&*t.nulls) };
        /// A row for each statistic, with z, p, and p after Bonferroni's, the FDR and the max-statistic correction.
        const summary: &Table = |t| &t.summary;
    }

    /// A random network that keeps an SC's degrees, and perhaps its strengths or its connections' lengths.
    ///
    /// Lengths need an atlas or a matrix of distances, after the SC or as the option `atlas`.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// assert(rewire(c.sc(0), #{ preserve: "strength" }).strength_r > 0.9);
    /// rewire(c.sc(0), c.atlas, #{ preserve: "length", bins: 4 })
    /// ```
    #[extra("atlas", "An atlas, or a matrix of distances between the regions.")]
    fn rewire(sc: &Sc, options: Options<RewireOptions>, progress: &Progress) -> Result<Rewired> {
        rewire(sc, None, &options, progress)
    }

    fn rewire(sc: &Sc, atlas: Value, options: Options<RewireOptions>, progress: &Progress) -> Result<Rewired> {
        rewire(sc, Some(&atlas), &options, progress)
    }

    /// An ensemble of rewired networks, each made when it is needed: by `null_test`, `[i]`, `.summary` or `save`.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// let nulls = null_networks(c.sc(0), #{ n: 20 });
    /// assert_close(nulls[3].degree(), c.sc(0).degree());
    /// nulls.summary
    /// ```
    #[extra("n", "The number of networks. The default is 1000.")]
    #[extra("shard", "The part to make here, as \"I/N\".")]
    #[extra("out", "A folder to keep the networks in. They are then made at once, or read if they are there already.")]
    #[extra("atlas", "An atlas, or a matrix of distances between the regions.")]
    fn null_networks(sc: &Sc, options: Options<RewireOptions>, progress: &Progress) -> Result<NullNetworks> {
        ensemble(sc, None, &options, progress)
    }

    #[extra("n", "The number of networks. The default is 1000.")]
    #[extra("shard", "The part to make here, as \"I/N\".")]
    #[extra("out", "A folder to keep the networks in. They are then made at once, or read if they are there already.")]
    fn null_networks(sc: &Sc, atlas: Value, options: Options<RewireOptions>, progress: &Progress) -> Result<NullNetworks> {
        ensemble(sc, Some(&atlas), &options, progress)
    }

    /// A row for each network: how much it changed, and how well it kept what it should.
    #[get]
    fn summary(nulls: &NullNetworks, progress: &Progress) -> Result<Table> {
        nulls.summary(progress)
    }

    /// One null network.
    #[index]
    fn network(nulls: &NullNetworks, place: usize, progress: &Progress) -> Result<Sc> {
        nulls.member(place, progress)
    }

    /// One shuffled cohort.
    #[index]
    fn shuffle(nulls: &Shuffles, place: usize, progress: &Progress) -> Result<Cohort> {
        nulls.member(place, progress)
    }

    /// An SC, or each SC of a cohort, with a random share of its weights shuffled or of its connections moved.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// perturb(c.sc(0), #{ kind: "connections", share: 0.2 })
    /// ```
    #[cite(citations::BENKARIM_2022)]
    fn perturb(sc: &Sc, options: Options<PerturbOptions>) -> Result<Sc> {
        nulls::perturb(sc, &options)
    }

    fn perturb(cohort: &Cohort, options: Options<PerturbOptions>) -> Result<Cohort> {
        cohort.perturb(&options)
    }

    /// A cohort with the wiring of its SCs destroyed. A finding that it gives too does not come from the wiring.
    ///
    /// The kind "pairs" shuffles the weights among all pairs of regions, in one way for everyone, and
    /// "within_distance" among pairs about equally far apart. "rewired" rewires each SC and keeps its degrees.
    /// "one_sc" gives everyone the first subject's SC.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// evaluate(diffusion(), scramble(c, #{ kind: "within_distance" }))
    /// ```
    fn scramble(cohort: &Cohort, options: Options<ScrambleOptions>, progress: &Progress) -> Result<Cohort> {
        cohort.scramble(&options, progress)
    }

    /// An ensemble of cohorts in which people have each other's SC, FC or row of the participants.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// null_test(shuffles(c, #{ n: 19 }), |shuffled| coupling(shuffled).overall[0])
    /// ```
    fn shuffles(cohort: &Cohort, options: Options<ShuffleOptions>, progress: &Progress) -> Result<Shuffles> {
        nulls::shuffles(cohort, &options)?.checked(progress)
    }

    /// Tests any statistic against null networks, shuffled cohorts or a map's surrogates.
    ///
    /// The function gets the real data and then each null, and returns a number or a vector. The nulls are made on
    /// all cores, and only a few are in memory at a time.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// let fc = c.mean_fc();
    /// null_test(null_networks(c.consensus_sc(), #{ n: 99 }), |sc| coupling(sc, fc, #{ pairs: "all" }).overall)
    /// ```
    #[extra("out", "A folder to keep the test, or its shard, in. If it is there already, it is read and not run again.")]
    fn null_test(nulls: &NullNetworks, statistic: Closure, options: Options<TestOptions>, progress: &Progress) -> Result<NullTest> {
        test(nulls, &statistic, &options, progress)
    }

    #[extra("out", "A folder to keep the test, or its shard, in. If it is there already, it is read and not run again.")]
    fn null_test(nulls: &Shuffles, statistic: Closure, options: Options<TestOptions>, progress: &Progress) -> Result<NullTest> {
        test(nulls, &statistic, &options, progress)
    }

    #[extra("out", "A folder to keep the test, or its shard, in. If it is there already, it is read and not run again.")]
    fn null_test(nulls: &Surrogates, statistic: Closure, options: Options<TestOptions>, progress: &Progress) -> Result<NullTest> {
        test(nulls, &statistic, &options, progress)
    }

    /// Joins the saved shards of null networks, of surrogates or of a test, or reads a whole one.
    ///
    /// ```rhai
    /// let sc = demo_cohort(#{ subjects: 12, regions: 30 }).sc(0);
    /// for i in 1..=2 { null_networks(sc, #{ n: 10, shard: `${i}/2`, out: "parts" }); }
    /// merge_nulls("parts")
    /// ```
    fn merge_nulls(paths: &[PathBuf], progress: &Progress) -> Result<Value> {
        merged(paths, progress)
    }

    fn merge_nulls(path: PathBuf, progress: &Progress) -> Result<Value> {
        merged(&[path], progress)
    }

    /// Makes every null network, and writes them to an `.npz`.
    ///
    /// ```rhai
    /// null_networks(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0), #{ n: 10 }).save("networks.npz")
    /// ```
    fn save(nulls: &NullNetworks, path: &Path, progress: &Progress) -> Result<()> {
        nulls.save(path, progress)
    }

    /// Each statistic of a test beside the middle 95% of its nulls.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// network_means(c.sc(0).strength(), moran(c.atlas)).plot()
    /// ```
    fn plot(test: &NullTest, options: Options<BarOptions>) -> Result<Figure> {
        test.plot(&options)
    }

    /// The null distribution of a test's first statistic, or of the one at `index`, with the observed value.
    ///
    /// ```rhai
    /// let sc = demo_cohort(#{ subjects: 12, regions: 30 }).sc(0);
    /// null_test(null_networks(sc, #{ n: 99 }), |s| s.strength()[0]).plot_nulls()
    /// ```
    fn plot_nulls(test: &NullTest, options: Options<HistogramOptions>) -> Result<Figure> {
        test.plot_nulls(0, &options)
    }

    fn plot_nulls(test: &NullTest, index: usize, options: Options<HistogramOptions>) -> Result<Figure> {
        test.plot_nulls(index, &options)
    }
);

fn merged(paths: &[PathBuf], progress: &Progress) -> Result<Value> {
    match nulls::merge_nulls(paths, progress)? {
        MergedNulls::Networks(networks) => Value::new(networks),
        MergedNulls::Maps(maps) => Value::new(maps),
        MergedNulls::Test(test) => Value::new(test),
    }
}

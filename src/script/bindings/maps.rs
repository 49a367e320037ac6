//! Gradients and sgFC.

use super::prelude::*;
use crate::analysis::{self, Sgfc, SgfcOptions, SgfcTestOptions};
use crate::data::FcScale;
use crate::embedding::{self, GradientOptions, Gradients};
use crate::nulls::NullTest;
use crate::plot::{BarOptions, HeatmapOptions, LineOptions, ScatterOptions};

script_type!(Gradients, "Gradients", save = |g, path| Value::new(&g.maps)?.save(path));

script_type!(Sgfc, "Sgfc", save = |s, path| Value::new(&s.matrix)?.save(path));

bindings!(
    impl Gradients {
        /// Regions × components.
        const maps: &Matrix = |g| &g.maps;
        /// The first gradient.
        const principal: Vector = |g| g.principal();
        /// Each component's eigenvalue.
        const values: &Vector = |g| &g.values;
        /// Each component's share of the whole spectrum.
        const explained: &Vector = |g| &g.explained;
        /// A row for each component.
        const summary: Result<Table> = |g| g.summary();
    }

    impl Sgfc {
        /// The z-scores. Connected pairs are missing, as are pairs with too few connected ones at their distance.
        const matrix: &Matrix = |s| &s.matrix;
        /// The unconnected pairs' FC as z-scores among all connected pairs, whatever their distance.
        const standardised: &Matrix = |s| &s.standardised;
        /// The central number of bins.
        const bins: usize = |s| s.bins;
        /// A row for each bin count: how its z-scores agree with the average.
        const sensitivity: &Table = |s| &s.sensitivity;
        /// Each region's sum of positive sgFC.
        const strength: &Vector = |s| &s.strength;
        /// Each region's sum of positive FC.
        const fc_strength: &Vector = |s| &s.fc_strength;
        /// The R² of the exponential curve from `fc_strength` to `strength`.
        const r2: f64 = |s| s.fit.r2;
        /// What that curve leaves of `strength`.
        const residuals: &Vector = |s| &s.residuals;
        /// A row for each pair of regions: distance, FC, standardised FC and sgFC.
        const pairs: Result<Table> = |s| s.pairs();
        /// A row for each bin of distance: how many of its pairs are connected, their FC, and the others' mean sgFC.
        const by_distance: Result<Table> = |s| s.by_distance();
        /// A row for each region: both strengths and the residual.
        const regions: Result<Table> = |s| s.regions();
        /// The mean positive standardised FC and sgFC, within and between networks.
        const networks: Result<Table> = |s| s.networks();
        /// The SC that tells connected pairs from unconnected ones.
        const sc: &Sc = |s| &s.sc;
        /// The FC.
        const fc: &Fc = |s| &s.fc;
    }

    /// The axes along which the regions' connectivity profiles differ most.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// gradients(c.mean_fc(), #{ components: 3 }).maps
    /// ```
    fn gradients(fc: &Fc, options: Options<GradientOptions>, progress: &Progress) -> Result<Gradients> {
        embedding::gradients(fc, &options, progress)
    }

    fn gradients(sc: &Sc, options: Options<GradientOptions>, progress: &Progress) -> Result<Gradients> {
        embedding::gradients(&Fc::new(sc.dense().into_owned(), FcScale::R)?, &options, progress)
    }

    /// Gradients, each with the sign that correlates positively with a reference map.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// gradients(c.mean_fc()).towards(c.atlas.regions["y"])
    /// ```
    fn towards(gradients: &Gradients, reference: &Vector) -> Result<Gradients> {
        gradients.towards(reference.view())
    }

    /// The gradient that runs from sensory and motor cortex up to association cortex.
    ///
    /// It is whichever of the first three best sets the atlas's default network apart, and it rises towards that
    /// network. A note says if it is not the first, or if the atlas has no such network.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// gradients(c.mean_fc()).hierarchy(c.atlas)
    /// ```
    fn hierarchy(gradients: &Gradients, atlas: &Atlas, progress: &Progress) -> Result<Vector> {
        gradients.hierarchy(atlas, progress)
    }

    /// Gradients turned to lie closest to a reference, by Procrustes.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// gradients(c.fc(0)).align(gradients(c.mean_fc()))
    /// ```
    fn align(gradients: &Gradients, reference: &Gradients) -> Result<Gradients> {
        gradients.align(reference.maps.view())
    }

    fn align(gradients: &Gradients, reference: &Matrix) -> Result<Gradients> {
        gradients.align(reference.view())
    }

    /// Aligns several sets of gradients to their common mean.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// align_gradients([gradients(c.fc(0)), gradients(c.fc(1))])
    /// ```
    fn align_gradients(sets: &[Gradients]) -> Result<Vec<Gradients>> {
        embedding::align_gradients(sets)
    }

    /// The regions in the plane of the first two gradients.
    ///
    /// ```rhai
    /// gradients(demo_cohort(#{ subjects: 12, regions: 30 }).mean_fc()).plot()
    /// ```
    fn plot(gradients: &Gradients, options: Options<ScatterOptions>) -> Result<Figure> {
        gradients.plot(&options)
    }

    /// Each gradient's share of the spectrum.
    ///
    /// ```rhai
    /// gradients(demo_cohort(#{ subjects: 12, regions: 30 }).mean_fc()).plot_explained()
    /// ```
    fn plot_explained(gradients: &Gradients, options: Options<LineOptions>) -> Result<Figure> {
        gradients.plot_explained(&options)
    }

    /// The FC of unconnected pairs, as z-scores among the connected pairs at a similar distance.
    ///
    /// For a cohort, it is that of the consensus SC and the mean FC.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// sgfc(c.sc(0), c.fc(0), c.atlas).matrix;
    /// sgfc(c).networks
    /// ```
    #[cite(citations::LIU_2022)]
    fn sgfc(sc: &Sc, fc: &Fc, atlas: &Atlas, options: Options<SgfcOptions>, progress: &Progress) -> Result<Sgfc> {
        analysis::sgfc(sc, fc, atlas, &options, progress)
    }

    fn sgfc(cohort: &Cohort, options: Options<SgfcOptions>, progress: &Progress) -> Result<Sgfc> {
        cohort.sgfc(&options, progress)
    }

    /// Tests findings about sgFC against random SCs with the same number of connections at each distance.
    ///
    /// The statistics are the residuals' r with the map, the mean sgFC of far pairs, the R² of the fit of strength,
    /// and each network's ratio and mean residual. Each p is small where the real SC gives more.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// let s = sgfc(c);
    /// test_sgfc(s.sc, s.fc, c.atlas, gradients(s.fc).hierarchy(c.atlas), #{ n: 19 }).summary
    /// ```
    fn test_sgfc(
        sc: &Sc,
        fc: &Fc,
        atlas: &Atlas,
        map: &Vector,
        options: Options<SgfcTestOptions>,
        progress: &Progress
    ) -> Result<NullTest> {
        analysis::test_sgfc(sc, fc, atlas, map.view(), &options, progress)
    }

    /// The sgFC above the diagonal, row by row.
    ///
    /// ```rhai
    /// sgfc(demo_cohort(#{ subjects: 12, regions: 30 })).edges()
    /// ```
    fn edges(sgfc: &Sgfc) -> Vector {
        sgfc.edges()
    }

    /// sgFC against distance.
    ///
    /// ```rhai
    /// sgfc(demo_cohort(#{ subjects: 12, regions: 30 })).plot()
    /// ```
    fn plot(sgfc: &Sgfc, options: Options<ScatterOptions>) -> Result<Figure> {
        sgfc.plot(&options)
    }

    /// FC against distance, for connected and unconnected pairs.
    ///
    /// ```rhai
    /// sgfc(demo_cohort(#{ subjects: 12, regions: 30 })).plot_distance()
    /// ```
    fn plot_distance(sgfc: &Sgfc, options: Options<ScatterOptions>, progress: &Progress) -> Result<Figure> {
        options.tell_unused(&["groups"], "the groups are the connected and the unconnected pairs", progress);
        sgfc.plot_distance(&options)
    }

    /// sgFC against the FC of the same pairs.
    ///
    /// ```rhai
    /// sgfc(demo_cohort(#{ subjects: 12, regions: 30 })).plot_fc()
    /// ```
    fn plot_fc(sgfc: &Sgfc, options: Options<ScatterOptions>) -> Result<Figure> {
        sgfc.plot_fc(&options)
    }

    /// The standardised FC below the diagonal and sgFC above it, ordered by network.
    ///
    /// ```rhai
    /// sgfc(demo_cohort(#{ subjects: 12, regions: 30 })).plot_matrix()
    /// ```
    fn plot_matrix(sgfc: &Sgfc, options: Options<HeatmapOptions>) -> Result<Figure> {
        sgfc.plot_matrix(&options)
    }

    /// The mean positive standardised FC and sgFC, by network.
    ///
    /// ```rhai
    /// sgfc(demo_cohort(#{ subjects: 12, regions: 30 })).plot_networks()
    /// ```
    fn plot_networks(sgfc: &Sgfc, options: Options<BarOptions>) -> Result<Figure> {
        sgfc.plot_networks(&options)
    }

    /// Positive strength in sgFC against that in FC, with the exponential fit.
    ///
    /// ```rhai
    /// sgfc(demo_cohort(#{ subjects: 12, regions: 30 })).plot_strength()
    /// ```
    fn plot_strength(sgfc: &Sgfc, options: Options<ScatterOptions>, progress: &Progress) -> Result<Figure> {
        options.tell_unused(&["curve"], "the curve is the exponential fit", progress);
        sgfc.plot_strength(&options)
    }

    /// How well each bin count's z-scores agree with the smoothed sgFC.
    ///
    /// ```rhai
    /// sgfc(demo_cohort(#{ subjects: 12, regions: 30 })).plot_sensitivity()
    /// ```
    fn plot_sensitivity(sgfc: &Sgfc, options: Options<LineOptions>) -> Result<Figure> {
        sgfc.plot_sensitivity(&options)
    }
);

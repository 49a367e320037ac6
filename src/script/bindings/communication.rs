//! Consensus SCs, communication measures and their model, coupling, and the comparison of groups.

use super::nulls::distances_of;
use super::prelude::*;
use crate::analysis::{self, Coupling, CouplingOptions, GroupComparison, GroupOptions};
use crate::graph::{self, ConsensusOptions, FlowOptions, Navigation, PathOptions};
use crate::models::{Communication, CommunicationFit};
use crate::plot::{BarOptions, BoxOptions, BrainOptions};
use crate::report::SignificanceOptions;

script_type!(Navigation, "Navigation");

script_type!(Coupling, "Coupling", save = |c, path| Value::new(&c.subjects)?.save(path));

script_type!(
    GroupComparison,
    "GroupComparison",
    save = |g, path| Value::new(if g.regions.is_empty() { &g.subjects } else { &g.regions })?.save(path)
);

fn communication_fit(fitted: &Fitted) -> Result<Fitted<CommunicationFit>> {
    let model = &fitted.provenance().model;
    fitted
        .typed()
        .ok_or_else(|| Error::argument(format!("this is a fit of `{model}`, not of `communication`")))
}

bindings!(
    impl Sc {
        /// The number of connected components. An isolated region is one.
        const n_components: usize = |sc| sc.n_components();
    }

    impl Navigation {
        /// The steps from each row's region to each column's, infinite where the route fails.
        const hops: &Matrix = |n| &n.hops;
        /// The summed distances between the regions on each route.
        const distances: &Matrix = |n| &n.distances;
        /// The summed lengths of each route's connections.
        const lengths: &Matrix = |n| &n.lengths;
        /// The share of routes that arrive.
        const success: f64 = |n| n.success;
        /// That share for the routes from each region.
        const regional_success: &Vector = |n| &n.regional_success;
    }

    impl Coupling {
        /// Each scan's coupling over the whole brain.
        const overall: &Vector = |c| &c.overall;
        /// Scans × regions.
        const regional: &Matrix = |c| &c.regional;
        /// Each region's mean over the scans.
        const map: Vector = |c| c.map();
        /// The participants, with `coupling`.
        const subjects: &Table = |c| &c.subjects;
        /// The regions, with the mean `coupling` and its `sd`.
        const regions: &Table = |c| &c.regions;
    }

    impl GroupComparison {
        /// The second group's overall value minus the first's, after the covariates.
        const difference: f64 = |g| g.overall.estimate;
        /// The lower end of its 95% interval.
        const low: f64 = |g| g.overall.low;
        /// The upper end of its 95% interval.
        const high: f64 = |g| g.overall.high;
        /// Its t.
        const t: f64 = |g| g.overall.t;
        /// Its two-sided p.
        const p: f64 = |g| g.overall.p;
        /// A row for each person: the group and the overall value.
        const subjects: &Table = |g| &g.subjects;
        /// A row for each region: the number of people, the difference, t, p, and p after three corrections.
        const regions: &Table = |g| &g.regions;
    }

    /// One SC for a cohort: the most common connections at each length, or those that enough subjects have.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// [c.consensus_sc().density, c.consensus_sc(#{ threshold: 0.75 }).density]
    /// ```
    fn consensus_sc(cohort: &Cohort, options: Options<ConsensusOptions>, progress: &Progress) -> Result<Sc> {
        cohort.consensus_sc(&options, progress)
    }

    /// Each region's connected component, numbered from 0.
    ///
    /// ```rhai
    /// components([[0, 1, 0], [1, 0, 0], [0, 0, 0]])
    /// ```
    fn components(sc: &Sc) -> Vec<usize> {
        sc.components()
    }

    /// Each connection's length, by a named transform of its weight. It is infinite where there is none.
    ///
    /// ```rhai
    /// connection_lengths([[0, 4], [4, 0]], #{ transform: "inverse" })
    /// ```
    fn connection_lengths(sc: &Sc, options: Options<PathOptions>) -> Matrix {
        graph::connection_lengths(sc, &options)
    }

    /// The length of the shortest path between every two regions, infinite where there is none.
    ///
    /// ```rhai
    /// shortest_paths(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0), #{ transform: "binary" })
    /// ```
    fn shortest_paths(sc: &Sc, options: Options<PathOptions>, progress: &Progress) -> Result<Matrix> {
        graph::shortest_paths(sc, &options, progress)
    }

    /// All walks between two regions, the longer ones counting less.
    ///
    /// ```rhai
    /// communicability(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0))
    /// ```
    fn communicability(sc: &Sc) -> Result<Matrix> {
        graph::communicability(sc)
    }

    /// The bits needed to follow the shortest path from a row's region to a column's.
    ///
    /// ```rhai
    /// search_information(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0))
    /// ```
    fn search_information(sc: &Sc, options: Options<PathOptions>, progress: &Progress) -> Result<Matrix> {
        graph::search_information(sc, &options, progress)
    }

    /// How many detours lead back to the shortest path between two regions.
    ///
    /// ```rhai
    /// path_transitivity(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0))
    /// ```
    fn path_transitivity(sc: &Sc, options: Options<PathOptions>, progress: &Progress) -> Result<Matrix> {
        graph::path_transitivity(sc, &options, progress)
    }

    /// The mean steps of a random walker from a row's region to a column's.
    ///
    /// ```rhai
    /// mean_first_passage_time(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0))
    /// ```
    fn mean_first_passage_time(sc: &Sc) -> Result<Matrix> {
        graph::mean_first_passage_time(sc)
    }

    /// Greedy routes, each step to the neighbour nearest to the target, by an atlas or a matrix of distances.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// navigation(c.sc(0), c.atlas).hops
    /// ```
    fn navigation(sc: &Sc, atlas: Value, options: Options<PathOptions>, progress: &Progress) -> Result<Navigation> {
        graph::navigation(sc, distances_of(&atlas)?.view(), &options, progress)
    }

    /// The flow of random walkers between two regions after a given time.
    ///
    /// ```rhai
    /// flow_graph(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0), #{ time: 2.5 })
    /// ```
    fn flow_graph(sc: &Sc, options: Options<FlowOptions>) -> Result<Matrix> {
        graph::flow_graph(sc, &options)
    }

    /// The share of two regions' weight that goes to neighbours of both.
    ///
    /// ```rhai
    /// matching_index(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0))
    /// ```
    fn matching_index(sc: &Sc) -> Matrix {
        graph::matching_index(sc)
    }

    /// The model that regresses FC on communication measures, over all pairs or for each region.
    ///
    /// In a regional fit, the two predictions for a pair are averaged. Where a measure hardly varies in a region's row,
    /// its slope follows the whole brain's.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// communication(#{ measures: ["communicability", "distance"] }).fit(c)
    /// ```
    fn communication(options: Options<Communication>) -> Result<AnyModel> {
        let model = AnyModel::from(options.into_inner());
        model.check().map(|()| model)
    }

    /// A row for each measure of a fitted `communication` model: its coefficient and its part of the adjusted R².
    ///
    /// ```rhai
    /// communication().fit(demo_cohort(#{ subjects: 12, regions: 30 })).dominance()
    /// ```
    fn dominance(fitted: &Fitted) -> Result<Table> {
        communication_fit(fitted)?.dominance_table()
    }

    /// A row for each region of a regional `communication` fit: its adjusted R², and each measure's part of it.
    ///
    /// ```rhai
    /// communication(#{ regional: true }).fit(demo_cohort(#{ subjects: 12, regions: 30 })).regional_dominance()
    /// ```
    fn regional_dominance(fitted: &Fitted) -> Result<Table> {
        communication_fit(fitted)?.regional_dominance(&fitted.provenance().regions)
    }

    /// Each measure's part of a fitted `communication` model's adjusted R², as bars.
    ///
    /// ```rhai
    /// communication().fit(demo_cohort(#{ subjects: 12, regions: 30 })).plot_dominance()
    /// ```
    fn plot_dominance(fitted: &Fitted, options: Options<BarOptions>) -> Result<Figure> {
        communication_fit(fitted)?.plot_dominance(&options)
    }

    /// The correlation of SC, or of a communication measure, with FC: overall and in each region's row.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// coupling(c.sc(0), c.fc(0), #{ measure: "communicability" }).map;
    /// coupling(c).subjects
    /// ```
    fn coupling(cohort: &Cohort, options: Options<CouplingOptions>, progress: &Progress) -> Result<Coupling> {
        cohort.coupling(&options, progress)
    }

    fn coupling(sc: &Sc, fc: &Fc, options: Options<CouplingOptions>, progress: &Progress) -> Result<Coupling> {
        analysis::coupling(sc, fc, &options, progress)
    }

    /// The mean regional coupling on the brain.
    ///
    /// ```rhai
    /// coupling(demo_cohort(#{ subjects: 12, regions: 30 })).plot()
    /// ```
    fn plot(coupling: &Coupling, options: Options<BrainOptions>) -> Result<Figure> {
        coupling.plot(&options)
    }

    /// Compares two groups of participants, overall and by region, with covariates and corrected p-values.
    ///
    /// It takes a coupling, or a cohort and its values: a matrix of scans × regions, or a vector with one for each scan.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// compare_groups(c, c.participants["iq"], "group");
    /// compare_groups(coupling(c), "group", #{ covariates: ["age"], n: 200 }).regions
    /// ```
    fn compare_groups(coupling: &Coupling, column: &str, options: Options<GroupOptions>, progress: &Progress) -> Result<GroupComparison> {
        coupling.compare_groups(column, &options, progress)
    }

    fn compare_groups(cohort: &Cohort, values: &Matrix, column: &str, options: Options<GroupOptions>, progress: &Progress) -> Result<GroupComparison> {
        analysis::compare_groups(cohort, values.view(), column, &options, progress)
    }

    fn compare_groups(cohort: &Cohort, values: &Vector, column: &str, options: Options<GroupOptions>, progress: &Progress) -> Result<GroupComparison> {
        analysis::compare_groups(cohort, values.view().insert_axis(ndarray::Axis(1)), column, &options, progress)
    }

    /// Each region's t in a comparison of groups, and missing where its `p_max` is not below `alpha` (0.05).
    ///
    /// ```rhai
    /// compare_groups(coupling(demo_cohort(#{ subjects: 12, regions: 30 })), "group", #{ n: 200 }).significant()
    /// ```
    fn significant(comparison: &GroupComparison, alpha: Option<f64>) -> Result<Vector> {
        comparison.significant(alpha.unwrap_or(0.05))
    }

    /// Each person's overall value, by group.
    ///
    /// ```rhai
    /// compare_groups(coupling(demo_cohort(#{ subjects: 12, regions: 30 })), "group", #{ n: 200 }).plot()
    /// ```
    fn plot(comparison: &GroupComparison, options: Options<BoxOptions>) -> Result<Figure> {
        comparison.plot(&options)
    }

    /// The regional t of a comparison of groups, on the brain. The significant regions are outlined, so the test
    /// decides `marked`.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// compare_groups(coupling(c), "group", #{ n: 200 }).plot_regions(#{ alpha: 0.01, threshold: true })
    /// ```
    #[extra("alpha", "A region is significant if its `p_max` is below this. The default is 0.05.")]
    #[extra("threshold", "If true, only the significant regions have a colour.")]
    fn plot_regions(comparison: &GroupComparison, options: Options<BrainOptions>) -> Result<Figure> {
        let usual = SignificanceOptions::default();
        let significance = SignificanceOptions {
            alpha: options.extra("alpha")?.unwrap_or(usual.alpha),
            threshold: options.extra("threshold")?.unwrap_or(usual.threshold),
        };
        comparison.plot_regions(&significance, &options)
    }
);

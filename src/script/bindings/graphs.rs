//! Graph measures of one matrix, and of every scan of a cohort.

use super::prelude::*;
use crate::analysis::{self, GraphMeasureOptions};
use crate::data::Column;
use crate::graph::{
    self, Communities, CommunityOptions, Graph, ModularityOptions, PathOptions, RichClubOptions,
};

script_type!(
    Communities,
    "Communities",
    save = |found, path| Table::new([("community", Column::from(found.labels.clone()))])?.save(path)
);

/// Each region's label, from a list, from communities, or from an atlas's networks.
fn labels_of(labels: &Value) -> Result<Vec<String>> {
    graph::community_labels(if let Ok(found) = labels.get::<Communities>() {
        found.labels.into()
    } else if let Ok(atlas) = labels.get::<Atlas>() {
        atlas.regions().column("network").map_err(|error| error.about("the atlas"))?
    } else {
        let help = "give a number or a name for each region, the result of `communities`, or an atlas";
        labels.get::<Column>().map_err(|error| error.with_help(help))?
    })
}

bindings!(
    impl Communities {
        /// Each region's community, numbered from 0.
        const labels: Vec<usize> = |c| c.labels.clone();
        /// Their modularity.
        const q: f64 = |c| c.q;
        /// The number of communities.
        const count: usize = |c| c.count();
    }

    /// Each region's weighted clustering coefficient: how strongly its neighbours are connected to each other.
    ///
    /// The graph is an SC, an FC or a symmetric matrix. This is Onnela's coefficient, with the weights divided by the
    /// largest, so it lies between 0 and 1. Negative weights count as absent, with a note. The graph may be
    /// disconnected, and a region with fewer than two neighbours has 0.
    ///
    /// ```rhai
    /// clustering(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0)).mean()
    /// ```
    #[cite(citations::RUBINOV_2010)]
    fn clustering(graph: Matrix, progress: &Progress) -> Result<Vector> {
        Ok(graph::clustering(Graph::new(graph)?, progress))
    }

    /// The mean over all pairs of regions of 1 / the length of the shortest path.
    ///
    /// The graph is an SC, an FC or a symmetric matrix. Give weights, not lengths: a length is 1 / weight, and the
    /// result is in the unit of the weights. Negative weights count as absent, with a note. In a disconnected graph,
    /// a pair with no path adds 0.
    ///
    /// ```rhai
    /// global_efficiency(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0))
    /// ```
    #[cite(citations::RUBINOV_2010)]
    fn global_efficiency(graph: Matrix, options: Options<PathOptions>, progress: &Progress) -> Result<f64> {
        graph::global_efficiency(Graph::new(graph)?, &options, progress)
    }

    /// Each region's local efficiency: how well its neighbours communicate without it.
    ///
    /// The graph is an SC, an FC or a symmetric matrix. This is Wang's weighted form, which the Brain Connectivity
    /// Toolbox recommends. Give weights, not lengths; the result is in their unit. Negative weights count as absent,
    /// with a note. Disconnected neighbours add 0, and a region with fewer than two neighbours has 0.
    ///
    /// ```rhai
    /// local_efficiency(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0))
    /// ```
    #[cite(citations::RUBINOV_2010)]
    fn local_efficiency(graph: Matrix, progress: &Progress) -> Result<Vector> {
        graph::local_efficiency(Graph::new(graph)?, progress)
    }

    /// The number of shortest paths that pass through each region.
    ///
    /// The graph is an SC, an FC or a symmetric matrix. Give weights, not lengths: a length is 1 / weight. Each pair
    /// counts in both directions, so divide by (n − 1)(n − 2) for a share. Paths that are equally short but for
    /// rounding share the count. Negative weights count as absent, with a note. In a disconnected graph, a pair with
    /// no path adds 0.
    ///
    /// ```rhai
    /// betweenness(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0))
    /// ```
    #[cite(citations::RUBINOV_2010)]
    fn betweenness(graph: Matrix, options: Options<PathOptions>, progress: &Progress) -> Result<Vector> {
        graph::betweenness(Graph::new(graph)?, &options, progress)
    }

    /// The weighted rich-club coefficient at each degree.
    ///
    /// The graph is an SC, an FC or a symmetric matrix. Entry k, counted from 0, is the summed weight among the regions
    /// with more than k connections, divided by that of as many of the graph's strongest connections. It is missing
    /// where the club holds every region or no connection. Negative weights count as absent, with a note. The graph
    /// may be disconnected. Random graphs have rich clubs too, so report the ratio to null networks.
    ///
    /// ```rhai
    /// let sc = demo_cohort(#{ subjects: 12, regions: 30 }).sc(0);
    /// null_test(null_networks(sc, #{ n: 99 }), |g| rich_club(g)).ratio
    /// ```
    #[cite(citations::RUBINOV_2010)]
    fn rich_club(graph: Matrix, options: Options<RichClubOptions>, progress: &Progress) -> Result<Vector> {
        graph::rich_club(Graph::new(graph)?, &options, progress)
    }

    /// The correlation between the strengths of connected regions.
    ///
    /// The graph is an SC, an FC or a symmetric matrix. The weights make the strengths, and then each connection counts
    /// once. Negative weights count as absent, with a note. The graph may be disconnected, and isolated regions play
    /// no part. The result is missing if all the others are equally strong.
    ///
    /// ```rhai
    /// assortativity(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0))
    /// ```
    #[cite(citations::RUBINOV_2010)]
    fn assortativity(graph: Matrix, progress: &Progress) -> Result<f64> {
        Ok(graph::assortativity(Graph::new(graph)?, progress))
    }

    /// Newman's Q: the share of the weight that lies within communities, less the share expected by chance.
    ///
    /// The graph is an SC, an FC or a symmetric matrix. The labels are a number or a name for each region, the result
    /// of `communities`, or an atlas with networks. The unit of the weights does not matter. Negative weights within
    /// a community lower Q, by Rubinov and Sporns's asymmetric rule. The graph may be disconnected, but Q is missing
    /// if it has no connections.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// modularity(c.mean_fc(), c.atlas)
    /// ```
    #[cite(citations::RUBINOV_2011)]
    fn modularity(graph: Matrix, labels: Value, options: Options<ModularityOptions>) -> Result<f64> {
        graph::modularity(Graph::new(graph)?, &labels_of(&labels)?, &options)
    }

    /// Each region's participation coefficient: 0 if all its weight stays in one community, and near 1 if it is spread
    /// evenly over many.
    ///
    /// The graph and the labels are as for `modularity`. The unit of the weights does not matter. Negative weights
    /// count as absent, with a note. The graph may be disconnected, and an isolated region has 0.
    ///
    /// ```rhai
    /// let sc = demo_cohort(#{ subjects: 12, regions: 30 }).sc(0);
    /// participation(sc, communities(sc).labels)
    /// ```
    #[cite(citations::RUBINOV_2010)]
    fn participation(graph: Matrix, labels: Value, progress: &Progress) -> Result<Vector> {
        graph::participation(Graph::new(graph)?, &labels_of(&labels)?, progress)
    }

    /// Finds communities of high modularity, by the Louvain method. The search always ends, and a seed fixes its result.
    ///
    /// The graph is an SC, an FC or a symmetric matrix. The unit of the weights does not matter. Negative weights count
    /// against sharing a community, as in `modularity`. The graph may be disconnected, and an isolated region is a
    /// community of its own.
    ///
    /// ```rhai
    /// communities(demo_cohort(#{ subjects: 12, regions: 30 }).sc(0), #{ resolution: 1.5 })
    /// ```
    #[cite(citations::RUBINOV_2011)]
    fn communities(graph: Matrix, options: Options<CommunityOptions>, progress: &Progress) -> Result<Communities> {
        graph::communities(Graph::new(graph)?, &options, progress)
    }

    /// A table of graph measures with a row for each scan, which `glm` takes as its values.
    ///
    /// A measure of regions gives its mean over all regions. Each scan has its own communities. Weights, negative
    /// weights and disconnected graphs are treated as the function of each column's name treats them.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 20, regions: 30 });
    /// glm(c, graph_measures(c), "age + sex", #{ test: "age", permutations: 200 })
    /// ```
    #[cite(citations::RUBINOV_2010)]
    fn graph_measures(cohort: &Cohort, options: Options<GraphMeasureOptions>, progress: &Progress) -> Result<Table> {
        analysis::graph_measures(cohort, &options, progress)
    }
);

//! Graph measures of every scan of a cohort.

use ndarray::Array1;
use rayon::prelude::*;

use crate::data::{Cohort, Column, ScPreparation, Scan, Table, Usage};
use crate::error::ensure;
use crate::graph::{self, Communities, CommunityOptions, Graph, PathOptions};
use crate::linalg::pair_count;
use crate::options::{choices, options};
use crate::stats::mean;
use crate::text::counted;
use crate::{Note, NoteKind, Options, Progress, Result};

choices! {
    /// Which matrix of a scan is its graph.
    #[non_exhaustive]
    pub enum GraphSource {
        /// The SC.
        Sc,
        /// The FC, on the cohort's own scale.
        Fc,
    }
}

choices! {
    /// A column of [`graph_measures`]. A measure of regions gives its mean over all regions.
    #[non_exhaustive]
    pub enum GraphMeasure {
        /// The share of pairs with a positive weight.
        Density,
        /// A region's summed positive weight.
        Strength,
        /// [`graph::clustering`].
        Clustering,
        /// [`graph::global_efficiency`].
        GlobalEfficiency,
        /// [`graph::local_efficiency`].
        LocalEfficiency,
        /// [`graph::betweenness`].
        Betweenness,
        /// [`graph::assortativity`].
        Assortativity,
        /// The Q of the scan's own [`graph::communities`].
        Modularity,
        /// The number of those communities.
        Communities,
        /// [`graph::participation`] in those communities.
        Participation,
    }
}

impl GraphMeasure {
    const ALL: [Self; 10] = [
        Self::Density,
        Self::Strength,
        Self::Clustering,
        Self::GlobalEfficiency,
        Self::LocalEfficiency,
        Self::Betweenness,
        Self::Assortativity,
        Self::Modularity,
        Self::Communities,
        Self::Participation,
    ];

    fn needs_communities(self) -> bool {
        matches!(self, Self::Modularity | Self::Communities | Self::Participation)
    }
}

options! {
    /// Options of a cohort's graph measures.
    pub struct GraphMeasureOptions {
        /// "sc" or "fc". By default it is the SC, or the FC in a cohort without SCs.
        pub matrix: Option<GraphSource> = None,
        /// The columns, from "density", "strength", "clustering", "global_efficiency", "local_efficiency",
        /// "betweenness", "assortativity", "modularity", "communities" and "participation". By default, all of them.
        pub measures: Option<Vec<GraphMeasure>> = None,
        /// The share of all pairs to keep in each scan, from the most positive. Below 1, no negative weight is kept.
        pub keep: f64 = 1.0,
        /// The resolution γ of the communities.
        pub resolution: f64 = 1.0 => only "for the measures of communities" if |o| o.needs_communities(),
        /// The seed of the search for communities.
        pub seed: u64 = 0 => only "for the measures of communities" if |o| o.needs_communities(),
    }
}

impl GraphMeasureOptions {
    /// The chosen measures, each once.
    fn columns(&self) -> Vec<GraphMeasure> {
        let is_chosen =
            |measure: &GraphMeasure| self.measures.as_ref().is_none_or(|all| all.contains(measure));
        GraphMeasure::ALL.into_iter().filter(is_chosen).collect()
    }

    fn needs_communities(&self) -> bool {
        self.columns().into_iter().any(GraphMeasure::needs_communities)
    }
}

/// A row for each scan, with `participant_id`, `session` if the cohort has sessions, and a column for each
/// [`GraphMeasure`]. [`glm`](super::glm()) takes the table as its values.
pub fn graph_measures(cohort: &Cohort, options: &GraphMeasureOptions, progress: &Progress) -> Result<Table> {
    let scans = cohort.scans();
    let is_sc =
        options.matrix.map_or_else(|| scans.iter().any(|scan| scan.sc.is_some()), |m| m == GraphSource::Sc);
    cohort.require_sound(&Usage::matrices(is_sc, !is_sc), progress)?;
    options.tell_ignored(progress);
    let measures = options.columns();
    ensure!(!measures.is_empty(), argument, "`measures` must name at least one measure");
    ensure!(options.keep > 0.0 && options.keep <= 1.0, argument, "`keep` must be above 0 and at most 1");

    let (task, nested) = (progress.task("Graph measures", scans.len()), progress.nested());
    let row_of = |scan: &Scan| -> Result<Row> {
        let graph = if is_sc { Graph::from(scan.sc()?) } else { Graph::from(scan.fc()?) };
        let row = Row::new(thresholded(graph, options.keep, &nested)?, options, &nested)?;
        task.step().map(|()| row)
    };
    // Errors are taken in order, so that the threads do not decide which scan a message names.
    let rows = scans.par_iter().map(row_of).collect::<Vec<_>>().into_iter().collect::<Result<Vec<Row>>>()?;
    tell_caveats(&rows, options, progress);

    let mut columns = vec![("participant_id".to_owned(), Column::from_iter(cohort.ids()))];
    if scans.iter().any(|scan| scan.session.is_some()) {
        columns.push(("session".to_owned(), scans.iter().map(|scan| scan.session.clone()).collect()));
    }
    for (index, measure) in measures.iter().enumerate() {
        columns.push((measure.to_string(), rows.iter().map(|row| row.values[index]).collect()));
    }
    Table::new(columns)
}

fn thresholded(graph: Graph, keep: f64, progress: &Progress) -> Result<Graph> {
    if keep == 1.0 {
        return Ok(graph);
    }
    let options = ScPreparation { keep, ..ScPreparation::default() };
    Ok(Graph::from(&graph.positive.prepare(&options, None, None, progress)?))
}

/// One scan's measures, and what their reader should know of its graph.
struct Row {
    values: Vec<f64>,
    has_negatives: bool,
    /// Whether it has fewer connections than the option `keep` asks for.
    lacks_connections: bool,
}

impl Row {
    fn new(graph: Graph, options: &GraphMeasureOptions, progress: &Progress) -> Result<Self> {
        let (sc, paths) = (&graph.positive, PathOptions::default());
        let search = CommunityOptions {
            resolution: options.resolution,
            seed: options.seed,
            ..CommunityOptions::default()
        };
        let found = std::cell::LazyCell::new(|| graph::communities(&graph, &search, progress));
        let communities = || -> Result<&Communities> { (*found).as_ref().map_err(Clone::clone) };
        let average = |values: Array1<f64>| mean(&values);
        let value = |measure: GraphMeasure| -> Result<f64> {
            progress.check()?;
            Ok(match measure {
                GraphMeasure::Density => sc.density(),
                GraphMeasure::Strength => average(sc.strength()),
                GraphMeasure::Clustering => average(graph::clustering(sc, progress)),
                GraphMeasure::GlobalEfficiency => graph::global_efficiency(sc, &paths, progress)?,
                GraphMeasure::LocalEfficiency => average(graph::local_efficiency(sc, progress)?),
                GraphMeasure::Betweenness => average(graph::betweenness(sc, &paths, progress)?),
                GraphMeasure::Assortativity => graph::assortativity(sc, progress),
                GraphMeasure::Modularity => communities()?.q,
                GraphMeasure::Communities => communities()?.count() as f64,
                GraphMeasure::Participation => {
                    average(graph::participation(sc, &communities()?.labels, progress)?)
                }
            })
        };
        let values = options.columns().into_iter().map(value).collect::<Result<_>>()?;
        let wanted = (options.keep * pair_count(sc.n_regions()) as f64).round() as usize;
        let lacks_connections = options.keep < 1.0 && sc.connections().count() < wanted;
        Ok(Self { values, has_negatives: graph.negative.is_some(), lacks_connections })
    }
}

fn tell_caveats(rows: &[Row], options: &GraphMeasureOptions, progress: &Progress) {
    let signed = rows.iter().filter(|row| row.has_negatives).count();
    if signed > 0 {
        let exception =
            if options.needs_communities() { ", except in the communities and their modularity" } else { "" };
        let text =
            format!("negative weights in {} count as absent connections{exception}", counted(signed, "scan"));
        progress.tell(Note::new(NoteKind::LeftOut, text));
    }
    let sparse = rows.iter().filter(|row| row.lacks_connections).count();
    if sparse > 0 {
        let text = format!(
            "the option `keep` asks for more connections than there are in {}, so the densities still differ",
            counted(sparse, "scan")
        );
        progress.tell(Note::new(NoteKind::Caveat, text));
    }
}

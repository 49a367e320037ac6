//! The communication measures by name, as predictors of FC.

use ndarray::{Array2, ArrayView2};

use super::{
    FlowOptions, PathOptions, communicability, flow_graph, matching_index, mean_first_passage_time,
    navigation, path_transitivity, require_distances, search_information, shortest_paths,
};
use crate::data::Sc;
use crate::linalg::symmetrise;
use crate::options::choices;
use crate::stats::{mean, sd};
use crate::{Error, Progress, Result};

choices! {
    /// A value for each pair of regions that follows from SC and geometry.
    pub enum Measure {
        /// The SC itself.
        Weight,
        /// See [`shortest_paths`].
        ShortestPaths,
        /// See [`communicability`].
        Communicability,
        /// See [`search_information`].
        SearchInformation,
        /// See [`path_transitivity`].
        PathTransitivity,
        /// See [`mean_first_passage_time`].
        MeanFirstPassageTime,
        /// The lengths of [`navigation`].
        Navigation,
        /// See [`flow_graph`].
        FlowGraph,
        /// See [`matching_index`].
        MatchingIndex,
        /// The Euclidean distance between centroids.
        Distance,
    }
}

impl Measure {
    /// Every measure.
    pub const ALL: [Self; 10] = [
        Self::Weight,
        Self::ShortestPaths,
        Self::Communicability,
        Self::SearchInformation,
        Self::PathTransitivity,
        Self::MeanFirstPassageTime,
        Self::Navigation,
        Self::FlowGraph,
        Self::MatchingIndex,
        Self::Distance,
    ];

    /// Whether the measure needs the regions' coordinates.
    pub fn needs_distances(self) -> bool {
        matches!(self, Self::Navigation | Self::Distance)
    }

    /// Whether the measure turns weights into lengths.
    pub(crate) fn follows_paths(self) -> bool {
        matches!(
            self,
            Self::ShortestPaths | Self::SearchInformation | Self::PathTransitivity | Self::Navigation
        )
    }

    /// The measure in a form that can be set against FC: finite and symmetric. A pair without a route gets the
    /// largest finite value, and the two directions are averaged. First-passage times are first standardised
    /// for each target, whose strength would otherwise dominate them.
    pub fn predictor(
        self,
        sc: &Sc,
        distances: Option<ArrayView2<f64>>,
        paths: &PathOptions,
        flow: &FlowOptions,
        progress: &Progress,
    ) -> Result<Array2<f64>> {
        let distances = || {
            let given =
                distances.ok_or_else(|| Error::data(format!("`{self}` needs an atlas with coordinates")))?;
            require_distances(given, sc.n_regions()).map(|()| given)
        };
        let mut values = match self {
            Self::Weight => sc.dense().into_owned(),
            Self::ShortestPaths => shortest_paths(sc, paths, progress)?,
            Self::Communicability => communicability(sc)?,
            Self::SearchInformation => search_information(sc, paths, progress)?,
            Self::PathTransitivity => path_transitivity(sc, paths, progress)?,
            Self::MeanFirstPassageTime => standardised_by_target(mean_first_passage_time(sc)?),
            Self::Navigation => navigation(sc, distances()?, paths, progress)?.lengths,
            Self::FlowGraph => flow_graph(sc, flow)?,
            Self::MatchingIndex => matching_index(sc),
            Self::Distance => distances()?.to_owned(),
        };
        let largest = values.iter().filter(|x| x.is_finite()).fold(0.0, |peak: f64, &x| peak.max(x));
        values.mapv_inplace(|x| x.min(largest));
        symmetrise(&mut values);
        Ok(values)
    }
}

fn standardised_by_target(mut times: Array2<f64>) -> Array2<f64> {
    for (target, mut column) in times.columns_mut().into_iter().enumerate() {
        let arriving: Vec<f64> =
            column.iter().copied().filter(|&time| time > 0.0 && time.is_finite()).collect();
        let (centre, spread) = (mean(&arriving), sd(&arriving));
        let varies = spread > 1e-9 * centre;
        for time in column.iter_mut().filter(|time| time.is_finite()) {
            *time = if varies { (*time - centre) / spread } else { 0.0 };
        }
        column[target] = 0.0;
    }
    times
}

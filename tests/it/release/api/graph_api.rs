//! What the release has in `connectolab::graph`.

use super::*;

calls! {
    Measure::needs_distances => (this: Measure) -> bool;
    Measure::predictor => (this: Measure, sc: &Sc, distances: Option<ArrayView2<'_, f64>>, paths:
        &PathOptions, flow: &FlowOptions, progress: &Progress) -> Result<Array2<f64>>;
    graph::communicability => (sc: &Sc) -> Result<Array2<f64>>;
    graph::connection_lengths => (sc: &Sc, options: &PathOptions) -> Array2<f64>;
    graph::flow_graph => (sc: &Sc, options: &FlowOptions) -> Result<Array2<f64>>;
    graph::matching_index => (sc: &Sc) -> Array2<f64>;
    graph::mean_first_passage_time => (sc: &Sc) -> Result<Array2<f64>>;
    graph::navigation => (sc: &Sc, distances: ArrayView2<'_, f64>, options: &PathOptions, progress: &Progress)
        -> Result<Navigation>;
    graph::path_transitivity => (sc: &Sc, options: &PathOptions, progress: &Progress) -> Result<Array2<f64>>;
    graph::search_information => (sc: &Sc, options: &PathOptions, progress: &Progress) -> Result<Array2<f64>>;
    graph::shortest_paths => (sc: &Sc, options: &PathOptions, progress: &Progress) -> Result<Array2<f64>>;
}

constants! {
    Measure::ALL => [Measure; 10];
}

options! {
    ConsensusOptions { method: Option<Consensus>, threshold: Option<f64>, binary: bool }
    FlowOptions { time: f64 }
    PathOptions { transform: LengthTransform }
}

closed_structs! {
    Navigation { hops: Array2<f64>, distances: Array2<f64>, lengths: Array2<f64>, success: f64,
        regional_success: Array1<f64> }
}

closed_enums! {
    Consensus { Threshold, Distance }
    LengthTransform { Inverse, Log, Binary, Identity }
    Measure { Weight, ShortestPaths, Communicability, SearchInformation, PathTransitivity,
        MeanFirstPassageTime, Navigation, FlowGraph, MatchingIndex, Distance }
}

implements! {
    Consensus => [Choice];
    LengthTransform => [Choice];
    Measure => [Choice];
    Navigation => [Plain + Display + IntoScript + PartialEq];
}

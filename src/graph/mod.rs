//! Network measures.

mod components;
mod consensus;
mod dijkstra;
mod measure;
mod navigation;
mod paths;
mod walks;

pub(crate) use components::component_count;
pub use consensus::{Consensus, ConsensusOptions};
pub use measure::Measure;
pub(crate) use navigation::require_distances;
pub use navigation::{Navigation, navigation};
pub use paths::{
    LengthTransform, PathOptions, connection_lengths, path_transitivity, search_information, shortest_paths,
};
pub use walks::{FlowOptions, communicability, flow_graph, matching_index, mean_first_passage_time};

//! Network measures.

mod betweenness;
mod clustering;
mod communities;
mod components;
mod consensus;
mod dijkstra;
mod efficiency;
mod floyd_warshall;
mod hubs;
mod louvain;
mod measure;
mod navigation;
mod paths;
mod walks;
mod weighted;

pub use betweenness::betweenness;
pub use clustering::clustering;
pub(crate) use communities::community_labels;
pub use communities::{
    Communities, CommunityOptions, ModularityOptions, communities, modularity, participation,
};
pub(crate) use components::component_count;
pub use consensus::{Consensus, ConsensusOptions};
pub use efficiency::{global_efficiency, local_efficiency};
pub use hubs::{RichClubOptions, assortativity, rich_club};
pub use measure::Measure;
pub(crate) use navigation::require_distances;
pub use navigation::{Navigation, navigation};
pub use paths::{
    LengthTransform, PathOptions, connection_lengths, path_transitivity, search_information, shortest_paths,
};
pub use walks::{FlowOptions, communicability, flow_graph, matching_index, mean_first_passage_time};
pub use weighted::Graph;

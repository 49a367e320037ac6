//! How node embeddings relate structure to function (Levakov et al., 2021).

mod age;
mod contributions;
mod coupling;
mod kinds;
mod sweep;
mod threshold_tests;

pub use age::{AgeCoupling, AgeCouplingOptions, age_coupling};
pub use contributions::{EdgeContributions, edge_contributions};
pub use coupling::{EmbeddingCoupling, PairCoupling, embedding_coupling, pair_coupling};
pub use sweep::{PqSweep, PqSweepOptions, pq_sweep};

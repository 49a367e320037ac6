//! How node embeddings relate structure to function (Levakov et al., 2021).

mod age;
mod contributions;
mod coupling;
mod exceedance;
mod kinds;
mod sweep;

pub use age::{AgeCoupling, AgeCouplingOptions, age_coupling};
pub use contributions::{EdgeContributions, edge_contributions};
pub use coupling::{EmbeddingCoupling, PairCoupling, embedding_coupling, pair_coupling};
pub use sweep::{PqSweep, PqSweepOptions, pq_sweep};

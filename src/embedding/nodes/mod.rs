//! Connectome embedding (Levakov et al., 2021): a vector for each region, learned from biased random walks.

mod alignment;
mod cohort;
mod counts;
mod draw;
mod factorise;
mod learn;
mod saved;
mod settings;
mod shards;
mod vectors;
mod walk;
mod word2vec;

pub use alignment::{AlignmentOptions, AlignmentTests, test_alignment};
pub use cohort::{Embeddings, embed_cohort};
#[doc(hidden)]
pub use counts::expected_cooccurrences;
pub use learn::embed;
pub(crate) use learn::{embed_once, embed_reference, embed_scans, learn, reference_sc};
pub use settings::{Architecture, EmbedMethod, EmbedOptions};
pub use shards::{embed_shard, merge_embeddings};
pub use vectors::Embedding;
#[doc(hidden)]
pub use walk::random_walks;

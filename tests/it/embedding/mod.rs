//! Gradients and node embeddings.

mod gradients;
pub mod nodes;

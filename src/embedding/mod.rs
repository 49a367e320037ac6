//! Low-dimensional descriptions of regions: diffusion maps, gradients and node embeddings.

mod affinity;
mod gradients;
mod hierarchy;
mod nodes;

pub use affinity::Affinity;
pub use gradients::{GradientMethod, GradientOptions, Gradients, align_gradients, gradients};
pub use nodes::*;

//! Low-dimensional descriptions of regions: diffusion maps, gradients and node embeddings.

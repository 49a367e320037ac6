//! Null networks and null maps.

mod annealing;
mod compare;
mod maps;
mod moran;
mod null_test;
mod perturb;
mod rewire;
mod spins;
mod swaps;
mod variogram;

pub use compare::{CompareOptions, MapComparison, compare_maps, network_means};
pub use maps::{NullMapOptions, NullMaps, Surrogates, null_maps, permutations};
pub use moran::{MoranOptions, MoranProcedure, moran};
pub use null_test::{NullTest, TestOptions};
pub use perturb::{PerturbOptions, Perturbation, perturb};
pub use rewire::{Preserve, RewireOptions, Rewired, rewire};
pub use spins::{SpinMethod, SpinOptions, rotate_regions, spins};
pub use variogram::{VariogramOptions, variogram};

//! Null networks and null maps.

mod annealing;
mod compare;
mod ensemble;
mod maps;
mod moran;
mod networks;
mod null_test;
mod pair_codes;
mod perturb;
mod plan;
mod rewire;
mod scramble;
mod shards;
mod shuffled_cohorts;
mod sphere_grid;
mod spin_selection;
mod spins;
mod swaps;
mod variogram;
mod wiring;

pub use compare::{CompareOptions, MapComparison, compare_maps, network_means};
pub use ensemble::{Ensemble, null_test};
pub use maps::{NullMapOptions, NullMaps, Surrogates, moran, null_maps, permutations, spins, variogram};
pub use moran::{MoranOptions, MoranProcedure};
pub use networks::{EnsembleOptions, NullNetworks, null_networks};
pub use null_test::{NullTest, TestOptions};
pub use perturb::{PerturbOptions, Perturbation, perturb};
pub use plan::NullPlan;
pub use rewire::{Preserve, RewireOptions, Rewired, rewire};
pub(crate) use scramble::RandomWiring;
pub use scramble::{ScrambleOptions, Scrambling};
pub use shards::{MergedNulls, merge_nulls, null_test_in};
pub use shuffled_cohorts::{ShuffleOptions, Shuffled, Shuffles, shuffles};
#[doc(hidden)]
pub use spins::rotate_regions;
pub use spins::{SpinMethod, SpinOptions};
pub use variogram::VariogramOptions;

//! Optimisers that know no neuroscience.

mod assignment;

pub use assignment::cheapest_assignment;

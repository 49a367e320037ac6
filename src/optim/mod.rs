//! Optimisers that know no neuroscience.

mod adam;
mod assignment;
mod perceptron;
mod simd_argmin;

pub use assignment::cheapest_assignment;
pub(crate) use simd_argmin::argmin_of_each;

mod conjugate_gradient;
mod nnls;
mod rotations;

pub use adam::Adam;
pub use conjugate_gradient::{ConjugateGradient, Coordinates, Manifold, Problem, Stop};
pub use nnls::nnls;
pub use perceptron::{Perceptron, Workspace};
pub use rotations::{Rotations, geodesic_distance, rotation_between, rotation_log};

//! Optimisers that know no neuroscience.

mod adam;
mod argmin;
mod assignment;
mod perceptron;

pub(crate) use argmin::argmin_of_each;
pub use assignment::cheapest_assignment;

mod conjugate_gradient;
mod nnls;
mod rotations;

pub use adam::Adam;
pub use conjugate_gradient::{ConjugateGradient, Manifold, Problem, Stop};
pub use nnls::nnls;
pub use perceptron::{Perceptron, Workspace};
pub use rotations::{Rotations, geodesic_distance, rotation_between, rotation_log};

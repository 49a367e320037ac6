//! Optimisers that know no neuroscience.

mod adam;
mod assignment;
mod offers;
mod perceptron;

pub use assignment::cheapest_assignment;
pub(crate) use offers::cheapest_offers;

mod conjugate_gradient;
mod nnls;
mod rotations;

pub use adam::Adam;
pub use conjugate_gradient::{ConjugateGradient, Manifold, Problem, Stop};
pub use nnls::nnls;
pub use perceptron::{Perceptron, Workspace};
pub use rotations::{Rotations, geodesic_distance, rotation_between, rotation_log};

//! The models.

mod contract;
mod eigenmode;
mod extrapolation;
mod fitting;
mod interface;
mod linear_dynamics;
mod mkl_and_residual;
mod real_data;
mod riemannian;

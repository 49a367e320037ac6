//! Every integration test, in one binary.

mod brain;
mod figures;
mod page;
mod riemannian;
mod support;

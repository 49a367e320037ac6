//! Every integration test, in one binary.

mod brain;
mod cli;
mod demo;
mod figures;
mod page;
mod riemannian;
mod statistics;
mod support;

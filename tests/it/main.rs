//! Every integration test, in one binary.

mod brain;
mod figures;
mod page;
mod cli;
mod demo;
mod evaluation;
mod riemannian;
mod statistics;
mod support;

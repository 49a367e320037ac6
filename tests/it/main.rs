//! Every integration test, in one binary.

mod arrays;
mod brain;
mod cli;
mod demo;
mod figures;
mod page;
mod riemannian;
mod statistics;
mod support;
mod tables;

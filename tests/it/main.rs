//! Every integration test, in one binary.

mod arrays;
mod brain;
mod cli;
mod coupling;
mod demo;
mod figures;
mod gradients;
mod graph;
#[cfg(feature = "frontend")]
mod manual;
mod network_support;
mod null_maps;
mod null_networks;
mod null_tests;
mod page;
#[cfg(all(unix, feature = "frontend"))]
mod repl;
mod riemannian;
mod session;
mod sgfc;
mod statistics;
mod support;
mod tables;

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
mod contract;
mod demo;
mod figures;
mod fitting;
mod individual;
mod mappings;
mod page;
mod preparing;
mod real_models;
mod regressions;
mod riemannian;
mod session;
mod sgfc;
mod statistics;
mod support;
mod tables;
mod time_series;

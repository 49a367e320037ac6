//! Every integration test, in one binary.

mod arrays;
mod brain;
mod cli;
mod cli_fit;
mod contract;
mod coupling;
mod demo;
mod figures;
mod fitting;
mod gradients;
mod graph;
#[cfg(feature = "frontend")]
mod manual;
mod individual;
#[cfg(feature = "frontend")]
mod mappings;
mod model_support;
mod network_support;
mod null_maps;
mod null_networks;
mod null_tests;
mod io;
mod page;
#[cfg(all(unix, feature = "frontend"))]
mod repl;
mod preparing;
mod real_models;
mod regressions;
#[cfg(all(unix, feature = "frontend"))]
mod riemannian;
mod session;
mod sgfc;
mod statistics;
mod support;
mod tables;
mod time_series;

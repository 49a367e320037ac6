//! Every integration test, in one binary.

mod arrays;
mod benkarim2022;
mod brain;
mod cli;
mod cli_fit;
mod contract;
mod coupling;
mod demo;
mod eigenmode_papers;
mod embedding;
mod embedding_function;
mod evaluation;
mod figures;
mod fitting;
mod gradients;
mod graph;
mod individual;
mod io;
#[cfg(all(unix, feature = "frontend"))]
mod layers;
mod levakov2021;
mod liu2022;
#[cfg(feature = "frontend")]
mod manual;
#[cfg(feature = "frontend")]
mod mappings;
mod model_support;
mod network_support;
mod null_maps;
mod null_networks;
mod null_tests;
mod page;
mod phenotypes;
mod preparing;
mod real_models;
mod regressions;
#[cfg(all(unix, feature = "frontend"))]
mod repl;
#[cfg(all(unix, feature = "frontend"))]
#[cfg(all(unix, feature = "frontend"))]
mod riemannian;
mod session;
mod sgfc;
mod statistics;
mod support;
mod tables;
mod time_series;

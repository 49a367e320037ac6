//! Every integration test, in one binary.

mod arrays;
mod brain;
mod cli;
mod demo;
mod coupling;
mod figures;
mod gradients;
mod graph;
mod network_support;
mod null_maps;
mod null_networks;
mod page;
mod riemannian;
mod statistics;
mod sgfc;
mod support;
mod tables;

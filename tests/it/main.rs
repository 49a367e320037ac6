//! Every integration test, in one binary. The modules mirror those of `src/`.

mod analysis;
mod arrays;
mod data;
mod embedding;
mod frontend;
mod graph;
mod io;
mod layers;
mod manual;
mod models;
mod notes;
mod nulls;
mod options;
mod papers;
mod plot;
mod release;
mod report;
mod rust_tour;
mod script;
mod signal;
mod stats;
mod support;

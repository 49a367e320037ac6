//! The command line, the REPL and the Jupyter kernels. They only render what the library returns.

pub mod cli;
mod data;
mod editor;
mod evaluate;
mod evcxr;
mod fit;
mod graphics;
mod highlighting;
mod interactive_input;
mod kernel;
mod merge;
mod output;
mod papers;
mod reading;
mod repl;
mod runner;
mod splits;
mod terminal;
mod workflow;

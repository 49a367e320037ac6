//! The command line, the REPL and the Jupyter kernel. They only render what the library returns.

pub mod cli;
mod data;
mod editor;
mod evaluate;
mod fit;
mod graphics;
mod highlighting;
mod kernel;
mod merge;
mod output;
mod papers;
mod reading;
mod repl;
mod runner;
mod shell;
mod splits;
mod terminal;

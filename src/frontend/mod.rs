//! The command line, the REPL and the Jupyter kernel. They only render what the library returns.

pub mod cli;
mod evaluate;
pub mod runner;
pub mod terminal;

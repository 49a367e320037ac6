//! The command line, the REPL and the Jupyter kernel. They only render what the library returns.

pub mod cli;
pub mod runner;
pub mod terminal;

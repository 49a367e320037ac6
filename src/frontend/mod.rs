//! The command line, the REPL and the Jupyter kernel. They only render what the library returns.

pub mod cli;
mod data;
mod editor;
mod evaluate;
mod fit;
mod graphics;
pub mod kernel;
mod papers;
pub mod repl;
pub mod runner;
mod shell;
pub mod terminal;

//! The command line and the REPL.

mod cli;
mod cli_fit;
mod lost_output;
#[cfg(unix)]
mod repl;
#[cfg(unix)]
mod rust_kernel;
mod systems;

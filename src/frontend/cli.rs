//! The command line.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use super::{runner, terminal};
use crate::Error;
use crate::script::{Diagnostic, Source};

#[derive(Parser)]
#[command(version, about)]
struct Arguments {
    /// How many threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a script
    Run {
        /// The script's file
        #[arg(required_unless_present = "eval", conflicts_with = "eval")]
        file: Option<PathBuf>,
        /// Run this code, and print its value
        #[arg(short, long, value_name = "CODE", allow_hyphen_values = true)]
        eval: Option<String>,
        /// A setting, which the script reads with arg("key", default)
        #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
        set: Vec<(String, String)>,
    },
}

fn setting(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(key, value)| (key.to_owned(), value.to_owned())).ok_or("write KEY=VALUE")
}

/// Runs the command. The exit status is 0, 1 for a failed job, or 2 for a wrong call.
pub fn main() -> ExitCode {
    match execute(Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(diagnostic) => {
            terminal::report(&diagnostic);
            ExitCode::FAILURE
        }
    }
}

fn execute(arguments: Arguments) -> Result<(), Diagnostic> {
    if let Some(threads) = arguments.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(|cause| Error::limit(format!("cannot start the threads: {cause}")))?;
    }
    match arguments.command {
        Command::Run { file: Some(file), set, .. } => runner::run(&Source::read(file)?, &set),
        Command::Run { eval, set, .. } => runner::run(&Source::new("-e", &eval.unwrap_or_default()), &set),
    }
}

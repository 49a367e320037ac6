//! The command line.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use super::reading::setting;
use super::{
    data, evaluate, evcxr, fit, kernel, merge, output, papers, repl, runner, splits, terminal, workflow,
};
use crate::script::{Diagnostic, Source};
use crate::{Error, ErrorKind};

#[derive(Parser)]
#[command(version, about, after_help = "With no command, it starts the REPL.")]
struct Arguments {
    /// How many threads to use [default: all cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Run a script, or one of the five papers
    Run {
        /// A script's file, or the name of a built-in script: group_study, becker2018, benkarim2022, deslauriers2020,
        /// levakov2021 or liu2022
        #[arg(required_unless_present = "eval", conflicts_with = "eval")]
        file: Option<PathBuf>,
        /// Run this code, and print its value
        #[arg(short, long, value_name = "CODE", allow_hyphen_values = true)]
        eval: Option<String>,
        /// A setting, which the script reads with arg("key", default)
        #[arg(long, value_name = "KEY=VALUE", value_parser = setting)]
        set: Vec<(String, String)>,
    },
    /// Compare the models on the built-in synthetic cohort
    Demo(evaluate::Demo),
    /// Score models on held-out subjects, beside the group mean
    Evaluate(evaluate::Evaluate),
    /// Write the folds as a table, for a model that is trained elsewhere
    Splits(splits::Splits),
    /// Join the shards of an evaluation, a learning curve, controls, nulls or embeddings
    Merge(merge::Merge),
    /// Write the Snakemake workflow that runs shards on a cluster
    Workflow(workflow::Workflow),
    /// The Jupyter kernels for Rhai and for Rust
    #[command(subcommand)]
    Kernel(Kernel),
    /// Fit a model to a whole cohort, and save it
    Fit(fit::Fit),
    /// Predict FC from SC with a saved model
    Predict(fit::Predict),
    /// Say what a file or a cohort holds, and what is wrong with it
    Check(data::Check),
    /// List or download the named data sets and atlases
    #[command(subcommand)]
    Data(data::Data),
    /// Print a shell's completion script
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Subcommand)]
enum Kernel {
    /// Register the Rhai kernel with Jupyter
    Install,
    /// Set up Rust notebooks: check the tools, compile the library for evcxr, and register the kernel
    InstallRust(evcxr::InstallRust),
    /// Serve a notebook. Jupyter calls this
    Run {
        /// The file in which Jupyter gives the addresses and the key
        connection_file: PathBuf,
    },
    /// Serve a Rust notebook. Jupyter calls this
    RunRust(evcxr::RunRust),
}

/// Runs the command. The exit status is 0, 1 for a failed job, or 2 for a wrong call.
pub fn main() -> ExitCode {
    // The limits on a script's depth count on Linux's 8 MiB of stack, and Windows gives the first thread only 1.
    match std::thread::Builder::new().name("main".into()).stack_size(16 << 20).spawn(parse_and_run) {
        Ok(thread) => thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        Err(_) => parse_and_run(),
    }
}

fn parse_and_run() -> ExitCode {
    let status = match Arguments::try_parse() {
        Ok(arguments) => status_of(arguments),
        Err(refusal) if refusal.use_stderr() => refusal.exit(),
        Err(help) => {
            output::record(help.print());
            ExitCode::SUCCESS
        }
    };
    match output::finish() {
        Ok(()) => status,
        Err(error) => {
            terminal::report(&error.into());
            ExitCode::FAILURE
        }
    }
}

fn status_of(arguments: Arguments) -> ExitCode {
    // A wrong argument inside a script is the script's failure, not the caller's.
    let is_script = matches!(arguments.command, Some(Command::Run { .. }));
    match execute(arguments) {
        Ok(status) => status,
        Err(diagnostic) => {
            terminal::report(&diagnostic);
            ExitCode::from(if diagnostic.error().kind() == ErrorKind::Argument && !is_script { 2 } else { 1 })
        }
    }
}

fn execute(arguments: Arguments) -> Result<ExitCode, Diagnostic> {
    if let Some(threads) = arguments.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(|cause| Error::limit(format!("cannot start the threads: {cause}")))?;
    }
    match arguments.command {
        Some(command) => run(command).map(|()| ExitCode::SUCCESS),
        None => Ok(repl::run()),
    }
}

fn run(command: Command) -> Result<(), Diagnostic> {
    match command {
        Command::Run { file: Some(file), set, .. } => runner::run(&papers::script(&file)?, &set),
        Command::Run { eval, set, .. } => runner::run(&Source::new("-e", &eval.unwrap_or_default()), &set),
        Command::Demo(demo) => demo.run(),
        Command::Evaluate(evaluate) => evaluate.run(),
        Command::Splits(splits) => Ok(splits.run()?),
        Command::Merge(merge) => Ok(merge.run()?),
        Command::Workflow(workflow) => Ok(workflow.run()?),
        Command::Kernel(Kernel::Install) => {
            let folder = kernel::install()?;
            terminal::Terminal::new()
                .print(&format!("Installed the kernel `connectolab` in {}", folder.display()));
            Ok(())
        }
        Command::Kernel(Kernel::Run { connection_file }) => Ok(kernel::run(connection_file)?),
        Command::Kernel(Kernel::InstallRust(install)) => Ok(install.run()?),
        Command::Kernel(Kernel::RunRust(kernel)) => Ok(kernel.run()?),
        Command::Fit(fit) => fit.run(),
        Command::Predict(predict) => Ok(predict.run()?),
        Command::Check(check) => Ok(check.run()?),
        Command::Data(data) => Ok(data.run()?),
        Command::Completions { shell } => {
            // Through a buffer, since the generator panics on a closed pipe.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "connectolab", &mut script);
            terminal::Terminal::new().print(String::from_utf8_lossy(&script).trim_end());
            Ok(())
        }
    }
}

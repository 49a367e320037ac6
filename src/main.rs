//! The `connectolab` command.

fn main() -> std::process::ExitCode {
    connectolab::frontend::cli::main()
}

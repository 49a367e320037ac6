//! The `connectolab` command.

/// The system's allocator returns each matrix's pages and faults them in again, which costs a tenth of a fit.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    connectolab::frontend::cli::main()
}

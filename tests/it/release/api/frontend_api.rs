//! What the release has in `connectolab::frontend`.

use super::*;

calls! {
    frontend::cli::main => () -> ExitCode;
}

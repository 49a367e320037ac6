//! The command line, the REPL and the Jupyter kernel.

//! Files: one module a format, cohort discovery and the named data sets.

mod archive;
mod atomic;

pub use archive::Archive;
pub use atomic::write_atomically;

//! Our own versioned files, and whole-or-nothing writing of files and of folders of results.

pub(super) mod archive;
mod deferred_error;
mod destination;
mod file;
mod folder;
mod lock;
mod partial;
pub(super) mod saved_cohort;
pub(super) mod shard;
mod written_files;

pub(super) use deferred_error::write_deferring_errors;
#[cfg(feature = "frontend")]
pub(crate) use destination::require_writable_folder;
pub(crate) use destination::{overwrites, require_writable};
pub use file::write_atomically;
#[cfg(feature = "frontend")]
pub(crate) use folder::ForeignFile;
pub(crate) use folder::{ResultFolder, current_path};
pub(crate) use written_files::{has_list, listed_files};

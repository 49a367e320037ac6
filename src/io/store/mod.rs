//! Whole-or-nothing writing, of files and of folders of results.

mod destination;
mod file;
mod folder;
mod list;
mod lock;
mod partial;
mod seamless;

pub(crate) use destination::require_writable;
#[cfg(feature = "frontend")]
pub(crate) use destination::require_writable_folder;
pub use file::write_atomically;
pub(crate) use folder::{ResultFolder, current_path};
pub(crate) use list::{has_list, listed_files};
pub(super) use seamless::write_seamlessly;

//! One module a format. A file's first bytes say which it is, whatever its extension.

pub(super) mod binary;
pub(super) mod npy;
pub(super) mod npz;

use std::path::Path;

use super::bytes::{read_bytes, read_head};
use super::contents::{Contents, Notes, Purpose};
use super::{ReadOptions, TableOptions, text};
use crate::data::Table;
use crate::{Error, Result};

/// Lists the arrays in a file.
pub(super) fn open(path: &Path, options: &ReadOptions, purpose: Purpose) -> Result<Contents> {
    let open = || match read_head(path)? {
        head if head.starts_with(npy::MAGIC) => npy::open(path),
        head if head.starts_with(b"PK\x03\x04") => npz::open(path, npz::Zip::open(path)?),
        head if matches!(head[..], [0x80, 2..=5, ..]) => Err(npy::pickled()),
        _ => text::read_numbers(read_bytes(path)?, options, purpose),
    };
    open().map_err(|error| error.in_file(path))
}

/// Reads the table in a file.
pub(super) fn open_table(path: &Path, options: &TableOptions, notes: &mut Notes) -> Result<Table> {
    read_bytes(path)
        .and_then(|bytes| text::read_table(bytes, options, notes))
        .map_err(|error| error.in_file(path))
}

fn complex() -> Error {
    Error::data("the array holds complex numbers").with_help("save their real part or their magnitude")
}

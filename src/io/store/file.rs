//! Writes that leave the old file or the new one, never a part of either.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use super::destination::{folder_of, inherit_access, require_replaceable};
use super::partial;
use crate::{Error, Result};

/// Lets `write` fill a temporary file beside `path`, then renames it. Missing folders are made. A file that is
/// replaced passes on its permissions, and a read-only one is refused.
pub fn write_atomically(
    path: impl AsRef<Path>,
    write: impl FnOnce(&mut BufWriter<&fs::File>) -> io::Result<()>,
) -> Result<()> {
    let path = path.as_ref();
    require_replaceable(path)?;
    let attempt = || {
        let folder = folder_of(path);
        fs::create_dir_all(folder)?;
        partial::remove_abandoned_files(folder);
        let temporary = partial::file(folder)?;
        inherit_access(temporary.path(), path);
        let mut writer = BufWriter::new(temporary.as_file());
        write(&mut writer)?;
        writer.flush()?;
        drop(writer);
        temporary.as_file().sync_all()?;
        temporary.persist(path).map(drop).map_err(|failure| failure.error)
    };
    attempt().map_err(|cause| Error::io("write", path, cause))
}

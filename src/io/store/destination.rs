//! Whether a place can be written to, which is found out before the work and leaves no trace.

use std::fs;
use std::io::{self, ErrorKind, Write};
use std::path::Path;

use crate::{Error, Result};

/// Refuses a path at which no file can be written. Its folder need not exist yet.
pub(crate) fn require_writable(path: &Path) -> Result<()> {
    require_writable_folder(folder_of(path))?;
    require_replaceable(path)
}

/// Refuses a folder that cannot be made, or that takes no more files.
pub(crate) fn require_writable_folder(folder: &Path) -> Result<()> {
    let failed = |cause| folder_error(folder, cause);
    for place in folder.ancestors().map(or_current) {
        match place.symlink_metadata() {
            Ok(_) if place.is_dir() => {
                return tempfile::tempfile_in(place)
                    .and_then(|mut probe| probe.write_all(&[0]))
                    .map_err(failed);
            }
            Ok(_) => {
                let what = if place.exists() { "a file" } else { "a link to nothing" };
                return Err(Error::argument(format!("the output needs a folder here, and this is {what}"))
                    .in_file(place)
                    .with_help("write to another place"));
            }
            Err(cause) if matches!(cause.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => {}
            Err(cause) => return Err(failed(cause)),
        }
    }
    Err(failed(ErrorKind::NotFound.into()))
}

/// Refuses what a rename would destroy against its owner's will: a read-only file, a pipe or a device.
pub(super) fn require_replaceable(path: &Path) -> Result<()> {
    let (reason, help) = match path.metadata() {
        Ok(found) if found.is_dir() => ("it is a folder", "give the name of a file"),
        Ok(found) if !found.is_file() => ("it is not a regular file", "write to another place"),
        Ok(found) if found.permissions().readonly() => {
            ("it is read-only", "make it writable, or write to another place")
        }
        Ok(_) if is_held_open(path) => {
            ("another program has it open", "close it there, or write to another place")
        }
        Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(Error::io("write", path, cause)),
        _ => return Ok(()),
    };
    Err(Error::io("write", path, reason).with_help(help))
}

/// Whether a program, such as a spreadsheet, keeps others from replacing the file. Only Windows lets it.
fn is_held_open(path: &Path) -> bool {
    const SHARING_VIOLATION: i32 = 32;
    let is_violation = |cause: io::Error| cause.raw_os_error() == Some(SHARING_VIOLATION);
    cfg!(windows) && fs::File::options().write(true).open(path).is_err_and(is_violation)
}

/// Gives `new` the permissions of the file that it will replace, and on Unix the group to which they refer.
pub(super) fn inherit_access(new: &Path, old: &Path) {
    let Ok(old) = old.metadata() else { return };
    // Not every file system has permissions, and only a group's members may give a file to it.
    #[cfg(unix)]
    let _ = std::os::unix::fs::chown(new, None, Some(std::os::unix::fs::MetadataExt::gid(&old)));
    let _ = fs::set_permissions(new, old.permissions());
}

pub(super) fn folder_error(folder: &Path, cause: io::Error) -> Error {
    Error::new(crate::ErrorKind::Io, format!("cannot write to the folder: {cause}")).in_file(folder)
}

pub(super) fn folder_of(path: &Path) -> &Path {
    or_current(path.parent().unwrap_or(path))
}

fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// The error for an output that is an input.
pub(crate) fn overwrites(input: &Path) -> Error {
    Error::argument("the output could overwrite an input").in_file(input).with_help("write to another place")
}

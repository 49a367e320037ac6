//! The temporary files and folders in which a save works, and the removal of those that a killed save left.

use std::fs::{self, DirEntry, File};
use std::io;
use std::path::Path;

use tempfile::{Builder, NamedTempFile, TempDir};

const PREFIX: &str = ".partial-";
const RANDOM_LETTERS: usize = 6;

fn builder() -> Builder<'static, 'static> {
    let mut builder = Builder::new();
    builder.prefix(PREFIX).rand_bytes(RANDOM_LETTERS);
    builder
}

/// A temporary file in `folder`. It is locked while it is open, which tells it from an abandoned one.
pub(super) fn file(folder: &Path) -> io::Result<NamedTempFile> {
    builder().make_in(folder, |path| {
        // `File::create_new` honours the umask, where a plain temporary file would be private to its owner.
        let file = File::create_new(path)?;
        // Another save may have removed it just before the lock. This error asks for another name.
        if file.lock().is_ok() && !path.exists() {
            Err(io::ErrorKind::AlreadyExists.into())
        } else {
            Ok(file)
        }
    })
}

/// A temporary folder in `folder`, whose lock the caller holds.
pub(super) fn folder(folder: &Path) -> io::Result<TempDir> {
    builder().tempdir_in(folder)
}

/// Removes the temporary files that no process has open. Only the first thousand entries are looked at, so that
/// filling a folder does not take quadratic time.
pub(super) fn remove_abandoned_files(folder: &Path) {
    entries(folder).take(1000).filter(is_partial).for_each(|entry| remove_unless_locked(&entry));
}

/// Removes all that killed saves left in `folder`, whose lock the caller holds.
pub(super) fn remove_abandoned(folder: &Path) {
    for entry in entries(folder).filter(is_partial) {
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            let _ = fs::remove_dir_all(entry.path());
        } else {
            remove_unless_locked(&entry);
        }
    }
}

fn remove_unless_locked(entry: &DirEntry) {
    if entry.file_type().is_ok_and(|kind| kind.is_file())
        && let Ok(file) = File::options().write(true).open(entry.path())
        && file.try_lock().is_ok()
    {
        let _ = fs::remove_file(entry.path());
    }
}

fn entries(folder: &Path) -> impl Iterator<Item = DirEntry> {
    fs::read_dir(folder).into_iter().flatten().flatten()
}

fn is_partial(entry: &DirEntry) -> bool {
    let is_random = |rest: &str| rest.len() == RANDOM_LETTERS && rest.chars().all(char::is_alphanumeric);
    entry.file_name().to_str().and_then(|name| name.strip_prefix(PREFIX)).is_some_and(is_random)
}

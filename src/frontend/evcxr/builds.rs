//! The folders in which evcxr compiles, one for each notebook that is running.
//!
//! Two kernels in one folder would overwrite each other's cells. So each locks a numbered folder, and a new folder
//! begins as a copy of the first, which takes seconds where compiling takes minutes.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// A folder that no other kernel uses while this value lives.
pub(super) struct Build {
    path: PathBuf,
    lock: File,
}

impl Build {
    /// The first build, to be brought up to date. Its copies would be stale, so they are removed.
    pub fn afresh(folder: &Path) -> Result<Self> {
        let is_known = |&number: &usize| number == 1 || place(folder, number).with_extension("lock").exists();
        let builds: Result<Option<Vec<Self>>> =
            (1..).take_while(is_known).map(|n| Self::take(folder, n)).collect();
        let Some(mut builds) = builds? else {
            return Err(Error::new(crate::ErrorKind::Io, "a Rust notebook is using the kernel's build")
                .in_file(folder)
                .with_help("shut down its kernel in Jupyter, and run this command again"));
        };
        let first = builds.remove(0);
        for copy in builds.iter().filter(|copy| copy.path.exists()) {
            fs::remove_dir_all(&copy.path).map_err(|cause| Error::io("remove", &copy.path, cause))?;
        }
        Ok(first)
    }

    /// The first build that no kernel is using.
    pub fn idle(folder: &Path) -> Result<Self> {
        let mut number = 1;
        let build = loop {
            match Self::take(folder, number)? {
                Some(build) => break build,
                None => number += 1,
            }
        };
        let first = place(folder, 1);
        if !build.path.exists() && first.exists() {
            build.copy_from(&first).map_err(|cause| Error::io("write", &build.path, cause))?;
        }
        Ok(build)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// A handle that shares the lock.
    pub fn lock(&self) -> Result<File> {
        self.lock.try_clone().map_err(|cause| Error::io("lock", &self.path, cause))
    }

    /// The build of this number, unless it is in use. On a file system without locks, none seems to be.
    fn take(folder: &Path, number: usize) -> Result<Option<Self>> {
        let path = place(folder, number);
        let file = path.with_extension("lock");
        let lock = File::options().read(true).write(true).create(true).truncate(false).open(&file);
        let lock = lock.map_err(|cause| Error::io("write", file, cause))?;
        let is_busy = matches!(lock.try_lock(), Err(TryLockError::WouldBlock));
        Ok((!is_busy).then_some(Self { path, lock }))
    }

    /// Copies under another name first, so that a copy that is cut short is never taken for a build.
    fn copy_from(&self, first: &Path) -> io::Result<()> {
        let partial = self.path.with_extension("partial");
        if partial.exists() {
            fs::remove_dir_all(&partial)?;
        }
        copy_dependencies(first, &partial)?;
        fs::rename(partial, &self.path)
    }
}

fn place(folder: &Path, number: usize) -> PathBuf {
    folder.join(format!("build-{number}"))
}

/// Copies a folder with its files' times, by which Cargo knows that they are up to date. The cells that the other
/// notebook has compiled are large, and are left behind.
fn copy_dependencies(from: &Path, to: &Path) -> io::Result<()> {
    fs::create_dir(to)?;
    for entry in fs::read_dir(from)? {
        let entry = entry?;
        let name = entry.file_name();
        if name == "incremental" || name.to_string_lossy().trim_start_matches("lib").starts_with("code_") {
            continue;
        }
        let copy = || match entry.metadata()? {
            found if found.is_dir() => copy_dependencies(&entry.path(), &to.join(&name)),
            found if found.is_file() => {
                let (mut original, mut copy) = (File::open(entry.path())?, File::create(to.join(&name))?);
                io::copy(&mut original, &mut copy)?;
                copy.set_modified(found.modified()?)?;
                copy.set_permissions(found.permissions())
            }
            _ => Ok(()),
        };
        // The other kernel may be compiling a cell, whose temporary files come and go.
        copy().or_else(|cause| if cause.kind() == ErrorKind::NotFound { Ok(()) } else { Err(cause) })?;
    }
    Ok(())
}

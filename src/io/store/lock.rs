//! One save at a time in a folder, across threads and processes.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

const NAME: &str = ".connectolab.lock";

/// The turn to write in a folder. The system ends it when the process dies.
pub(super) struct Lock {
    file: File,
    path: PathBuf,
}

impl Lock {
    /// Waits for the turn. There is none to take on a file system without locks.
    pub fn acquire(folder: &Path) -> io::Result<Option<Self>> {
        let path = folder.join(NAME);
        loop {
            let file = File::options().write(true).create(true).truncate(false).open(&path)?;
            if file.lock().is_err() {
                let _ = fs::remove_file(&path);
                return Ok(None);
            }
            if file.metadata()?.len() == 0 {
                return Ok(Some(Self { file, path }));
            }
            // Emptied, in case it is a file that somebody else filled and that would be found again for ever.
            if path.metadata().is_ok_and(|found| found.len() > 0) {
                File::create(&path)?;
            }
        }
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // Whoever waits on the removed file learns from its length that it must open a new one.
        if fs::remove_file(&self.path).is_ok() {
            let _ = self.file.set_len(1);
        }
    }
}

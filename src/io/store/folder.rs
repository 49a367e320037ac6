//! A folder of results as one thing: checked before the work, written aside, and put in place whole.
//!
//! A save fills a temporary folder inside the destination. Until that is renamed to [`COMMITTED`], the earlier run is
//! untouched; afterwards the new one is complete on the disk. Then all the earlier run's files go, and only then do
//! the new ones move in, so the folder never shows files of both. If that is cut short, the next save finishes it.
//! The folder itself is never replaced, since it may be a shell's working directory, or be receiving shards.

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::destination::{folder_error, inherit_access, require_replaceable, require_writable_folder};
use super::lock::Lock;
use super::{partial, written_files};
use crate::error::Cause;
use crate::{Error, Result};

const COMMITTED: &str = ".committed";

/// A result would replace a file that no earlier run is known to have written.
#[derive(Debug)]
pub(crate) struct ForeignFile;

impl Cause for ForeignFile {}

/// The place of one kind of result. Results of other kinds, and users' own files, may share it.
#[derive(Clone, Copy)]
pub(crate) struct ResultFolder<'a> {
    pub path: &'a Path,
    /// A run replaces the earlier run of its own kind.
    pub kind: &'static str,
    /// The file that people or programs open. It goes first and comes last, so it stands only beside a whole run.
    pub front: Option<&'static str>,
    /// Recognises an earlier run that left no list, from the folder and the names of the files to come.
    pub unlisted: fn(&Path, &[String]) -> Vec<String>,
    /// Adds to the folder instead: every file of the same name is replaced, and no other.
    pub adds: bool,
}

impl<'a> ResultFolder<'a> {
    /// A folder in which only a list identifies an earlier run.
    pub fn new(path: &'a Path, kind: &'static str) -> Self {
        Self { path, kind, front: None, unlisted: |_, _| Vec::new(), adds: false }
    }

    /// Refuses, before the work, a folder that could not take these `files`. It returns the files that a save
    /// would replace or remove.
    pub fn check(&self, files: &[String]) -> Result<Vec<PathBuf>> {
        require_writable_folder(self.path)?;
        if !self.path.exists() {
            return Ok(Vec::new());
        }
        let _turn = self.take_turn()?;
        let replaced = self.replaced(files, &self.earlier(files)?, None)?;
        Ok(replaced.iter().map(|file| self.path.join(file)).collect())
    }

    /// Lets `fill` write the run in an empty folder, and puts that in place. It returns the earlier run's files
    /// that have no successor, which are now gone.
    pub fn write(&self, fill: impl FnOnce(&Path) -> Result<()>) -> Result<Vec<String>> {
        let failed = |cause| folder_error(self.path, cause);
        require_writable_folder(self.path)?;
        fs::create_dir_all(self.path).map_err(failed)?;
        let _turn = self.take_turn()?;
        let staging = partial::folder(self.path).map_err(failed)?;
        // Unlike a temporary folder, one that is made inside it has the usual permissions.
        let draft = staging.path().join(self.kind);
        fs::create_dir(&draft).map_err(failed)?;
        let obsolete = fill(&draft).and_then(|()| self.prepare(&draft));
        let obsolete = obsolete.map_err(|error| self.as_in_place(error, &draft))?;
        fs::rename(&draft, self.path.join(COMMITTED)).map_err(failed)?;
        // So that a power cut cannot keep the removals and lose the rename. Not every system can sync a folder.
        let _ = fs::File::open(self.path).and_then(|folder| folder.sync_all());
        put_in_place(self.path).map(|()| obsolete)
    }

    /// Waits for other saves, and clears up after killed ones.
    fn take_turn(&self) -> Result<Option<Lock>> {
        let lock = Lock::acquire(self.path).map_err(|cause| folder_error(self.path, cause))?;
        if lock.is_some() {
            partial::remove_abandoned(self.path);
        }
        put_in_place(self.path).map(|()| lock)
    }

    /// Makes sure that the `draft` can take its place, and lists the files of both runs.
    fn prepare(&self, draft: &Path) -> Result<Vec<String>> {
        let mut files = written_files::files_under(draft).map_err(|cause| folder_error(self.path, cause))?;
        let earlier = self.earlier(&files)?;
        self.replaced(&files, &earlier, Some(draft))?;
        files.iter().for_each(|file| inherit_access(&draft.join(file), &self.path.join(file)));

        let new: HashSet<&String> = files.iter().collect();
        let mut obsolete = Vec::from_iter(earlier.iter().filter(|file| !new.contains(file)).cloned());
        if self.adds {
            files.append(&mut obsolete);
        }
        let name = written_files::name(self.kind);
        let write_list = |folder: &Path, mut files: Vec<String>| {
            files.sort_by_key(|file| (Some(file.as_str()) == self.front, file.clone()));
            written_files::write(&folder.join(&name), &files)
        };
        write_list(draft, files)?;
        if !earlier.is_empty() {
            write_list(self.path, Vec::from_iter(earlier))?;
        }
        Ok(obsolete)
    }

    /// The earlier run's files that are still there.
    fn earlier(&self, files: &[String]) -> Result<BTreeSet<String>> {
        let listed = written_files::read(&self.path.join(written_files::name(self.kind)))?;
        let earlier = listed.unwrap_or_else(|| (self.unlisted)(self.path, files));
        Ok(earlier.into_iter().filter(|file| written_files::lies_in(self.path, file)).collect())
    }

    /// The files that would go. It is an error if one of them is somebody else's, or cannot go.
    fn replaced(
        &self,
        files: &[String],
        earlier: &BTreeSet<String>,
        draft: Option<&Path>,
    ) -> Result<BTreeSet<String>> {
        let mut replaced = if self.adds { BTreeSet::new() } else { earlier.clone() };
        for file in files.iter().filter(|file| self.path.join(file).symlink_metadata().is_ok()) {
            let path = self.path.join(file);
            let is_unchanged = || draft.is_some_and(|draft| have_same_bytes(&draft.join(file), &path));
            if !(self.adds || earlier.contains(file) || is_unchanged()) {
                return Err(in_the_way("a file that is not known to be from an earlier run", &path)
                    .caused_by(ForeignFile));
            }
            replaced.insert(file.clone());
        }
        replaced.iter().try_for_each(|file| require_replaceable(&self.path.join(file)))?;
        let subfolders =
            files.iter().chain(&replaced).flat_map(|file| written_files::parents(Path::new(file)));
        for subfolder in BTreeSet::from_iter(subfolders).into_iter().map(|name| self.path.join(name)) {
            if subfolder.is_symlink() {
                return Err(in_the_way("a link", &subfolder));
            }
            require_writable_folder(&subfolder)?;
        }
        Ok(replaced)
    }

    /// The error with the file's final name, which is the one that the user knows.
    fn as_in_place(&self, error: Error, draft: &Path) -> Error {
        let Some(file) = error.file().and_then(|file| file.strip_prefix(draft).ok()) else { return error };
        let renamed = Error::new(error.kind(), error.message()).in_file(self.path.join(file));
        error.help().into_iter().fold(renamed, Error::with_help)
    }
}

fn in_the_way(what: &str, path: &Path) -> Error {
    Error::argument(format!("the results would replace {what}"))
        .in_file(path)
        .with_help("move it away, or write to another folder")
}

fn have_same_bytes(a: &Path, b: &Path) -> bool {
    let length = |path: &Path| Some(path.metadata().ok().filter(fs::Metadata::is_file)?.len());
    length(a) == length(b) && fs::read(a).is_ok_and(|a| fs::read(b).is_ok_and(|b| a == b))
}

/// Where a `file` of the folder's newest run is, even after a save that was cut short.
pub(crate) fn current_path(folder: &Path, file: &str) -> PathBuf {
    Some(folder.join(COMMITTED).join(file)).filter(|path| path.exists()).unwrap_or_else(|| folder.join(file))
}

/// Completes the save that was committed in `folder`, if any. Each step may be repeated.
fn put_in_place(folder: &Path) -> Result<()> {
    let committed = folder.join(COMMITTED);
    if !committed.symlink_metadata().is_ok_and(|found| found.is_dir()) {
        return Ok(());
    }
    let failed = |cause| {
        let help = format!("the files that are not yet in place are in {}", committed.display());
        folder_error(folder, cause).with_help(help)
    };
    let move_in = |file: &String| {
        let target = folder.join(file);
        target.parent().map_or(Ok(()), fs::create_dir_all)?;
        fs::rename(committed.join(file), target)
    };
    for name in written_files::names(&committed) {
        let new = written_files::read(&committed.join(&name))?.unwrap_or_default();
        let earlier = written_files::read(&folder.join(&name))?.unwrap_or_default();
        let waiting = |file: &&String| written_files::lies_in(&committed, file);
        let staying: HashSet<&String> = new.iter().filter(|file| !waiting(file)).collect();
        let going = earlier
            .iter()
            .rev()
            .filter(|file| !staying.contains(file) && written_files::lies_in(folder, file));
        going.map(|file| folder.join(file)).try_for_each(fs::remove_file).map_err(failed)?;
        new.iter().filter(waiting).try_for_each(move_in).map_err(failed)?;
        remove_emptied(folder, &earlier);
    }
    // What remains is the list, or a cohort that was committed without one.
    let finish = || -> io::Result<()> {
        written_files::files_under(&committed)?.iter().try_for_each(move_in)?;
        fs::remove_dir_all(&committed)
    };
    finish().map_err(failed)
}

/// Removes the subfolders that held these `files`, where they are now empty.
fn remove_emptied(folder: &Path, files: &[String]) {
    let subfolders =
        BTreeSet::from_iter(files.iter().flat_map(|file| written_files::parents(Path::new(file))));
    for subfolder in subfolders.into_iter().rev().filter(|subfolder| written_files::leads_inward(subfolder)) {
        let _ = fs::remove_dir(folder.join(subfolder));
    }
}

//! The hidden list that says which files of a folder a run wrote. Each kind of result has its own.

use std::fs;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::archive::require_version;
use super::write_atomically;
use crate::{Error, Result};

const FORMAT: &str = "connectolab files";
const VERSION: u32 = 1;
const PREFIX: &str = ".connectolab-";

#[derive(Serialize, Deserialize)]
struct List {
    format: String,
    version: u32,
    /// From the folder, with `/` on every system, in the order in which they are put in place.
    files: Vec<String>,
}

/// The name of the list of a `kind` of result.
pub(super) fn name(kind: &str) -> String {
    format!("{PREFIX}{kind}.json")
}

/// The names of the lists in `folder`.
pub(super) fn names(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    names.filter(|name| name.starts_with(PREFIX)).collect()
}

/// Whether a result of this `kind` was saved in `folder`.
pub(crate) fn has_list(folder: &Path, kind: &str) -> bool {
    folder.join(name(kind)).exists()
}

/// The files that any kind of result wrote in `folder`.
pub(crate) fn listed_files(folder: &Path) -> Vec<PathBuf> {
    let files = names(folder).into_iter().filter_map(|name| read(&folder.join(name)).ok()?);
    files.flatten().map(|file| folder.join(file)).collect()
}

/// The files in the list at `path`, unless it is absent or damaged.
pub(super) fn read(path: &Path) -> Result<Option<Vec<String>>> {
    let list = match fs::read(path) {
        Ok(bytes) => serde_json::from_slice::<List>(&bytes).ok(),
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => None,
        Err(cause) => return Err(Error::io("read", path, cause)),
    };
    let Some(list) = list else { return Ok(None) };
    require_version((&list.format, list.version), (FORMAT, VERSION)).map_err(|error| error.in_file(path))?;
    Ok(Some(list.files))
}

pub(super) fn write(path: &Path, files: &[String]) -> Result<()> {
    let list = List { format: FORMAT.to_owned(), version: VERSION, files: files.to_vec() };
    write_atomically(path, |out| Ok(serde_json::to_writer_pretty(out, &list)?))
}

/// Whether there is a `file` that truly lies in `folder`. Neither a list nor a link may lead out of it.
pub(super) fn lies_in(folder: &Path, file: &str) -> bool {
    let is_folder = |path: &Path| folder.join(path).symlink_metadata().map(|found| found.is_dir()).ok();
    let file = Path::new(file);
    leads_inward(file)
        && is_folder(file) == Some(false)
        && parents(file).all(|parent| is_folder(parent) == Some(true))
}

/// Whether a path is relative, and has no `..`.
pub(super) fn leads_inward(path: &Path) -> bool {
    path.components().all(|part| matches!(part, Component::Normal(_)))
}

/// The subfolders that lead to a `file`, from the deepest.
pub(super) fn parents(file: &Path) -> impl Iterator<Item = &Path> {
    file.ancestors().skip(1).filter(|parent| !parent.as_os_str().is_empty())
}

/// Every file under `folder`, in order and spelt as in a list. Links are not followed.
pub(super) fn files_under(folder: &Path) -> std::io::Result<Vec<String>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if entry.file_type()?.is_dir() {
            files.extend(files_under(&entry.path())?.iter().map(|inner| format!("{name}/{inner}")));
        } else {
            files.push(name);
        }
    }
    files.sort();
    Ok(files)
}

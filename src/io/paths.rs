//! The parts of a file's name, and what a folder holds.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::names::{natural_key, some_of};
use crate::{Error, Result};

/// The last part of a path.
pub(super) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The extension in lower case, and whether `.gz` follows it.
pub(super) fn extension(path: &Path) -> (String, bool) {
    let name = file_name(path).to_lowercase();
    let plain = name.strip_suffix(".gz").unwrap_or(&name);
    (plain.rsplit_once('.').map_or("", |(_, extension)| extension).to_owned(), plain.len() < name.len())
}

/// A file's name without its extensions.
pub(super) fn stem(path: &Path) -> String {
    let name = file_name(path);
    let mut stem = name.strip_suffix(".gz").unwrap_or(&name);
    stem = stem.rsplit_once('.').map_or(stem, |(stem, _)| stem);
    [".pconn", ".ptseries", ".dense"]
        .iter()
        .fold(stem, |stem, inner| stem.strip_suffix(inner).unwrap_or(stem))
        .to_owned()
}

/// Whether a name is what systems, editors and spreadsheets leave behind.
fn is_litter(name: &str) -> bool {
    name.starts_with('.')
        || name.starts_with("~$")
        || name.ends_with('~')
        || ["__MACOSX", "Thumbs.db", "desktop.ini"].contains(&name)
}

/// The empty path is the working folder.
pub(super) fn or_here(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}

/// Where this system keeps the user's caches.
pub(crate) fn user_caches() -> PathBuf {
    let named = env::var_os(if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_CACHE_HOME" });
    let in_home =
        || Some(env::home_dir()?.join(if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" }));
    named
        .filter(|folder| !folder.is_empty())
        .map(PathBuf::from)
        .or_else(in_home)
        .unwrap_or_else(env::temp_dir)
}

/// What a folder holds, in natural order and without litter.
pub(super) fn list(folder: &Path) -> Result<Vec<PathBuf>> {
    let paths = fs::read_dir(or_here(folder))
        .and_then(|entries| entries.map(|entry| entry.map(|entry| folder.join(entry.file_name()))).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|cause| Error::io("read", or_here(folder), cause))?;
    paths.retain(|path| !is_litter(&file_name(path)));
    paths.sort_by_cached_key(|path| natural_key(&file_name(path)));
    Ok(paths)
}

/// Whether a file's name suggests data, unlike a sidecar, a figure or a read-me.
pub(super) fn is_data(path: &Path) -> bool {
    const OTHER: [&str; 16] = [
        "json", "md", "html", "pdf", "png", "svg", "jpg", "log", "py", "sh", "m", "r", "ipynb", "bak", "yml",
        "yaml",
    ];
    !OTHER.contains(&extension(path).0.as_str())
        && !["readme", "license", "changes"].contains(&stem(path).to_lowercase().as_str())
}

/// The file or folder called `name`, in any letter case and with any extension.
pub(super) fn member(folder: &Path, name: &str) -> Result<Option<PathBuf>> {
    let paths = list(folder)?.into_iter();
    let mut found: Vec<PathBuf> =
        paths.filter(|path| stem(path).eq_ignore_ascii_case(name) && is_data(path)).collect();
    if found.len() > 1 {
        return Err(Error::data(format!(
            "there are several `{name}`: {}",
            some_of(found.iter().map(|path| file_name(path)))
        ))
        .in_file(folder)
        .with_help(format!("choose one with the option `{name}`")));
    }
    Ok(found.pop())
}

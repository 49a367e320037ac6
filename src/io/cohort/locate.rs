//! Finds a cohort's files: in a cohort folder, in a BIDS derivative, or where the options say.

use std::path::{Path, PathBuf};

use super::ids::{bare, entities, stem};
use super::pattern::{Match, expand, is_pattern, list};
use crate::io::CohortOptions;
use crate::io::bytes::{extension, file_name, missing};
use crate::io::names::some_of;
use crate::io::role::Role;
use crate::{Error, ErrorKind, Result};

/// Where one measurement of all subjects is.
#[derive(Debug, Clone)]
pub(super) enum Source {
    /// In one file.
    Stack(PathBuf),
    /// In one file, if it has a variable whose name announces it.
    Shared(PathBuf),
    /// In a file for each subject.
    Files(Vec<Match>),
}

#[derive(Debug, Default)]
pub(super) struct Layout {
    /// By role.
    pub sources: [Option<Source>; 4],
    pub participants: Option<PathBuf>,
    pub regions: Option<PathBuf>,
}

fn given(options: &CohortOptions) -> [&Option<PathBuf>; 4] {
    [&options.sc, &options.fc, &options.lengths, &options.timeseries]
}

/// Whether the options name files of their own.
pub(in crate::io) fn names_files(options: &CohortOptions) -> bool {
    given(options).into_iter().chain([&options.participants, &options.regions]).any(Option::is_some)
}

pub(super) fn locate(options: &CohortOptions) -> Result<Layout> {
    let path = options.path.as_deref();
    if let Some((path, Err(cause))) = path.map(|path| (path, path.metadata())) {
        let error = missing(path, cause);
        return Err(if is_pattern(path) {
            error.with_help("a pattern goes under `sc` or `fc`: cohort(#{ sc: …, fc: … })")
        } else {
            error
        });
    }
    let folder = path.filter(|path| path.is_dir());
    let table = |given: &Option<PathBuf>, name| match (given, folder) {
        (Some(path), _) => Ok(Some(
            folder.map(|folder| folder.join(path)).filter(|path| path.exists()).unwrap_or(path.clone()),
        )),
        (None, Some(folder)) => member(folder, name),
        (None, None) => Ok(None),
    };
    let mut layout = Layout {
        participants: table(&options.participants, "participants")?,
        regions: table(&options.regions, "regions")?,
        ..Layout::default()
    };
    for (role, given) in Role::ALL.into_iter().zip(given(options)) {
        layout.sources[role as usize] = match (given, folder, path) {
            (Some(given), ..) => {
                Some(resolve(folder, given).map_err(|error| error.about(format!("`{}`", role.key())))?)
            }
            (None, Some(folder), _) => {
                member(folder, role.key())?.map(|path| source_at(&path)).transpose()?
            }
            (None, None, Some(file)) => Some(Source::Shared(file.to_owned())),
            (None, None, None) => None,
        };
    }
    if let Some(folder) = folder.filter(|_| layout.sources.iter().all(Option::is_none)) {
        layout.sources = search(folder)?;
    }
    if layout.sources.iter().all(Option::is_none) {
        let error = Error::data("found no SC, FC or time series").with_help(
            "a cohort folder holds sc.npy and fc.npy, or sc/ and fc/ with a file a subject; for other layouts give \
             patterns: cohort(#{ sc: \"sub-{id}/dwi/*.csv\", fc: \"sub-{id}/func/*.csv\" })",
        );
        return Err(path.into_iter().fold(error, Error::in_file));
    }
    for (role, source) in Role::ALL.into_iter().zip(&mut layout.sources) {
        if let Some(Source::Files(files)) = source {
            keep_entities(files, options).map_err(|error| error.about(role.label()))?;
        }
    }
    Ok(layout)
}

/// Whether a file's name suggests data, unlike a sidecar, a figure or a read-me.
fn is_data(path: &Path) -> bool {
    const OTHER: [&str; 16] = [
        "json", "md", "html", "pdf", "png", "svg", "jpg", "log", "py", "sh", "m", "r", "ipynb", "bak", "yml",
        "yaml",
    ];
    !OTHER.contains(&extension(path).0.as_str())
        && !["readme", "license", "changes"].contains(&stem(path).to_lowercase().as_str())
}

/// The file or folder called `name`, in any letter case and with any extension.
pub(super) fn member(folder: &Path, name: &str) -> Result<Option<PathBuf>> {
    let paths = list(folder)?.into_iter().map(|entry| folder.join(entry));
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

/// What an option names, looked for in the cohort's folder first.
fn resolve(folder: Option<&Path>, given: &Path) -> Result<Source> {
    let bases = folder.into_iter().chain([Path::new("")]);
    for base in bases {
        if base.join(given).exists() {
            return source_at(&base.join(given));
        }
        let mut files = if is_pattern(given) { expand(base, given)? } else { Vec::new() };
        files.retain(|file| is_data(&file.path));
        if !files.is_empty() {
            return Ok(Source::Files(files));
        }
    }
    Err(match is_pattern(given) {
        true => Error::new(ErrorKind::Io, "no file fits the pattern").in_file(given),
        false => missing(&folder.unwrap_or(Path::new("")).join(given), std::io::ErrorKind::NotFound.into()),
    })
}

fn source_at(path: &Path) -> Result<Source> {
    if !path.is_dir() {
        return Ok(Source::Stack(path.to_owned()));
    }
    let mut files = expand(path, Path::new("**/*"))?;
    files.retain(|file| is_data(&file.path));
    if files.is_empty() {
        Err(Error::data("the folder holds no data files").in_file(path))
    } else {
        Ok(Source::Files(files))
    }
}

/// Looks through a BIDS derivative, or any folder whose files say in their names what they hold.
fn search(folder: &Path) -> Result<[Option<Source>; 4]> {
    let mut files = [const { Vec::new() }; 4];
    for file in expand(folder, Path::new("**/*"))? {
        if let Some(role) = role_of(file.path.strip_prefix(folder).unwrap_or(&file.path)) {
            files[role as usize].push(file);
        }
    }
    let source = |files: Vec<Match>| match &files[..] {
        [] => None,
        [only] if !entities(&only.path).contains_key("sub") => Some(Source::Stack(only.path.clone())),
        _ => Some(Source::Files(files)),
    };
    Ok(files.map(source))
}

fn role_of(path: &Path) -> Option<Role> {
    const MATRICES: [&str; 6] = ["relmat", "connectome", "connectivity", "conmat", "connmatrix", "conndata"];
    let (name, (extension, _), entities) = (file_name(path).to_lowercase(), extension(path), entities(path));
    let is_readable = ["tsv", "csv", "txt", "npy", "npz", "mat", "graphml"].contains(&extension.as_str())
        || [".pconn.nii", ".ptseries.nii"].iter().any(|ending| name.ends_with(ending));
    let is_other = ["confounds", "motion", "outliers", "coverage", "mixing", "events", "design"]
        .iter()
        .any(|word| name.contains(word));
    if !is_readable || is_other {
        return None;
    }
    // The values of most entities are free text: `atlas-fs86` says nothing of FC.
    let stem = stem(path);
    let words = stem.split('_').filter_map(|word| match word.split_once('-') {
        Some((key, value)) if entities.contains_key("sub") => {
            ["meas", "measure", "stat", "desc", "weight"].contains(&key).then_some(value)
        }
        _ => Some(word),
    });
    let by_name = Role::announced_by(&Vec::from_iter(words).join("_"));
    let by_folder = || {
        let is_matrix = MATRICES.iter().any(|word| name.contains(word));
        path.ancestors()
            .skip(1)
            .find_map(|folder| Role::announced_by(&file_name(folder)))
            .filter(|_| is_matrix || !entities.contains_key("sub"))
    };
    by_name.or_else(by_folder)
}

/// Keeps the files whose entities, where they have them, are those asked for.
fn keep_entities(files: &mut Vec<Match>, options: &CohortOptions) -> Result<()> {
    for (key, wanted) in &options.entities {
        let value = |file: &Match| entities(&file.path).remove(&key.to_lowercase());
        let known: std::collections::BTreeSet<String> = files.iter().filter_map(value).collect();
        // Alternatives, as in "count|pearson", let SC and FC differ in one entity.
        files.retain(|file| {
            value(file).is_none_or(|value| wanted.split('|').any(|wanted| bare(wanted, key) == value))
        });
        if files.is_empty() {
            return Err(Error::unknown(&format!("file with the {key}"), wanted, known));
        }
    }
    Ok(())
}

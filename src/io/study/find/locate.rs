//! Finds a cohort's files: in a cohort folder, in a BIDS derivative, or where the options say.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::entities as bids;
use super::guess_modality::{FileKind, modality_of};
use super::ids::entities;
use super::omissions::{left_out, subjects_beside, subjects_of};
use super::pattern::{Match, expand, is_pattern};
use crate::io::formats::array_file::Purpose;
use crate::io::formats::bytes::missing;
use crate::io::formats::modality::Modality;
use crate::io::limits::shape_text;
use crate::io::paths::{file_name, is_data, member};
use crate::io::study::diagnostics::Diagnostics;
use crate::io::{CohortOptions, formats};
use crate::{Error, ErrorKind, Note, NoteKind, Result};

/// Where one measurement of all subjects is.
#[derive(Debug, Clone)]
pub(crate) enum Source {
    /// In one file.
    Stack(PathBuf),
    /// In one file, if it has a variable whose name announces it.
    Shared(PathBuf),
    /// In a file for each subject.
    Files(Vec<Match>),
}

#[derive(Debug, Default)]
pub(crate) struct Layout {
    /// By modality.
    pub sources: [Option<Source>; 4],
    pub participants: Option<PathBuf>,
    pub regions: Option<PathBuf>,
    /// The Virtual Brain's list of regions, which lies beside its `weights.txt`.
    pub centres: Option<PathBuf>,
    /// By modality, whether only the files' names tell what they hold.
    pub guessed: [bool; 4],
}

impl Layout {
    /// Every file with a measurement.
    fn files(&self) -> impl Iterator<Item = &Path> {
        self.sources.iter().flatten().flat_map(|source| match source {
            Source::Stack(path) | Source::Shared(path) => vec![path.as_path()],
            Source::Files(files) => files.iter().map(|file| file.path.as_path()).collect(),
        })
    }

    fn lacks(&self, modality: Modality) -> bool {
        self.sources[modality as usize].is_none()
    }

    /// Takes a file that is given alone for the one measurement that it holds, unless its arrays have telling names.
    fn settle_file(
        &mut self,
        file: &Path,
        options: &CohortOptions,
        diagnostics: &mut Diagnostics,
    ) -> Result<()> {
        let mut contents = formats::open(file, &options.reading(), Purpose::Connectivity)?;
        match FileKind::of(file, &mut contents, options)? {
            FileKind::Named => {}
            FileKind::One(modality) => {
                self.sources = Default::default();
                self.sources[modality as usize] = Some(Source::Stack(file.to_owned()));
                self.guessed[modality as usize] = true;
                diagnostics.note(Note::new(
                    NoteKind::Assumed,
                    format!("the file was taken to hold {}", modality.label()),
                ));
            }
            FileKind::Numbers(variable) => {
                return Err(Error::data(format!(
                    "the array is {}, which is neither SC nor FC",
                    shape_text(&variable.shape)
                ))
                .with_help("give time series as `timeseries`, and vectorised triangles as `sc` or `fc`"));
            }
        }
        Ok(())
    }

    /// Searches `folder`: for everything if nothing was found, or for the SC or FC that the options leave open.
    fn search(
        &mut self,
        folder: &Path,
        options: &CohortOptions,
        diagnostics: &mut Diagnostics,
    ) -> Result<()> {
        let is_empty = self.sources.iter().all(Option::is_none);
        let is_half_given = options.sc.is_some() || options.fc.is_some();
        let wanted = Modality::ALL.map(|modality| match modality {
            Modality::Sc if is_half_given => self.lacks(modality),
            Modality::Fc if is_half_given => self.lacks(modality) && self.lacks(Modality::Timeseries),
            _ => is_empty,
        });
        if !wanted.contains(&true) {
            return Ok(());
        }
        let taken: HashSet<PathBuf> = self.files().map(Path::to_owned).collect();
        let mut found = [const { Vec::new() }; 4];
        for file in expand(folder, Path::new("**/*"), diagnostics)? {
            let modality = modality_of(file.path.strip_prefix(folder).unwrap_or(&file.path));
            if let Some(modality) =
                modality.filter(|&modality| wanted[modality as usize] && !taken.contains(&file.path))
            {
                found[modality as usize].push(file);
            }
        }
        for (modality, files) in Modality::ALL.into_iter().zip(found).filter(|(_, files)| !files.is_empty()) {
            if is_half_given {
                let text = format!(
                    "found {} by searching the folder, in files such as {}",
                    modality.label(),
                    file_name(&files[0].path)
                );
                diagnostics.note(Note::new(NoteKind::Assumed, text));
            }
            self.guessed[modality as usize] = true;
            self.sources[modality as usize] = Some(match &files[..] {
                [only] if !entities(&only.path).contains_key("sub") => Source::Stack(only.path.clone()),
                _ => Source::Files(files),
            });
        }
        Ok(())
    }

    /// An array that the options name, and that has no files of its own, lies beside the first measurement, if that
    /// one's files have names for their arrays.
    fn share_files(&mut self, options: &CohortOptions) {
        let has_names = |file: &Path| {
            formats::open(file, &options.reading(), Purpose::Connectivity)
                .is_ok_and(|contents| contents.variables.iter().any(|variable| !variable.name.is_empty()))
        };
        for modality in Modality::ALL.into_iter().filter(|&modality| options.variable_of(modality).is_some())
        {
            if self.lacks(modality) && self.files().take(3).any(has_names) {
                self.sources[modality as usize] = self.sources.iter().flatten().next().cloned();
            }
        }
    }

    /// Keeps the files with the entities that are asked for, and notes the subjects who have no files.
    fn choose_files(&mut self, options: &CohortOptions, diagnostics: &mut Diagnostics) -> Result<()> {
        bids::require_known(self.files(), options)?;
        let everyone = subjects_of(self.files());
        let own_files = self.sources.iter().flatten().flat_map(|source| match source {
            Source::Files(files) => &files[..],
            _ => &[],
        });
        let root = options.path.as_deref().unwrap_or(Path::new(""));
        let beside = subjects_beside(own_files.map(|file| file.path.as_path()), root)?;
        left_out(&beside - &everyone, "with a folder but no file that fits", options, diagnostics);
        for (modality, source) in Modality::ALL.into_iter().zip(&mut self.sources) {
            if let Some(Source::Files(files)) = source {
                bids::choose(files, options).map_err(|error| error.about(modality.label()))?;
            }
        }
        left_out(
            &everyone - &subjects_of(self.files()),
            "without a file of these `entities`",
            options,
            diagnostics,
        );
        Ok(())
    }
}

/// Whether there is anything at `path`, if only a broken link.
fn is_there(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

fn given(options: &CohortOptions) -> [&Option<PathBuf>; 4] {
    [&options.sc, &options.fc, &options.lengths, &options.timeseries]
}

/// Whether the options name files of their own.
pub(crate) fn names_files(options: &CohortOptions) -> bool {
    given(options).into_iter().chain([&options.participants, &options.regions]).any(Option::is_some)
}

pub(crate) fn locate(options: &CohortOptions, diagnostics: &mut Diagnostics) -> Result<Layout> {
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
    // Without its manifest, a saved cohort would be read as plain files, and lose its sessions and its unit of FC.
    if let Some(manifest) = folder.map(|folder| folder.join("cohort.json")).filter(|path| path.is_symlink()) {
        manifest.metadata().map_err(|cause| missing(&manifest, cause))?;
    }
    let table = |given: &Option<PathBuf>, name| match (given, folder) {
        (Some(path), _) => Ok(Some(
            folder.map(|folder| folder.join(path)).filter(|path| is_there(path)).unwrap_or(path.clone()),
        )),
        (None, Some(folder)) => member(folder, name),
        (None, None) => Ok(None),
    };
    let mut layout = Layout {
        participants: table(&options.participants, "participants")?,
        regions: table(&options.regions, "regions")?,
        ..Layout::default()
    };
    for (modality, given) in Modality::ALL.into_iter().zip(given(options)) {
        layout.sources[modality as usize] = match (given, folder, path) {
            (Some(given), ..) => Some(
                resolve(folder, given, diagnostics)
                    .map_err(|error| error.about(format!("`{}`", modality.key())))?,
            ),
            (None, Some(folder), _) => {
                member(folder, modality.key())?.map(|path| source_at(&path, diagnostics)).transpose()?
            }
            (None, None, Some(file)) => Some(Source::Shared(file.to_owned())),
            (None, None, None) => None,
        };
    }
    match (folder, path) {
        (Some(folder), _) => layout.search(folder, options, diagnostics)?,
        (None, Some(file)) if given(options).into_iter().all(Option::is_none) => {
            layout.settle_file(file, options, diagnostics).map_err(|error| error.in_file(file))?;
        }
        _ => {}
    }
    layout.share_files(options);
    if layout.sources.iter().all(Option::is_none) {
        let error = Error::data("found no SC, FC or time series").with_help(
            "a cohort folder holds sc.npy and fc.npy, or sc/ and fc/ with a file a subject; for other layouts give \
             patterns: cohort(#{ sc: \"sub-{id}/dwi/*.csv\", fc: \"sub-{id}/func/*.csv\" })",
        );
        return Err(path.into_iter().fold(error, Error::in_file));
    }
    layout.choose_files(options, diagnostics)?;
    if let Some(Source::Stack(weights)) = &layout.sources[Modality::Sc as usize]
        && file_name(weights) == "weights.txt"
    {
        let beside = ["centres.txt", "centers.txt"].map(|name| weights.with_file_name(name));
        layout.centres = beside.into_iter().find(|path| is_there(path));
    }
    Ok(layout)
}

/// What an option names, looked for in the cohort's folder first.
fn resolve(folder: Option<&Path>, given: &Path, diagnostics: &mut Diagnostics) -> Result<Source> {
    let bases = folder.into_iter().chain([Path::new("")]);
    for base in bases {
        if is_there(&base.join(given)) {
            return source_at(&base.join(given), diagnostics);
        }
        let mut files = if is_pattern(given) { expand(base, given, diagnostics)? } else { Vec::new() };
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

fn source_at(path: &Path, diagnostics: &mut Diagnostics) -> Result<Source> {
    if !path.is_dir() {
        return Ok(Source::Stack(path.to_owned()));
    }
    let mut files = expand(path, Path::new("**/*"), diagnostics)?;
    files.retain(|file| is_data(&file.path));
    if files.is_empty() {
        Err(Error::data("the folder holds no data files").in_file(path))
    } else {
        Ok(Source::Files(files))
    }
}

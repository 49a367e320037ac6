//! Finds a cohort's files: in a cohort folder, among a pipeline's outputs, or where the options say.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::choose::choose;
use super::entities::side;
use super::guess_modality::{FileKind, modality_of};
use super::omissions::{left_out, subjects_beside, subjects_of};
use super::pattern::{Match, expand, files_below, is_pattern};
use crate::data::Step;
use crate::io::formats::array_file::Purpose;
use crate::io::formats::bytes::missing;
use crate::io::formats::modality::Modality;
use crate::io::limits::shape_text;
use crate::io::paths::{file_name, is_data, member, stem};
use crate::io::study::diagnostics::Diagnostics;
use crate::io::study::pipelines::{self, output::Output};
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
    Files(Vec<Output>),
}

#[derive(Debug, Default)]
pub(crate) struct Layout {
    /// By modality.
    pub sources: [Option<Source>; 4],
    pub participants: Option<PathBuf>,
    pub regions: Option<PathBuf>,
    /// By modality, whether only the files' names tell what they hold.
    pub guessed: [bool; 4],
    /// By modality, whether a search found the files.
    searched: [bool; 4],
    /// Which tools wrote the files, and what was chosen among them.
    pub provenance: Option<Step>,
}

impl Layout {
    /// Every file with a measurement.
    fn files(&self) -> impl Iterator<Item = &Path> {
        self.sources.iter().flatten().flat_map(|source| match source {
            Source::Stack(path) | Source::Shared(path) => vec![path.as_path()],
            Source::Files(files) => files.iter().map(Output::path).collect(),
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
        if let Some(outputs) = pipelines::outputs_of_lone_file(file, options) {
            self.sources = Default::default();
            self.take_found(outputs);
            return Ok(());
        }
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
        let lacks_sc = self.lacks(Modality::Sc);
        let lacks_function = self.lacks(Modality::Fc) && self.lacks(Modality::Timeseries);
        // A name is weaker evidence than a tool's layout, and so fills fewer gaps.
        let is_wanted = |output: &Output| match (output.modality, output.pipeline) {
            (Modality::Sc | Modality::Lengths, Some(_)) => lacks_sc && self.lacks(output.modality),
            (_, Some(_)) => lacks_function,
            (Modality::Sc, None) if is_half_given => lacks_sc,
            (Modality::Fc, None) if is_half_given => lacks_function,
            (_, None) => is_empty,
        };
        if !lacks_sc && !lacks_function {
            return Ok(());
        }
        let taken: HashSet<&Path> = self.files().collect();
        let outputs_of = |Match { path, .. }: Match| {
            pipelines::outputs(&path, options).unwrap_or_else(|| {
                let modality = modality_of(path.strip_prefix(folder).unwrap_or(&path));
                Vec::from_iter(modality.map(|modality| Output::new(modality, &path)))
            })
        };
        let files = files_below(folder, diagnostics)?.into_par_iter();
        let files = files.filter(|file| !taken.contains(file.path.as_path()));
        let mut found: Vec<Output> = files.flat_map_iter(outputs_of).filter(is_wanted).collect();
        let from_tools = found.iter().filter(|output| output.pipeline.is_some());
        let from_tools = HashSet::<_>::from_iter(from_tools.map(|output| side(output.modality)));
        found.retain(|output| output.pipeline.is_some() || !from_tools.contains(side(output.modality)));
        for modality in [Modality::Sc, Modality::Fc].into_iter().filter(|_| !is_empty) {
            if let Some(first) = found.iter().find(|output| output.modality == modality) {
                let (label, name) = (modality.label(), file_name(first.path()));
                let text = format!("found {label} by searching the folder, in files such as {name}");
                diagnostics.note(Note::new(NoteKind::Assumed, text));
            }
        }
        self.take_found(found);
        Ok(())
    }

    fn take_found(&mut self, mut found: Vec<Output>) {
        for modality in Modality::ALL {
            let mut own = Vec::from_iter(found.extract_if(.., |output| output.modality == modality));
            let Some(is_guessed) = own.first().map(|output| output.pipeline.is_none()) else { continue };
            if let [only] = &mut own[..] {
                let is_anyones = only.entity("sub").is_none() && only.file.captures[0].is_none();
                only.is_stack |= is_anyones && only.variable.is_none();
            }
            let at = modality as usize;
            (self.guessed[at], self.searched[at]) = (is_guessed, true);
            self.sources[at] = Some(Source::Files(own));
        }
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
                let mut source = self.sources.iter().flatten().next().cloned();
                if let Some(Source::Files(files)) = &mut source {
                    files.iter_mut().for_each(|file| (file.modality, file.variable) = (modality, None));
                }
                self.sources[modality as usize] = source;
            }
        }
    }

    /// Keeps one output for each scan and modality, and notes the subjects who have no files.
    fn choose_files(&mut self, options: &CohortOptions, diagnostics: &mut Diagnostics) -> Result<()> {
        let everyone = subjects_of(self.files());
        let own_files = self.sources.iter().flatten().flat_map(|source| match source {
            Source::Files(files) => &files[..],
            _ => &[],
        });
        let root = options.path.as_deref().unwrap_or(Path::new(""));
        let beside = subjects_beside(own_files.map(Output::path), root)?;
        left_out(&beside - &everyone, "with a folder but no file that fits", options, diagnostics);
        let mut outputs = Modality::ALL.map(|modality| {
            let stack = |path: &Path, pipeline| {
                vec![Output { is_stack: true, pipeline, ..Output::new(modality, path) }]
            };
            match &mut self.sources[modality as usize] {
                Some(Source::Files(files)) => std::mem::take(files),
                Some(Source::Stack(path)) => stack(path, pipelines::name_of(path)),
                Some(Source::Shared(path)) => stack(path, None),
                None => Vec::new(),
            }
        });
        self.provenance = choose(&mut outputs, self.searched, options, diagnostics)?;
        for (source, chosen) in self.sources.iter_mut().zip(outputs) {
            if matches!(source, Some(Source::Files(_))) {
                *source = match &chosen[..] {
                    [] => None,
                    [only] if only.is_stack => Some(Source::Stack(only.path().to_owned())),
                    _ => Some(Source::Files(chosen)),
                };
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
        let outputs = |files: Vec<Match>| {
            files
                .into_par_iter()
                .flat_map_iter(|file| pipelines::outputs_as(modality, file, options))
                .collect()
        };
        layout.sources[modality as usize] = match (given, folder, path) {
            (Some(given), ..) => Some(
                resolve(folder, given, &outputs, diagnostics)
                    .map_err(|error| error.about(format!("`{}`", modality.key())))?,
            ),
            (None, Some(folder), _) => member(folder, modality.key())?
                .map(|path| source_at(&path, &outputs, diagnostics))
                .transpose()?,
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
    if layout.sources.iter().all(Option::is_none) {
        let error = Error::data("found no SC, FC or time series").with_help(
            "a cohort folder holds sc.npy and fc.npy, or sc/ and fc/ with one file per subject; for other layouts give \
             patterns: cohort(#{ sc: \"sub-{id}/dwi/*.csv\", fc: \"sub-{id}/func/*.csv\" })",
        );
        return Err(path.into_iter().fold(error, Error::in_file));
    }
    layout.choose_files(options, diagnostics)?;
    layout.share_files(options);
    Ok(layout)
}

/// Says what the files that were given for a modality hold.
type Describe<'a> = &'a dyn Fn(Vec<Match>) -> Vec<Output>;

/// What an option names, looked for in the cohort's folder first.
fn resolve(
    folder: Option<&Path>,
    given: &Path,
    outputs: Describe,
    diagnostics: &mut Diagnostics,
) -> Result<Source> {
    let bases = folder.into_iter().chain([Path::new("")]);
    for base in bases {
        if is_there(&base.join(given)) {
            return source_at(&base.join(given), outputs, diagnostics);
        }
        let mut files = if is_pattern(given) { expand(base, given, diagnostics)? } else { Vec::new() };
        files.retain(|file| is_data(&file.path));
        if !files.is_empty() {
            return Ok(Source::Files(outputs(files)));
        }
    }
    Err(match is_pattern(given) {
        true => Error::new(ErrorKind::Io, "no file fits the pattern").in_file(given),
        false => missing(&folder.unwrap_or(Path::new("")).join(given), std::io::ErrorKind::NotFound.into()),
    })
}

fn source_at(path: &Path, outputs: Describe, diagnostics: &mut Diagnostics) -> Result<Source> {
    if !path.is_dir() {
        return Ok(Source::Stack(path.to_owned()));
    }
    let mut files = files_below(path, diagnostics)?;
    let is_table =
        |path: &Path| ["participants", "regions", "splits"].contains(&stem(path).to_lowercase().as_str());
    files.retain(|file| is_data(&file.path) && !is_table(&file.path));
    if files.is_empty() {
        Err(Error::data("the folder holds no data files").in_file(path))
    } else {
        Ok(Source::Files(outputs(files)))
    }
}

//! The folders that connectivity tools write. A tool is one file here, and one line in [`PIPELINES`].

mod afni;
mod brainlife;
mod conn;
mod connectome_mapper;
mod dsi_studio;
mod fsl;
mod hcp;
mod micapipe;
pub(crate) mod output;
mod qsirecon;
mod uk_biobank;
mod virtual_brain;
mod xcp_d;

use std::path::{Path, PathBuf};

use self::output::Output;
use super::find::pattern::Match;
use crate::Result;
use crate::io::formats::array_file::ArrayFile;
use crate::io::formats::modality::Modality;
use crate::io::names::folded;
use crate::io::{CohortOptions, ReadOptions, formats};

/// A file belongs to the first of these that recognises it.
const PIPELINES: &[&dyn Pipeline] = &[
    &dsi_studio::DsiStudio,
    &connectome_mapper::ConnectomeMapper,
    &qsirecon::QsiRecon,
    &xcp_d::XcpD,
    &micapipe::Micapipe,
    &conn::Conn,
    &hcp::Hcp,
    &uk_biobank::UkBiobank,
    &fsl::Fsl,
    &brainlife::Brainlife,
    &afni::Afni,
    &virtual_brain::VirtualBrain,
];

/// What one tool calls its files, and how it stores its matrices.
trait Pipeline: Sync {
    /// The name that its authors give it.
    fn name(&self) -> &'static str;

    /// Whether the tool wrote this file, by its path alone. A search asks this of every file that it meets.
    fn recognises(&self, path: &Path) -> bool;

    /// The measurements in a file that it recognises: none, for a file that only lies beside them.
    fn outputs(&self, path: &Path) -> Vec<Output>;

    /// Completes the user's options with what is known of the tool, such as its unit of FC.
    fn reading(&self, _path: &Path, _modality: Modality, given: ReadOptions) -> ReadOptions {
        given
    }

    /// The file's arrays, with their regions' names and without rows that are not regions.
    fn open(&self, path: &Path, modality: Modality, reading: &ReadOptions) -> Result<ArrayFile> {
        formats::open(path, reading, modality.purpose())
    }

    /// The other files that are read with this one, such as a list of its regions.
    fn companions(&self, _path: &Path) -> Vec<PathBuf> {
        Vec::new()
    }
}

fn writer_of(path: &Path) -> Option<&'static dyn Pipeline> {
    PIPELINES.iter().copied().find(|pipeline| pipeline.recognises(path))
}

/// The name of the tool that wrote a file.
pub(crate) fn name_of(path: &Path) -> Option<&'static str> {
    writer_of(path).map(Pipeline::name)
}

/// The measurements in a file, if a known tool wrote it. An array that the options name is the only one of its
/// modality.
pub(crate) fn outputs(path: &Path, options: &CohortOptions) -> Option<Vec<Output>> {
    let pipeline = writer_of(path)?;
    let mut outputs = pipeline.outputs(path);
    for modality in Modality::ALL {
        let general = options.variable.as_ref().filter(|_| modality != Modality::Lengths);
        let Some(name) = options.variable_of(modality).or(general) else { continue };
        let is_other = |output: &mut Output| {
            output.modality == modality && output.variable.as_ref().is_some_and(|own| own != name)
        };
        let other = outputs.extract_if(.., is_other).last();
        if let Some(other) = other.filter(|_| outputs.iter().all(|output| output.modality != modality)) {
            outputs.push(Output {
                file: other.file,
                is_stack: other.is_stack,
                rank: other.rank,
                ..Output::new(modality, path)
            });
        }
    }
    let folder = path.ancestors().skip(1).find(|folder| is_subject(folder)).and_then(Path::parent);
    let root = options.path.as_deref().unwrap_or(Path::new(""));
    let folder = folder.map(|folder| folder.strip_prefix(root).unwrap_or(folder).to_string_lossy());
    // A script that chooses by folder must do so on every system.
    let folder = folder.map(|folder| folder.replace(std::path::MAIN_SEPARATOR, "/"));
    let folder = folder.as_deref().filter(|folder| !folder.is_empty()).unwrap_or(".");
    let name = pipeline.name();
    let signed = |output| {
        Output { pipeline: Some(name), ..output }.with("pipeline", &folded(name)).with("folder", folder)
    };
    Some(outputs.into_iter().map(signed).collect())
}

fn is_subject(folder: &Path) -> bool {
    folder.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"sub-"))
}

/// The measurements in a file that the user gave as `modality`, whoever wrote it.
pub(crate) fn outputs_as(modality: Modality, file: Match, options: &CohortOptions) -> Vec<Output> {
    let mut own = outputs(&file.path, options).unwrap_or_default();
    own.retain(|output| output.modality == modality);
    if own.is_empty() {
        own.push(Output::new(modality, &file.path));
    }
    for output in &mut own {
        for (capture, given) in output.file.captures.iter_mut().zip(&file.captures) {
            *capture = given.clone().or(capture.take());
        }
    }
    own
}

/// [`Pipeline::companions`] for any file.
pub(crate) fn companions(path: &Path) -> Vec<PathBuf> {
    writer_of(path).map(|pipeline| pipeline.companions(path)).unwrap_or_default()
}

/// The measurements in a file that is given alone, if only its tool can tell which arrays they are.
pub(crate) fn outputs_of_lone_file(path: &Path, options: &CohortOptions) -> Option<Vec<Output>> {
    let is_named = Modality::ALL.into_iter().any(|modality| options.variable_of(modality).is_some());
    let outputs = outputs(path, options).filter(|_| !is_named && options.variable.is_none());
    outputs.filter(|all| {
        all.iter().any(|own| own.is_stack || own.variable.is_some() || own.file.captures[0].is_some())
    })
}

/// [`Pipeline::reading`] for any file.
pub(crate) fn reading(path: &Path, modality: Modality, given: ReadOptions) -> ReadOptions {
    match writer_of(path) {
        Some(pipeline) => pipeline.reading(path, modality, given),
        None => given,
    }
}

/// [`Pipeline::open`] for any file.
pub(crate) fn open(path: &Path, modality: Modality, reading: &ReadOptions) -> Result<ArrayFile> {
    match writer_of(path) {
        Some(pipeline) => pipeline.open(path, modality, reading).map_err(|error| error.in_file(path)),
        None => formats::open(path, reading, modality.purpose()),
    }
}

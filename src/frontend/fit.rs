//! The commands `fit` and `predict`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::Args;

use super::reading::{Reading, with_flag};
use super::terminal::Terminal;
use crate::data::{Atlas, Cohort};
use crate::io::{self, CohortOptions, Inputs, ResultFolder, Unpaired};
use crate::models::{Fitted, Subject, check_model_path, load_model};
use crate::script::Diagnostic;
use crate::text::counted;
use crate::{Error, Note, NoteKind, Progress, Result, memory};

/// The subfolders in which a cohort keeps a file for each subject.
const MEASUREMENTS: [&str; 4] = ["sc", "fc", "lengths", "timeseries"];

#[derive(Args)]
pub struct Fit {
    /// A cohort's folder or file, or a data set's name
    cohort: PathBuf,
    #[command(flatten)]
    reading: Reading,
    /// A model's name or a Rhai expression
    #[arg(long, value_name = "EXPR")]
    model: String,
    /// Write the fitted model to this .npz file
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
}

impl Fit {
    pub fn run(self) -> Result<(), Diagnostic> {
        let terminal = Terminal::new();
        let progress = terminal.progress();
        check_model_path(&self.out)?;
        io::require_writable(&self.out)?;
        // Any other file inside the cohort may be a part of it.
        if is_within(&self.out, &self.cohort) && load_model(&self.out).is_err() {
            io::require_not_input(&self.out, [&self.out])?;
        }
        let mut inputs = Inputs::default();
        inputs.add_cohort(self.reading.options(&self.cohort)?);
        if load_model(&self.out).is_err() {
            inputs.require_spared(&self.out)?;
        }
        let model = terminal.session().model(&self.model)?;
        model.check()?;
        let cohort = self.reading.cohort(&self.cohort, progress)?;
        progress.tell(Note::new(NoteKind::Status, cohort.to_string()));
        memory::require(model.memory(cohort.len(), cohort.n_regions()), model.label())?;
        let fitted = model.fit(&cohort, progress)?;
        fitted.save(&self.out)?;
        terminal.print(&fitted.to_string());
        Ok(())
    }
}

/// Whether `path` exists and is `place` or lies under it, before or after following links.
fn is_within(path: &Path, place: &Path) -> bool {
    let Ok(place) = place.canonicalize() else { return false };
    let parent = path.parent().map(|parent| parent.join("."));
    let mut spellings = [Some(path.to_owned()), parent].into_iter().flatten();
    path.exists() && spellings.any(|path| path.canonicalize().is_ok_and(|path| path.starts_with(&place)))
}

#[derive(Args)]
pub struct Predict {
    /// A model that `fit` saved
    model: PathBuf,
    /// Files with one SC or a stack of them, folders of such files, or cohorts
    #[arg(required = true, value_name = "SC")]
    inputs: Vec<PathBuf>,
    #[command(flatten)]
    reading: Reading,
    /// Write a file for each SC to this folder, named after its file or its subject
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The format of the predictions. Text has the model's region names in its first row and column
    #[arg(long, default_value = "tsv", value_parser = ["tsv", "csv", "npy"])]
    format: String,
    /// Keep the folder's earlier predictions, and replace only the files of the same names
    #[arg(long)]
    keep: bool,
}

impl Predict {
    pub fn run(self) -> Result<()> {
        let terminal = Terminal::new();
        let progress = terminal.progress();
        let subfolders = self.inputs.iter().flat_map(|input| MEASUREMENTS.map(|name| input.join(name)));
        io::require_not_input(&self.out, subfolders.chain(self.inputs.iter().cloned()))?;
        let folder = ResultFolder { adds: self.keep, ..ResultFolder::new(&self.out, "predictions") };
        self.require_no_input(&folder.check(&[])?)?;
        let fitted = load_model(&self.model)?;
        progress.tell(Note::new(NoteKind::Status, fitted.to_string()));

        // Every input is checked before anything is written.
        let jobs = self.jobs(&fitted, progress)?;
        self.require_no_input(&Vec::from_iter(jobs.iter().map(|(file, ..)| self.out.join(file))))?;
        folder
            .check(&Vec::from_iter(jobs.iter().map(|(file, ..)| file.display().to_string())))
            .map_err(with_keep)?;
        let mut names = Some(fitted.atlas()?).filter(Atlas::has_names);
        if self.format == "npy" && names.take().is_some() {
            let text = "an .npy has no place for region names: its regions are in the model's order";
            progress.tell(Note::new(NoteKind::LeftOut, text));
        }
        let task = progress.task("Predicting", jobs.len());
        let removed = folder.write(|draft| {
            jobs.iter().try_for_each(|(file, cohort, index)| {
                task.step()?;
                let fc =
                    fitted.predict_subject_noting(Subject::of(cohort, *index)?, &stem(file), progress)?;
                match &names {
                    Some(atlas) => io::write_labelled(draft.join(file), fc.dense().view(), atlas),
                    None => fc.save(draft.join(file)),
                }
            })
        })?;
        jobs.iter().for_each(|(file, ..)| terminal.print(&self.out.join(file).display().to_string()));
        if !removed.is_empty() {
            let removed = counted(removed.len(), "prediction");
            let text = format!("removed {removed} of an earlier run; `--keep` adds to a folder instead");
            progress.tell(Note::new(NoteKind::Status, text).about(self.out.display()));
        }
        Ok(())
    }

    fn require_no_input(&self, outputs: &[PathBuf]) -> Result<()> {
        let mut inputs = Inputs::default();
        inputs.add(&self.model);
        for input in &self.inputs {
            let [likelier, other] = readings(input, &self.reading)?;
            inputs.add_cohort(likelier);
            // Read as a folder of SCs, an input would seem to include the predictions that are kept inside it.
            if !is_within(&self.out, input) {
                inputs.add_cohort(other);
            }
        }
        outputs.iter().try_for_each(|output| inputs.require_spared(output))
    }

    /// The name of each prediction's file, with the cohort and the index of its scan.
    fn jobs(&self, fitted: &Fitted, progress: &Progress) -> Result<Vec<(PathBuf, Cohort, usize)>> {
        let (mut jobs, mut taken) = (Vec::new(), HashSet::new());
        // The same note on the order of regions is told once for all inputs.
        let ordering = progress.nested();
        for input in &self.inputs {
            let cohort = fitted
                .in_own_order(&read_scs(input, &self.reading, progress).map_err(with_flag)?, &ordering)
                .map_err(|error| error.in_file(input))?;
            let several_sessions = cohort.ids().into_iter().collect::<HashSet<_>>().len() < cohort.len();
            for (index, scan) in cohort.scans().iter().enumerate() {
                let name = match &scan.session {
                    _ if cohort.len() == 1 && input.is_file() => stem(input),
                    Some(session) if several_sessions => format!("{}_ses-{session}", scan.id),
                    _ => scan.id.clone(),
                };
                let path = PathBuf::from(format!("{}.{}", io::safe_file_name(&name), self.format));
                // On macOS and Windows, names that differ only in their letter case are one file.
                if !taken.insert(path.as_os_str().to_ascii_lowercase()) {
                    return Err(Error::argument(format!("two predictions would be called `{name}`"))
                        .in_file(input)
                        .with_help("rename the input, or predict it into another folder"));
                }
                scan.sc()?;
                jobs.push((path, cohort.clone(), index));
            }
        }
        Ok(jobs)
    }
}

/// Names the flag that settles a clash with somebody else's file.
fn with_keep(error: Error) -> Error {
    match error.cause::<io::ForeignFile>() {
        Some(_) => error.with_help("move it away, write to another folder, or give `--keep` to replace it"),
        None => error,
    }
}

/// The two ways to read an input, the likelier first.
fn readings(input: &Path, reading: &Reading) -> Result<[CohortOptions; 2]> {
    let options =
        reading.applied_to(CohortOptions { unpaired: Unpaired::Keep, ..CohortOptions::default() })?;
    let as_cohort = CohortOptions { path: Some(input.to_owned()), ..options.clone() };
    let as_files = CohortOptions { sc: Some(input.to_owned()), ..options };
    Ok(if input.is_file() { [as_files, as_cohort] } else { [as_cohort, as_files] })
}

fn read_scs(input: &Path, reading: &Reading, progress: &Progress) -> Result<Cohort> {
    let [first, second] = readings(input, reading)?;
    io::cohort_with(&first, progress).or_else(|error| io::cohort_with(&second, progress).map_err(|_| error))
}

/// A file's name without its extension, or without both in `.csv.gz`.
fn stem(path: &Path) -> String {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    Path::new(name.trim_end_matches(".gz")).file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

//! Reads one measurement of all subjects, from a stack or from a file each.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use ndarray::Array2;
use rayon::prelude::*;

use super::Findings;
use super::ids::{Key, SubjectFile, entities, identify};
use super::lists::{centres, region_labels, unused_labels};
use super::locate::Source;
use super::omissions::{is_wanted, without_session};
use super::participants::{Participants, number_repeats, repeats};
use super::stack::Stack;
use crate::data::Table;
use crate::io::bytes::file_name;
use crate::io::clean::Regional;
use crate::io::contents::{Contents, Notes, Variable};
use crate::io::names::some_of;
use crate::io::read::series_of;
use crate::io::role::Role;
use crate::io::{CohortOptions, DuplicateIds, ReadOptions, formats};
use crate::{Error, Note, NoteKind, Progress, Result};

/// One subject's matrix, or why it cannot be used.
pub(super) struct Item {
    pub key: Key,
    pub file: PathBuf,
    pub matrix: Result<Regional>,
}

/// A measurement that was found, and is not yet read.
pub(super) struct Supply<'a> {
    role: Role,
    options: &'a CohortOptions,
    reading: ReadOptions,
    held: Held,
    /// What the file says about the regions.
    pub regions: Option<Table>,
    /// About how many numbers there are.
    pub size: usize,
}

enum Held {
    Stack(PathBuf, Box<(Variable, Contents)>),
    Files(Vec<SubjectFile>),
}

impl<'a> Supply<'a> {
    /// Looks at the source without reading it. A shared file may hold nothing for this role.
    pub fn open(
        role: Role,
        source: Source,
        options: &'a CohortOptions,
        known: &HashSet<&str>,
    ) -> Result<Option<Self>> {
        let own = role.variable(options);
        let reading =
            ReadOptions { variable: own.or(options.variable.as_ref()).cloned(), ..options.reading() };
        let (held, size, regions) = match source {
            Source::Files(files) => {
                let files = identify(files, known);
                let first =
                    files.iter().take(3).find_map(|file| open_variable(role, &file.path, &reading).ok());
                let size = first.as_ref().map_or(0, |(variable, _)| variable.shape.iter().product::<usize>());
                let size = size.saturating_mul(files.len());
                (Held::Files(files), size, first.and_then(|(_, contents)| contents.regions))
            }
            Source::Shared(path)
                if own.is_none()
                    && !formats::open(&path, &reading, role.purpose())?
                        .variables
                        .iter()
                        .any(|variable| role.suits(variable)) =>
            {
                return Ok(None);
            }
            Source::Stack(path) | Source::Shared(path) => {
                let (variable, mut contents) = open_variable(role, &path, &reading)?;
                // Vectorised triangles double as they unfold.
                let size = variable
                    .shape
                    .iter()
                    .product::<usize>()
                    .saturating_mul(if variable.shape.len() == 2 { 2 } else { 1 });
                let regions = contents.regions.take().or_else(|| centres(&mut contents, &variable));
                (Held::Stack(path, Box::new((variable, contents))), size, regions)
            }
        };
        Ok(Some(Self { role, options, reading, held, regions, size }))
    }

    /// Whether the subjects are told apart by their files' names.
    pub fn has_files(&self) -> bool {
        matches!(self.held, Held::Files(_))
    }

    /// Reads every subject that is wanted. `regions` is their number, if it is known by now.
    pub fn read(self, context: &Context, findings: &mut Findings, progress: &Progress) -> Result<Vec<Item>> {
        let Self { role, options, reading, held, .. } = self;
        let label = format!("reading {}", role.label());
        let outcomes: Vec<Result<(Item, Notes)>> = match held {
            Held::Files(files) => {
                let files = distinct_files(files, options, findings);
                let task = progress.task(&label, files.len());
                let read = |SubjectFile { key, path }| {
                    let mut notes = Notes::new();
                    let matrix = read_file(role, &path, &reading, context.regions, &mut notes);
                    task.step().map(|()| (Item { key, file: path, matrix }, notes))
                };
                files.into_par_iter().map(read).collect()
            }
            Held::Stack(path, held) => {
                let stack = Stack::read(role, *held, options, &reading, context, findings)
                    .map_err(|error| error.about(role.label()).in_file(&path))?;
                let task = progress.task(&label, stack.matrices.len());
                let clean = |(key, values): (Key, Array2<f64>)| {
                    let mut notes = Notes::new();
                    let matrix = stack.cleaning.apply(role, values, &reading, context.regions, &mut notes);
                    task.step().map(|()| (Item { key, file: path.clone(), matrix }, notes))
                };
                stack.matrices.into_par_iter().map(clean).collect()
            }
        };
        let mut items = Vec::new();
        for outcome in outcomes {
            let (item, notes) = outcome?;
            notes
                .into_iter()
                .for_each(|note| findings.note_about(&item.key.label(), note.about(role.label())));
            items.push(item);
        }
        Ok(items)
    }
}

/// What is known of the cohort when a measurement is read.
pub(super) struct Context<'a> {
    pub participants: Option<&'a Participants>,
    pub regions: Option<usize>,
    /// Another measurement comes with IDs, so a stack without any cannot be paired with it.
    pub needs_ids: bool,
}

fn open_variable(role: Role, path: &Path, reading: &ReadOptions) -> Result<(Variable, Contents)> {
    let mut contents = formats::open(path, reading, role.purpose())?;
    let option = format!("{}_variable` or `variable", role.key());
    let variable = contents.take(reading.variable.as_deref(), &option, |variable| role.suits(variable));
    Ok((variable.map_err(|error| error.in_file(path))?, contents))
}

fn read_file(
    role: Role,
    path: &Path,
    reading: &ReadOptions,
    regions: Option<usize>,
    notes: &mut Notes,
) -> Result<Regional> {
    let (variable, mut contents) = open_variable(role, path, reading)?;
    let name = variable.name.clone();
    let mut matrix = match role {
        Role::Timeseries => series_of(variable, &mut contents, regions, reading),
        _ => Regional::connectivity(variable, reading, &mut contents.notes),
    }?;
    matrix.names =
        matrix.names.take().or_else(|| region_labels(&mut contents, &name, matrix.len()).map(Into::into));
    if matrix.names.is_none() {
        let doubt = unused_labels(&contents, &name, 1);
        contents.notes.extend(doubt);
    }
    *notes = contents.notes;
    Ok(matrix)
}

/// The wanted files, one for each scan.
fn distinct_files(
    mut files: Vec<SubjectFile>,
    options: &CohortOptions,
    findings: &mut Findings,
) -> Vec<SubjectFile> {
    if options.duplicates == DuplicateIds::Sessions {
        number_repeats(files.iter_mut().map(|file| &mut file.key).collect());
    }
    findings.people.extend(files.iter().map(|file| file.key.person().to_owned()));
    without_session(&Vec::from_iter(files.iter().map(|file| &file.key)), options, findings);
    files.retain(|file| is_wanted(&file.key, options));
    let repeats = repeats(files.iter().map(|file| &file.key));
    for &(first, again) in &repeats {
        let (first, again) = (&files[first], &files[again]);
        if options.duplicates == DuplicateIds::First {
            findings.note_about(
                &first.key.label(),
                Note::new(NoteKind::LeftOut, "kept the first of several files"),
            );
            continue;
        }
        let (ours, theirs) = (entities(&first.path), entities(&again.path));
        let differing: BTreeSet<&String> =
            ours.keys().chain(theirs.keys()).filter(|key| ours.get(*key) != theirs.get(*key)).collect();
        let choice = differing.first().map(|key| {
            let value = ours.get(*key).or(theirs.get(*key)).cloned().unwrap_or_default();
            format!(
                "they differ in {}: choose with `entities: #{{ {key}: \"{value}\" }}`, or ",
                some_of(&differing)
            )
        });
        let message = format!(
            "{} is a duplicate ID: it has the files {} and {}",
            first.key.label(),
            file_name(&first.path),
            file_name(&again.path)
        );
        let help =
            format!("{}set the option `duplicates` to \"sessions\" or \"first\"", choice.unwrap_or_default());
        findings.problems.push(Error::data(message).in_file(&again.path).with_help(help));
    }
    without(files, &repeats)
}

/// The items without those that repeat an earlier one.
pub(super) fn without<T>(items: Vec<T>, repeats: &[(usize, usize)]) -> Vec<T> {
    let dropped: HashSet<usize> = repeats.iter().map(|&(_, again)| again).collect();
    items.into_iter().enumerate().filter(|(at, _)| !dropped.contains(at)).map(|(_, item)| item).collect()
}

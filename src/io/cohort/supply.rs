//! Reads one measurement of all subjects, from a stack or from a file each.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use ndarray::{Array2, Axis};
use rayon::prelude::*;

use super::Findings;
use super::ids::{Key, SubjectFile, bare, entities, identify, person};
use super::locate::Source;
use super::participants::{Participants, number_repeats, repeats};
use crate::data::Table;
use crate::io::bytes::file_name;
use crate::io::clean::{AxisNames, Regional, require_regions, time_axis};
use crate::io::contents::{Contents, Notes, Variable};
use crate::io::limits::spell;
use crate::io::names::some_of;
use crate::io::read::series_of;
use crate::io::role::Role;
use crate::io::synonyms::{PARTICIPANT, REGION};
use crate::io::triangle::{Folding, regions_of};
use crate::io::{AxisEnd, CohortOptions, DuplicateIds, ReadOptions, formats};
use crate::{Error, Progress, Result};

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
        let own = [
            &options.sc_variable,
            &options.fc_variable,
            &options.lengths_variable,
            &options.timeseries_variable,
        ][role as usize];
        let reading = ReadOptions { variable: own.clone().or(options.variable.clone()), ..options.reading() };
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
                let regions = contents.regions.take();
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
                .for_each(|note| findings.note_about(&item.key.label(), format!("{}: {note}", role.label())));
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

/// Whether the options keep a scan.
pub(super) fn is_wanted(key: &Key, options: &CohortOptions) -> bool {
    let session = options.session.as_deref().map(|session| bare(session, "ses"));
    !options.exclude.iter().any(|id| person(id) == key.person())
        && (session.is_none() || key.session.is_none() || key.session.as_deref() == session)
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
    let mut matrix = match role {
        Role::Timeseries => series_of(variable, &mut contents, regions, reading),
        _ => Regional::connectivity(variable, reading, &mut contents.notes),
    }?;
    matrix.names =
        matrix.names.take().or_else(|| contents.text_called(REGION, matrix.values.ncols()).map(Into::into));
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
    files.retain(|file| is_wanted(&file.key, options));
    let repeats = repeats(files.iter().map(|file| &file.key));
    for &(first, again) in &repeats {
        let (first, again) = (&files[first], &files[again]);
        if options.duplicates == DuplicateIds::First {
            findings.note_about(&first.key.label(), "kept the first of several files".to_owned());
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

fn without<T>(items: Vec<T>, repeats: &[(usize, usize)]) -> Vec<T> {
    let dropped: HashSet<usize> = repeats.iter().map(|&(_, again)| again).collect();
    items.into_iter().enumerate().filter(|(at, _)| !dropped.contains(at)).map(|(_, item)| item).collect()
}

/// The subjects of one file, before cleaning.
struct Stack {
    matrices: Vec<(Key, Array2<f64>)>,
    cleaning: Cleaning,
}

/// What all subjects of a stack share.
#[derive(Default)]
struct Cleaning {
    names: AxisNames,
    folding: Option<Folding>,
    is_edge_list: bool,
    tr: Option<f64>,
}

impl Cleaning {
    fn apply(
        &self,
        role: Role,
        values: Array2<f64>,
        reading: &ReadOptions,
        regions: Option<usize>,
        notes: &mut Notes,
    ) -> Result<Regional> {
        let fit = |names: &Option<Vec<String>>, length| names.clone().filter(|names| names.len() == length);
        let values = match self.folding {
            Some(folding) => folding.fold(values.flatten().view()),
            None => values,
        };
        let names = (fit(&self.names.0, values.nrows()), fit(&self.names.1, values.ncols()));
        if role != Role::Timeseries {
            return Ok(Regional {
                is_edge_list: self.is_edge_list,
                ..Regional::undirected(values, names, reading, notes)?
            });
        }
        let axis = time_axis(
            values.dim(),
            &names,
            regions,
            reading.time_axis.or(self.tr.map(|_| AxisEnd::First)),
            notes,
        )?;
        let tr = reading.tr.or(self.tr.filter(|&tr| tr > 0.0 && tr.is_finite()));
        Ok(Regional { tr, ..Regional::series(values, names, axis, reading, notes)? })
    }
}

impl Stack {
    fn read(
        role: Role,
        (mut variable, mut contents): (Variable, Contents),
        options: &CohortOptions,
        reading: &ReadOptions,
        context: &Context,
        findings: &mut Findings,
    ) -> Result<Self> {
        let names = (variable.row_names.take(), variable.column_names.take());
        let mut cleaning =
            Cleaning { is_edge_list: variable.is_edge_list, tr: contents.tr, ..Cleaning::default() };
        let axis = subject_axis(
            role,
            &variable,
            options.subject_axis,
            context.participants.map(|table| table.keys.len()),
        )?;
        let (is_list, rank) = (variable.is_list, variable.shape.len());
        let matrices = match axis {
            Some(axis) => variable.into_slices(axis)?,
            None => vec![variable.into_matrix()?],
        };
        let mut ids = contents
            .text_called(PARTICIPANT, matrices.len())
            .or_else(|| contents.take_numbers_called(PARTICIPANT, matrices.len()));
        let is_vector =
            |matrix: &Array2<f64>| matrix.shape().contains(&1) && matrix.len() == matrices[0].len();
        if role != Role::Timeseries
            && matrices.iter().all(is_vector)
            && matrices.first().is_some_and(|first| regions_of(first.len()).is_some())
        {
            require_not_cut_off(&matrices, matrices.len())?;
            let mut sum = ndarray::Array1::<f64>::zeros(matrices[0].len());
            matrices.iter().for_each(|vector| sum += &vector.flatten());
            sum /= matrices.len() as f64;
            cleaning.folding = Some(Folding::detect(sum.view(), reading, &mut contents.notes)?);
            let along = if axis == Some(0) { names.0 } else { names.1 };
            ids = ids.or(along
                .filter(|ids| rank == 2 && !is_list && ids.len() == matrices.len() && !is_row_numbers(ids)));
        } else if axis.is_none() && names != (None, None) {
            cleaning.names = names;
        }
        if cleaning.names == (None, None) {
            let (rows, columns) = matrices.first().map_or((0, 0), Array2::dim);
            let n = cleaning
                .folding
                .map_or(columns, |folding| folding.fold(matrices[0].flatten().view()).len_of(Axis(0)));
            cleaning.names =
                (contents.text_called(REGION, rows).filter(|_| rows != n), contents.text_called(REGION, n));
        }
        contents.notes.into_iter().for_each(|note| findings.note(format!("{}: {note}", role.label())));
        let has_own_ids = ids.is_some();
        let mut keys = stack_keys(ids, matrices.len(), context)?;
        if options.duplicates == DuplicateIds::Sessions {
            number_repeats(keys.iter_mut().collect());
        }
        let repeats = repeats(&keys);
        if let Some(&(_, again)) =
            repeats.first().filter(|_| has_own_ids && options.duplicates == DuplicateIds::Error)
        {
            return Err(Error::data(format!("{} is a duplicate ID", keys[again].label()))
                .with_help("set the option `duplicates` to \"sessions\" or \"first\""));
        }
        let mut matrices = without(keys.into_iter().zip(matrices).collect(), &repeats);
        matrices.retain(|(key, _)| is_wanted(key, options));
        Ok(Self { matrices, cleaning })
    }
}

fn is_row_numbers(names: &[String]) -> bool {
    crate::io::text::is_counting(names) && !names.iter().any(|name| name.len() > 1 && name.starts_with('0'))
}

/// The first rows of a symmetric matrix can pass for vectorised triangles, if their length happens to fit.
pub(in crate::io) fn require_not_cut_off(rows: &[Array2<f64>], count: usize) -> Result<()> {
    let at = |i: usize, j: usize| rows[i].iter().nth(j).copied().unwrap_or(f64::NAN);
    let n = rows.len().min(8);
    let pairs = || crate::linalg::pairs(n);
    if n > 2
        && count < rows[0].len()
        && pairs().all(|(i, j)| at(i, j) == at(j, i))
        && pairs().any(|(i, j)| at(i, j) != 0.0)
    {
        return Err(crate::io::bytes::truncated().about(format!(
            "only {} of {} rows are there",
            count,
            rows[0].len()
        )));
    }
    Ok(())
}

/// The axis along which subjects run, or `None` for one subject.
fn subject_axis(
    role: Role,
    variable: &Variable,
    given: Option<AxisEnd>,
    subjects: Option<usize>,
) -> Result<Option<usize>> {
    let shape = &variable.shape[..];
    let is_series = role == Role::Timeseries;
    let (first, last) = match *shape {
        _ if variable.is_list => return Ok(Some(0)),
        [] | [_] => return Ok(None),
        [rows, columns] if is_series || rows == columns || rows.min(columns) == 1 => return Ok(None),
        [rows, columns] => (regions_of(columns).is_some(), regions_of(rows).is_some()),
        [first, _, last] if is_series => {
            (subjects.is_none_or(|n| n == first), subjects.is_none_or(|n| n == last))
        }
        [first, middle, last] => {
            require_regions(&[middle, middle])?;
            (middle == last, first == middle)
        }
        _ => return Err(Error::data(format!("the array is {}, which has too many axes", spell(shape)))),
    };
    let end = shape.len() - 1;
    let counts = |axis: usize| subjects == Some(shape[axis]) && shape[0] != shape[end];
    match (given, first, last) {
        (_, false, false) if end == 1 => Ok(None),
        (Some(AxisEnd::First), ..) | (None, true, false) => Ok(Some(0)),
        (Some(AxisEnd::Last), ..) | (None, false, true) => Ok(Some(end)),
        (None, true, true) if counts(0) => Ok(Some(0)),
        (None, true, true) if counts(end) => Ok(Some(end)),
        (None, true, true) => Err(Error::data(format!(
            "the array is {}, so it is ambiguous which axis holds the subjects",
            spell(shape)
        ))
        .with_help("set the option `subject_axis` to \"first\" or \"last\"")),
        (None, false, false) => {
            Err(Error::data(format!("the array is {}, which is not a matrix for each subject", spell(shape)))
                .with_help(
                    "subjects run along the first or the last axis; time series go under `timeseries`",
                ))
        }
    }
}

/// Whose the matrices of a stack are: by the file's own IDs, or by the rows of the participants.
fn stack_keys(ids: Option<Vec<String>>, count: usize, context: &Context) -> Result<Vec<Key>> {
    match (ids, context.participants) {
        (Some(ids), Some(table)) if ids.iter().map(|id| person(id)).eq(table.keys.iter().map(Key::person)) => Ok(table.keys.clone()),
        (Some(ids), _) => Ok(ids.iter().map(|id| Key::new(id, None)).collect()),
        (None, Some(table)) if table.keys.len() == count => Ok(table.keys.clone()),
        (None, Some(table)) => Err(Error::data(format!("the stack has {count} subjects, and {} has {} rows", file_name(&table.path), table.keys.len()))
            .with_help("a stack follows the rows of the participants, so the table needs a row for each matrix, in their order")),
        (None, None) if context.needs_ids => Err(Error::data("the stack names no subjects, so it cannot be paired with files that do")
            .with_help("give a table with a row for each matrix, in their order, as `participants`")),
        (None, None) => {
            let width = count.to_string().len();
            Ok((1..=count).map(|number| Key::new(&format!("sub-{number:0width$}"), None)).collect())
        }
    }
}

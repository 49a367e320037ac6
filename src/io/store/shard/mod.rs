//! Parts of a job that run on different machines, and their joining.

mod job;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use ndarray::{Array1, Array2, Ix1};
use serde::{Deserialize, Serialize};
use serde_json::Value;

pub use self::job::ShardJob;
use crate::error::ensure;
use crate::io::Archive;
use crate::{Error, Note, NoteKind, Progress, Result};

const FORMAT: &str = "shard";
const VERSION: u32 = 1;
const MAX_SHARDS: usize = 100_000;

/// Part I of N of a job, written `"I/N"` with I from 1. It owns every N-th task.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// The whole job.
    pub const ALL: Self = Self { index: 1, count: 1 };

    /// Part `index` of `count`, counted from 1.
    pub fn new(index: usize, count: usize) -> Result<Self> {
        ensure!(
            (1..=count).contains(&index),
            argument,
            "there is no shard {index}/{count}: I runs from 1 to N"
        );
        ensure!(count <= MAX_SHARDS, limit, "a job can have at most {MAX_SHARDS} shards");
        Ok(Self { index, count })
    }

    /// The tasks among `0..tasks` that fall to this shard.
    pub(crate) fn tasks(self, tasks: usize) -> Vec<usize> {
        (self.index - 1..tasks).step_by(self.count).collect()
    }

    /// This shard's part of the tasks that follow so many `earlier` ones, with those counted from 0 again.
    pub(crate) fn after(self, earlier: usize) -> Self {
        Self { index: (self.index - 1 + self.count - earlier % self.count) % self.count + 1, ..self }
    }

    /// A name for this shard's file that no other shard of the job has.
    pub fn file_name(self) -> String {
        format!("shard-{}-of-{}.npz", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let numbers =
            text.split_once('/').and_then(|(i, n)| Some((i.trim().parse().ok()?, n.trim().parse().ok()?)));
        let (index, count) = numbers
            .ok_or_else(|| Error::argument(format!("a shard is written I/N, as in 2/8, not `{text}`")))?;
        Self::new(index, count)
    }
}

impl TryFrom<String> for Shard {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

/// The results of one shard's tasks, with what is needed to join them safely with the others'.
#[derive(Debug, Clone, PartialEq)]
pub struct ShardFile {
    header: Header,
    /// Each task's matrices, by task.
    results: BTreeMap<usize, Vec<Array2<f64>>>,
    /// What was noted in computing them.
    notes: BTreeSet<Note>,
    path: Option<PathBuf>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Header {
    kind: String,
    /// Connectolab's.
    #[serde(default)]
    version: String,
    job: Arc<Value>,
    shard: Shard,
    tasks: usize,
    instruction_set: String,
    backend: String,
}

impl Header {
    /// The first thing that shows `other` to belong to another job.
    fn difference(&self, other: &Self) -> Option<String> {
        if self.version != other.version {
            return Some("the version of Connectolab".to_owned());
        }
        if self.job != other.job {
            let key =
                self.job.as_object().and_then(|job| job.keys().find(|&key| self.job[key] != other.job[key]));
            return Some(key.map_or("the settings".to_owned(), |key| format!("`{key}`")));
        }
        ((self.shard.count, self.tasks) != (other.shard.count, other.tasks))
            .then(|| "how the work is split".to_owned())
    }
}

impl ShardFile {
    fn assemble(header: Header, results: Vec<Vec<Array2<f64>>>) -> Result<Self> {
        let Header { shard, tasks, .. } = header;
        let (found, owned) = (results.len(), tasks.saturating_sub(shard.index - 1).div_ceil(shard.count));
        ensure!(found == owned, format, "shard {shard} holds {found} of its {owned} tasks");
        let results = shard.tasks(tasks).into_iter().zip(results).collect();
        Ok(Self { header, results, notes: BTreeSet::new(), path: None })
    }

    /// The sort of job.
    pub fn kind(&self) -> &str {
        &self.header.kind
    }

    /// The job's description.
    pub fn job(&self) -> &Value {
        &self.header.job
    }

    /// Which part this is.
    pub fn shard(&self) -> Shard {
        self.header.shard
    }

    /// Each task's matrices, in the order of the tasks.
    pub(crate) fn into_results(self) -> Vec<Vec<Array2<f64>>> {
        self.results.into_values().collect()
    }

    /// Writes the shard as an `.npz`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let shapes = self.results.values().map(|task| Vec::from_iter(task.iter().map(Array2::dim)));
        let values: Array1<f64> = self.results.values().flatten().flatten().copied().collect();
        let mut archive = Archive::default();
        archive.put("header", &self.header)?;
        archive.put("shapes", Vec::from_iter(shapes))?;
        archive.put("notes", &self.notes)?;
        archive.put_array("values", values.view());
        archive.save(path, FORMAT, VERSION)
    }

    /// Reads a shard.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let read = || {
            let (archive, _) = Archive::load(path, FORMAT, VERSION)?;
            let mut values = archive.array::<Ix1>("values")?.into_iter();
            let mut matrix = |&(rows, columns): &(usize, usize)| {
                Array2::from_shape_vec(
                    (rows, columns),
                    values.by_ref().take(rows.saturating_mul(columns)).collect(),
                )
                .map_err(|_| Error::format("the shard's values do not match its shapes"))
            };
            let shapes: Vec<Vec<(usize, usize)>> = archive.get("shapes")?;
            let results =
                shapes.iter().map(|task| task.iter().map(&mut matrix).collect()).collect::<Result<_>>()?;
            let notes = if archive.has("notes") { archive.get("notes")? } else { BTreeSet::new() };
            Ok(Self { notes, ..Self::assemble(archive.get("header")?, results)? })
        };
        read()
            .map(|shard| Self { path: Some(path.to_owned()), ..shard })
            .map_err(|error: Error| error.in_file(path))
    }

    /// Reads the shards at `paths`. A folder stands for its `shard-*.npz` files.
    pub fn load_all(paths: &[impl AsRef<Path>]) -> Result<Vec<Self>> {
        let mut files = Vec::new();
        for path in paths.iter().map(AsRef::as_ref) {
            let Ok(entries) = path.read_dir() else {
                files.push(path.to_owned());
                continue;
            };
            let is_shard = |name: &str| name.starts_with("shard-") && name.ends_with(".npz");
            let entries = entries.flatten().filter(|entry| entry.file_name().to_str().is_some_and(is_shard));
            let mut found: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
            if found.is_empty() {
                return Err(Error::data("the folder holds no shard").in_file(path));
            }
            found.sort();
            files.append(&mut found);
        }
        // A job's description can be larger than a shard's results, so the shards share one copy.
        let mut shards: Vec<Self> = Vec::new();
        for file in files {
            let mut shard = Self::load(file)?;
            if let Some(first) = shards.first().filter(|first| first.job() == shard.job()) {
                shard.header.job = Arc::clone(&first.header.job);
            }
            shards.push(shard);
        }
        Ok(shards)
    }

    /// Joins all shards of one job of this `kind` into its shard 1/1. Missing, duplicate and mismatched shards
    /// are refused by name, and a mix of machines gets a note. The shards' own notes are told again.
    pub fn merge(kind: &str, shards: Vec<Self>, progress: &Progress) -> Result<Self> {
        let first = shards.first().ok_or_else(|| Error::argument("there are no shards to merge"))?;
        let mut present = BTreeMap::new();
        for shard in &shards {
            ensure!(
                shard.kind() == kind,
                data,
                "{shard} is part of a job of kind `{}`, not `{kind}`",
                shard.kind()
            );
            if let Some(difference) = first.header.difference(&shard.header) {
                return Err(Error::data(format!(
                    "{first} and {shard} are of different jobs: they differ in {difference}"
                ))
                .with_help("run every shard with the same inputs, options and N"));
            }
            if let Some(twin) = present.insert(shard.shard().index, shard) {
                return Err(Error::data(format!("{twin} and {shard} are duplicates")));
            }
        }
        let count = first.shard().count;
        let missing =
            (1..=count).filter(|index| !present.contains_key(index)).map(|index| format!("{index}/{count}"));
        let missing = missing.collect::<Vec<_>>().join(", ");
        ensure!(missing.is_empty(), data, "missing shards: {missing}");
        if let Some(other) = shards.iter().find(|shard| shard.machine() != first.machine()) {
            let text = format!(
                "{first} ran on {} and {other} on {}, so the last digits may differ from one run's",
                first.machine(),
                other.machine()
            );
            progress.tell(Note::new(NoteKind::Caveat, text));
        }
        let notes = BTreeSet::from_iter(shards.iter().flat_map(|shard| &shard.notes).cloned());
        notes.iter().for_each(|note| progress.tell(note.clone()));
        let header = Header { shard: Shard::ALL, ..first.header.clone() };
        let results = shards.into_iter().flat_map(|shard| shard.results).collect();
        Ok(Self { header, results, notes, path: None })
    }

    fn machine(&self) -> String {
        format!("{} with {}", self.header.instruction_set, self.header.backend)
    }
}

impl fmt::Display for ShardFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "shard {}", self.shard())?;
        self.path.as_ref().map_or(Ok(()), |path| write!(f, " ({})", path.display()))
    }
}

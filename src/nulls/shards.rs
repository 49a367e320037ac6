//! Ensembles and tests as files, whole or in shards: saving them, skipping finished ones, and joining them.
//!
//! A task of the file is one null. The first also carries the real data, after its own matrices.

use std::path::Path;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use serde::de::DeserializeOwned;
use serde_json::json;

use super::ensemble::Trial;
use super::networks::{Source, checked};
use super::{Ensemble, NullMaps, NullNetworks, NullPlan, NullTest, Surrogates, TestOptions};
use crate::data::{Column, Sc};
use crate::error::ensure;
use crate::io::{ShardFile, ShardJob};
use crate::stats::Tail;
use crate::{Error, Progress, Result};

const NETWORKS: &str = "null networks";
const MAPS: &str = "null maps";
const TEST: &str = "null test";

/// Each null's matrices.
type Tasks = Vec<Vec<Array2<f64>>>;

/// What [`merge_nulls`] found in the files.
#[derive(Debug, Clone)]
pub enum MergedNulls {
    /// Null networks.
    Networks(NullNetworks),
    /// One map's null maps.
    Maps(Surrogates),
    /// A test.
    Test(NullTest),
}

impl NullNetworks {
    /// Makes every network of this shard, and writes them as edge lists to an `.npz` for [`merge_nulls`].
    pub fn save(&self, path: impl AsRef<Path>, progress: &Progress) -> Result<()> {
        require_npz(path.as_ref())?;
        save(NETWORKS, &self.plan, self.tasks(progress)?, path.as_ref())
    }

    /// The same networks, all made and kept in `folder`, or read from there.
    pub(super) fn kept_in(self, folder: &Path, progress: &Progress) -> Result<Self> {
        let file = job(NETWORKS, &self.plan).run(Some(folder), progress, || self.tasks(progress))?;
        Ok(Self { source: stored(without_original(file, &self.plan))?, ..self })
    }

    fn tasks(&self, progress: &Progress) -> Result<Tasks> {
        self.plan.require_memory(3 * self.sc.connections().count())?;
        let networks = self.packed(progress)?.into_iter().map(Vec::from).collect();
        Ok(with_original(networks, self.sc.matrix(), &self.plan))
    }
}

impl NullMaps {
    /// [`NullMaps::surrogates`], kept in the folder `out` if there is one. If they are there already, they are
    /// read and not drawn again.
    pub fn surrogates_in(
        &self,
        map: ArrayView1<f64>,
        out: Option<&Path>,
        progress: &Progress,
    ) -> Result<Surrogates> {
        if out.is_none() {
            return self.surrogates(map, progress);
        }
        self.require_map(map)?;
        let plan = self.plan().depending_on("map", map);
        let file = job(MAPS, &plan).run(out, progress, || Ok(self.surrogates(map, progress)?.tasks()))?;
        let maps = Arc::new(rows(&without_original(file, &plan), map.len())?);
        Ok(Surrogates { map: self.covered(map), maps, plan })
    }
}

impl Surrogates {
    /// Writes the null maps to an `.npz` for [`merge_nulls`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save(MAPS, &self.plan, self.tasks(), path.as_ref())
    }

    fn tasks(&self) -> Tasks {
        row_tasks(&self.maps, self.map.view(), &self.plan)
    }
}

impl NullTest {
    /// Writes the observed and null values to an `.npz` for [`merge_nulls`], or the summary to a table's file.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        if require_npz(path.as_ref()).is_err() {
            return self
                .summary
                .save(path)
                .map_err(|error| error.with_help("use .tsv or .csv for the summary, or .npz for the nulls"));
        }
        let plan = of_test(&self.plan, &self.observed, self.tail, self.summary.text("network").ok());
        save(TEST, &plan, row_tasks(&self.nulls, self.observed.view(), &plan), path.as_ref())
    }
}

/// [`null_test`](super::null_test), kept in the folder `out` if there is one. If it is there already, it is read
/// and not run again.
///
/// Functions cannot be compared. So the file counts as this test's if `statistic` gives its values for the real
/// data and for the first null.
pub fn null_test_in<E: Ensemble, S: Into<Array1<f64>>>(
    ensemble: &E,
    statistic: impl FnMut(E::Member) -> Result<S>,
    options: &TestOptions,
    out: Option<&Path>,
    progress: &Progress,
) -> Result<NullTest> {
    if out.is_none() {
        return super::null_test(ensemble, statistic, options, progress);
    }
    let mut trial = Trial::new(ensemble, statistic)?;
    let plan = of_test(ensemble.plan(), &trial.observed, options.tail, None);
    let mut job = job(TEST, &plan);
    if plan.count() > 0 {
        job = job.beginning_with(trial.first_nulls(1, &progress.nested())?);
    }
    let work = || Ok(row_tasks(&trial.first_nulls(plan.count(), progress)?, trial.observed.view(), &plan));
    let nulls = rows(&without_original(job.run(out, progress, work)?, &plan), trial.observed.len())?;
    trial.conclude(nulls, options, progress)
}

/// Joins the saved shards of one ensemble or test, or reads a whole one. A folder stands for its `shard-*.npz`.
pub fn merge_nulls(paths: &[impl AsRef<Path>], progress: &Progress) -> Result<MergedNulls> {
    MergedNulls::merge(ShardFile::load_all(paths)?, progress)
}

impl MergedNulls {
    /// [`merge_nulls`] for shards that are read already.
    pub fn merge(shards: Vec<ShardFile>, progress: &Progress) -> Result<Self> {
        let kind = shards.first().map_or(NETWORKS, ShardFile::kind).to_owned();
        ensure!(
            [NETWORKS, MAPS, TEST].contains(&&*kind),
            data,
            "the files hold a job of kind `{kind}`, not nulls"
        );
        let merged = ShardFile::merge(&kind, shards, progress)?;
        let job = merged.job().clone();
        let mut nulls = merged.into_results();
        let original = nulls.first_mut().and_then(Vec::pop).ok_or_else(damaged)?;
        let plan = NullPlan::new(&field::<String>(&job, "model")?, nulls.len(), None, 0, job)?;
        if kind == NETWORKS {
            return Ok(Self::Networks(NullNetworks { sc: Sc::new(original)?, plan, source: stored(nulls)? }));
        }

        let (rows, original) = (rows(&nulls, original.len())?, Array1::from_iter(original));
        if kind == MAPS {
            return Ok(Self::Maps(Surrogates { map: original, maps: Arc::new(rows), plan }));
        }
        let labels = match field::<Option<Vec<String>>>(&plan.job, "networks")? {
            Some(networks) => ("network", Column::from(networks)),
            None => ("statistic", (0..original.len()).collect()),
        };
        let tail = field(&plan.job, "tail")?;
        NullTest::new(labels, original, rows, plan, tail).map(Self::Test)
    }
}

/// The plan of a test against the nulls of `plan`.
fn of_test(
    plan: &NullPlan,
    observed: &Array1<f64>,
    tail: Tail,
    networks: Option<Vec<Option<String>>>,
) -> NullPlan {
    let mut plan = plan.depending_on("observed", observed);
    plan.job["tail"] = json!(tail);
    plan.job["networks"] = json!(networks);
    plan
}

fn job(kind: &str, plan: &NullPlan) -> ShardJob {
    ShardJob::new(kind, plan.job.clone(), plan.shard, plan.n)
}

fn save(kind: &str, plan: &NullPlan, tasks: Tasks, path: &Path) -> Result<()> {
    require_npz(path)?;
    job(kind, plan).finish(tasks)?.save(path)
}

fn with_original(mut tasks: Tasks, original: ArrayView2<f64>, plan: &NullPlan) -> Tasks {
    if let (Some(first), Ok(0)) = (tasks.first_mut(), plan.index(0)) {
        first.push(original.to_owned());
    }
    tasks
}

fn without_original(file: ShardFile, plan: &NullPlan) -> Tasks {
    let mut tasks = file.into_results();
    if let (Some(first), Ok(0)) = (tasks.first_mut(), plan.index(0)) {
        first.pop();
    }
    tasks
}

/// The tasks of nulls that are a row each.
fn row_tasks(nulls: &Array2<f64>, original: ArrayView1<f64>, plan: &NullPlan) -> Tasks {
    let tasks = nulls.rows().into_iter().map(|row| vec![row.to_owned().insert_axis(Axis(0))]);
    with_original(tasks.collect(), original.insert_axis(Axis(0)), plan)
}

/// Stored nulls that are a row each, as nulls × `values`.
fn rows(nulls: &Tasks, values: usize) -> Result<Array2<f64>> {
    if !nulls.iter().all(|null| null.len() == 1 && null[0].dim() == (1, values)) {
        return Err(damaged());
    }
    Ok(Array2::from_shape_fn((nulls.len(), values), |(null, value)| nulls[null][0][[0, value]]))
}

fn stored(networks: Tasks) -> Result<Arc<Source>> {
    Ok(Arc::new(Source::Stored(networks.into_iter().map(checked).collect::<Result<_>>()?)))
}

fn require_npz(path: &Path) -> Result<()> {
    if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("npz")) {
        return Ok(());
    }
    Err(Error::argument("nulls are saved as .npz")
        .in_file(path)
        .with_help("for another format, save one of their tables or matrices, such as `summary` or `maps`"))
}

fn field<T: DeserializeOwned>(job: &serde_json::Value, key: &str) -> Result<T> {
    T::deserialize(&job[key]).map_err(|_| damaged())
}

fn damaged() -> Error {
    Error::format("the stored nulls are damaged")
}

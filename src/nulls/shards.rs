//! Saving ensembles and tests, whole or in shards, and joining them.
//!
//! A task of the file is one null. The first also carries the real data, after its own matrices.

use std::path::Path;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use serde::de::DeserializeOwned;
use serde_json::json;

use super::networks::{Source, checked};
use super::{NullNetworks, NullPlan, NullTest, Surrogates};
use crate::data::{Column, Sc};
use crate::error::ensure;
use crate::io::ShardFile;
use crate::{Error, Progress, Result};

const NETWORKS: &str = "null networks";
const MAPS: &str = "null maps";
const TEST: &str = "null test";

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
        self.plan.require_memory(3 * self.sc.connections().count())?;
        let tasks = self.packed(progress)?.into_iter().map(Vec::from).collect();
        save(NETWORKS, &self.plan, tasks, self.sc.matrix(), path.as_ref())
    }
}

impl Surrogates {
    /// Writes the null maps to an `.npz` for [`merge_nulls`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save_rows(MAPS, &self.plan, &self.maps, self.map.view(), path.as_ref())
    }
}

impl NullTest {
    /// Writes the observed and null values to an `.npz` for [`merge_nulls`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let mut plan = self.plan.depending_on("observed", &self.observed);
        plan.job["tail"] = json!(self.tail);
        plan.job["networks"] = json!(self.summary.text("network").ok());
        save_rows(TEST, &plan, &self.nulls, self.observed.view(), path.as_ref())
    }
}

/// Joins the saved shards of one ensemble or test, or reads a whole one. A folder stands for its `shard-*.npz`.
pub fn merge_nulls(paths: &[impl AsRef<Path>], progress: &Progress) -> Result<MergedNulls> {
    let shards = ShardFile::load_all(paths)?;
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
        let source = Arc::new(Source::Stored(nulls.into_iter().map(checked).collect::<Result<_>>()?));
        return Ok(MergedNulls::Networks(NullNetworks { sc: Sc::new(original)?, plan, source }));
    }

    let shape = (1, original.len());
    if !nulls.iter().all(|null| null.len() == 1 && null[0].dim() == shape) {
        return Err(damaged());
    }
    let rows = Array2::from_shape_fn((nulls.len(), shape.1), |(null, value)| nulls[null][0][[0, value]]);
    let original = Array1::from_iter(original);
    if kind == MAPS {
        return Ok(MergedNulls::Maps(Surrogates { map: original, maps: Arc::new(rows), plan }));
    }
    let labels = match field::<Option<Vec<String>>>(&plan.job, "networks")? {
        Some(networks) => ("network", Column::from(networks)),
        None => ("statistic", (0..original.len()).collect()),
    };
    let tail = field(&plan.job, "tail")?;
    NullTest::new(labels, original, rows, plan, tail).map(MergedNulls::Test)
}

fn save_rows(
    kind: &str,
    plan: &NullPlan,
    nulls: &Array2<f64>,
    original: ArrayView1<f64>,
    path: &Path,
) -> Result<()> {
    let tasks = nulls.rows().into_iter().map(|row| vec![row.to_owned().insert_axis(Axis(0))]);
    save(kind, plan, tasks.collect(), original.insert_axis(Axis(0)), path)
}

fn save(
    kind: &str,
    plan: &NullPlan,
    mut tasks: Vec<Vec<Array2<f64>>>,
    original: ArrayView2<f64>,
    path: &Path,
) -> Result<()> {
    require_npz(path)?;
    if let (Some(first), Ok(0)) = (tasks.first_mut(), plan.index(0)) {
        first.push(original.to_owned());
    }
    ShardFile::new(kind, plan.job.clone(), plan.shard, plan.n, tasks)?.save(path)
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

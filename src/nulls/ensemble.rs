//! Numbered sets of nulls, and the test of any statistic against one.

use std::fmt;
use std::sync::Arc;

use ndarray::{Array1, Array2, ArrayView1};
use rayon::prelude::*;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::{NullTest, TestOptions};
use crate::data::Column;
use crate::error::ensure;
use crate::io::Shard;
use crate::{Error, Note, NoteKind, Progress, Result};

/// The real data and numbered nulls of it. A null follows from its number and the seed alone.
pub trait Ensemble: Sync {
    /// What a statistic is given.
    type Member: Send;

    /// Which nulls these are.
    fn plan(&self) -> &NullPlan;

    /// The real data.
    fn original(&self) -> Self::Member;

    /// The null at `place`, counted from 0 among those of this shard.
    fn member(&self, place: usize, progress: &Progress) -> Result<Self::Member>;
}

/// The identity of an ensemble, and the part of it that is at hand.
#[derive(Debug, Clone, PartialEq)]
pub struct NullPlan {
    pub(super) model: String,
    pub(super) n: usize,
    pub(super) shard: Shard,
    indices: Arc<[usize]>,
    /// The options and the checksums of the inputs, as an object.
    pub(super) job: Value,
}

impl NullPlan {
    /// Checks the number of nulls, each of which leaves `values` numbers in memory.
    pub(super) fn new(
        model: &str,
        n: usize,
        shard: Option<Shard>,
        values: usize,
        mut job: Value,
    ) -> Result<Self> {
        const MOST: usize = 1_000_000;
        ensure!((1..=MOST).contains(&n), argument, "`n` runs from 1 to a million, and is {n}");
        job["shard"] = Value::Null;
        job["model"] = model.into();
        let shard = shard.unwrap_or(Shard::ALL);
        let plan = Self { model: model.to_owned(), n, shard, indices: shard.tasks(n).into(), job };
        plan.require_memory(values).map(|()| plan)
    }

    pub(super) fn require_memory(&self, values: usize) -> Result<()> {
        crate::memory::require(16 * self.count() as u64 * values as u64, &format!("holding {self}"))
    }

    /// This plan for a job that also depends on `values`. They count to single precision, so that shards from
    /// machines that round differently still belong together.
    pub(super) fn depending_on<'a>(&self, key: &str, values: impl IntoIterator<Item = &'a f64>) -> Self {
        let single = |&x: &f64| if x.is_nan() { [0xff; 4] } else { (x as f32).to_le_bytes() };
        let mut plan = self.clone();
        plan.job[key] =
            format!("{:x}", Sha256::digest(Vec::from_iter(values.into_iter().flat_map(single)))).into();
        plan
    }

    /// The null model's name.
    pub fn model(&self) -> &str {
        &self.model
    }

    /// The number of nulls in this shard.
    pub fn count(&self) -> usize {
        self.indices.len()
    }

    /// Their numbers in the whole ensemble.
    pub fn indices(&self) -> &[usize] {
        &self.indices
    }

    /// Whether this is the whole ensemble, and not a shard of it.
    pub fn is_whole(&self) -> bool {
        self.shard == Shard::ALL
    }

    /// The number in the whole ensemble of the null at `place`.
    pub(super) fn index(&self, place: usize) -> Result<usize> {
        self.indices.get(place).copied().ok_or_else(|| {
            Error::argument(format!("there is no null {place}: there are {}, counted from 0", self.count()))
        })
    }

    pub(super) fn require_whole(&self) -> Result<()> {
        if self.is_whole() {
            return Ok(());
        }
        Err(Error::argument(format!("these are only {self}")).with_help(
            "keep each shard's `surrogates` with the option `out`, and join them with `merge_nulls`",
        ))
    }
}

impl fmt::Display for NullPlan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.is_whole() {
            write!(f, "shard {} of ", self.shard)?;
        }
        write!(f, "{} {}", self.n, self.model)
    }
}

/// Tests a statistic of one or more values against an ensemble. The nulls are made on all cores, a few at a time,
/// and dropped once `statistic` has seen them, in order and on the calling thread.
pub fn null_test<E: Ensemble, S: Into<Array1<f64>>>(
    ensemble: &E,
    statistic: impl FnMut(E::Member) -> Result<S>,
    options: &TestOptions,
    progress: &Progress,
) -> Result<NullTest> {
    let mut trial = Trial::new(ensemble, statistic)?;
    let nulls = trial.first_nulls(ensemble.plan().count(), progress)?;
    trial.conclude(nulls, options, progress)
}

/// A test under way: its statistic has seen the real data.
pub(super) struct Trial<'a, E, F> {
    ensemble: &'a E,
    statistic: F,
    pub observed: Array1<f64>,
}

impl<'a, E: Ensemble, S: Into<Array1<f64>>, F: FnMut(E::Member) -> Result<S>> Trial<'a, E, F> {
    pub fn new(ensemble: &'a E, mut statistic: F) -> Result<Self> {
        let observed: Array1<f64> = statistic(ensemble.original())?.into();
        require_values(observed.view(), observed.len())?;
        ensure!(observed.iter().any(|x| !x.is_nan()), data, "the statistic of the real data is missing");
        ensemble.plan().require_memory(observed.len())?;
        Ok(Self { ensemble, statistic, observed })
    }

    /// The statistic of the first `count` nulls at hand, a row each.
    pub fn first_nulls(&mut self, count: usize, progress: &Progress) -> Result<Array2<f64>> {
        let Self { ensemble, statistic, observed } = self;
        let (places, nested) = (Vec::from_iter(0..count), progress.nested());
        let mut nulls = Array2::zeros((count, observed.len()));
        let task = progress.task(ensemble.plan().model(), count);
        for batch in places.chunks(4 * rayon::current_num_threads()) {
            let members =
                batch.par_iter().map(|&place| ensemble.member(place, &nested)).collect::<Result<Vec<_>>>()?;
            for (&place, member) in batch.iter().zip(members) {
                let about = |error: Error| error.about(format!("null {place}"));
                let values: Array1<f64> = statistic(member).map_err(about)?.into();
                require_values(values.view(), observed.len()).map_err(about)?;
                nulls.row_mut(place).assign(&values);
                task.step()?;
            }
        }
        Ok(nulls)
    }

    /// The test, given the statistic of every null.
    pub fn conclude(
        self,
        nulls: Array2<f64>,
        options: &TestOptions,
        progress: &Progress,
    ) -> Result<NullTest> {
        let Self { ensemble, observed, .. } = self;
        let missing = |row: ArrayView1<f64>| {
            row.iter().zip(&observed).any(|(null, real)| null.is_nan() && !real.is_nan())
        };
        if let incomplete @ 1.. = nulls.rows().into_iter().filter(|&row| missing(row)).count() {
            progress.tell(Note::new(
                NoteKind::LeftOut,
                format!("{incomplete} nulls gave a missing value, which is left out"),
            ));
        }
        let labels: Column = (0..observed.len()).collect();
        NullTest::new(("statistic", labels), observed, nulls, ensemble.plan().clone(), options.tail)
    }
}

fn require_values(values: ArrayView1<f64>, count: usize) -> Result<()> {
    ensure!(
        values.len() == count,
        data,
        "the statistic has {} values here, and {count} for the real data",
        values.len()
    );
    ensure!(!values.iter().any(|x| x.is_infinite()), data, "the statistic is infinite");
    Ok(())
}

//! Numbered sets of nulls, and the test of any statistic against one.

use ndarray::{Array1, Array2, ArrayView1};
use rayon::prelude::*;

use super::{NullPlan, NullTest, TestOptions};
use crate::data::Column;
use crate::error::ensure;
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

//! What was measured of one person in one session.

use std::sync::Arc;

use ndarray::{Array2, ArrayView1, ArrayView2, Axis};

use super::connectivity::require_selection;
use super::{Fc, Sc};
use crate::error::ensure;
use crate::stats::median;
use crate::{Error, Note, NoteKind, Progress, Result};

/// Regional signals, volumes × regions, all finite.
#[derive(Debug, Clone)]
pub struct TimeSeries {
    values: Arc<Array2<f64>>,
    tr: Option<f64>,
    /// Whether one of our filters has mixed each volume with its neighbours.
    filtered: bool,
}

impl PartialEq for TimeSeries {
    fn eq(&self, other: &Self) -> bool {
        self.values == other.values && self.tr == other.tr
    }
}

impl TimeSeries {
    /// Checks the signals, and the repetition time in seconds if it is known.
    pub fn new(values: Array2<f64>, tr: Option<f64>) -> Result<Self> {
        ensure!(
            values.nrows() >= 3,
            data,
            "a time series needs at least 3 volumes, and has {}",
            values.nrows()
        );
        ensure!(
            tr.is_none_or(|tr| tr > 0.0 && tr.is_finite()),
            argument,
            "`tr` must be a positive number of seconds"
        );
        if let Some(((volume, region), value)) = values.indexed_iter().find(|(_, x)| !x.is_finite()) {
            return Err(Error::data(format!(
                "the time series of region {region} has {value} at volume {volume}"
            )));
        }
        Ok(Self { values: Arc::new(values), tr, filtered: false })
    }

    /// Signals that were computed from these.
    pub(crate) fn with_signals(&self, values: Array2<f64>, tr: Option<f64>) -> Result<Self> {
        Ok(Self { filtered: self.filtered, ..Self::new(values, tr)? })
    }

    /// These signals, known to have passed a filter.
    pub(crate) fn into_filtered(self) -> Self {
        Self { filtered: true, ..self }
    }

    /// Warns if keeping only so many volumes comes too late, because a filter has spread the others.
    pub(crate) fn warn_of_late_scrubbing(&self, kept: usize, progress: &Progress) {
        if self.filtered && kept < self.values.nrows() {
            let text = "the signals were filtered before they were scrubbed, so the motion artefacts have spread to \
                        the remaining volumes; give the filter and `displacement` to one call of `clean`";
            progress.tell(Note::warning(NoteKind::Caveat, text));
        }
    }

    /// Like [`TimeSeries::new`], with a warning for each column that is plainly an index or a clock.
    pub(crate) fn new_noting(values: Array2<f64>, tr: Option<f64>, progress: &Progress) -> Result<Self> {
        let series = Self::new(values, tr)?;
        for note in clock_warnings(series.matrix(), |region| region.to_string()) {
            progress.tell(note);
        }
        Ok(series)
    }

    /// The signals, volumes × regions.
    pub fn matrix(&self) -> ArrayView2<'_, f64> {
        self.values.view()
    }

    /// The seconds between volumes.
    pub fn tr(&self) -> Option<f64> {
        self.tr
    }

    /// The number of regions.
    pub fn n_regions(&self) -> usize {
        self.values.ncols()
    }

    /// The signals of the regions at `indices`.
    pub fn select_regions(&self, indices: &[usize]) -> Result<Self> {
        require_selection(indices, self.n_regions(), self.values.nrows())?;
        self.with_signals(self.values.select(Axis(1), indices), self.tr)
    }
}

/// A warning for each column of the signals that is plainly an index or a clock. `label` names a column.
pub(crate) fn clock_warnings(signals: ArrayView2<f64>, label: impl Fn(usize) -> String) -> Vec<Note> {
    let warning = |region| {
        let text = format!(
            "region {} rises in even steps, like an index or a clock, and counts as a signal; remove that \
                 column, or set the option `index` if it is a text file's first",
            label(region)
        );
        Note::warning(NoteKind::Suspect, text)
    };
    (0..signals.ncols()).filter(|&region| is_clock(signals.column(region))).map(warning).collect()
}

/// Whether nine steps in ten are the same rise. The others may be scrubbed volumes, or the start of a run.
fn is_clock(signal: ArrayView1<f64>) -> bool {
    const FEWEST_VOLUMES: usize = 8;
    /// How far the rounding of printed times may change a step, as a share of it.
    const ROUNDING: f64 = 0.15;
    let steps = || signal.iter().zip(signal.iter().skip(1)).map(|(before, after)| after - before);
    let is_nearly_all = |count: usize| 10 * count >= 9 * (signal.len() - 1);
    if signal.len() < FEWEST_VOLUMES || !is_nearly_all(steps().filter(|&step| step > 0.0).count()) {
        return false;
    }
    let usual = median(&Vec::from_iter(steps()));
    is_nearly_all(steps().filter(|step| (step - usual).abs() <= ROUNDING * usual).count())
}

/// One person in one session. Any measurement may be absent until something needs it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Scan {
    /// The person's ID.
    pub id: String,
    /// The session, where a person has several.
    pub session: Option<String>,
    /// Structural connectivity.
    pub sc: Option<Sc>,
    /// Functional connectivity.
    pub fc: Option<Fc>,
    /// Mean fibre lengths in millimetres, zero where there is no connection.
    pub lengths: Option<Sc>,
    /// Regional signals.
    pub timeseries: Option<TimeSeries>,
}

impl Scan {
    /// The ID, with the session if there is one, for messages.
    pub fn label(&self) -> String {
        match &self.session {
            Some(session) => format!("{} (session {session})", self.id),
            None => self.id.clone(),
        }
    }

    /// The SC, or an error that names the subject.
    pub fn sc(&self) -> Result<&Sc> {
        self.sc.as_ref().ok_or_else(|| self.lacks("SC", "sc"))
    }

    /// The FC, or an error that names the subject.
    pub fn fc(&self) -> Result<&Fc> {
        self.fc.as_ref().ok_or_else(|| self.lacks("FC", "fc"))
    }

    /// The fibre lengths, or an error that names the subject.
    pub fn lengths(&self) -> Result<&Sc> {
        self.lengths.as_ref().ok_or_else(|| self.lacks("fibre lengths", "lengths"))
    }

    /// The time series, or an error that names the subject.
    pub fn timeseries(&self) -> Result<&TimeSeries> {
        self.timeseries.as_ref().ok_or_else(|| self.lacks("time series", "timeseries"))
    }

    /// Every measurement among the regions at `indices`.
    pub fn select_regions(&self, indices: &[usize]) -> Result<Self> {
        Ok(Self {
            sc: self.sc.as_ref().map(|sc| sc.select_regions(indices)).transpose()?,
            fc: self.fc.as_ref().map(|fc| fc.select_regions(indices)).transpose()?,
            lengths: self.lengths.as_ref().map(|lengths| lengths.select_regions(indices)).transpose()?,
            timeseries: self.timeseries.as_ref().map(|series| series.select_regions(indices)).transpose()?,
            ..self.clone()
        })
    }

    /// The name and the number of regions of each measurement that is present.
    pub(super) fn sizes(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let sizes = [
            ("SC", self.sc.as_ref().map(Sc::n_regions)),
            ("FC", self.fc.as_ref().map(Fc::n_regions)),
            ("fibre lengths", self.lengths.as_ref().map(Sc::n_regions)),
            ("time series", self.timeseries.as_ref().map(TimeSeries::n_regions)),
        ];
        sizes.into_iter().filter_map(|(what, size)| Some((what, size?)))
    }

    fn lacks(&self, what: &str, key: &str) -> Error {
        Error::data(format!("{} has no {what}", self.label()))
            .with_topic(self.label())
            .with_help(format!("add `{key}` to the cohort's folder, or give it as an option of `cohort`"))
    }
}

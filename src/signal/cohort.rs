//! The same steps for every scan of a cohort. Each gives the scans new FC, on the cohort's scale.

use super::{Cleaning, Halves, HalvesOptions};
use crate::Options as _;
use crate::data::{Cohort, FcScale, Scan, Step, TimeSeries};
use crate::options::tell_all;
use crate::text::{counted, listed};
use crate::{Note, NoteKind, Progress, Result};

/// A stored r this close to that of the time series differs only by the rounding of its file.
const ROUNDING: f64 = 0.01;

impl Cohort {
    /// Replaces every time series, in every session, by `f` of its scan, and every FC by that of the new series.
    pub fn map_timeseries(&self, f: impl FnMut(&Scan) -> Result<TimeSeries>) -> Result<Self> {
        self.replace_timeseries(Step::custom("map_timeseries", "time series"), f)
    }

    fn replace_timeseries(&self, step: Step, mut f: impl FnMut(&Scan) -> Result<TimeSeries>) -> Result<Self> {
        let scale = self.fc_scale().unwrap_or(FcScale::R);
        let replaced = self.replace_scans(|scan| {
            let series = f(scan)?;
            Ok(Scan { fc: Some(series.fc()?.on_scale(scale)?), timeseries: Some(series), ..scan.clone() })
        })?;
        let description = format!("{} FC was then computed anew, as {}.", step.description, scale.label());
        Ok(replaced.after(Step { description, ..step }))
    }

    /// [Cleans](TimeSeries::clean) every time series. For each scan's own confounds, use
    /// [`Cohort::map_timeseries`].
    pub fn clean(&self, options: &Cleaning, progress: &Progress) -> Result<Self> {
        options.tell_ignored(progress);
        tell_all(options.ignored_without_displacement(), progress);
        self.note_discarded_fc(progress)?;
        let nested = progress.nested().scoped();
        let cleaned = self.replace_timeseries(options.step(), |scan| {
            progress.check()?;
            options.apply(scan.timeseries()?, None, None, &nested)
        })?;
        Ok(cleaned.with_notes(&nested.notes()))
    }

    /// Two cohorts of the same scans, each with one half of every time series.
    pub fn halves(&self, options: &HalvesOptions, progress: &Progress) -> Result<[Self; 2]> {
        options.tell_ignored(progress);
        self.note_discarded_fc(progress)?;
        let half = |index: usize| {
            self.replace_timeseries(options.step(index), |scan| {
                progress.check()?;
                Ok(scan.timeseries()?.halves_for(options, &scan.label())?[index].clone())
            })
        };
        Ok([half(0)?, half(1)?])
    }

    /// Leaves a note if an FC is not that of its time series, since new FC will not share what set it apart.
    pub(super) fn note_discarded_fc(&self, progress: &Progress) -> Result<()> {
        for scan in self.scans() {
            progress.check()?;
            let (Some(stored), Some(Ok(own))) = (&scan.fc, scan.timeseries.as_ref().map(TimeSeries::fc))
            else {
                continue;
            };
            if (stored.to_r()?.edges() - own.edges()).iter().any(|gap| gap.abs() > ROUNDING) {
                progress.tell(Note::new(NoteKind::Changed, format!(
                    "the FC of {} is not that of its time series; FC is computed anew, without steps such as \
                     `zero_negatives` or `map_fc`",
                    scan.label()
                )));
                break;
            }
        }
        Ok(())
    }
}

impl Cleaning {
    fn step(&self) -> Step {
        let parts = [
            (self.drop > 0).then(|| format!("cut by its first {}", counted(self.drop, "volume"))),
            self.detrend.then(|| "detrended".to_owned()),
            (self.band).map(|[low, high]| {
                format!("band-pass filtered from {low} to {high} Hz (Butterworth, order {})", self.order)
            }),
            self.scale
                .map(|scale| format!("replaced by scale {scale} of its {} wavelet transform", self.wavelet)),
            self.global_signal.then(|| "cleaned by global signal regression".to_owned()),
        ];
        let parts = listed(&Vec::from_iter(parts.into_iter().flatten()));
        let parts = if parts.is_empty() { "left as it was" } else { &parts };
        Step::new("clean", format!("Each time series was {parts}.")).with_options(self)
    }
}

impl HalvesOptions {
    fn step(&self, index: usize) -> Step {
        let (which, seed) = (["first", "second"][index], self.seed);
        let description = match self.split {
            Halves::Contiguous => format!("The {which} half of each time series was used."),
            Halves::Random => {
                format!("The {which} of two random halves of the volumes was used (seed {seed}).")
            }
        };
        Step::new("halves", description).with_options(self)
    }
}

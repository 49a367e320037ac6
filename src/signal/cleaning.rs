//! All the steps in one call, in an order in which none undoes another.

use ndarray::{ArrayView1, ArrayView2, Axis, concatenate, s};

use super::butterworth::share_passed;
use super::freedom::warn_if_exhausted;
use super::spline::interpolated;
use super::steps::{global_signal, standardised};
use super::{BandpassOptions, ModwtOptions, ScrubOptions, Wavelet};
use crate::data::TimeSeries;
use crate::options::options;
use crate::stats::varies;
use crate::{Progress, Result};

options! {
    /// The steps from raw regional signals to those that are correlated, in the order of these options.
    pub struct Cleaning {
        /// How many of the first volumes to drop.
        pub drop: usize = 0,
        /// Whether to remove each signal's linear trend.
        pub detrend: bool = true,
        /// The frequencies to keep, in hertz, such as [0.01, 0.1].
        pub band: Option<[f64; 2]> = None,
        /// The order of the Butterworth filter.
        pub order: usize = 2
            => only "with a `band`" if |o| o.band.is_some(),
        /// The seconds between volumes, if the time series does not carry them.
        pub tr: Option<f64> = None,
        /// The scale whose wavelet coefficients replace the signals.
        pub scale: Option<usize> = None,
        /// "haar", "d4" or "la8".
        pub wavelet: Wavelet = Wavelet::La8
            => only "with a `scale`" if |o| o.scale.is_some(),
        /// With framewise displacements, the largest to tolerate, in millimetres.
        pub scrub: f64 = 0.5,
        /// Whether to replace scrubbed volumes by a cubic spline before filtering. Otherwise they are detrended
        /// and filtered as they are, and a spike spreads to its neighbours.
        pub interpolate: bool = true,
        /// Whether to regress out the mean signal of all regions, with any confounds.
        pub global_signal: bool = false,
    }
}

impl Cleaning {
    /// The notes for options of scrubbing that were set where no displacements are given.
    pub(crate) fn ignored_without_displacement(&self) -> Vec<crate::Note> {
        let reason = "it needs each volume's `displacement`, which `clean` takes for one time series";
        crate::options::ignored_if_set(self, &["scrub", "interpolate"], reason)
    }
}

impl TimeSeries {
    /// [`Cleaning::apply`] without its warnings.
    pub fn clean(
        &self,
        options: &Cleaning,
        confounds: Option<ArrayView2<f64>>,
        displacement: Option<ArrayView1<f64>>,
    ) -> Result<Self> {
        options.apply(self, confounds, displacement, &Progress::default())
    }
}

impl Cleaning {
    /// Cleans the signals. `confounds` and `displacement` have a row for each volume before any is dropped.
    /// The confounds are detrended and filtered as the signals are, so that regressing them out brings no
    /// removed frequency back. It warns of an implausible TR, and where few degrees of freedom are left.
    pub fn apply(
        &self,
        series: &TimeSeries,
        confounds: Option<ArrayView2<f64>>,
        displacement: Option<ArrayView1<f64>>,
        progress: &Progress,
    ) -> Result<TimeSeries> {
        let (regions, tr) = (series.n_regions(), self.tr.or(series.tr()));
        let mut columns = series.matrix().to_owned();
        let global = self.global_signal.then(|| global_signal(series.matrix()));
        for more in
            [confounds.map(|own| own.reborrow()), global.as_ref().map(|own| own.view())].into_iter().flatten()
        {
            series.require_volumes(more.nrows(), "confounds")?;
            columns = concatenate![Axis(1), columns, standardised(more)?];
        }
        let all = series.with_signals(columns, tr)?.drop_volumes(self.drop)?;
        let kept = match displacement {
            Some(displacement) => {
                series.require_volumes(displacement.len(), "displacements")?;
                let scrubbing = ScrubOptions { threshold: self.scrub, ..ScrubOptions::default() };
                scrubbing.clean_volumes(displacement.slice(s![self.drop..]))?
            }
            None => (0..all.n_volumes()).collect(),
        };
        all.warn_of_late_scrubbing(kept.len(), progress);
        // A confound that marks only scrubbed volumes has nothing left to explain.
        let scrubbed = all.keep(&kept)?;
        let needed = |&column: &usize| column < regions || varies(scrubbed.matrix().column(column));
        let all = all.select_regions(&Vec::from_iter((0..all.n_regions()).filter(needed)))?;

        let filtered = self.filter_and_scrub(&all, &kept)?;
        let (signals, confounds) = filtered.matrix().split_at(Axis(1), regions);
        let signals = filtered.with_signals(signals.to_owned(), filtered.tr())?;
        let cleaned = if confounds.is_empty() { signals } else { signals.regress(confounds)? };

        let band = self.band.zip(tr).map_or(1.0, |(band, tr)| share_passed(band, tr, progress));
        let octave = self.scale.map_or(1.0, |scale| 0.5_f64.powi(scale as i32));
        let regressors = confounds.ncols() + usize::from(self.detrend);
        warn_if_exhausted(kept.len(), band.min(octave), regressors, progress);
        Ok(cleaned)
    }

    /// The `kept` volumes, detrended and filtered.
    fn filter_and_scrub(&self, series: &TimeSeries, kept: &[usize]) -> Result<TimeSeries> {
        if !self.interpolate || kept.len() == series.n_volumes() {
            return self.filter(series.clone())?.keep(kept);
        }
        if self.band.is_none() && self.scale.is_none() {
            // Only filters need evenly spaced volumes. The trend is fitted to the kept ones, at their own times.
            let scrubbed = series.keep(kept)?;
            return if self.detrend { scrubbed.detrend_at(kept) } else { Ok(scrubbed) };
        }
        let even = TimeSeries::new(interpolated(series.matrix(), kept), series.tr())?;
        self.filter(even)?.keep(&Vec::from_iter(kept.iter().map(|volume| volume - kept[0])))
    }

    fn filter(&self, mut series: TimeSeries) -> Result<TimeSeries> {
        if self.detrend {
            series = series.detrend()?;
        }
        if let Some([low, high]) = self.band {
            series = series.bandpass(low, high, &BandpassOptions { order: self.order, tr: None })?;
        }
        if let Some(scale) = self.scale {
            series = series.modwt(scale, &ModwtOptions { wavelet: self.wavelet })?;
        }
        Ok(series)
    }
}

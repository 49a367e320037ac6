//! All the steps in one call, in an order in which none undoes another.

use ndarray::{Array2, ArrayView1, ArrayView2, Axis, s};

use super::steps::{global_signal, standardised};
use super::{BandpassOptions, ModwtOptions, ScrubOptions, Wavelet};
use crate::data::TimeSeries;
use crate::options::options;
use crate::{Error, Result};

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
        /// Whether to regress out the mean signal of all regions, with any confounds.
        pub global_signal: bool = false,
    }
}

impl Cleaning {
    /// The note for a `scrub` that was set where no displacements are given.
    pub(crate) fn ignored_without_displacement(&self) -> Vec<crate::Note> {
        let reason = "it needs each volume's `displacement`, which `clean` takes for one time series";
        crate::options::ignored_if_set(self, &["scrub"], reason)
    }
}

impl TimeSeries {
    /// Cleans the signals. `confounds` and `displacement` have a row for each volume before any is dropped.
    /// The confounds are detrended and filtered as the signals are, so that regressing them out brings no
    /// removed frequency back.
    pub fn clean(
        &self,
        options: &Cleaning,
        confounds: Option<ArrayView2<f64>>,
        displacement: Option<ArrayView1<f64>>,
    ) -> Result<Self> {
        let (regions, tr) = (self.n_regions(), options.tr.or(self.tr()));
        let mut columns: Array2<f64> = self.matrix().to_owned();
        let mut append = |more: ArrayView2<f64>| {
            self.require_volumes(more.nrows(), "confounds")?;
            columns
                .append(Axis(1), standardised(more)?.view())
                .map_err(|cause| Error::data(cause.to_string()))
        };
        confounds.map(&mut append).transpose()?;
        if options.global_signal {
            append(global_signal(self.matrix()).view())?;
        }

        let mut series = Self::new(columns, tr)?.drop_volumes(options.drop)?;
        if options.detrend {
            series = series.detrend()?;
        }
        if let Some([low, high]) = options.band {
            series = series.bandpass(low, high, &BandpassOptions { order: options.order, tr })?;
        }
        if let Some(scale) = options.scale {
            series = series.modwt(scale, &ModwtOptions { wavelet: options.wavelet })?;
        }
        if let Some(displacement) = displacement {
            self.require_volumes(displacement.len(), "displacements")?;
            let scrubbing = ScrubOptions { threshold: options.scrub, ..ScrubOptions::default() };
            series = series.scrub(displacement.slice(s![options.drop..]), &scrubbing)?;
        }
        let (signals, confounds) = series.matrix().split_at(Axis(1), regions);
        let signals = Self::new(signals.to_owned(), series.tr())?;
        if confounds.is_empty() { Ok(signals) } else { signals.regress(confounds) }
    }
}

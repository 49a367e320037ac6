//! The steps that remove volumes or regress something out, and the correlation at the end.

use ndarray::{Array2, ArrayView1, ArrayView2, Axis, s};

use super::freedom::warn_if_exhausted;
use crate::data::{Fc, FcScale, MAX_REGIONS, TimeSeries};
use crate::error::ensure;
use crate::options::{choices, options};
use crate::stats::{LinearFit, correlation_matrix, mean, unit_deviations};
use crate::{Error, Progress, Result, rng};

options! {
    /// Which volumes count as spoilt by motion.
    pub struct ScrubOptions {
        /// The largest framewise displacement to tolerate, in millimetres.
        pub threshold: f64 = 0.5,
        /// How many volumes are also removed before each one with too much motion.
        pub before: usize = 1,
        /// How many volumes are also removed after each one with too much motion.
        pub after: usize = 2,
    }
}

choices! {
    /// A way to halve a time series.
    pub enum Halves {
        /// The first half and the second.
        Contiguous,
        /// Volumes drawn at random. Neighbouring volumes are alike, so these halves are not independent.
        Random,
    }
}

options! {
    /// How to halve a time series.
    pub struct HalvesOptions {
        /// "contiguous" or "random".
        pub split: Halves = Halves::Contiguous,
        /// The seed of random halves.
        pub seed: u64 = 0
            => only "with the `split` \"random\"" if |o| o.split == Halves::Random,
    }
}

impl TimeSeries {
    /// The number of volumes.
    pub fn n_volumes(&self) -> usize {
        self.matrix().nrows()
    }

    /// Without its first `count` volumes.
    pub fn drop_volumes(&self, count: usize) -> Result<Self> {
        let volumes = self.n_volumes();
        ensure!(count < volumes, argument, "cannot drop {count} volumes of {volumes}");
        self.with_signals(self.matrix().slice(s![count.., ..]).to_owned(), self.tr())
    }

    /// Without each region's mean and linear trend.
    pub fn detrend(&self) -> Result<Self> {
        self.detrend_at(&Vec::from_iter(0..self.n_volumes()))
    }

    /// [`TimeSeries::detrend`] for volumes taken at these `times`.
    pub(super) fn detrend_at(&self, times: &[usize]) -> Result<Self> {
        let times = Array2::from_shape_fn((times.len(), 1), |(volume, _)| times[volume] as f64);
        self.with_signals(residuals(times.view(), self.matrix())?, self.tr())
    }

    /// The residuals from `confounds` (volumes × confounds) and an intercept. A missing confound, such as a
    /// derivative at the first volume, counts as its column's mean.
    pub fn regress(&self, confounds: ArrayView2<f64>) -> Result<Self> {
        self.require_volumes(confounds.nrows(), "confounds")?;
        let (volumes, count) = confounds.dim();
        ensure!(count + 2 < volumes, data, "{count} confounds would leave nothing of {volumes} volumes");
        self.with_signals(residuals(standardised(confounds)?.view(), self.matrix())?, self.tr())
    }

    /// [`TimeSeries::regress`], with a warning if few degrees of freedom are left.
    pub(crate) fn regress_with_notes(&self, confounds: ArrayView2<f64>, progress: &Progress) -> Result<Self> {
        let residuals = self.regress(confounds)?;
        warn_if_exhausted(self.n_volumes(), 1.0, confounds.ncols(), progress);
        Ok(residuals)
    }

    /// The residuals from the mean signal of all regions.
    pub fn regress_global_signal(&self) -> Result<Self> {
        self.regress(global_signal(self.matrix()).view())
    }

    /// Without the volumes around a large framewise `displacement`. The rest are unevenly spaced, and have no TR.
    pub fn scrub(&self, displacement: ArrayView1<f64>, options: &ScrubOptions) -> Result<Self> {
        self.require_volumes(displacement.len(), "displacements")?;
        self.keep(&options.clean_volumes(displacement)?)
    }

    /// [`TimeSeries::scrub`], with a warning if the signals were filtered first.
    pub(crate) fn scrub_with_notes(
        &self,
        displacement: ArrayView1<f64>,
        options: &ScrubOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let scrubbed = self.scrub(displacement, options)?;
        self.warn_of_late_scrubbing(scrubbed.n_volumes(), progress);
        Ok(scrubbed)
    }

    /// Two halves with no volume in common.
    pub fn halves(&self, options: &HalvesOptions) -> Result<[Self; 2]> {
        self.halves_for(options, "")
    }

    /// Random halves that depend on `scan`, so that each scan of a cohort gets its own.
    pub(crate) fn halves_for(&self, options: &HalvesOptions, scan: &str) -> Result<[Self; 2]> {
        let volumes = self.n_volumes();
        let (mut order, tr) = match options.split {
            Halves::Contiguous => (Vec::from_iter(0..volumes), self.tr()),
            Halves::Random => (
                rng::permutation(volumes, &mut rng::stream(options.seed, &format!("halves {scan}"), 0)),
                None,
            ),
        };
        let (first, second) = order.split_at_mut(volumes / 2);
        let half = |indices: &mut [usize]| {
            indices.sort_unstable();
            self.with_signals(self.matrix().select(Axis(0), indices), tr)
                .map_err(|error| error.about("a half"))
        };
        Ok([half(first)?, half(second)?])
    }

    /// Pearson's r between every two regions.
    pub fn fc(&self) -> Result<Fc> {
        let regions = self.n_regions();
        ensure!(
            regions <= MAX_REGIONS,
            limit,
            "the time series has {regions} regions; the limit is {MAX_REGIONS}"
        );
        let correlations = correlation_matrix(self.matrix());
        if let Some(region) = correlations.diag().iter().position(|r| r.is_nan()) {
            return Err(Error::data(format!("the signal of region {region} is constant, so it has no FC"))
                .with_help("leave the region out with `select_regions`"));
        }
        Fc::new(correlations, FcScale::R)
    }

    pub(super) fn keep(&self, volumes: &[usize]) -> Result<Self> {
        let tr = self.tr().filter(|_| volumes.len() == self.n_volumes());
        self.with_signals(self.matrix().select(Axis(0), volumes), tr)
            .map_err(|error| error.about("after scrubbing"))
    }

    pub(super) fn require_volumes(&self, found: usize, what: &str) -> Result<()> {
        let volumes = self.n_volumes();
        ensure!(found == volumes, data, "there are {found} rows of {what} for {volumes} volumes");
        Ok(())
    }
}

impl ScrubOptions {
    pub(super) fn clean_volumes(&self, displacement: ArrayView1<f64>) -> Result<Vec<usize>> {
        ensure!(self.threshold > 0.0, argument, "the scrubbing threshold must be positive");
        let spoilt =
            Vec::from_iter((0..displacement.len()).filter(|&volume| displacement[volume] > self.threshold));
        let clean = |&volume: &usize| {
            let next = spoilt.partition_point(|&bad| bad < volume.saturating_sub(self.after));
            spoilt.get(next).is_none_or(|&bad| bad > volume.saturating_add(self.before))
        };
        Ok((0..displacement.len()).filter(clean).collect())
    }
}

pub(super) fn global_signal(signals: ArrayView2<f64>) -> Array2<f64> {
    (signals.sum_axis(Axis(1)) / signals.ncols().max(1) as f64).insert_axis(Axis(1))
}

/// A signal that the predictors explain up to rounding becomes exactly zero, so that no FC is made of rounding.
fn residuals(predictors: ArrayView2<f64>, signals: ArrayView2<f64>) -> Result<Array2<f64>> {
    let mut residuals = LinearFit::new(predictors, signals)?.residuals(predictors, signals);
    for (mut left, signal) in residuals.columns_mut().into_iter().zip(signals.columns()) {
        if left.dot(&left) <= 1e-24 * signal.dot(&signal) {
            left.fill(0.0);
        }
    }
    Ok(residuals)
}

/// Centred columns of length 1, so that no confound is lost for its small unit. A constant one becomes zero.
pub(super) fn standardised(confounds: ArrayView2<f64>) -> Result<Array2<f64>> {
    ensure!(confounds.iter().all(|x| !x.is_infinite()), data, "a confound is infinite");
    let mut columns = confounds.to_owned();
    for mut column in columns.columns_mut() {
        let centre = mean(&column);
        let filled = column.mapv(|x| if x.is_nan() { centre } else { x });
        column.assign(&unit_deviations(&filled).mapv(|x| if x.is_nan() { 0.0 } else { x }));
    }
    Ok(columns)
}

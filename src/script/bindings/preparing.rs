//! Preparing SC and FC, and the steps from time series to FC.

use super::prelude::*;
use crate::data::{FcScale, ScPreparation};
use crate::signal::{
    BandpassOptions, Cleaning, HalvesOptions, ModwtOptions, PartialCorrelationOptions, ScrubOptions,
};

bindings!(
    impl TimeSeries {
        /// The number of volumes.
        const n_volumes: usize = |series| series.n_volumes();
    }

    /// Thresholds, weights and normalises every SC of a cohort, with its own lengths and the atlas's volumes.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).prepare_sc(#{ weights: "inverse_length", normalise: true })
    /// ```
    fn prepare_sc(cohort: &Cohort, options: Options<ScPreparation>, progress: &Progress) -> Result<Cohort> {
        cohort.prepare_sc(&options, progress)
    }

    /// Thresholds, weights and normalises one SC.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// c.sc(0).prepare(#{ keep: 0.1, weights: "length_rbf", lengths: c.lengths(0) })
    /// ```
    #[extra("lengths", "The fibre lengths, for \"inverse_length\" and \"length_rbf\".")]
    #[extra("volumes", "The regions' volumes, for \"density\".")]
    fn prepare(sc: &Sc, options: Options<ScPreparation>, progress: &Progress) -> Result<Sc> {
        let (lengths, volumes) = (options.extra::<Sc>("lengths")?, options.extra::<Vector>("volumes")?);
        sc.prepare(&options, lengths.as_ref(), volumes.as_ref().map(|volumes| volumes.view()), progress)
    }

    /// An FC, or every FC of a cohort, as Fisher's z.
    ///
    /// An r of ±1 is taken as ±(1 − 10⁻⁷), whose z is 8.4. A value beyond ±1 is refused. An FC knows its scale, so a
    /// second call changes nothing.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).to_z()
    /// ```
    fn to_z(fc: &Fc) -> Result<Fc> {
        fc.to_z()
    }

    fn to_z(cohort: &Cohort) -> Result<Cohort> {
        cohort.to_z()
    }

    /// An FC, or every FC of a cohort, as Pearson's r.
    ///
    /// ```rhai
    /// fc([[0, 1.2], [1.2, 0]], "z").to_r()
    /// ```
    fn to_r(fc: &Fc) -> Result<Fc> {
        fc.to_r()
    }

    fn to_r(cohort: &Cohort) -> Result<Cohort> {
        cohort.to_r()
    }

    /// An FC, or every FC of a cohort, with its negative values set to zero.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).zero_negatives()
    /// ```
    fn zero_negatives(fc: &Fc) -> Result<Fc> {
        fc.zero_negatives()
    }

    fn zero_negatives(cohort: &Cohort) -> Result<Cohort> {
        cohort.zero_negatives()
    }

    /// The mean FC, averaged as "r" or as "z", and given on the cohort's own scale.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).mean_fc_in("z")
    /// ```
    fn mean_fc_in(cohort: &Cohort, scale: Serde<FcScale>, progress: &Progress) -> Result<Fc> {
        cohort.warn_of_constant_fcs(progress);
        cohort.mean_fc_in(scale.0)
    }

    /// Drops volumes, detrends, filters and regresses out the global signal, as the options ask. A cohort gets new FC.
    ///
    /// The global signal is the plain mean of the regions, so a small region counts as much as a large one. To use a
    /// mean over voxels, pass it as a confound. A warning is given if fewer than 15 degrees of freedom are left,
    /// because unrelated regions then have a mean |r| above 0.2.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).clean(#{ drop: 20, band: [0.01, 0.1], global_signal: true })
    /// ```
    fn clean(cohort: &Cohort, options: Options<Cleaning>, progress: &Progress) -> Result<Cohort> {
        cohort.clean(&options, progress)
    }

    /// Cleans one time series, perhaps with its confounds and framewise displacements.
    ///
    /// Scrubbing removes each volume with too much motion, with the one before and the two after. Such volumes at
    /// either end are cut off before filtering. A missing confound, such as a derivative at the first volume, counts as
    /// its column's mean.
    ///
    /// ```rhai
    /// let series = demo_cohort(#{ subjects: 1, regions: 30 }).timeseries(0);
    /// series.clean(#{ band: [0.01, 0.1], confounds: series.select_regions([0, 1]).matrix })
    /// ```
    #[extra("confounds", "Volumes × confounds to regress out.")]
    #[extra("displacement", "Each volume's framewise displacement in millimetres, for scrubbing.")]
    fn clean(series: &TimeSeries, options: Options<Cleaning>, progress: &Progress) -> Result<TimeSeries> {
        let (confounds, displacement) = (options.extra::<Matrix>("confounds")?, options.extra::<Vector>("displacement")?);
        if displacement.is_none() {
            crate::options::tell_all(options.ignored_without_displacement(), progress);
        }
        options.apply(series, confounds.as_ref().map(|x| x.view()), displacement.as_ref().map(|x| x.view()), progress)
    }

    /// The cohort with every time series replaced by a function of it and of its scan, a map with `id` and
    /// `session`. Each scan gets new FC.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).map_timeseries(|series, scan| series.modwt(2))
    /// ```
    fn map_timeseries(cohort: &Cohort, f: Closure) -> Result<Cohort> {
        cohort.map_timeseries(|scan| {
            f.call((scan.timeseries()?.clone(), serde_json::json!({ "id": scan.id, "session": scan.session })))
        })
    }

    /// The two halves of a time series; or two cohorts, with the FC of one half of each scan.
    ///
    /// Random halves agree more than two independent measurements would, because neighbouring volumes are alike. A
    /// random half is unevenly spaced and loses its TR, so filter first.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).halves(#{ split: "random" })[0]
    /// ```
    fn halves(cohort: &Cohort, options: Options<HalvesOptions>, progress: &Progress) -> Result<Vec<Cohort>> {
        cohort.halves(&options, progress).map(Vec::from)
    }

    fn halves(series: &TimeSeries, options: Options<HalvesOptions>) -> Result<Vec<TimeSeries>> {
        series.halves(&options).map(Vec::from)
    }

    /// Pearson's r between every two regions of a time series.
    ///
    /// ```rhai
    /// timeseries([[1, 2], [2, 1], [3, 5]]).fc()
    /// ```
    fn fc(series: &TimeSeries) -> Result<Fc> {
        series.fc()
    }

    /// The correlation of every two regions given all others, from the standardised signals with Ledoit–Wolf
    /// shrinkage. A cohort gets it as its FC, so `clean` the cohort first.
    ///
    /// It works with fewer volumes than regions, and equals nilearn's on standardised signals. Shorter scans are shrunk
    /// more, so if their lengths differ between groups, give everyone the same `shrinkage`.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 4, regions: 30 });
    /// print(c.timeseries(0).partial_correlation());
    /// c.partial_correlation()
    /// ```
    #[cite(citations::LEDOIT_2004)]
    fn partial_correlation(series: &TimeSeries, options: Options<PartialCorrelationOptions>) -> Result<Fc> {
        series.partial_correlation(&options)
    }

    fn partial_correlation(cohort: &Cohort, options: Options<PartialCorrelationOptions>, progress: &Progress) -> Result<Cohort> {
        cohort.partial_correlation(&options, progress)
    }

    /// A time series without its first volumes.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 1, regions: 30 }).timeseries(0).drop_volumes(20)
    /// ```
    fn drop_volumes(series: &TimeSeries, count: usize) -> Result<TimeSeries> {
        series.drop_volumes(count)
    }

    /// A time series without each region's mean and linear trend.
    ///
    /// ```rhai
    /// timeseries([[1, 2], [2, 1], [3, 5]]).detrend().matrix
    /// ```
    fn detrend(series: &TimeSeries) -> Result<TimeSeries> {
        series.detrend()
    }

    /// A time series through a zero-phase Butterworth filter from `low` to `high` hertz. A `low` of 0 makes it a
    /// low-pass filter, and a `high` at or above the Nyquist frequency a high-pass filter.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 1, regions: 30 }).timeseries(0).bandpass(0.01, 0.1)
    /// ```
    fn bandpass(series: &TimeSeries, low: f64, high: f64, options: Options<BandpassOptions>, progress: &Progress) -> Result<TimeSeries> {
        series.bandpass_with_notes([low, high], &options, progress)
    }

    /// The residuals of a time series from confounds, volumes × confounds, and an intercept.
    ///
    /// ```rhai
    /// timeseries([[1, 2], [2, 1], [3, 5], [2, 2]]).regress([[0], [1], [0], [1]]).matrix
    /// ```
    fn regress(series: &TimeSeries, confounds: &Matrix, progress: &Progress) -> Result<TimeSeries> {
        series.regress_with_notes(confounds.view(), progress)
    }

    /// The residuals of a time series from the mean signal of all its regions.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 1, regions: 30 }).timeseries(0).regress_global_signal().fc()
    /// ```
    fn regress_global_signal(series: &TimeSeries) -> Result<TimeSeries> {
        series.regress_global_signal()
    }

    /// A time series without the volumes around each large framewise displacement. To filter too, use `clean`,
    /// which keeps those volumes from spreading through the filter.
    ///
    /// ```rhai
    /// timeseries([[1], [2], [3], [4], [5]]).scrub([0, 0.1, 0.2, 0.1, 0.9]).matrix
    /// ```
    fn scrub(series: &TimeSeries, displacement: &Vector, options: Options<ScrubOptions>, progress: &Progress) -> Result<TimeSeries> {
        series.scrub_with_notes(displacement.view(), &options, progress)
    }

    /// The coefficients at one scale, from 1, of the maximal-overlap discrete wavelet transform.
    ///
    /// Scale j holds the frequencies from 1 / (2ʲ⁺¹ TR) to 1 / (2ʲ TR). The boundary is circular.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 1, regions: 30 }).timeseries(0).modwt(2).fc()
    /// ```
    fn modwt(series: &TimeSeries, scale: usize, options: Options<ModwtOptions>) -> Result<TimeSeries> {
        series.modwt(scale, &options)
    }
);

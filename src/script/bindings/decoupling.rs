//! The structural-decoupling index.

use super::prelude::*;
use crate::analysis::{self, Decoupling, DecouplingOptions};

script_type!(Decoupling, "Decoupling", save = |result, path| result.table.save(path));

bindings!(
    impl Decoupling {
        /// Each region's index: log₂ of its decoupled activity over its coupled activity.
        const index: &Vector = |d| &d.index;
        /// The index in each scan: scans × regions.
        const scans: &Matrix = |d| &d.scans;
        /// A row for each region, with its index, that of the surrogates, and the test.
        const table: &Table = |d| &d.table;
        /// A row for each harmonic, with its eigenvalue and its energy.
        const spectrum: &Table = |d| &d.spectrum;
        /// The number of harmonics that count as coupled.
        const cutoff: usize = |d| d.cutoff;
    }

    /// The structural-decoupling index: how much of each region's activity is not smooth on the mean SC. It needs
    /// time series.
    ///
    /// Each region is tested against surrogates in which the SC's harmonics have random signs.
    ///
    /// The mean SC must be connected. The "matched" test is a two-sided t-test, over at least three people, of each
    /// scan's index less that of its surrogates. The "published" test is an exact binomial test of the scans that lie
    /// beyond all their surrogates.
    ///
    /// ```rhai
    /// decoupling(demo_cohort(#{ subjects: 12, regions: 30 })).table
    /// ```
    #[cite(citations::PRETI_2019)]
    fn decoupling(cohort: &Cohort, options: Options<DecouplingOptions>, progress: &Progress) -> Result<Decoupling> {
        analysis::decoupling(cohort, &options, progress)
    }

    /// Draws the harmonics' energy, the decoupling index against that of the surrogates, and the index on the brain.
    ///
    /// ```rhai
    /// decoupling(demo_cohort(#{ subjects: 12, regions: 30 })).plot()
    /// ```
    fn plot(result: &Decoupling) -> Result<Figure> {
        result.plot()
    }
);

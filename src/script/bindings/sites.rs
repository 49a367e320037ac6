//! Sites and sessions: harmonising, joining, reliability, and means by network.

use ndarray::ArrayD;

use super::prelude::*;
use crate::analysis::{self, Harmonisation, HarmoniseOptions, Icc, IccOptions};
use crate::data::{self, SessionOptions};

script_type!(Harmonisation, "Harmonisation");

script_type!(Icc, "Icc", save = |result, path| result.table.save(path));

bindings!(
    impl Harmonisation {
        /// The cohort with harmonised FC, on its own scale.
        const cohort: &Cohort = |h| &h.cohort;
        /// Each scan's `site`, and its mean FC as Fisher z `before` and `after`.
        const scans: &Table = |h| &h.scans;
        /// The share of edges that differ between the sites (F test, p < 0.05), before and after.
        const affected: Vec<f64> = |h| h.affected.to_vec();
    }

    impl Icc {
        /// A row for each edge, region or value: `icc`, and its 95% interval from `low` to `high`.
        const table: &Table = |result| &result.table;
        /// The ICCs: a matrix for edges, and otherwise a vector.
        const values: ArrayD<f64> = |result| result.values.clone();
        /// The number of people who have every session.
        const n: usize = |result| result.n;
    }

    /// Removes the differences between sites from every edge of the FC, by ComBat. `site` is a column of the
    /// participants.
    ///
    /// It works on Fisher z, and `.cohort` is on the cohort's own scale. An edge that is constant, overall or within
    /// a site, stays as it is. So do the SC and the time series. Every site needs at least two people.
    ///
    /// Harmonising before cross-validation leaks the held-out people into training. Harmonise the training people
    /// alone and `apply` that to the others, or give the original cohort `covariates: ["site"]`.
    ///
    /// Testing a kept effect afterwards inflates false positives. To test an effect, give `glm` the original cohort,
    /// with the site in the formula.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 27, regions: 30, sites: 3 });
    /// let h = harmonise(c.select(0..18), "site", #{ keep: ["age"] });
    /// evaluate(direct(), h.cohort, #{ test: h.apply(c.select(18..27)) });     // predicting without a leak
    /// glm(c, "fc", "group + age + site", #{ permutations: 200 });             // testing without harmonising
    /// h
    /// ```
    #[cite(citations::JOHNSON_2007)]
    #[cite(citations::FORTIN_2018)]
    fn harmonise(cohort: &Cohort, site: &str, options: Options<HarmoniseOptions>, progress: &Progress) -> Result<Harmonisation> {
        analysis::harmonise(cohort, site, &options, progress)
    }

    /// Harmonises other people from the same sites, with the estimates as they are. They need the kept columns too,
    /// so never keep what you mean to predict.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 18, regions: 30, sites: 2 });
    /// harmonise(c.select(0..12), "site").apply(c.select(12..18))
    /// ```
    fn apply(harmonisation: &Harmonisation, other: &Cohort, progress: &Progress) -> Result<Cohort> {
        harmonisation.apply(other, progress)
    }

    /// Draws the scans' mean FC at each site, before and after harmonising.
    ///
    /// ```rhai
    /// harmonise(demo_cohort(#{ subjects: 18, regions: 30, sites: 3 }), "site").plot()
    /// ```
    fn plot(harmonisation: &Harmonisation) -> Result<Figure> {
        harmonisation.plot()
    }

    /// One cohort in which each of two cohorts, or of a list, is a session. People are matched by ID and regions by
    /// name. The first gives the order of the regions, the scale of FC, and the columns that the others lack.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// join_sessions(c, c.session("2"), #{ names: ["test", "retest"] })
    /// ```
    fn join_sessions(first: Cohort, second: Cohort, options: Options<SessionOptions>, progress: &Progress) -> Result<Cohort> {
        data::join_sessions(&[first, second], &options, progress)
    }

    fn join_sessions(cohorts: &[Cohort], options: Options<SessionOptions>, progress: &Progress) -> Result<Cohort> {
        data::join_sessions(cohorts, &options, progress)
    }

    /// The intraclass correlation across a cohort's sessions, for every edge, every region, or one value per person. By
    /// default it is ICC(2,1), the absolute agreement of single scans.
    ///
    /// `values` is "fc" (as Fisher z), "sc", a column of the participants, a vector, or a matrix or table with a row
    /// for each scan. People who lack a session are left out.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// let both = join_sessions(c, c.session("2"));
    /// print(icc(both, "fc"));
    /// icc(both, network_means(both), #{ form: "consistency" }).table
    /// ```
    #[cite(citations::SHROUT_1979)]
    fn icc(cohort: &Cohort, values: &str, options: Options<IccOptions>, progress: &Progress) -> Result<Icc> {
        analysis::icc(cohort, values, &options, progress)
    }

    fn icc(cohort: &Cohort, values: &Vector, options: Options<IccOptions>, progress: &Progress) -> Result<Icc> {
        analysis::icc(cohort, values, &options, progress)
    }

    fn icc(cohort: &Cohort, values: &Matrix, options: Options<IccOptions>, progress: &Progress) -> Result<Icc> {
        analysis::icc(cohort, values, &options, progress)
    }

    fn icc(cohort: &Cohort, values: &Table, options: Options<IccOptions>, progress: &Progress) -> Result<Icc> {
        analysis::icc(cohort, values, &options, progress)
    }

    /// A table of each scan's mean within and between networks, ready for `glm` or `icc`.
    ///
    /// `values` is "fc", the default, which is averaged and given as Fisher z; or "sc"; or a matrix with a row for
    /// each scan and a column for each edge or region.
    ///
    /// ```rhai
    /// network_means(demo_cohort(#{ subjects: 12, regions: 30 }))
    /// ```
    fn network_means(cohort: &Cohort, values: Option<String>, progress: &Progress) -> Result<Table> {
        cohort.network_means(values.as_deref().unwrap_or("fc"), progress)
    }

    fn network_means(cohort: &Cohort, values: &Matrix, progress: &Progress) -> Result<Table> {
        cohort.network_means(values, progress)
    }
);

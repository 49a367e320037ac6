//! Cohorts, atlases, connectomes and time series.

use super::prelude::*;
use crate::analysis::{self, DemoOptions};
use crate::arrays::Mask;
use crate::data::FcScale;
use crate::script::engine::kept_rows;
use crate::script::value::{Regions, Subject, Subjects};

bindings!(
    impl Cohort {
        /// The number of scans.
        const len: usize = |c| c.len();
        /// The number of regions.
        const n_regions: usize = |c| c.n_regions();
        /// Each scan's participant ID.
        const ids: Vec<&str> = |c| c.ids();
        /// The regions.
        const atlas: &Atlas = |c| c.atlas();
        /// A row for each scan.
        const participants: &Table = |c| c.participants();
        /// Whether every scan has time series.
        const has_timeseries: bool = |c| c.has_timeseries();
        /// The names of all sessions.
        const sessions: Vec<&str> = |c| c.sessions();
        /// Whether every scan has fibre lengths.
        const has_lengths: bool = |c| c.has_lengths();
        /// The cohort's name, if it has one.
        const name: Option<&str> = |c| c.name();
        /// Whether the data are simulated.
        const is_synthetic: bool = |c| c.is_synthetic();
        /// Whether every scan has an FC.
        const has_fc: bool = |c| c.has_fc();
        /// How the cohort was prepared, in sentences for a methods section.
        const preparation: String = |c| c.history().methods();
    }

    impl Atlas {
        /// The number of regions.
        const len: usize = |a| a.len();
        /// The number of regions.
        const n_regions: usize = |a| a.len();
        /// The atlas's own name, if it has one.
        const name: Option<&str> = |a| a.name();
        /// The regions' names.
        const names: &[String] = |a| a.names();
        /// A row for each region.
        const regions: &Table = |a| a.regions();
        /// The centroids in millimetres, regions × 3.
        const coordinates: Result<Matrix> = |a| a.coordinates();
        /// A map from each network's name to the indices of its regions.
        const networks: Entries<Vec<usize>> = |a| Entries(a.networks());
    }

    impl Sc {
        /// The weights.
        const matrix: Matrix = |sc| sc.dense().into_owned();
        /// The number of regions.
        const n_regions: usize = |sc| sc.n_regions();
        /// The share of pairs that are connected.
        const density: f64 = |sc| sc.density();
    }

    impl Fc {
        /// The values, with a zero diagonal.
        const matrix: Matrix = |fc| fc.dense().into_owned();
        /// The number of regions.
        const n_regions: usize = |fc| fc.n_regions();
        /// The unit, "r" or "z".
        const scale: String = |fc| fc.scale().to_string();
    }

    impl TimeSeries {
        /// The signals, volumes × regions.
        const matrix: Matrix = |series| series.matrix().to_owned();
        /// The number of regions.
        const n_regions: usize = |series| series.n_regions();
        /// The seconds between volumes, if they are known.
        const tr: Option<f64> = |series| series.tr();
    }

    /// The built-in synthetic cohort, with lengths, surfaces, two sessions, and age, sex, group and IQ.
    ///
    /// Wiring falls with distance, and FC is the correlation of a noisy, saturating rate model on each person's SC, so
    /// no model's formula is the truth. Age thins long connections, patients have a weaker default network, and IQ goes
    /// slightly with the control network.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 })
    /// ```
    fn demo_cohort(options: Options<DemoOptions>, progress: &Progress) -> Result<Cohort> {
        analysis::demo_cohort(&options, progress)
    }

    /// One subject's SC, by index or ID; or a matrix, checked to be an SC.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// assert(c.sc(0).density == c.sc(c.ids[0]).density);
    /// sc([[0, 2], [2, 0]])
    /// ```
    fn sc(cohort: &Cohort, subject: Subject) -> Result<Sc> {
        subject.of(cohort)?.sc().cloned()
    }

    fn sc(matrix: Matrix) -> Result<Sc> {
        Sc::new(matrix)
    }

    /// One subject's FC, by index or ID; or a matrix, checked to be an FC on the scale "r" or "z".
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// print(c.fc(0));
    /// fc([[0, 0.4], [0.4, 0]], "z")
    /// ```
    fn fc(cohort: &Cohort, subject: Subject) -> Result<Fc> {
        subject.of(cohort)?.fc().cloned()
    }

    fn fc(matrix: Fc) -> Fc {
        matrix
    }

    fn fc(matrix: Matrix, scale: Serde<FcScale>, progress: &Progress) -> Result<Fc> {
        Fc::new_noting(matrix, scale.0, progress)
    }

    /// One subject's mean fibre lengths in millimetres, by index or ID.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).lengths(0).edges()
    /// ```
    fn lengths(cohort: &Cohort, subject: Subject) -> Result<Sc> {
        subject.of(cohort)?.lengths().cloned()
    }

    /// One subject's time series, by index or ID; or a matrix of volumes × regions with its repetition time in
    /// seconds.
    ///
    /// ```rhai
    /// print(demo_cohort(#{ subjects: 12, regions: 30 }).timeseries(0));
    /// timeseries([[1, 2], [2, 1], [3, 5]], 0.72)
    /// ```
    fn timeseries(cohort: &Cohort, subject: Subject) -> Result<TimeSeries> {
        subject.of(cohort)?.timeseries().cloned()
    }

    fn timeseries(matrix: Matrix, tr: Option<f64>, progress: &Progress) -> Result<TimeSeries> {
        TimeSeries::new_noting(matrix, tr, progress)
    }

    /// The mean FC, on the cohort's own scale.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).mean_fc()
    /// ```
    fn mean_fc(cohort: &Cohort, progress: &Progress) -> Result<Fc> {
        cohort.warn_of_constant_fcs(progress);
        cohort.mean_fc()
    }

    /// The subjects of a range, or with these indices or IDs, in that order.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// print(c.select(0..8));
    /// c.select([c.ids[3], c.ids[1]])
    /// ```
    fn select(cohort: &Cohort, subjects: Subjects) -> Result<Cohort> {
        subjects.of(cohort)
    }

    /// The subjects for whom a function of their row of `participants` is true. Those with a missing value in a
    /// column that the function compares are dropped, with a note.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).filter(|p| p.age >= 18)
    /// ```
    fn filter(cohort: &Cohort, keep: Closure, progress: &Progress) -> Result<Cohort> {
        cohort.select_kept(&kept_rows(cohort.participants(), &keep, progress)?)
    }

    /// A part of the brain: the regions of a range, those with these indices or names, or those for which a mask or
    /// a function of their row of the atlas is true.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// print(c.sc(0).select_regions(0..10));
    /// print(c.select_regions(c.atlas.regions.x > 0));
    /// c.select_regions(|r| r.hemisphere == "L")
    /// ```
    fn select_regions(cohort: &Cohort, regions: Regions) -> Result<Cohort> {
        cohort.select_regions(&regions.of(cohort.atlas())?)
    }

    fn select_regions(cohort: &Cohort, keep: Closure, progress: &Progress) -> Result<Cohort> {
        cohort.select_regions(&kept_rows(cohort.atlas().regions(), &keep, progress)?)
    }

    fn select_regions(cohort: &Cohort, mask: &Mask, progress: &Progress) -> Result<Cohort> {
        cohort.select_regions(&mask.kept_rows(cohort.n_regions(), progress)?)
    }

    fn select_regions(atlas: &Atlas, mask: &Mask, progress: &Progress) -> Result<Atlas> {
        atlas.select_regions(&mask.kept_rows(atlas.len(), progress)?)
    }

    fn select_regions(atlas: &Atlas, regions: Regions) -> Result<Atlas> {
        atlas.select_regions(&regions.of(atlas)?)
    }

    fn select_regions(atlas: &Atlas, keep: Closure, progress: &Progress) -> Result<Atlas> {
        atlas.select_regions(&kept_rows(atlas.regions(), &keep, progress)?)
    }

    fn select_regions(sc: &Sc, indices: &[usize]) -> Result<Sc> {
        sc.select_regions(indices)
    }

    fn select_regions(fc: &Fc, indices: &[usize]) -> Result<Fc> {
        fc.select_regions(indices)
    }

    fn select_regions(series: &TimeSeries, indices: &[usize]) -> Result<TimeSeries> {
        series.select_regions(indices)
    }

    /// The scans of one session.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).session("2")
    /// ```
    fn session(cohort: &Cohort, name: &str) -> Result<Cohort> {
        cohort.session(name)
    }

    fn session(cohort: &Cohort, number: usize) -> Result<Cohort> {
        cohort.session(&number.to_string())
    }

    /// The cohort with every SC replaced by a function of it, which returns an SC or a matrix.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).map_sc(|s| s.normalised())
    /// ```
    fn map_sc(cohort: &Cohort, f: Closure) -> Result<Cohort> {
        cohort.map_sc(|sc| f.call((sc,)))
    }

    /// The cohort with every FC replaced by a function of it, which returns an FC, or a matrix on the same scale.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// c.map_fc(|f| c.mean_fc())
    /// ```
    fn map_fc(cohort: &Cohort, f: Closure) -> Result<Cohort> {
        cohort.map_fc(|fc| f.call::<Value>((fc,))?.into_fc(fc.scale()))
    }

    /// The cohort, with the relatives that a column names kept together in every split and permutation. That
    /// column is then the default of each option `groups`.
    ///
    /// ```rhai
    /// residual().fit(demo_cohort(#{ subjects: 12, regions: 30 }).grouped_by("age"))
    /// ```
    fn grouped_by(cohort: Cohort, column: &str) -> Result<Cohort> {
        cohort.grouped_by(column)
    }

    /// The cohort with another table of participants. Rows pair with scans by `participant_id`; a table without
    /// that column has a row for each scan, in their order.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// c.with_participants(c.participants.with_column("older", c.participants.age > 50))
    /// ```
    fn with_participants(cohort: Cohort, participants: &Table) -> Result<Cohort> {
        cohort.with_participants(participants)
    }

    /// The cohort under a name, which reports show.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).named("pilot").name
    /// ```
    fn named(cohort: Cohort, name: &str) -> Cohort {
        cohort.named(name)
    }

    /// The index of a subject or a region.
    ///
    /// ```rhai
    /// let atlas = demo_cohort(#{ subjects: 12, regions: 30 }).atlas;
    /// atlas.index_of(atlas.names[4])
    /// ```
    fn index_of(cohort: &Cohort, id: &str) -> Result<usize> {
        cohort.index_of(id)
    }

    fn index_of(atlas: &Atlas, name: &str) -> Result<usize> {
        atlas.index_of(name)
    }

    /// Euclidean distances between the regions' centroids, in millimetres.
    ///
    /// ```rhai
    /// demo_cohort(#{ subjects: 12, regions: 30 }).atlas.distances()
    /// ```
    fn distances(atlas: &Atlas) -> Result<Matrix> {
        atlas.distances()
    }

    /// The values above the diagonal, row by row.
    ///
    /// ```rhai
    /// sc([[0, 1, 2], [1, 0, 3], [2, 3, 0]]).edges()
    /// ```
    fn edges(sc: &Sc) -> Vector {
        sc.edges()
    }

    fn edges(fc: &Fc) -> Vector {
        fc.edges()
    }

    fn edges(matrix: &Matrix) -> Result<Vector> {
        crate::error::ensure!(matrix.is_square(), argument, "only a square matrix has edges");
        Ok(crate::linalg::upper_triangle(matrix.view()))
    }

    /// Each region's summed weight.
    ///
    /// ```rhai
    /// sc([[0, 1, 2], [1, 0, 0], [2, 0, 0]]).strength()
    /// ```
    fn strength(sc: &Sc) -> Vector {
        sc.strength()
    }

    /// Each region's number of connections.
    ///
    /// ```rhai
    /// sc([[0, 1, 2], [1, 0, 0], [2, 0, 0]]).degree()
    /// ```
    fn degree(sc: &Sc) -> Vector {
        sc.degree()
    }

    /// Sᵢⱼ / √(qᵢ qⱼ), with q the strength. An isolated region's row is zero.
    ///
    /// ```rhai
    /// sc([[0, 1, 2], [1, 0, 0], [2, 0, 0]]).normalised()
    /// ```
    fn normalised(sc: &Sc) -> Matrix {
        sc.normalised()
    }
);

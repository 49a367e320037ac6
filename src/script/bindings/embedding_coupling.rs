//! How node embeddings relate structure to function.

use super::prelude::*;
use crate::analysis::{
    self, AgeCoupling, AgeCouplingOptions, EdgeContributions, EmbeddingCoupling, PairCoupling, PqSweep,
    PqSweepOptions,
};
use crate::embedding::EmbedOptions;

script_type!(PairCoupling, "PairCoupling");
script_type!(EmbeddingCoupling, "EmbeddingCoupling", save = |result, path| result.summary.save(path));
script_type!(EdgeContributions, "EdgeContributions", save = |result, path| result.pairs.save(path));
script_type!(PqSweep, "PqSweep", save = |result, path| result.summary.save(path));
script_type!(AgeCoupling, "AgeCoupling", save = |result, path| result.summary.save(path));

bindings!(
    impl PairCoupling {
        /// ρ over the pairs that the SC connects.
        const direct: f64 = |x| x.direct;
        /// ρ over the pairs that it does not.
        const indirect: f64 = |x| x.indirect;
        /// ρ over all pairs.
        const all: f64 = |x| x.all;
    }

    impl EmbeddingCoupling {
        /// The subjects' mean ρ for each measure, with a paired test against the SC.
        const summary: &Table = |x| &x.summary;
        /// ρ for the consensus SC and the mean FC.
        const group: &Table = |x| &x.group;
        /// ρ for each scan and measure.
        const subjects: &Table = |x| &x.subjects;
        /// Each pair's mean FC and measures of the consensus SC.
        const pairs: &Table = |x| &x.pairs;
    }

    impl EdgeContributions {
        /// Spearman's ρ over all pairs.
        const rho: f64 = |x| x.rho;
        /// ρ with each pair minus ρ without it.
        const matrix: &Matrix = |x| &x.matrix;
        /// Each pair's contribution and kind.
        const pairs: &Table = |x| &x.pairs;
        /// The mean contribution by connection, network, hemisphere and distance.
        const summary: &Table = |x| &x.summary;
        /// The mean contribution between every two networks.
        const networks: &Table = |x| &x.networks;
        /// The contributions' ρ with the measure, the FC and the distance.
        const correlations: &Table = |x| &x.correlations;
    }

    impl PqSweep {
        /// The subjects' mean coupling for each p and q.
        const summary: &Table = |x| &x.summary;
        /// Each scan's coupling for each p and q.
        const subjects: &Table = |x| &x.subjects;
    }

    impl AgeCoupling {
        /// The correlation of age with coupling by SC and by cosine, and Steiger's test between them.
        const summary: &Table = |x| &x.summary;
        /// Each scan's age and coupling.
        const subjects: &Table = |x| &x.subjects;
        /// The correlation of age with each pair's contribution.
        const matrix: &Matrix = |x| &x.matrix;
        /// The network contingency analysis.
        const contingency: &Table = |x| &x.contingency;
        /// The pairs related to age, within and between networks and hemispheres.
        const hemispheres: &Table = |x| &x.hemispheres;
        /// The number of scans without an age.
        const left_out: usize = |x| x.left_out;
    }

    /// Spearman's ρ between a matrix and FC over the pairs that the SC connects, those that it does not, and all.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// pair_coupling(embed(c.sc(0)).cosine(), c.sc(0), c.fc(0))
    /// ```
    #[cite(citations::LEVAKOV_2021)]
    fn pair_coupling(measure: &Matrix, sc: &Sc, fc: &Fc) -> Result<PairCoupling> {
        analysis::pair_coupling(measure.view(), sc, fc)
    }

    /// The coupling to FC of the SC and of the embedding's cosines, in each subject and in the group. `models`
    /// adds the predictions of models fitted to other people. It takes the options of `embed`.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embedding_coupling(c)
    /// ```
    #[cite(citations::LEVAKOV_2021)]
    fn embedding_coupling(
        cohort: &Cohort,
        models: &[Fitted],
        options: Options<EmbedOptions>,
        progress: &Progress,
    ) -> Result<EmbeddingCoupling> {
        analysis::embedding_coupling(cohort, models, &options, progress)
    }

    fn embedding_coupling(
        cohort: &Cohort,
        options: Options<EmbedOptions>,
        progress: &Progress,
    ) -> Result<EmbeddingCoupling> {
        analysis::embedding_coupling(cohort, &[], &options, progress)
    }

    /// Draws the subjects' coupling for each measure.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embedding_coupling(c).plot()
    /// ```
    fn plot(result: &EmbeddingCoupling) -> Result<Figure> {
        result.plot()
    }

    /// Draws the mean FC against each measure of the consensus SC.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// embedding_coupling(c).plot_group()
    /// ```
    fn plot_group(result: &EmbeddingCoupling) -> Result<Figure> {
        result.plot_group()
    }

    /// What each pair of regions contributes to Spearman's ρ between a matrix and FC, by leaving it out.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// let cosine = embed(c.sc(0)).cosine();
    /// edge_contributions(cosine, c.sc(0), c.fc(0), c.atlas)
    /// ```
    #[cite(citations::LEVAKOV_2021)]
    fn edge_contributions(
        measure: &Matrix,
        sc: &Sc,
        fc: &Fc,
        atlas: &Atlas,
        progress: &Progress,
    ) -> Result<EdgeContributions> {
        analysis::edge_contributions(measure.view(), sc, fc, atlas, progress)
    }

    /// Draws each pair's contribution.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// let cosine = embed(c.sc(0)).cosine();
    /// edge_contributions(cosine, c.sc(0), c.fc(0), c.atlas).plot()
    /// ```
    fn plot(result: &EdgeContributions) -> Result<Figure> {
        result.plot()
    }

    /// Draws the mean contribution of each kind of pair.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// let cosine = embed(c.sc(0)).cosine();
    /// edge_contributions(cosine, c.sc(0), c.fc(0), c.atlas).plot_splits()
    /// ```
    fn plot_splits(result: &EdgeContributions) -> Result<Figure> {
        result.plot_splits()
    }

    /// The coupling between cosines and FC as the walk's p and q go from a local to a global bias.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// pq_sweep(c, #{ p: [0.1, 1, 10], subjects: 4 })
    /// ```
    #[cite(citations::LEVAKOV_2021)]
    fn pq_sweep(cohort: &Cohort, options: Options<PqSweepOptions>, progress: &Progress) -> Result<PqSweep> {
        analysis::pq_sweep(cohort, &options, progress)
    }

    /// Draws the coupling against p.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// pq_sweep(c, #{ p: [0.1, 1, 10], subjects: 4 }).plot()
    /// ```
    fn plot(result: &PqSweep) -> Result<Figure> {
        result.plot()
    }

    /// Relates coupling to age: in the whole connectome, pair by pair, and between networks.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// age_coupling(c, #{ permutations: 99 })
    /// ```
    #[cite(citations::LEVAKOV_2021)]
    fn age_coupling(
        cohort: &Cohort,
        options: Options<AgeCouplingOptions>,
        progress: &Progress,
    ) -> Result<AgeCoupling> {
        analysis::age_coupling(cohort, &options, progress)
    }

    /// Draws each subject's coupling against their age.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// age_coupling(c, #{ permutations: 99 }).plot()
    /// ```
    fn plot(result: &AgeCoupling) -> Result<Figure> {
        result.plot()
    }

    /// Draws the correlation of each pair's contribution with age.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// age_coupling(c, #{ permutations: 99 }).plot_edges()
    /// ```
    fn plot_edges(result: &AgeCoupling) -> Result<Figure> {
        result.plot_edges()
    }

    /// Draws the pairs of networks with more pairs related to age than chance gives, at one threshold.
    ///
    /// ```rhai
    /// let c = demo_cohort(#{ subjects: 12, regions: 30 });
    /// age_coupling(c, #{ permutations: 99 }).plot_contingency()
    /// ```
    fn plot_contingency(result: &AgeCoupling, threshold: Option<f64>) -> Result<Figure> {
        result.plot_contingency(threshold)
    }
);

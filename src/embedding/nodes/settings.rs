//! The options of an embedding.

use crate::Result;
use crate::error::ensure;
use crate::options::{choices, options};

choices! {
    /// How node vectors are learned from the walk.
    pub enum EmbedMethod {
        /// By factorising the walk's expected co-occurrences, with no random numbers.
        Exact,
        /// By word2vec on sampled walks.
        Sampled,
    }
}

choices! {
    /// What word2vec predicts from what.
    pub enum Architecture {
        /// A node from the mean of its context.
        Cbow,
        /// A node from each node of its context in turn.
        SkipGram,
    }
}

options! {
    /// How to embed a connectome. The walk and word2vec have the settings of Levakov et al. (2021).
    pub struct EmbedOptions {
        /// "exact" factorises the walk's expected co-occurrences; "sampled" runs word2vec on sampled walks.
        pub method: EmbedMethod = EmbedMethod::Exact,
        /// The length of a region's vector.
        pub dimensions: usize = 30,
        /// The return parameter: a step back to the previous region is weighted by 1/p.
        pub p: f64 = 0.1,
        /// The in-out parameter: a step out of the previous region's neighbourhood is weighted by 1/q.
        pub q: f64 = 1.6,
        /// The number of regions that a walk visits.
        pub length: usize = 20,
        /// The most steps between a region and its context.
        pub window: usize = 3,
        /// Negative samples for each observed one.
        pub negatives: usize = 5,
        /// The L2 penalty on both sets of weights.
        pub penalty: f64 = 0.01
            => only "with the `method` \"exact\"" if |o| o.method == EmbedMethod::Exact,
        /// The steps of the optimiser.
        pub steps: usize = 120
            => only "with the `method` \"exact\"" if |o| o.method == EmbedMethod::Exact,
        /// The walks from each region.
        pub walks: usize = 800
            => only "with the `method` \"sampled\"" if |o| o.method == EmbedMethod::Sampled,
        /// "cbow" or "skip_gram".
        pub architecture: Architecture = Architecture::Cbow
            => only "with the `method` \"sampled\"" if |o| o.method == EmbedMethod::Sampled,
        /// The passes over the walks.
        pub epochs: usize = 1
            => only "with the `method` \"sampled\"" if |o| o.method == EmbedMethod::Sampled,
        /// word2vec's threshold for thinning frequent regions, or 0 to keep every visit.
        pub subsample: f64 = 1e-3
            => only "with the `method` \"sampled\"" if |o| o.method == EmbedMethod::Sampled,
        /// Independent fits to align and average. The paper takes 100.
        pub fits: usize = 1
            => only "with the `method` \"sampled\"" if |o| o.method == EmbedMethod::Sampled,
        /// The seed.
        pub seed: u64 = 0
            => only "with the `method` \"sampled\"" if |o| o.method == EmbedMethod::Sampled,
    }
}

impl EmbedOptions {
    /// Checks that every option is in its range.
    pub fn check(&self) -> Result<()> {
        let counts = [
            ("dimensions", self.dimensions, 1, 512),
            ("length", self.length, 2, 1000),
            ("window", self.window, 1, 20),
            ("negatives", self.negatives, 1, 31),
            ("steps", self.steps, 1, 100_000),
            ("walks", self.walks, 1, 1_000_000),
            ("epochs", self.epochs, 1, 1000),
            ("fits", self.fits, 1, 10_000),
        ];
        for (name, value, least, most) in counts {
            ensure!(
                (least..=most).contains(&value),
                argument,
                "`{name}` must be from {least} to {most}, not {value}"
            );
        }
        let numbers = [
            ("p", self.p, 1e-6, 1e6),
            ("q", self.q, 1e-6, 1e6),
            ("penalty", self.penalty, 0.0, 1.0),
            ("subsample", self.subsample, 0.0, 1.0),
        ];
        for (name, value, least, most) in numbers {
            ensure!(
                (least..=most).contains(&value),
                argument,
                "`{name}` must be from {least} to {most}, not {value}"
            );
        }
        let Self { window, length, .. } = self;
        ensure!(
            window < length,
            argument,
            "a `window` of {window} steps does not fit a walk of `length` {length}"
        );
        Ok(())
    }

    /// The embedding in words, for a methods section.
    pub fn description(&self) -> String {
        let Self { dimensions, p, q, length, window, walks, fits, .. } = self;
        let how = match self.method {
            EmbedMethod::Exact => "factorised from expected co-occurrences".to_owned(),
            EmbedMethod::Sampled => {
                format!("word2vec, {}, {walks} walks a region, fits: {fits}", self.architecture)
            }
        };
        format!(
            "{dimensions}-dimensional node embeddings (walks of {length}, p = {p}, q = {q}, window {window}; {how})"
        )
    }

    /// The bytes of one finished embedding.
    pub(crate) fn result_bytes(&self, regions: usize) -> u64 {
        16 * regions as u64 * self.dimensions as u64
    }

    /// The bytes that all threads together need while they embed.
    pub(crate) fn working_bytes(&self, regions: usize) -> u64 {
        let n = regions as u64;
        let one = match self.method {
            EmbedMethod::Exact => 8 * n * n * (10 + self.window as u64),
            EmbedMethod::Sampled => (2 * n)
                .saturating_mul(self.walks as u64)
                .saturating_mul(self.length as u64)
                .saturating_add(24 * n * n),
        };
        one.saturating_mul(rayon::current_num_threads() as u64)
    }
}

//! SCs with their wiring destroyed, as controls for a finding.

use ndarray::ArrayView2;
use rand::RngExt;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::{Ensemble, NullPlan, RewireOptions, rewire};
use crate::data::{Cohort, Sc, Scan, Step};
use crate::error::ensure;
use crate::linalg::{from_upper_triangle, pair_count, upper_triangle};
use crate::options::{choices, options};
use crate::rng::{self, Rng};
use crate::stats::{mean, quantile};
use crate::{Options as _, Progress, Result};

/// Denser SCs stay nearly as they are, however long they are rewired.
const DENSEST: f64 = 0.95;

choices! {
    /// How the wiring is destroyed.
    #[non_exhaustive]
    pub enum Scrambling {
        /// The pairs of regions trade weights, in one way for everyone. People's SCs stay as alike as they were.
        Pairs,
        /// The same among pairs about equally far apart, so each distance keeps its connections and its weights.
        WithinDistance,
        /// Each SC is rewired by a draw of its own, and every region keeps its degree.
        Rewired,
        /// Everyone gets the first scan's SC.
        OneSc,
    }
}

options! {
    /// Options of [`Cohort::scramble`].
    pub struct ScrambleOptions {
        /// "pairs", "within_distance" (it needs coordinates), "rewired" (it needs a sparse SC) or "one_sc".
        pub kind: Scrambling = Scrambling::Pairs,
        /// The random seed.
        pub seed: u64 = 0
            => only "with a random `kind`, which \"one_sc\" is not" if |o| o.kind != Scrambling::OneSc,
    }
}

impl Cohort {
    /// This cohort with the wiring of its SCs destroyed, and without fibre lengths. A finding that it gives too
    /// does not come from the wiring.
    pub fn scramble(&self, options: &ScrambleOptions, progress: &Progress) -> Result<Self> {
        options.tell_ignored(progress);
        let ScrambleOptions { kind, seed } = *options;
        let rng = &mut rng::stream(seed, "scramble", 0);
        let with = |sc: Option<Sc>, scan: &Scan| Ok(Scan { sc, lengths: None, ..scan.clone() });
        let traded = |sources: Vec<usize>| {
            self.replace_scans(|scan| with(scan.sc.as_ref().map(|sc| moved(sc, &sources)).transpose()?, scan))
        };
        let first = self.scs()?[0];
        let (scrambled, change) = match kind {
            Scrambling::Pairs => (
                traded(rng::permutation(pair_count(self.n_regions()), rng))?,
                "the weights of the SCs were shuffled among all pairs of regions, in one way for everyone",
            ),
            Scrambling::WithinDistance => (
                traded(DistanceBins::new(self.atlas().distances()?.view()).permutation(rng))?,
                "the weights of the SCs were shuffled among pairs of regions about equally far apart, in one way \
                 for everyone",
            ),
            Scrambling::Rewired => {
                // A person's further sessions take the SC of their first.
                let (scs, ids) = (self.rewired_scs(rng, &progress.muted())?, self.ids());
                let own = |scan: &Scan| {
                    let same = |other: &Scan| other.id == scan.id && other.session == scan.session;
                    self.scans().iter().position(same).or_else(|| ids.iter().position(|id| *id == scan.id))
                };
                (
                    self.replace_scans(|scan| with(own(scan).map(|at| scs[at].clone()), scan))?,
                    "each SC was rewired at random, and every region kept its degree",
                )
            }
            Scrambling::OneSc => (
                self.replace_scans(|scan| with(Some(first.clone()), scan))?,
                "everyone was given the first subject's SC",
            ),
        };
        Ok(scrambled.after(Step::new("scramble", format!("As a control, {change}.")).with_options(options)))
    }

    /// Each scan's SC, rewired with its degrees kept. Scans that share an SC go on sharing one.
    pub(crate) fn rewired_scs(&self, rng: &mut Rng, progress: &Progress) -> Result<Vec<Sc>> {
        let scs = self.scs()?;
        let density = mean(&Vec::from_iter(scs.iter().map(|sc| sc.density())));
        ensure!(
            density <= DENSEST,
            data,
            "the SCs are {:.0}% dense, and a complete or nearly complete graph cannot be rewired; threshold them first",
            100.0 * density
        );
        let seeds = Vec::from_iter(scs.iter().map(|_| rng.random::<u64>()));
        let rewire_scan = |(index, sc): (usize, &&Sc)| {
            let seed = seeds[scs.iter().position(|other| other == sc).unwrap_or(index)];
            let rewired = rewire(sc, None, &RewireOptions { seed, ..RewireOptions::default() }, progress);
            Ok(rewired.map_err(|error| error.about(self.scans()[index].label()))?.sc)
        };
        scs.par_iter().enumerate().map(rewire_scan).collect::<Vec<Result<Sc>>>().into_iter().collect()
    }
}

/// The SC in which pair k has the weight of pair `sources[k]`.
fn moved(sc: &Sc, sources: &[usize]) -> Result<Sc> {
    let weights = sc.edges().select(ndarray::Axis(0), sources);
    Sc::new(from_upper_triangle(sc.n_regions(), weights.view()))
}

/// The pairs of regions in each of 2 ∛pairs equally wide bins of distance (Rice's rule).
struct DistanceBins(Vec<Vec<usize>>);

impl DistanceBins {
    fn new(distances: ArrayView2<f64>) -> Self {
        let distances = upper_triangle(distances);
        let (low, high) = (quantile(&distances, 0.0), quantile(&distances, 1.0));
        let count = ((2.0 * (distances.len() as f64).cbrt()).ceil() as usize).max(1);
        let mut bins = vec![Vec::new(); count];
        for (pair, distance) in distances.iter().enumerate() {
            let position = (distance - low) / (high - low);
            bins[((position * count as f64) as usize).min(count - 1)].push(pair);
        }
        Self(bins)
    }

    /// A random order of the pairs in which each stays in its bin.
    fn permutation(&self, rng: &mut Rng) -> Vec<usize> {
        let mut sources = vec![0; self.0.iter().map(Vec::len).sum()];
        for bin in &self.0 {
            let mut shuffled = bin.clone();
            shuffled.shuffle(rng);
            bin.iter().zip(shuffled).for_each(|(&pair, source)| sources[pair] = source);
        }
        sources
    }
}

/// Random SCs that have one SC's number of connections, and its weights, at each distance.
pub(crate) struct RandomWiring {
    sc: Sc,
    bins: DistanceBins,
    seed: u64,
    plan: NullPlan,
}

impl RandomWiring {
    pub fn new(sc: &Sc, distances: ArrayView2<f64>, n: usize, seed: u64) -> Result<Self> {
        let model = "random SCs with the same connections at each distance";
        let plan = NullPlan::new(model, n, None, 0, serde_json::json!({ "seed": seed }))?
            .depending_on("sc", sc.matrix())
            .depending_on("distances", distances);
        Ok(Self { sc: sc.clone(), bins: DistanceBins::new(distances), seed, plan })
    }
}

impl Ensemble for RandomWiring {
    type Member = Sc;

    fn plan(&self) -> &NullPlan {
        &self.plan
    }

    fn original(&self) -> Sc {
        self.sc.clone()
    }

    fn member(&self, place: usize, _: &Progress) -> Result<Sc> {
        let rng = &mut rng::stream(self.seed, "random wiring", self.plan.index(place)?);
        moved(&self.sc, &self.bins.permutation(rng))
    }
}

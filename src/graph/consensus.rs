//! One SC that stands for a cohort.

use std::cmp::Ordering;

use ndarray::{Array1, ArrayView2};

use crate::data::{Cohort, Hemisphere, Sc, Usage};
use crate::error::ensure;
use crate::linalg::{from_upper_triangle, pair_count, pairs};
use crate::options::{choices, options};
use crate::{Note, NoteKind, Progress, Result};

choices! {
    /// How a consensus chooses its connections.
    pub enum Consensus {
        /// Those that at least a given share of the subjects have.
        Threshold,
        /// The most common one at each length, which keeps the subjects' density and their distribution of
        /// lengths (Betzel et al., 2019).
        Distance,
    }
}

options! {
    /// Options of [`Cohort::consensus_sc`].
    pub struct ConsensusOptions {
        /// "distance" or "threshold". By default it is "distance" if the atlas has coordinates and no `threshold` is
        /// given.
        pub method: Option<Consensus> = None,
        /// The share of subjects that must have a connection, for the method "threshold". By default it is 0.5.
        pub threshold: Option<f64> = None,
        /// Whether a connection weighs 1, in place of its mean weight over all subjects.
        pub binary: bool = false,
    }
}

/// What the subjects say of one pair of regions.
#[derive(Clone, Copy, Default)]
struct Tally {
    subjects: usize,
    weight: f64,
}

impl Cohort {
    /// The group's SC.
    pub fn consensus_sc(&self, options: &ConsensusOptions, progress: &Progress) -> Result<Sc> {
        let threshold = options.threshold.unwrap_or(0.5);
        ensure!(
            (0.0..=1.0).contains(&threshold),
            argument,
            "`threshold` is a share from 0 to 1, not {threshold}"
        );
        let method = match (options.method, options.threshold) {
            (Some(method), given) => {
                let applies = method == Consensus::Threshold || given.is_none();
                ensure!(applies, argument, "the distance-dependent consensus takes no `threshold`");
                method
            }
            (None, Some(_)) => Consensus::Threshold,
            (None, None) if self.atlas().coordinates().is_ok() => Consensus::Distance,
            (None, None) => {
                progress.tell(Note::new(
                    NoteKind::Assumed,
                    "the atlas has no coordinates, so the consensus SC keeps what half of the subjects have",
                ));
                Consensus::Threshold
            }
        };

        self.require_sound(&Usage::SC, progress)?;
        let (n, subjects) = (self.n_regions(), self.len());
        let mut tallies = vec![Tally::default(); pair_count(n)];
        for sc in self.scs()? {
            progress.check()?;
            for (tally, weight) in tallies.iter_mut().zip(sc.edges().to_vec()) {
                tally.subjects += usize::from(weight > 0.0);
                tally.weight += weight;
            }
        }
        let kept: Vec<usize> = match method {
            Consensus::Threshold => {
                let needed = (threshold * subjects as f64 - 1e-9).max(1.0);
                (0..tallies.len()).filter(|&pair| tallies[pair].subjects as f64 >= needed).collect()
            }
            Consensus::Distance => {
                let (distances, sides) = (self.atlas().distances()?, self.atlas().hemispheres());
                if sides.iter().all(Option::is_none) {
                    progress.tell(Note::new(
                        NoteKind::Assumed,
                        "the atlas names no hemispheres, so the consensus SC bins all pairs together",
                    ));
                }
                by_distance(&tallies, subjects, distances.view(), self.atlas().coordinates()?.view(), &sides)
            }
        };
        let mut weights = Array1::zeros(tallies.len());
        for pair in kept {
            weights[pair] = if options.binary { 1.0 } else { tallies[pair].weight / subjects as f64 };
        }
        Sc::new(from_upper_triangle(n, weights.view()))
    }
}

/// Pools all subjects' connections, within and between hemispheres apart, and cuts them by length into as many
/// bins of equal count as a subject has connections. Each bin gives its most common pair. Among equals it takes
/// the heavier, then the shorter, then the first by its coordinates, so the order of the regions plays no part.
fn by_distance(
    tallies: &[Tally],
    subjects: usize,
    distances: ArrayView2<f64>,
    centroids: ArrayView2<f64>,
    sides: &[Option<Hemisphere>],
) -> Vec<usize> {
    let mut classes = [Vec::new(), Vec::new()];
    for (pair, (i, j)) in pairs(sides.len()).enumerate().filter(|&(pair, _)| tallies[pair].subjects > 0) {
        let crosses = sides[i].zip(sides[j]).is_some_and(|(a, b)| a != b);
        classes[usize::from(crosses)].push((distances[[i, j]], pair));
    }
    let pooled =
        |class: &[(f64, usize)]| class.iter().map(|&(_, pair)| tallies[pair].subjects).sum::<usize>();
    // Single precision hides the rounding of a sum, which depends on the order of the subjects.
    let merit = |pair: usize| (tallies[pair].subjects, tallies[pair].weight as f32);
    let regions = Vec::from_iter(pairs(sides.len()));
    let place = |pair: usize| {
        let (i, j) = regions[pair];
        let [a, b] = [i, j].map(|region| [0, 1, 2].map(|axis| centroids[[region, axis]]));
        if a <= b { [a, b] } else { [b, a] }
    };

    let mut kept = Vec::new();
    for mut class in classes {
        // One subject is their own consensus; the bins would lose connections of equal length.
        if class.iter().all(|&(_, pair)| tallies[pair].subjects == subjects) {
            kept.extend(class.iter().map(|&(_, pair)| pair));
            continue;
        }
        class.sort_unstable_by(|a, b| {
            a.0.total_cmp(&b.0).then_with(|| place(a.1).partial_cmp(&place(b.1)).unwrap_or(Ordering::Equal))
        });
        let total = pooled(&class) as f64;
        let per_subject = total / subjects as f64;
        let mut winners: Vec<Option<usize>> = vec![None; per_subject as usize];
        let mut so_far = 0;
        for equally_long in class.chunk_by(|a, b| a.0 == b.0) {
            let shortest = so_far == 0;
            so_far += pooled(equally_long);
            let bin = (so_far as f64 / total * per_subject).round_ties_even() as usize;
            // The first bin always reaches down to the shortest connection.
            for bin in shortest.then_some(0).into_iter().chain([bin]) {
                let Some(winner) = winners.get_mut(bin) else { continue };
                for &(_, pair) in equally_long {
                    if winner.is_none_or(|best| merit(pair) > merit(best)) {
                        *winner = Some(pair);
                    }
                }
            }
        }
        kept.extend(winners.into_iter().flatten());
    }
    kept
}

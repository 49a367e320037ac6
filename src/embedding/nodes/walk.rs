//! The biased walk of node2vec (Grover and Leskovec, 2016), and samples of it.
//!
//! Having come from u to v, the walker goes on to x with a probability proportional to α(u, x) · S(v, x).
//! The bias α is 1/p if x is u, 1 if x is a neighbour of u, and 1/q otherwise.

use std::hint::select_unpredictable;

use ndarray::{Array2, ArrayViewMut2, Axis};
use rand::seq::SliceRandom;

use super::EmbedOptions;
use super::draw::{Alias, Bits, threshold};
use crate::data::Sc;
use crate::error::ensure;
use crate::rng::{self, Rng};
use crate::{Progress, Result};

/// The most visits in one set of walks, at two bytes each.
const MAX_VISITS: usize = 1 << 29;

/// Rejections after which a step is drawn by a scan of its exact distribution. Only an extreme p or q gets there.
const MAX_TRIALS: usize = 24;

/// The walk on one connectome.
pub(super) struct Walk {
    /// P(v, x): the weights, with each row scaled to sum to 1.
    pub transitions: Array2<f64>,
    /// α(u, x).
    pub bias: Array2<f64>,
    /// The regions that have a connection.
    pub connected: Vec<usize>,
}

impl Walk {
    pub fn new(sc: &Sc, options: &EmbedOptions) -> Result<Self> {
        options.check()?;
        let mut transitions = sc.dense().into_owned();
        let mut connected = Vec::new();
        for (region, mut row) in transitions.rows_mut().into_iter().enumerate() {
            let largest = row.fold(0.0, |largest: f64, &weight| largest.max(weight));
            if largest > 0.0 {
                row /= largest;
                row /= row.sum();
                connected.push(region);
            }
        }
        ensure!(!connected.is_empty(), data, "the SC has no connections to walk on");
        let mut bias = sc.dense().mapv(|weight| if weight > 0.0 { 1.0 } else { options.q.recip() });
        bias.diag_mut().fill(options.p.recip());
        Ok(Self { transitions, bias, connected })
    }
}

/// Samples `options.walks` biased walks from each connected region: a walk a row, of region indices.
pub fn random_walks(sc: &Sc, options: &EmbedOptions, progress: &Progress) -> Result<Array2<u16>> {
    let walk = Walk::new(sc, options)?;
    Sampler::new(&walk, options).sample(options, &mut rng::stream(options.seed, "random walks", 0), progress)
}

/// Draws steps by rejection: x is proposed by weight and kept with the probability α(u, x) / c, where
/// c = max(1, 1/q). What the return's bias has above c is drawn apart, so a small p costs no rejections.
pub(super) struct Sampler<'a> {
    walk: &'a Walk,
    proposals: Vec<Alias>,
    /// At (v, u), the threshold of that separate return.
    returns: Vec<u32>,
    /// At (u, x), the threshold for keeping x.
    keeps: Vec<u32>,
}

impl<'a> Sampler<'a> {
    pub fn new(walk: &'a Walk, options: &EmbedOptions) -> Self {
        let ceiling = options.q.recip().max(1.0);
        let excess = (options.p.recip() - ceiling).max(0.0);
        Self {
            walk,
            proposals: walk.transitions.outer_iter().map(|row| Alias::new(row.iter().copied())).collect(),
            returns: walk
                .transitions
                .iter()
                .map(|back| threshold(excess * back / (ceiling + excess * back)))
                .collect(),
            keeps: walk.bias.iter().map(|bias| threshold(bias / ceiling)).collect(),
        }
    }

    /// Rounds of one walk from each connected region, in a new order each round.
    pub fn sample(&self, options: &EmbedOptions, rng: &mut Rng, progress: &Progress) -> Result<Array2<u16>> {
        let mut starts = self.walk.connected.clone();
        let count = options.walks * starts.len();
        let visits = count * options.length;
        ensure!(
            visits <= MAX_VISITS,
            limit,
            "the walks would make {visits} visits; lower `walks` or `length` to stay within {MAX_VISITS}"
        );
        let mut walks = Array2::zeros((count, options.length));
        let mut bits = Bits::new(rng);
        for round in walks.axis_chunks_iter_mut(Axis(0), starts.len()) {
            progress.check()?;
            starts.shuffle(rng);
            self.fill(round, &starts, &mut bits);
        }
        Ok(walks)
    }

    /// The walks of a round advance together, with no branch on a draw, so that their memory loads overlap.
    fn fill(&self, mut round: ArrayViewMut2<u16>, starts: &[usize], bits: &mut Bits) {
        let (n, length) = (self.proposals.len(), round.ncols());
        let visits = round.as_slice_mut().expect("a round is whole rows");
        for (walk, &start) in visits.chunks_exact_mut(length).zip(starts) {
            walk[0] = start as u16;
            walk[1] = self.proposals[start].draw(bits);
        }
        let mut pending = Vec::with_capacity(starts.len());
        for step in 2..length {
            pending.extend((0..starts.len()).map(|walk| walk * length + step));
            for _ in 0..MAX_TRIALS {
                let mut rejected = 0;
                for index in 0..pending.len() {
                    let at = pending[index];
                    let (from, here) = (usize::from(visits[at - 2]), usize::from(visits[at - 1]));
                    let proposed = self.proposals[here].draw(bits);
                    let (return_coin, keep_coin) = bits.pair();
                    let returned = return_coin < self.returns[here * n + from];
                    let kept = keep_coin < self.keeps[from * n + usize::from(proposed)];
                    visits[at] = select_unpredictable(returned, from as u16, proposed);
                    pending[rejected] = at;
                    rejected += usize::from(!(returned | kept));
                }
                pending.truncate(rejected);
            }
            for at in pending.drain(..) {
                visits[at] = self.scan(visits[at - 2].into(), visits[at - 1].into(), bits);
            }
        }
    }

    fn scan(&self, from: usize, here: usize, bits: &mut Bits) -> u16 {
        let weights = &self.walk.transitions.row(here) * &self.walk.bias.row(from);
        let mut remaining = weights.sum() * f64::from(bits.pair().0) / 2f64.powi(32);
        let reached = weights.iter().position(|weight| {
            remaining -= weight;
            remaining < 0.0
        });
        reached.unwrap_or(from) as u16
    }
}

//! Null networks that keep degree, degree and strength, or degree and edge length.

use std::fmt;

use ndarray::{Array1, Array2, ArrayView2};
use rand::SeedableRng;

use super::annealing::anneal;
use super::swaps::Swapped;
use super::wiring::FastRng;
use crate::Options as _;
use crate::data::Sc;
use crate::error::ensure;
use crate::graph::require_distances;
use crate::linalg::{pair_count, pairs};
use crate::options::{choices, options};
use crate::stats::pearson;
use crate::{Error, Note, NoteKind, Progress, Result, rng};

choices! {
    /// What a null network keeps, besides the set of weights.
    pub enum Preserve {
        /// Every region's degree.
        Degree,
        /// Every degree, and nearly every strength.
        Strength,
        /// Every degree, the number of connections in each bin of length, and the relation of weight to length.
        Length,
    }
}

options! {
    /// Options of [`rewire`].
    pub struct RewireOptions {
        /// "degree", "strength" (and degree) or "length" (and degree; it needs an atlas or distances).
        pub preserve: Preserve = Preserve::Degree,
        /// The number of swaps, for each connection.
        pub swaps: f64 = 10.0,
        /// Whether to refuse swaps that would split the graph.
        pub connected: bool = true,
        /// The annealing steps. By default, 300 for each connection and at least a million.
        pub steps: Option<usize> = None
            => only "with `preserve: \"strength\"`" if |o| o.preserve == Preserve::Strength,
        /// The number of equally wide bins of distance.
        pub bins: u8 = 10
            => only "with `preserve: \"length\"`" if |o| o.preserve == Preserve::Length,
        /// The random seed.
        pub seed: u64 = 0,
    }
}

/// A null network, with how much it changed and how well it kept what it should.
#[derive(Debug, Clone, PartialEq)]
pub struct Rewired {
    /// The network.
    pub sc: Sc,
    /// What it was to keep.
    pub preserve: Preserve,
    /// The swaps made.
    pub swaps: usize,
    /// The share of the original connections that are gone.
    pub changed: f64,
    /// The largest change of a region's degree, which is 0.
    pub degree_error: f64,
    /// Pearson's r between the regions' strengths before and after.
    pub strength_r: f64,
    /// The root mean square change of strength, as a share of the mean strength.
    pub strength_error: f64,
    /// The Kolmogorov–Smirnov distance between the connections' lengths before and after. Missing without distances.
    pub length_error: f64,
    /// The number of connected components.
    pub components: usize,
}

/// A random network with the SC's degrees and weights. `distances` between the regions are needed to keep lengths.
pub fn rewire(
    sc: &Sc,
    distances: Option<ArrayView2<f64>>,
    options: &RewireOptions,
    progress: &Progress,
) -> Result<Rewired> {
    let rewirer = Rewirer::new(sc, distances, options, progress)?;
    let rewired = rewirer.draw(0, progress)?;
    rewirer.note_shortfall(rewired.swaps, progress);
    Ok(rewired)
}

/// What all null networks of one SC share.
#[derive(Clone)]
pub(super) struct Rewirer {
    sc: Sc,
    options: RewireOptions,
    geometry: Option<Geometry>,
    original: Swapped,
    /// In the order of the edges.
    weights: Vec<f64>,
    degree: Array1<f64>,
    strength: Array1<f64>,
}

#[derive(Clone)]
struct Geometry {
    distances: Array2<f64>,
    /// Each pair's bin of distance, regions × regions.
    bins: Vec<u8>,
    /// The original connections' lengths and weights, from the shortest.
    by_length: Vec<(f64, f64)>,
}

impl Geometry {
    fn new(sc: &Sc, weights: &[f64], distances: ArrayView2<f64>, count: u8) -> Result<Self> {
        let n = sc.n_regions();
        require_distances(distances, n)?;
        let (low, high) = (pairs(n).map(|pair| distances[pair]))
            .fold((f64::INFINITY, 0.0_f64), |(low, high), distance| (low.min(distance), high.max(distance)));
        let scale = f64::from(count) / (high - low);
        let bins =
            distances.iter().map(|distance| (((distance - low) * scale) as u8).min(count - 1)).collect();
        let mut by_length =
            Vec::from_iter(sc.connections().zip(weights).map(|(pair, &weight)| (distances[pair], weight)));
        by_length.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(Self { distances: distances.to_owned(), bins, by_length })
    }

    /// The edges' lengths and places in the list, from the shortest.
    fn ranked(&self, ends: &[[u16; 2]]) -> Vec<(f64, usize)> {
        let lengths = ends.iter().map(|ends| self.distances[ends.map(usize::from)]);
        let mut edges: Vec<(f64, usize)> = lengths.zip(0..).collect();
        edges.sort_unstable_by_key(|&(length, place)| (length.to_bits(), place));
        edges
    }

    /// The largest gap between the cumulative distributions of the old lengths and of these.
    fn length_error(&self, ranked: &[(f64, usize)]) -> f64 {
        let (mut old, mut new, mut gap) = (0, 0, 0);
        while old < ranked.len() && new < ranked.len() {
            let length = self.by_length[old].0.min(ranked[new].0);
            old += self.by_length[old..].iter().take_while(|edge| edge.0 == length).count();
            new += ranked[new..].iter().take_while(|edge| edge.0 == length).count();
            gap = gap.max(old.abs_diff(new));
        }
        gap as f64 / ranked.len() as f64
    }
}

impl Rewirer {
    pub fn new(
        sc: &Sc,
        distances: Option<ArrayView2<f64>>,
        options: &RewireOptions,
        progress: &Progress,
    ) -> Result<Self> {
        options.tell_ignored(progress);
        let RewireOptions { preserve, swaps, steps, bins, .. } = *options;
        ensure!(
            swaps > 0.0 && swaps <= 1e4,
            argument,
            "`swaps` must be above 0 and at most 10,000, not {swaps}"
        );
        ensure!(steps.is_none_or(|steps| steps as f64 <= 1e10), limit, "`steps` may be at most 10 billion");
        ensure!(bins > 0, argument, "`bins` must be at least 1");
        if preserve == Preserve::Length && distances.is_none() {
            return Err(Error::argument("keeping lengths needs the distances between the regions")
                .with_help(
                    "give an atlas or a matrix of distances: rewire(sc, atlas, #{ preserve: \"length\" })",
                ));
        }
        let original = Swapped::of(sc);
        let weights = Vec::from_iter(sc.edges().into_iter().filter(|&weight| weight > 0.0));
        ensure!(weights.len() >= 2, data, "rewiring needs at least 2 connections");
        if let (true, pieces @ 2..) = (options.connected, original.components) {
            progress.tell(Note::new(
                NoteKind::Caveat,
                format!("the SC has {pieces} components; its null networks have at most as many"),
            ));
        }
        let geometry = distances.map(|distances| Geometry::new(sc, &weights, distances, bins)).transpose()?;
        let (degree, strength) = (sc.degree(), sc.strength());
        Ok(Self { sc: sc.clone(), options: options.clone(), geometry, original, weights, degree, strength })
    }

    fn wanted(&self) -> usize {
        ((self.options.swaps * self.weights.len() as f64).round() as usize).max(1)
    }

    /// Says so if a network got fewer swaps than were asked for.
    pub fn note_shortfall(&self, swaps: usize, progress: &Progress) {
        if swaps < self.wanted() {
            let (wanted, density) = (self.wanted(), 100.0 * self.sc.density());
            progress.tell(Note::new(NoteKind::Caveat, format!(
                "only {swaps} of {wanted} swaps were found (the SC is {density:.0}% dense); see `changed` for how much moved"
            )));
        }
    }

    /// The number of swaps that the first null network gets.
    pub fn trial(&self, progress: &Progress) -> Result<usize> {
        Ok(self.swapped(&mut self.rng(0), progress)?.swaps)
    }

    fn rng(&self, index: usize) -> FastRng {
        FastRng::from_rng(&mut rng::stream(self.options.seed, "rewire", index))
    }

    /// The null network with this index.
    pub fn draw(&self, index: usize, progress: &Progress) -> Result<Rewired> {
        let RewireOptions { preserve, steps, .. } = self.options;
        let mut rng = self.rng(index);
        let Swapped { wiring, swaps, components } = self.swapped(&mut rng, progress)?;
        let ends = Vec::from_iter(wiring.edges().map(|(i, j)| [i as u16, j as u16]));
        let mut weights = self.weights.clone();
        let mut length_error = f64::NAN;
        if let Some(geometry) = &self.geometry {
            let ranked = geometry.ranked(&ends);
            length_error = geometry.length_error(&ranked);
            if preserve == Preserve::Length {
                ranked
                    .iter()
                    .zip(&geometry.by_length)
                    .for_each(|(&(_, place), &(_, weight))| weights[place] = weight);
            }
        }
        if preserve == Preserve::Strength {
            let steps = steps.unwrap_or((300 * weights.len()).max(1_000_000));
            anneal(&ends, &mut weights, self.strength.view(), steps, &mut rng, progress)?;
        }

        let n = self.sc.n_regions();
        let connections = ends.iter().map(|&[i, j]| (i.into(), j.into())).zip(weights.iter().copied());
        let [degree, strength] = totals(n, connections.clone());
        let (drift, degree_change) = (&strength - &self.strength, degree - &self.degree);
        Ok(Rewired {
            sc: Sc::from_connections(n, connections),
            preserve,
            swaps,
            changed: wiring.count_new(&self.original.wiring) as f64 / weights.len() as f64,
            degree_error: degree_change.fold(0.0, |peak, change| change.abs().max(peak)),
            strength_r: pearson(&strength, &self.strength),
            strength_error: (drift.dot(&drift) * drift.len() as f64).sqrt() / self.strength.sum(),
            length_error,
            components,
        })
    }

    fn swapped(&self, rng: &mut FastRng, progress: &Progress) -> Result<Swapped> {
        let RewireOptions { preserve, connected, .. } = self.options;
        let (n, wanted, mut graph) = (self.sc.n_regions(), self.wanted(), self.original.clone());
        let geometry = self.geometry.as_ref().filter(|_| preserve == Preserve::Length);
        let same_bins = geometry.map(|Geometry { bins, .. }| {
            move |[a, b, c, d]: [usize; 4]| {
                let (ab, cd, ad, cb) = (bins[a * n + b], bins[c * n + d], bins[a * n + d], bins[c * n + b]);
                ((ab == ad) & (cd == cb)) | ((ab == cb) & (cd == ad))
            }
        });
        let attempts_per_swap = if same_bins.is_some() { 2000 } else { 200 };
        if self.weights.len() < pair_count(n) {
            graph.swap(wanted, attempts_per_swap * wanted.max(100), connected, same_bins, rng, progress)?;
        }
        // Annealing still randomises the weights of a graph whose connections cannot move.
        if graph.swaps == 0 && preserve != Preserve::Strength {
            let density = 100.0 * self.sc.density();
            let other =
                if preserve == Preserve::Length { "use fewer `bins`" } else { "use preserve: \"strength\"" };
            return Err(Error::data(format!(
                "no two connections of the SC can be swapped: it is {density:.0}% dense"
            ))
            .with_help(format!("threshold a dense SC first, or {other}")));
        }
        Ok(graph)
    }
}

/// Each region's degree and strength.
fn totals(regions: usize, connections: impl Iterator<Item = ((usize, usize), f64)>) -> [Array1<f64>; 2] {
    let mut totals = vec![[0.0; 2]; regions];
    for ((i, j), weight) in connections {
        for region in [i, j] {
            let [degree, strength] = totals[region];
            totals[region] = [degree + 1.0, strength + weight];
        }
    }
    [0, 1].map(|which| totals.iter().map(|total| total[which]).collect())
}

impl fmt::Display for Rewired {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (moved, swaps) = (100.0 * self.changed, self.swaps);
        write!(f, "Rewired SC: {moved:.0}% of connections moved in {swaps} swaps · degrees kept")?;
        write!(f, " · strength r {:.3}", self.strength_r)?;
        if !self.length_error.is_nan() {
            write!(f, " · lengths differ by KS {:.3}", self.length_error)?;
        }
        match self.components {
            1 => f.write_str(" · connected"),
            pieces => write!(f, " · {pieces} components"),
        }
    }
}

//! One subject's prediction, loss and gradient, fused, in f32 and without allocation.
//!
//! Points are stored transposed, components × regions, so that every product and pass runs along the regions.

use std::sync::Arc;

use ndarray::{Array2, ArrayView2, Axis};
use pulp::{Arch, Simd, WithSimd};

use super::tiles::{self, Block, LANES, Tile, Tiled, ZEROS, flat, flat_mut, upper_tiles};
use super::{pair_loops, plain};
use crate::data::{Fc, Sc};
use crate::linalg::pair_count;
use crate::{Progress, Result};

/// Ωᵀ, with Ω's columns centred. That centres the rotated points, which leaves their distances as they are
/// and keeps the digits of small ones.
pub fn tiled_rotation(rotation: ArrayView2<f64>) -> Tiled {
    let centred = &rotation - rotation.sum_axis(Axis(0)) / rotation.nrows() as f64;
    Tiled::of(centred.view()).transposed()
}

/// The Riemannian gradient skew(Ωᵀ G), where the Euclidean gradient G is `factor` times the sum of the `parts`.
pub fn projected_sum(rotation: ArrayView2<f64>, parts: &[&Tiled], factor: f64) -> Array2<f64> {
    let (n, mut sum) = (rotation.nrows(), parts[0].clone());
    parts[1..].iter().for_each(|part| tiles::add(&mut sum.tiles, &part.tiles));
    Tiled::of(rotation).transposed_times(&sum).skew(n, factor)
}

/// A subject's leading eigenpairs, from which the diffusion map of any walk length follows.
#[derive(Debug)]
pub struct Modes {
    /// Ψ.
    vectors: Tiled,
    values: Vec<f64>,
}

impl Modes {
    pub fn new(sc: &Sc, components: usize) -> Result<Self> {
        let modes = sc.dominant_modes(components)?;
        Ok(Self { vectors: Tiled::of(modes.vectors.view()), values: modes.values.to_vec() })
    }

    /// |λ|ᵗ for the components that matter.
    fn scales(&self, length: usize) -> impl Iterator<Item = f32> {
        self.values[..plain::rank(&self.values, length)]
            .iter()
            .map(move |value| value.abs().powi(length as i32) as f32)
    }

    /// Adds Yₜ Yₜᵀ to `sum`, the tiles on and above the diagonal of a square of `regions`.
    #[inline(always)]
    fn add_structure<S: Simd>(&self, simd: S, length: usize, regions: usize, sum: &mut [Tile]) {
        let scales = Vec::from_iter(self.scales(length));
        let mut map = Tiled::zeros(self.values.len(), regions);
        map.transpose_from(&self.vectors);
        for points in map.panels_mut() {
            pair_loops::scale_points(simd, points, &scales);
        }
        map.add_gram_to(sum, scales.len());
    }
}

/// A training subject: its modes, and (F + 1) / 2 for each pair.
#[derive(Debug)]
pub struct Example {
    pub modes: Modes,
    target: Vec<Tile>,
}

impl Example {
    pub fn new(sc: &Sc, fc: &Fc, components: usize) -> Result<Self> {
        let target = pair_loops::pairs_of(fc.dense().view(), |r| (r + 1.0) / 2.0);
        Ok(Self { modes: Modes::new(sc, components)?, target })
    }
}

/// What the forward pass keeps of one walk length for the backward pass.
#[derive(Debug)]
struct Walk {
    length: usize,
    /// |λ|ᵗ for each component in use.
    scales: Vec<f32>,
    /// Zᵀ = (Ω Y)ᵀ, centred.
    points: Tiled,
    distances: Vec<Tile>,
    kernel: Vec<Tile>,
    /// The mean of D², and γ = 1 / sd(D²).
    mean: f64,
    gamma: f64,
}

/// The memory that one thread works in.
#[derive(Debug)]
pub struct Workspace {
    regions: usize,
    walks: Vec<Walk>,
    /// 1 for each pair.
    is_pair: Vec<Tile>,
    /// The prediction, and later the residual.
    fused: Vec<Tile>,
    norms: Vec<Block>,
    /// A symmetric matrix of the pairs' values.
    square: Tiled,
    /// Ψᵀ, Z and (∂L/∂Z)ᵀ.
    vectors: Tiled,
    points: Tiled,
    pull: Tiled,
}

/// Work that `pulp` compiles once for each instruction set. A closure would not do: its call is not inlined,
/// and so would miss the wider vectors.
enum Pass<'a> {
    Forward(&'a mut Workspace, &'a Modes, &'a [Tiled], &'a [f64]),
    Correlation(&'a Workspace, &'a Example),
    Moments(&'a Workspace, &'a Example, &'a mut Array2<f64>),
    Backward(&'a mut Workspace, &'a Example, &'a [f64], &'a mut [Tiled]),
    Structure { modes: &'a Modes, length: usize, regions: usize, sum: &'a mut [Tile] },
}

impl WithSimd for Pass<'_> {
    /// The correlation, or the squared error after a backward pass.
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        match self {
            Self::Forward(workspace, modes, rotations, weights) => {
                workspace.forward(simd, modes, rotations, weights)
            }
            Self::Correlation(workspace, example) => return workspace.pearson(simd, example),
            Self::Moments(workspace, example, moments) => workspace.moments(simd, example, moments),
            Self::Backward(workspace, example, weights, gradients) => {
                return workspace.backward(simd, example, weights, gradients);
            }
            Self::Structure { modes, length, regions, sum } => {
                modes.add_structure(simd, length, regions, sum)
            }
        }
        0.0
    }
}

impl Workspace {
    pub fn new(regions: usize, components: usize, lengths: &[usize]) -> Self {
        let components = components.min(regions);
        let walk = |&length: &usize| Walk {
            length,
            scales: Vec::with_capacity(components),
            points: Tiled::zeros(components, regions),
            distances: pair_loops::zeros(regions),
            kernel: pair_loops::zeros(regions),
            mean: 0.0,
            gamma: 0.0,
        };
        Self {
            regions,
            walks: lengths.iter().map(walk).collect(),
            is_pair: pair_loops::pairs_of(Array2::ones((regions, regions)).view(), |one| one),
            fused: pair_loops::zeros(regions),
            norms: vec![Block::default(); regions.div_ceil(LANES)],
            square: Tiled::zeros(regions, regions),
            vectors: Tiled::zeros(components, regions),
            points: Tiled::zeros(regions, components),
            pull: Tiled::zeros(components, regions),
        }
    }

    /// Computes b + Σₜ αₜ Kₜ for each pair. `rotations` holds each Ωₜᵀ, or one for all; `weights` is α followed by b.
    pub fn predict(&mut self, modes: &Modes, rotations: &[Tiled], weights: &[f64]) {
        Arch::new().dispatch(Pass::Forward(self, modes, rotations, weights));
    }

    /// After [`Workspace::predict`], the predicted FC.
    pub fn prediction(&mut self) -> Array2<f64> {
        self.square.mirror_from(&self.fused);
        self.square.to_array(self.regions, self.regions).mapv_into(|x| 2.0 * x - 1.0)
    }

    /// After [`Workspace::predict`], the r between the prediction and the target.
    pub fn correlation(&self, example: &Example) -> f64 {
        Arch::new().dispatch(Pass::Correlation(self, example))
    }

    /// After [`Workspace::predict`], adds to the normal equations of the weights: XᵀX, with Xᵀy as a last column,
    /// for X = (K₁ … Kₘ 1).
    pub fn add_moments(&self, example: &Example, moments: &mut Array2<f64>) {
        Arch::new().dispatch(Pass::Moments(self, example, moments));
    }

    /// After [`Workspace::predict`], returns the squared error and adds its gradient ∂L/∂Ωₜ to `gradients`.
    pub fn add_gradients(&mut self, example: &Example, weights: &[f64], gradients: &mut [Tiled]) -> f64 {
        Arch::new().dispatch(Pass::Backward(self, example, weights, gradients))
    }

    #[inline(always)]
    fn forward<S: Simd>(&mut self, simd: S, modes: &Modes, rotations: &[Tiled], weights: &[f64]) {
        let (n, pairs) = (self.regions, pair_count(self.regions) as f64);
        let intercept = weights[self.walks.len()] as f32;
        for (fused, is_pair) in flat_mut(&mut self.fused).iter_mut().zip(flat(&self.is_pair)) {
            *fused = intercept * is_pair;
        }
        for ((walk, rotation), &weight) in self.walks.iter_mut().zip(rotations.iter().cycle()).zip(weights) {
            walk.scales.clear();
            walk.scales.extend(modes.scales(walk.length));
            let rank = walk.scales.len();
            walk.points.tiles.fill(ZEROS);
            walk.points.add_product(&modes.vectors, rotation, n, rank);
            for (points, norms) in walk.points.panels_mut().zip(&mut self.norms) {
                *norms = pair_loops::scale_points(simd, points, &walk.scales);
            }

            walk.distances.fill(ZEROS);
            walk.points.add_gram_to(&mut walk.distances, rank);
            let tiles = walk.distances.iter_mut().zip(&self.is_pair);
            for ((row, panel), (tile, is_pair)) in upper_tiles(self.norms.len()).zip(tiles) {
                pair_loops::into_distances(simd, tile, &self.norms[row], &self.norms[panel], is_pair);
            }

            walk.mean = pair_loops::dot(simd, &walk.distances, &self.is_pair) / pairs;
            let variance =
                pair_loops::dot(simd, &walk.distances, &walk.distances) / pairs - walk.mean.powi(2);
            walk.gamma = if variance > 1e-6 * walk.mean.powi(2) { variance.sqrt().recip() } else { 0.0 };
            let factors = [walk.gamma as f32, weight as f32];
            pair_loops::add_kernel(
                &mut walk.kernel,
                &mut self.fused,
                &walk.distances,
                &self.is_pair,
                factors,
            );
        }
    }

    #[inline(always)]
    fn pearson<S: Simd>(&self, simd: S, example: &Example) -> f64 {
        let (x, y, pairs) = (&self.fused, &example.target, pair_count(self.regions) as f64);
        let (sum_x, sum_y) =
            (pair_loops::dot(simd, x, &self.is_pair), pair_loops::dot(simd, y, &self.is_pair));
        let spread_x = pair_loops::dot(simd, x, x) - sum_x * sum_x / pairs;
        let spread_y = pair_loops::dot(simd, y, y) - sum_y * sum_y / pairs;
        (pair_loops::dot(simd, x, y) - sum_x * sum_y / pairs) / (spread_x * spread_y).sqrt()
    }

    #[inline(always)]
    fn moments<S: Simd>(&self, simd: S, example: &Example, moments: &mut Array2<f64>) {
        let count = self.walks.len();
        for (t, Walk { kernel, .. }) in self.walks.iter().enumerate() {
            for (u, other) in self.walks.iter().enumerate().skip(t) {
                moments[[t, u]] += pair_loops::dot(simd, kernel, &other.kernel);
                moments[[u, t]] = moments[[t, u]];
            }
            moments[[t, count]] += pair_loops::dot(simd, kernel, &self.is_pair);
            moments[[count, t]] = moments[[t, count]];
            moments[[t, count + 1]] += pair_loops::dot(simd, kernel, &example.target);
        }
        moments[[count, count]] += pair_count(self.regions) as f64;
        moments[[count, count + 1]] += pair_loops::dot(simd, &example.target, &self.is_pair);
    }

    /// See [`plain::loss_and_gradients`] for the formulas.
    #[inline(always)]
    fn backward<S: Simd>(
        &mut self,
        simd: S,
        example: &Example,
        weights: &[f64],
        gradients: &mut [Tiled],
    ) -> f64 {
        let (n, pairs) = (self.regions, pair_count(self.regions) as f64);
        for (fused, target) in flat_mut(&mut self.fused).iter_mut().zip(flat(&example.target)) {
            *fused -= target;
        }
        let residual = &self.fused;
        self.vectors.transpose_from(&example.modes.vectors);
        for (t, (walk, &weight)) in
            self.walks.iter_mut().zip(weights).enumerate().filter(|(_, (_, w))| **w > 0.0)
        {
            let (mean, gamma, rank) = (walk.mean, walk.gamma, walk.scales.len());
            pair_loops::weigh(&mut walk.kernel, residual);
            let through_gamma = gamma.powi(3) * pair_loops::dot(simd, &walk.kernel, &walk.distances) / pairs;
            let factors = [-2.0 * weight * gamma, 2.0 * weight * through_gamma, mean].map(|x| x as f32);
            pair_loops::into_slopes(&mut walk.distances, &walk.kernel, &self.is_pair, factors);
            self.square.mirror_from(&walk.distances);

            self.points.transpose_from(&walk.points);
            self.pull.tiles.fill(ZEROS);
            self.pull.add_product(&self.points, &self.square, n, rank);
            for ((pull, points), slopes) in
                self.pull.panels_mut().zip(walk.points.panels()).zip(self.square.panels())
            {
                pair_loops::into_pull(simd, pull, points, slopes, &walk.scales);
            }
            gradients[t % gradients.len()].add_product(&self.pull, &self.vectors, rank, n);
        }
        pair_loops::dot(simd, residual, residual)
    }
}

/// The sum of Yₜ Yₜᵀ over the `examples` and the walk `lengths`.
pub fn structure(
    examples: &[Arc<Example>],
    lengths: &[usize],
    n: usize,
    progress: &Progress,
) -> Result<Array2<f64>> {
    let mut sum = pair_loops::zeros(n);
    for example in examples {
        progress.check()?;
        for &length in lengths {
            Arch::new().dispatch(Pass::Structure {
                modes: &example.modes,
                length,
                regions: n,
                sum: &mut sum,
            });
        }
    }
    let mut upper = Tiled::zeros(n, n);
    for ((row, panel), tile) in upper_tiles(n.div_ceil(LANES)).zip(sum) {
        *upper.tile_mut(row, panel) = tile;
    }
    let upper = upper.to_array(n, n);
    Ok(Array2::from_shape_fn((n, n), |(i, j)| upper[[i.min(j), i.max(j)]]))
}

//! One subject's prediction, loss and gradient, fused, in f32.
//!
//! Points are stored transposed, components × regions, so that every product and pass runs along the regions.
//! A pass does all that it can with a tile of pairs while that tile is in the nearest cache.

use ndarray::{Array1, Array2, ArrayView1, s};
use pulp::{Arch, Simd, WithSimd};

use super::example::{Example, Modes};
use super::pair_loops::{self, PairMasks, Sum};
use super::tiles::{Block, LANES, Tile, Tiled, ZEROS, upper_tiles};
use crate::linalg::pair_count;

/// Ωᵀ with Ω's columns centred, from Ωᵀ. That centres the rotated points, which leaves their distances as they
/// are and keeps the digits of small ones.
pub fn centred(mut transposed: Tiled, regions: usize) -> Tiled {
    let mut sums = vec![[0.0; LANES]; regions];
    for panel in transposed.panels() {
        for (sums, row) in sums.iter_mut().zip(panel) {
            sums.iter_mut().zip(row.0).for_each(|(sum, x)| *sum += x);
        }
    }
    let means = Vec::from_iter(sums.iter().map(|sums| sums.iter().sum::<f32>() / regions as f32));
    for (panel, first) in transposed.panels_mut().zip((0..).step_by(LANES)) {
        let is_region: [f32; LANES] = std::array::from_fn(|lane| f32::from(first + lane < regions));
        for (row, mean) in panel.iter_mut().zip(&means) {
            row.0.iter_mut().zip(is_region).for_each(|(x, is_region)| *x -= is_region * mean);
        }
    }
    transposed
}

/// What the passes keep of one walk length.
#[derive(Debug)]
struct Walk {
    length: usize,
    /// |λ|ᵗ for each component in use.
    scales: Vec<f32>,
    /// Zᵀ = (Ω Y)ᵀ, centred.
    points: Tiled,
    distances: Vec<Tile>,
    /// The mean of D², and γ = 1 / sd(D²).
    mean: f64,
    gamma: f64,
    /// R K, where R is the residual, and Σ R K D².
    weighed: Vec<Tile>,
    weighed_distance: Sum,
}

/// The memory that one thread works in.
#[derive(Debug)]
pub struct Workspace {
    regions: usize,
    masks: PairMasks,
    walks: Vec<Walk>,
    /// One tile of each kernel.
    kernels: Vec<Tile>,
    /// The products of every two of the columns (K₁ … Kₘ 1 y), where y is the target.
    products: Vec<Sum>,
    /// A value for each region: the points' squared norms, and later the slopes' sums.
    margins: Vec<Block>,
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
    Embed(&'a mut Workspace, &'a Modes, &'a [Tiled]),
    Predict(&'a mut Workspace, &'a [f32]),
    Compare { workspace: &'a mut Workspace, target: &'a [Tile], weights: &'a [f32], weighs: bool },
    Backward(&'a mut Workspace, &'a Modes, &'a [f64], &'a mut [Tiled]),
}

impl WithSimd for Pass<'_> {
    /// The squared error, after a comparison.
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        match self {
            Self::Embed(workspace, modes, rotations) => workspace.embed(simd, modes, rotations),
            Self::Predict(workspace, weights) => workspace.fuse(simd, weights),
            Self::Compare { workspace, target, weights, weighs } => {
                return workspace.compare(simd, target, weights, weighs);
            }
            Self::Backward(workspace, modes, weights, gradients) => {
                workspace.backward(simd, modes, weights, gradients)
            }
        }
        0.0
    }
}

/// The coefficients of the columns (K₁ … Kₘ 1 y) that give the residual.
fn coefficients(weights: &[f64]) -> Vec<f32> {
    weights.iter().map(|&weight| weight as f32).chain([-1.0]).collect()
}

impl Workspace {
    pub fn new(regions: usize, components: usize, lengths: &[usize]) -> Self {
        let (components, columns) = (components.min(regions), lengths.len() + 2);
        let walk = |&length: &usize| Walk {
            length,
            scales: Vec::with_capacity(components),
            points: Tiled::zeros(components, regions),
            distances: pair_loops::zeros(regions),
            mean: 0.0,
            gamma: 0.0,
            weighed: pair_loops::zeros(regions),
            weighed_distance: Sum::default(),
        };
        Self {
            regions,
            masks: PairMasks::new(regions),
            walks: lengths.iter().map(walk).collect(),
            kernels: vec![ZEROS; lengths.len()],
            products: vec![Sum::default(); pair_count(columns + 1)],
            margins: vec![Block::default(); regions.div_ceil(LANES)],
            square: Tiled::zeros(regions, regions),
            vectors: Tiled::zeros(components, regions),
            points: Tiled::zeros(regions, components),
            pull: Tiled::zeros(components, regions),
        }
    }

    /// The predicted FC, 2 (b + Σₜ αₜ Kₜ) − 1. `rotations` holds each [`centred`] Ωₜᵀ, or one for all; `weights` is
    /// α followed by b.
    pub fn predict(&mut self, modes: &Modes, rotations: &[Tiled], weights: &[f64]) -> Array2<f64> {
        Arch::new().dispatch(Pass::Embed(self, modes, rotations));
        Arch::new().dispatch(Pass::Predict(self, &coefficients(weights)));
        self.square.to_array(self.regions, self.regions).mapv_into(|x| 2.0 * x - 1.0)
    }

    /// Returns the squared error. Adds the normal equations of the weights to `moments`: XᵀX, with Xᵀy as a last
    /// column, for X = (K₁ … Kₘ 1). Adds the error's gradient ∂L/∂Ωₜ to `gradients`, if there are any.
    pub fn learn(
        &mut self,
        example: &Example,
        rotations: &[Tiled],
        weights: &[f64],
        moments: &mut Array2<f64>,
        gradients: Option<&mut [Tiled]>,
    ) -> f64 {
        let (error, products) = self.measure(example, rotations, weights, gradients.is_some());
        *moments += &products.slice(s![..-1, ..]);
        if let Some(gradients) = gradients {
            Arch::new().dispatch(Pass::Backward(self, &example.modes, weights, gradients));
        }
        error
    }

    /// The r between the prediction and the target.
    pub fn correlation(&mut self, example: &Example, rotations: &[Tiled], weights: &[f64]) -> f64 {
        let (_, products) = self.measure(example, rotations, weights, false);
        let (target, sums) = (weights.len(), products.column(weights.len() - 1));
        let pairs = pair_count(self.regions) as f64;
        let covariances =
            Array2::from_shape_fn(products.dim(), |(t, u)| products[[t, u]] - sums[t] * sums[u] / pairs);
        let with_prediction: Array1<f64> =
            covariances.slice(s![.., ..target]).dot(&ArrayView1::from(weights));
        let spread = with_prediction.slice(s![..target]).dot(&ArrayView1::from(weights));
        with_prediction[target] / (spread * covariances[[target, target]]).sqrt()
    }

    /// The squared error, and the products of the columns (K₁ … Kₘ 1 y).
    fn measure(
        &mut self,
        example: &Example,
        rotations: &[Tiled],
        weights: &[f64],
        weighs: bool,
    ) -> (f64, Array2<f64>) {
        Arch::new().dispatch(Pass::Embed(self, &example.modes, rotations));
        let (target, weights) = (&example.target, &coefficients(weights));
        let error = Arch::new().dispatch(Pass::Compare { workspace: self, target, weights, weighs });
        let product =
            |(t, u): (usize, usize)| self.products[t.max(u) * (t.max(u) + 1) / 2 + t.min(u)].total();
        (error, Array2::from_shape_fn((weights.len(), weights.len()), product))
    }

    /// Finds each walk's points, their distances and its bandwidth.
    #[inline(always)]
    fn embed<S: Simd>(&mut self, simd: S, modes: &Modes, rotations: &[Tiled]) {
        let (n, pairs, norms) = (self.regions, pair_count(self.regions) as f64, &mut self.margins);
        for (walk, rotation) in self.walks.iter_mut().zip(rotations.iter().cycle()) {
            walk.scales.clear();
            walk.scales.extend(modes.scales(walk.length));
            let rank = walk.scales.len();
            walk.points.set_product(&modes.vectors, rotation, n, rank);
            for (points, norms) in walk.points.panels_mut().zip(&mut *norms) {
                *norms = pair_loops::scale_points(simd, points, &walk.scales);
            }

            let (mut sum, mut squares, mut rest) = (Sum::default(), Sum::default(), &mut walk.distances[..]);
            for row in 0..norms.len() {
                let tiles = rest.split_off_mut(..norms.len() - row).unwrap_or_default();
                walk.points.set_gram_row(row, tiles, rank);
                for (tile, panel) in tiles.iter_mut().zip(row..) {
                    let is_pair = self.masks.at(row, panel);
                    pair_loops::into_distances(simd, tile, &norms[row], &norms[panel], is_pair);
                    sum.add_dot(simd, tile, is_pair);
                    squares.add_dot(simd, tile, tile);
                }
                sum.settle(simd);
                squares.settle(simd);
            }
            walk.mean = sum.total() / pairs;
            let variance = squares.total() / pairs - walk.mean.powi(2);
            walk.gamma = if variance > 1e-6 * walk.mean.powi(2) { variance.sqrt().recip() } else { 0.0 };
        }
    }

    /// Computes the `index`-th tile of each kernel.
    #[inline(always)]
    fn set_kernels(&mut self, index: usize, (row, panel): (usize, usize)) {
        let is_pair = self.masks.at(row, panel);
        for (kernel, walk) in self.kernels.iter_mut().zip(&self.walks) {
            pair_loops::set_kernel(kernel, &walk.distances[index], is_pair, walk.gamma as f32);
        }
    }

    /// Leaves b + Σₜ αₜ Kₜ in the square.
    #[inline(always)]
    fn fuse<S: Simd>(&mut self, simd: S, weights: &[f32]) {
        for (index, (row, panel)) in upper_tiles(self.margins.len()).enumerate() {
            self.set_kernels(index, (row, panel));
            let columns = self.kernels.iter().chain([self.masks.at(row, panel)]);
            *self.square.tile_mut(row, panel) = pair_loops::combine(simd, columns, weights);
            self.square.mirror(row, panel);
        }
    }

    /// Sums the columns' products, and returns the squared error. If it `weighs`, it readies the backward pass.
    #[inline(always)]
    fn compare<S: Simd>(&mut self, simd: S, target: &[Tile], weights: &[f32], weighs: bool) -> f64 {
        let (mut error, panels) = (Sum::default(), self.margins.len());
        self.products.fill(Sum::default());
        self.walks.iter_mut().for_each(|walk| walk.weighed_distance = Sum::default());
        for (index, (row, panel)) in upper_tiles(panels).enumerate() {
            self.set_kernels(index, (row, panel));
            let last_columns = [self.masks.at(row, panel), &target[index]];
            let (columns, mut products) = (self.kernels.iter().chain(last_columns), self.products.iter_mut());
            for (t, column) in columns.clone().enumerate() {
                for (other, product) in columns.clone().take(t + 1).zip(&mut products) {
                    product.add_dot(simd, column, other);
                }
            }
            let residual = pair_loops::combine(simd, columns, weights);
            error.add_dot(simd, &residual, &residual);
            for ((walk, kernel), &weight) in self.walks.iter_mut().zip(&self.kernels).zip(weights) {
                if weighs && weight > 0.0 {
                    pair_loops::weigh(&mut walk.weighed[index], kernel, &residual);
                    walk.weighed_distance.add_dot(simd, &walk.weighed[index], &walk.distances[index]);
                }
            }
            if panel + 1 == panels {
                let of_walks = self.walks.iter_mut().map(|walk| &mut walk.weighed_distance);
                for sum in self.products.iter_mut().chain(of_walks).chain([&mut error]) {
                    sum.settle(simd);
                }
            }
        }
        error.total()
    }

    /// See [`plain::loss_and_gradients`](super::plain::loss_and_gradients) for the formulas.
    #[inline(always)]
    fn backward<S: Simd>(&mut self, simd: S, modes: &Modes, weights: &[f64], gradients: &mut [Tiled]) {
        let (n, pairs, sums) = (self.regions, pair_count(self.regions) as f64, &mut self.margins);
        self.vectors.transpose_from(&modes.vectors, n);
        for (t, (walk, &weight)) in self.walks.iter().zip(weights).enumerate().filter(|(_, (_, w))| **w > 0.0)
        {
            let (gamma, rank) = (walk.gamma, walk.scales.len());
            let through_gamma = gamma.powi(3) * walk.weighed_distance.total() / pairs;
            let factors = [-2.0 * weight * gamma, 2.0 * weight * through_gamma, walk.mean].map(|x| x as f32);
            sums.fill(Block::default());
            for (index, (row, panel)) in upper_tiles(sums.len()).enumerate() {
                let inputs = [&walk.distances[index], &walk.weighed[index], self.masks.at(row, panel)];
                pair_loops::set_slopes(self.square.tile_mut(row, panel), inputs, factors);
                self.square.mirror(row, panel);
                pair_loops::add_columns(simd, &mut sums[panel], self.square.tile_mut(row, panel));
                if row != panel {
                    pair_loops::add_columns(simd, &mut sums[row], self.square.tile_mut(panel, row));
                }
            }

            self.points.transpose_from(&walk.points, rank);
            self.pull.set_product(&self.points, &self.square, n, rank);
            for ((pull, points), sums) in self.pull.panels_mut().zip(walk.points.panels()).zip(&*sums) {
                pair_loops::into_pull(simd, pull, points, sums, &walk.scales);
            }
            gradients[t % gradients.len()].add_product(&self.pull, &self.vectors, rank, n);
        }
    }
}

//! One subject's prediction, loss and gradient, fused, in f32 and without allocation.
//!
//! Points are stored transposed, components × regions, so that every product and pass runs along the regions.
//! Values of pairs are packed as the upper triangle, with zeros after the last pair.

use ndarray::{Array1, Array2, ArrayView2, ArrayViewMut2, Axis, s};
use pulp::{Arch, Simd, WithSimd};

use super::passes::{self, Block, LANES, blocks, flat, flat_mut, pair_blocks};
use super::plain;
use crate::Result;
use crate::data::{Fc, Sc};
use crate::linalg::{matmul_into, pair_count};

/// The rows of Z Zᵀ computed at a time. Only the part right of the diagonal is needed.
const BAND: usize = 32;

/// A matrix whose rows are padded to whole blocks.
#[derive(Debug, Clone)]
pub struct Padded {
    values: Vec<Block>,
    shape: (usize, usize),
}

impl Padded {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let shape = (rows, columns.next_multiple_of(LANES));
        // One more block lets a pass over the last row overshoot.
        Self { values: blocks(shape.0 * shape.1 + LANES), shape }
    }

    /// Mᵀ, in single precision.
    fn transpose_of(matrix: ArrayView2<f64>) -> Self {
        let mut padded = Self::zeros(matrix.ncols(), matrix.nrows());
        padded
            .view_mut()
            .slice_mut(s![.., ..matrix.nrows()])
            .zip_mut_with(&matrix.t(), |to, &from| *to = from as f32);
        padded
    }

    /// Ωᵀ, with Ω's columns centred. That centres the rotated points, which leaves their distances as they are
    /// and keeps the digits of small ones.
    pub fn rotation(rotation: ArrayView2<f64>) -> Self {
        Self::transpose_of((&rotation - rotation.sum_axis(Axis(0)) / rotation.nrows() as f64).view())
    }

    pub fn row(&self, index: usize) -> &[f32] {
        &flat(&self.values)[index * self.shape.1..][..self.shape.1]
    }

    pub fn clear(&mut self) {
        self.values.fill(Block::default());
    }

    pub fn view(&self) -> ArrayView2<'_, f32> {
        ArrayView2::from_shape(self.shape, flat(&self.values)).expect("the storage covers the shape")
    }

    pub fn view_mut(&mut self) -> ArrayViewMut2<'_, f32> {
        ArrayViewMut2::from_shape(self.shape, flat_mut(&mut self.values))
            .expect("the storage covers the shape")
    }

    fn rows(&self) -> std::slice::ChunksExact<'_, f32> {
        flat(&self.values).chunks_exact(self.shape.1)
    }
}

/// A subject's leading eigenpairs, from which the diffusion map of any walk length follows.
#[derive(Debug)]
pub struct Modes {
    /// Ψᵀ.
    vectors: Padded,
    values: Vec<f64>,
}

impl Modes {
    pub fn new(sc: &Sc, components: usize) -> Result<Self> {
        let modes = sc.dominant_modes(components)?;
        Ok(Self { vectors: Padded::transpose_of(modes.vectors.view()), values: modes.values.to_vec() })
    }

    /// |λ|ᵗ for the components that matter.
    fn scales(&self, length: usize) -> impl ExactSizeIterator<Item = f32> {
        self.values[..plain::rank(&self.values, length)]
            .iter()
            .map(move |value| value.abs().powi(length as i32) as f32)
    }

    /// Yₜᵀ.
    pub fn diffusion_map(&self, length: usize) -> Array2<f32> {
        let scales = Array1::from_iter(self.scales(length));
        &self.vectors.view().slice(s![..scales.len(), ..]) * &scales.insert_axis(Axis(1))
    }
}

/// A training subject: its modes, and (F + 1) / 2 for each pair.
#[derive(Debug)]
pub struct Example {
    pub modes: Modes,
    target: Vec<Block>,
}

impl Example {
    pub fn new(sc: &Sc, fc: &Fc, components: usize) -> Result<Self> {
        let mut target = pair_blocks(pair_count(fc.n_regions()));
        flat_mut(&mut target).iter_mut().zip(&fc.edges()).for_each(|(to, r)| *to = ((r + 1.0) / 2.0) as f32);
        Ok(Self { modes: Modes::new(sc, components)?, target })
    }

    pub fn target(&self) -> &[f32] {
        flat(&self.target)
    }
}

/// What the forward pass keeps of one walk length for the backward pass.
#[derive(Debug)]
struct Walk {
    length: usize,
    /// The components in use.
    rank: usize,
    /// Zᵀ = (Ω Y)ᵀ, centred, and below it a row of ones.
    points: Padded,
    distances: Vec<Block>,
    kernel: Vec<Block>,
    /// The mean of D², and γ = 1 / sd(D²).
    mean: f64,
    gamma: f64,
}

/// The memory that one thread works in.
#[derive(Debug)]
pub struct Workspace {
    arch: Arch,
    regions: usize,
    walks: Vec<Walk>,
    /// The prediction, and later the residual.
    fused: Vec<Block>,
    norms: Vec<Block>,
    band: Padded,
    square: Padded,
    pull: Padded,
}

/// Work that `pulp` compiles once for each instruction set. A closure would not do: its call is not inlined,
/// and so would miss the wider vectors.
enum Pass<'a> {
    Forward(&'a mut Workspace, &'a Modes, &'a [Padded], &'a [f64]),
    Moments(&'a Workspace, &'a Example, &'a mut Array2<f64>),
    Backward(&'a mut Workspace, &'a Example, &'a [f64], &'a mut [Padded]),
}

impl WithSimd for Pass<'_> {
    /// The squared error, after a backward pass.
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> f64 {
        match self {
            Self::Forward(workspace, modes, rotations, weights) => {
                workspace.forward(modes, rotations, weights)
            }
            Self::Moments(workspace, example, moments) => workspace.moments(example, moments),
            Self::Backward(workspace, example, weights, gradients) => {
                return workspace.backward(example, weights, gradients);
            }
        }
        0.0
    }
}

impl Workspace {
    pub fn new(regions: usize, components: usize, lengths: &[usize]) -> Self {
        let (pairs, rows) = (pair_count(regions), components.min(regions) + 1);
        let walk = |&length: &usize| Walk {
            length,
            rank: 0,
            points: Padded::zeros(rows, regions),
            distances: pair_blocks(pairs),
            kernel: pair_blocks(pairs),
            mean: 0.0,
            gamma: 0.0,
        };
        Self {
            arch: Arch::new(),
            regions,
            walks: lengths.iter().map(walk).collect(),
            fused: pair_blocks(pairs),
            norms: blocks(regions + LANES),
            band: Padded::zeros(BAND, regions),
            square: Padded::zeros(regions.next_multiple_of(LANES), regions),
            pull: Padded::zeros(rows, regions),
        }
    }

    /// b + Σₜ αₜ Kₜ for each pair. `rotations` holds each Ωₜᵀ, or one for all; `weights` is α followed by b.
    pub fn predict(&mut self, modes: &Modes, rotations: &[Padded], weights: &[f64]) -> &[f32] {
        self.arch.dispatch(Pass::Forward(self, modes, rotations, weights));
        &flat(&self.fused)[..pair_count(self.regions)]
    }

    /// After [`Workspace::predict`], adds to the normal equations of the weights: XᵀX, with Xᵀy as a last column,
    /// for X = (K₁ … Kₘ 1).
    pub fn add_moments(&self, example: &Example, moments: &mut Array2<f64>) {
        self.arch.dispatch(Pass::Moments(self, example, moments));
    }

    /// After [`Workspace::predict`], returns the squared error and adds its gradient (∂L/∂Ωₜ)ᵀ to `gradients`.
    pub fn add_gradients(&mut self, example: &Example, weights: &[f64], gradients: &mut [Padded]) -> f64 {
        self.arch.dispatch(Pass::Backward(self, example, weights, gradients))
    }

    #[inline(always)]
    fn forward(&mut self, modes: &Modes, rotations: &[Padded], weights: &[f64]) {
        let (n, pairs) = (self.regions, pair_count(self.regions));
        flat_mut(&mut self.fused).fill(weights[self.walks.len()] as f32);
        for ((walk, rotation), &weight) in self.walks.iter_mut().zip(rotations.iter().cycle()).zip(weights) {
            walk.rank = modes.scales(walk.length).len();
            let vectors = modes.vectors.view().slice_move(s![..walk.rank, ..n]);
            matmul_into(
                walk.points.view_mut().slice_move(s![..walk.rank, ..]),
                false,
                vectors,
                rotation.view(),
            );

            let norms = flat_mut(&mut self.norms);
            norms.fill(0.0);
            let rows = flat_mut(&mut walk.points.values).chunks_exact_mut(walk.points.shape.1);
            for (row, scale) in rows.zip(modes.scales(walk.length)) {
                for (z, norm) in row.iter_mut().zip(&mut *norms) {
                    *z *= scale;
                    *norm = z.mul_add(*z, *norm);
                }
            }

            let points = walk.points.view().slice_move(s![..walk.rank, ..]);
            let mut packed = flat_mut(&mut walk.distances);
            for first in (0..n).step_by(BAND) {
                let last = n.min(first + BAND);
                let products = self.band.view_mut().slice_move(s![..last - first, first..]);
                matmul_into(
                    products,
                    false,
                    points.slice(s![.., first..last]).t(),
                    points.slice(s![.., first..]),
                );
                for i in first..last {
                    let products = &flat(&self.band.values)[(i - first) * self.band.shape.1 + i + 1..];
                    passes::pack_distances(packed, n - 1 - i, norms[i], &norms[i + 1..], products);
                    packed = &mut packed[n - 1 - i..];
                }
            }
            packed.fill(0.0);

            walk.mean = passes::sum(&walk.distances) / pairs as f64;
            let variance = passes::dot(&walk.distances, &walk.distances) / pairs as f64 - walk.mean.powi(2);
            walk.gamma = if variance > 1e-6 * walk.mean.powi(2) { variance.sqrt().recip() } else { 0.0 };
            passes::add_kernel(
                &mut walk.kernel,
                &mut self.fused,
                &walk.distances,
                walk.gamma as f32,
                weight as f32,
            );
            flat_mut(&mut walk.kernel)[pairs..].fill(0.0);
        }
        flat_mut(&mut self.fused)[pairs..].fill(0.0);
    }

    #[inline(always)]
    fn moments(&self, example: &Example, moments: &mut Array2<f64>) {
        let count = self.walks.len();
        for (t, Walk { kernel, .. }) in self.walks.iter().enumerate() {
            for (u, other) in self.walks.iter().enumerate().skip(t) {
                moments[[t, u]] += passes::dot(kernel, &other.kernel);
                moments[[u, t]] = moments[[t, u]];
            }
            moments[[t, count]] += passes::sum(kernel);
            moments[[count, t]] = moments[[t, count]];
            moments[[t, count + 1]] += passes::dot(kernel, &example.target);
        }
        moments[[count, count]] += pair_count(self.regions) as f64;
        moments[[count, count + 1]] += passes::sum(&example.target);
    }

    /// See [`plain::loss_and_gradients`] for the formulas.
    #[inline(always)]
    fn backward(&mut self, example: &Example, weights: &[f64], gradients: &mut [Padded]) -> f64 {
        let (n, pairs) = (self.regions, pair_count(self.regions) as f64);
        for (fused, target) in flat_mut(&mut self.fused).iter_mut().zip(example.target()) {
            *fused -= target;
        }
        let residual = &self.fused;
        for (t, (walk, &weight)) in
            self.walks.iter_mut().zip(weights).enumerate().filter(|(_, (_, w))| **w > 0.0)
        {
            let Walk { length, rank, mean, gamma, .. } = *walk;
            let through_gamma =
                gamma.powi(3) * passes::triple_dot(residual, &walk.kernel, &walk.distances) / pairs;
            let factors = [-2.0 * weight * gamma, 2.0 * weight * through_gamma, mean].map(|x| x as f32);
            passes::into_slopes(&mut walk.distances, residual, &walk.kernel, factors);
            passes::unpack_symmetric(&mut self.square.values, self.square.shape.1, n, flat(&walk.distances));

            // Zᵀ W, and from the row of ones the sums of W's columns, which complete the Laplacian.
            walk.points.view_mut().row_mut(rank).fill(1.0);
            let (points, slopes) = (walk.points.view(), self.square.view());
            let pull = self.pull.view_mut().slice_move(s![..=rank, ..]);
            matmul_into(pull, false, points.slice(s![..=rank, ..n]), slopes.slice(s![..n, ..]));
            let (pull, sums) = flat_mut(&mut self.pull.values).split_at_mut(rank * self.pull.shape.1);
            let rows = pull.chunks_exact_mut(self.pull.shape.1).zip(walk.points.rows());
            for ((pull, points), scale) in rows.zip(example.modes.scales(length)) {
                for ((pull, z), sum) in pull.iter_mut().zip(points).zip(&*sums) {
                    *pull = 2.0 * scale * z.mul_add(*sum, -*pull);
                }
            }

            let vectors = example.modes.vectors.view().slice_move(s![..rank, ..n]);
            let gradient = gradients[t % gradients.len()].view_mut();
            matmul_into(gradient, true, vectors.t(), self.pull.view().slice(s![..rank, ..]));
        }
        passes::dot(residual, residual)
    }
}

//! The tuned path's loops over one tile of pairs of regions. Each is inlined into a function compiled for the
//! machine's widest vectors.
//!
//! A value for each pair is kept as the tiles on and above the diagonal, with zeros wherever there is no pair.

use std::array;

use pulp::Simd;

use super::tiles::{Block, LANES, Tile, ZEROS, upper_tiles};

pub fn zeros(regions: usize) -> Vec<Tile> {
    vec![ZEROS; upper_tiles(regions.div_ceil(LANES)).count()]
}

/// `value` of each entry of the `tails`, which are the rows to the right of the diagonal.
pub fn pairs_of<'a>(
    regions: usize,
    tails: impl Iterator<Item = &'a [f64]>,
    value: impl Fn(f64) -> f64,
) -> Vec<Tile> {
    let (panels, mut tiles) = (regions.div_ceil(LANES), zeros(regions));
    let (mut line, mut first_tile) = (vec![Block::default(); panels], 0);
    for (i, tail) in tails.enumerate() {
        let (row, entries): (_, &mut [f32]) = (i / LANES, bytemuck::cast_slice_mut(&mut line));
        entries[i] = 0.0;
        entries[i + 1..].iter_mut().zip(tail).for_each(|(to, &from)| *to = value(from) as f32);
        tiles[first_tile..].iter_mut().zip(&line[row..]).for_each(|(tile, block)| tile[i % LANES] = *block);
        if i % LANES == LANES - 1 {
            first_tile += panels - row;
        }
    }
    tiles
}

/// Tiles with 1 for each pair, and 0 elsewhere. Only four differ, so they stay in the nearest cache.
#[derive(Debug)]
pub struct PairMasks {
    last_panel: usize,
    /// By whether a tile is on the diagonal, and whether it is in the last panel.
    masks: [[Tile; 2]; 2],
}

impl PairMasks {
    pub fn new(regions: usize) -> Self {
        let last_panel = regions.div_ceil(LANES) - 1;
        let mask = |is_diagonal: bool, width: usize| -> Tile {
            array::from_fn(|i| Block(array::from_fn(|j| f32::from(j < width && (i < j || !is_diagonal)))))
        };
        let widths = [LANES, regions - last_panel * LANES];
        Self {
            last_panel,
            masks: [false, true].map(|is_diagonal| widths.map(|width| mask(is_diagonal, width))),
        }
    }

    #[inline(always)]
    pub fn at(&self, row: usize, panel: usize) -> &Tile {
        &self.masks[usize::from(row == panel)][usize::from(panel == self.last_panel)]
    }
}

/// A long sum, which runs in f32 lanes until it is [settled](Self::settle) into f64.
#[derive(Debug, Clone, Copy, Default)]
pub struct Sum {
    lanes: Block,
    settled: f64,
}

impl Sum {
    /// Adds Σ aᵢ bᵢ. Four sums are in flight at once, since each addition waits for the one before it.
    #[inline(always)]
    pub fn add_dot<S: Simd>(&mut self, simd: S, a: &Tile, b: &Tile) {
        let mut sums = [simd.splat_f32s(0.0); 4];
        let [a, b]: [&[[S::f32s; 4]]; 2] = [bytemuck::cast_slice(a), bytemuck::cast_slice(b)];
        for (a, b) in a.iter().zip(b) {
            for k in 0..4 {
                sums[k] = simd.mul_add_e_f32s(a[k], b[k], sums[k]);
            }
        }
        let sum = simd.add_f32s(simd.add_f32s(sums[0], sums[1]), simd.add_f32s(sums[2], sums[3]));
        let lanes: &mut [S::f32s] = bytemuck::cast_slice_mut(&mut self.lanes.0);
        lanes[0] = simd.add_f32s(lanes[0], sum);
    }

    #[inline(always)]
    pub fn settle<S: Simd>(&mut self, simd: S) {
        let lanes = std::mem::take(&mut self.lanes);
        self.settled += f64::from(simd.reduce_sum_f32s(bytemuck::cast_slice(&lanes.0)[0]));
    }

    /// What has been settled.
    pub fn total(&self) -> f64 {
        self.settled
    }
}

#[inline(always)]
fn entries(tile: &Tile) -> &[f32; LANES * LANES] {
    bytemuck::cast_ref(tile)
}

#[inline(always)]
fn entries_mut(tile: &mut Tile) -> &mut [f32; LANES * LANES] {
    bytemuck::cast_mut(tile)
}

/// Multiplies each component of a panel of points by its scale, and returns the points' squared norms.
#[inline(always)]
pub fn scale_points<S: Simd>(simd: S, points: &mut [Block], scales: &[f32]) -> Block {
    let mut norms = Block::default();
    for (z, &scale) in points.iter_mut().zip(scales) {
        let unscaled = std::mem::take(z);
        z.add_scaled(simd, scale, &unscaled);
        norms.add_product(simd, z, z);
    }
    norms
}

/// Turns a tile of products zᵢ·zⱼ into the squared distances ‖zᵢ‖² + ‖zⱼ‖² − 2 zᵢ·zⱼ of its pairs.
#[inline(always)]
pub fn into_distances<S: Simd>(simd: S, tile: &mut Tile, rows: &Block, columns: &Block, is_pair: &Tile) {
    for ((block, &norm), is_pair) in tile.iter_mut().zip(&rows.0).zip(is_pair) {
        let mut distances = *columns;
        distances.add_scaled(simd, -2.0, &std::mem::take(block));
        block.add_scaled(simd, norm, is_pair);
        block.add_product(simd, &distances, is_pair);
    }
}

/// K = exp(−γ D²).
#[inline(always)]
pub fn set_kernel(kernel: &mut Tile, distances: &Tile, is_pair: &Tile, gamma: f32) {
    let (rate, inputs) = (-gamma * std::f32::consts::LOG2_E, entries(distances).iter().zip(entries(is_pair)));
    for (kernel, (distance, is_pair)) in entries_mut(kernel).iter_mut().zip(inputs) {
        *kernel = is_pair * exp2(rate * distance);
    }
}

/// 2ˣ for x ≤ 0, to a relative 2e-7. It stops falling at 2⁻⁴⁰, so that no later product is denormal.
#[inline(always)]
fn exp2(x: f32) -> f32 {
    /// Adding 1.5 × 2²³ rounds to a whole number, and leaves that in the low bits.
    const ROUNDER: f32 = 12_582_912.0;
    /// (ln 2)ᵏ / k!, from k = 6 down.
    const TAYLOR: [f32; 7] =
        [1.540_353e-4, 1.333_355_8e-3, 9.618_129e-3, 5.550_411e-2, 0.240_226_5, std::f32::consts::LN_2, 1.0];
    let x = if x > -40.0 { x } else { -40.0 };
    let rounded = x + ROUNDER;
    let fraction = x - (rounded - ROUNDER);
    let mut power = TAYLOR[0];
    for coefficient in &TAYLOR[1..] {
        power = power.mul_add(fraction, *coefficient);
    }
    f32::from_bits(power.to_bits().wrapping_add(rounded.to_bits() << 23))
}

/// The sum of the `terms`, each times its weight.
#[inline(always)]
pub fn combine<'a, S: Simd>(simd: S, terms: impl Iterator<Item = &'a Tile>, weights: &[f32]) -> Tile {
    let mut sum = ZEROS;
    for (term, &weight) in terms.zip(weights) {
        for (sum, term) in sum.iter_mut().zip(term) {
            sum.add_scaled(simd, weight, term);
        }
    }
    sum
}

/// R K, where R is the residual.
#[inline(always)]
pub fn weigh(weighed: &mut Tile, kernel: &Tile, residual: &Tile) {
    let inputs = entries(kernel).iter().zip(entries(residual));
    entries_mut(weighed).iter_mut().zip(inputs).for_each(|(to, (kernel, residual))| *to = kernel * residual);
}

/// The slopes ∂L/∂D² = `direct` R K + `spread` (D² − `mean`), given the `weighed` kernel R K.
#[inline(always)]
pub fn set_slopes(
    slopes: &mut Tile,
    [distances, weighed, is_pair]: [&Tile; 3],
    [direct, spread, mean]: [f32; 3],
) {
    let inputs = entries(distances).iter().zip(entries(weighed)).zip(entries(is_pair));
    for (slope, ((distance, weighed), is_pair)) in entries_mut(slopes).iter_mut().zip(inputs) {
        *slope = weighed.mul_add(direct, spread * is_pair.mul_add(-mean, *distance));
    }
}

/// Adds the sum of each column of `tile`.
#[inline(always)]
pub fn add_columns<S: Simd>(simd: S, sums: &mut Block, tile: &Tile) {
    let mut quarters = [Block::default(); 4];
    for rows in tile.as_chunks::<4>().0 {
        for k in 0..4 {
            quarters[k].add_scaled(simd, 1.0, &rows[k]);
        }
    }
    for quarter in &quarters {
        sums.add_scaled(simd, 1.0, quarter);
    }
}

/// Turns a panel of Zᵀ W into that of 2 Λᵗ Zᵀ (diag(W 1) − W), given the slopes' `sums` W 1.
#[inline(always)]
pub fn into_pull<S: Simd>(simd: S, pull: &mut [Block], points: &[Block], sums: &Block, scales: &[f32]) {
    let mut negated = Block::default();
    negated.add_scaled(simd, -1.0, sums);
    for ((pull, z), scale) in pull.iter_mut().zip(points).zip(scales) {
        let mut unscaled = std::mem::take(pull);
        unscaled.add_product(simd, z, &negated);
        pull.add_scaled(simd, -2.0 * scale, &unscaled);
    }
}

//! The tuned path's loops over pairs of regions. Each is inlined into a function compiled for the machine's
//! widest vectors.
//!
//! A value for each pair is kept as the tiles on and above the diagonal, with zeros wherever there is no pair.

use ndarray::ArrayView2;
use pulp::Simd;

use super::tiles::{Block, LANES, Tile, ZEROS, flat, flat_mut, upper_tiles};

/// Sums run in f32 lanes over this many tiles, and then in f64.
const RUN: usize = 8;

pub fn zeros(regions: usize) -> Vec<Tile> {
    vec![ZEROS; upper_tiles(regions.div_ceil(LANES)).count()]
}

/// `value` of each entry above the diagonal.
pub fn pairs_of(matrix: ArrayView2<f64>, value: impl Fn(f64) -> f64) -> Vec<Tile> {
    let (n, mut tiles) = (matrix.nrows(), zeros(matrix.nrows()));
    for (tile, (row, panel)) in tiles.iter_mut().zip(upper_tiles(n.div_ceil(LANES))) {
        for (block, i) in tile.iter_mut().zip(row * LANES..n) {
            for j in (i + 1).max(panel * LANES)..n.min((panel + 1) * LANES) {
                block.0[j % LANES] = value(matrix[[i, j]]) as f32;
            }
        }
    }
    tiles
}

/// Σ aᵢ bᵢ. Four sums are in flight at once, since each addition waits for the one before it.
#[inline(always)]
pub fn dot<S: Simd>(simd: S, a: &[Tile], b: &[Tile]) -> f64 {
    let mut total = 0.0;
    for (a, b) in a.chunks(RUN).zip(b.chunks(RUN)) {
        let mut sums = [simd.splat_f32s(0.0); 4];
        let [a, b]: [&[[S::f32s; 4]]; 2] = [bytemuck::cast_slice(flat(a)), bytemuck::cast_slice(flat(b))];
        for (a, b) in a.iter().zip(b) {
            for k in 0..4 {
                sums[k] = simd.mul_add_e_f32s(a[k], b[k], sums[k]);
            }
        }
        let sum = simd.add_f32s(simd.add_f32s(sums[0], sums[1]), simd.add_f32s(sums[2], sums[3]));
        total += f64::from(simd.reduce_sum_f32s(sum));
    }
    total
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

/// K = exp(−γ D²), and `fused` += α K.
#[inline(always)]
pub fn add_kernel(
    kernel: &mut [Tile],
    fused: &mut [Tile],
    distances: &[Tile],
    is_pair: &[Tile],
    [gamma, weight]: [f32; 2],
) {
    let rate = -gamma * std::f32::consts::LOG2_E;
    let outputs = flat_mut(kernel).iter_mut().zip(flat_mut(fused));
    for ((kernel, fused), (distance, is_pair)) in outputs.zip(flat(distances).iter().zip(flat(is_pair))) {
        *kernel = is_pair * exp2(rate * distance);
        *fused = kernel.mul_add(weight, *fused);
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

/// Turns the kernel K into R K, where R is the residual.
#[inline(always)]
pub fn weigh(kernel: &mut [Tile], residual: &[Tile]) {
    flat_mut(kernel).iter_mut().zip(flat(residual)).for_each(|(kernel, residual)| *kernel *= residual);
}

/// Turns D² into the slope ∂L/∂D² = `direct` R K + `spread` (D² − `mean`), given the `weighed` kernel R K.
#[inline(always)]
pub fn into_slopes(
    distances: &mut [Tile],
    weighed: &[Tile],
    is_pair: &[Tile],
    [direct, spread, mean]: [f32; 3],
) {
    let inputs = flat(weighed).iter().zip(flat(is_pair));
    for (distance, (weighed, is_pair)) in flat_mut(distances).iter_mut().zip(inputs) {
        *distance = weighed.mul_add(direct, spread * is_pair.mul_add(-mean, *distance));
    }
}

/// Turns a panel of Zᵀ W into that of 2 Λᵗ Zᵀ (diag(W 1) − W), where W holds the `slopes`.
#[inline(always)]
pub fn into_pull<S: Simd>(simd: S, pull: &mut [Block], points: &[Block], slopes: &[Block], scales: &[f32]) {
    let mut sums = Block::default();
    for row in slopes {
        sums.add_scaled(simd, -1.0, row);
    }
    for ((pull, z), scale) in pull.iter_mut().zip(points).zip(scales) {
        let mut unscaled = std::mem::take(pull);
        unscaled.add_product(simd, z, &sums);
        pull.add_scaled(simd, -2.0 * scale, &unscaled);
    }
}

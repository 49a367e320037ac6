//! The tuned path's loops over pairs of regions. Each works on blocks of 16 lanes, and is inlined into a
//! function compiled for the machine's widest vectors.

pub const LANES: usize = 16;

/// Sixteen values on one cache line.
#[derive(Debug, Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Block(pub [f32; LANES]);

/// Sums run in f32 lanes over this many blocks, and then in f64.
const RUN: usize = 64;

/// A value for each lane. `array::from_fn` is not always inlined, and would then miss the wider vectors.
#[inline(always)]
fn lanes(value: impl Fn(usize) -> f32) -> [f32; LANES] {
    let mut values = [0.0; LANES];
    for (lane, slot) in values.iter_mut().enumerate() {
        *slot = value(lane);
    }
    values
}

/// Zeroed storage for at least `len` values.
pub fn blocks(len: usize) -> Vec<Block> {
    vec![Block::default(); len.div_ceil(LANES)]
}

pub fn flat(blocks: &[Block]) -> &[f32] {
    bytemuck::cast_slice(blocks)
}

pub fn flat_mut(blocks: &mut [Block]) -> &mut [f32] {
    bytemuck::cast_slice_mut(blocks)
}

/// Σ `term`(a, b, c, sum so far) over the lanes of three arrays. Four sums are in flight at once, since each
/// addition waits for the one before it.
#[inline(always)]
fn reduce(a: &[Block], b: &[Block], c: &[Block], term: impl Fn(f32, f32, f32, f32) -> f32) -> f64 {
    let mut total = [0.0; LANES];
    for ((a, b), c) in a.chunks(RUN).zip(b.chunks(RUN)).zip(c.chunks(RUN)) {
        let mut sums = [[0.0; LANES]; 4];
        for ((a, b), c) in a.as_chunks::<4>().0.iter().zip(b.as_chunks::<4>().0).zip(c.as_chunks::<4>().0) {
            for k in 0..4 {
                sums[k] = lanes(|lane| term(a[k].0[lane], b[k].0[lane], c[k].0[lane], sums[k][lane]));
            }
        }
        for lane in 0..LANES {
            total[lane] += f64::from(sums[0][lane] + sums[1][lane] + sums[2][lane] + sums[3][lane]);
        }
    }
    total.iter().sum()
}

/// Zeroed storage for a value a pair: whole groups of four blocks as the sums need, and room for the last
/// row of [`pack_distances`] to overshoot.
pub fn pair_blocks(pairs: usize) -> Vec<Block> {
    blocks((pairs + LANES).next_multiple_of(4 * LANES))
}

#[inline(always)]
pub fn sum(a: &[Block]) -> f64 {
    reduce(a, a, a, |a, _, _, sum| a + sum)
}

#[inline(always)]
pub fn dot(a: &[Block], b: &[Block]) -> f64 {
    reduce(a, b, b, |a, b, _, sum| a.mul_add(b, sum))
}

#[inline(always)]
pub fn triple_dot(a: &[Block], b: &[Block], c: &[Block]) -> f64 {
    reduce(a, b, c, |a, b, c, sum| (a * b).mul_add(c, sum))
}

/// Writes one row's `len` squared distances ‖zᵢ‖² + ‖zⱼ‖² − 2 zᵢ·zⱼ. It overshoots to a whole block, which the
/// next row overwrites.
#[inline(always)]
pub fn pack_distances(out: &mut [f32], len: usize, own_norm: f32, norms: &[f32], products: &[f32]) {
    let len = len.next_multiple_of(LANES);
    let inputs = norms[..len].as_chunks::<LANES>().0.iter().zip(products[..len].as_chunks::<LANES>().0);
    for (out, (norms, products)) in out[..len].as_chunks_mut::<LANES>().0.iter_mut().zip(inputs) {
        *out = lanes(|lane| products[lane].mul_add(-2.0, own_norm + norms[lane]));
    }
}

/// K = exp(−γ D²), and `fused` += α K.
#[inline(always)]
pub fn add_kernel(kernel: &mut [Block], fused: &mut [Block], distances: &[Block], gamma: f32, weight: f32) {
    let rate = -gamma * std::f32::consts::LOG2_E;
    let outputs = flat_mut(kernel).iter_mut().zip(flat_mut(fused));
    for ((kernel, fused), distance) in outputs.zip(flat(distances)) {
        *kernel = exp2(rate * distance);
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

/// Turns D² into the slope ∂L/∂D² = `direct` R K + `spread` (D² − `mean`), in place.
#[inline(always)]
pub fn into_slopes(
    distances: &mut [Block],
    residual: &[Block],
    kernel: &[Block],
    [direct, spread, mean]: [f32; 3],
) {
    for ((distance, residual), kernel) in flat_mut(distances).iter_mut().zip(flat(residual)).zip(flat(kernel))
    {
        *distance = (residual * kernel).mul_add(direct, spread * (*distance - mean));
    }
}

/// Spreads the values of the pairs over a symmetric `n` × `n` matrix with a zero diagonal, whose rows are
/// `stride` apart. Entries past column `n` are left with arbitrary finite values.
#[inline(always)]
pub fn unpack_symmetric(square: &mut [Block], stride: usize, n: usize, mut packed: &[f32]) {
    for (i, row) in flat_mut(square).chunks_exact_mut(stride).take(n).enumerate() {
        let (own, rest) = packed.split_at(n - 1 - i);
        row[i] = 0.0;
        row[i + 1..n].copy_from_slice(own);
        packed = rest;
    }
    let width = stride / LANES;
    for above in 0..width {
        for beside in above + 1..width {
            let mut tile = [Block::default(); LANES];
            for (i, row) in tile.iter_mut().enumerate() {
                *row = square[(above * LANES + i) * width + beside];
            }
            for (j, column) in transposed(tile).iter().enumerate() {
                square[(beside * LANES + j) * width + above] = *column;
            }
        }
        let corner = &mut flat_mut(square)[above * LANES * (stride + 1)..];
        for i in 1..LANES {
            for j in 0..i {
                corner[i * stride + j] = corner[j * stride + i];
            }
        }
    }
}

/// Interleaving the two halves of 16 rows four times transposes them, and each interleave is one shuffle.
#[inline(always)]
fn transposed(tile: [Block; LANES]) -> [Block; LANES] {
    interleaved(interleaved(interleaved(interleaved(tile))))
}

#[inline(always)]
fn interleaved(tile: [Block; LANES]) -> [Block; LANES] {
    const HALF: usize = LANES / 2;
    let mut interleaved = [Block::default(); LANES];
    for row in 0..HALF {
        let pair = [tile[row].0, tile[row + HALF].0];
        interleaved[2 * row].0 = lanes(|lane| pair[lane % 2][lane / 2]);
        interleaved[2 * row + 1].0 = lanes(|lane| pair[lane % 2][HALF + lane / 2]);
    }
    interleaved
}

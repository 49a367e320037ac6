//! word2vec with negative sampling (Mikolov et al., 2013) on walks, with gensim's schedule. This is a tuned
//! kernel: each region's vector is padded to whole vector registers.

use bytemuck::{cast_slice, cast_slice_mut};
use ndarray::{Array2, ArrayView2};
use pulp::{Simd, WithSimd};
use rand::RngExt;

use super::draw::{Alias, Bits, below, threshold};
use super::{Architecture, EmbedOptions};
use crate::rng::Rng;
use crate::{Progress, Result};

/// Negative samples are drawn by their frequency to this power.
pub(super) const NOISE_POWER: f64 = 0.75;

/// The learning rate falls linearly between these.
const RATES: (f32, f32) = (0.025, 0.0001);

/// A score beyond ± this teaches nothing. Within, σ comes from a table of `LOGISTIC_STEPS` values.
const SATURATED: f32 = 6.0;
const LOGISTIC_STEPS: usize = 1024;

/// One more than the most negative samples.
const MAX_TARGETS: usize = 32;

/// The input and the output weights for `regions` regions.
pub(super) fn word2vec(
    walks: ArrayView2<u16>,
    regions: usize,
    options: &EmbedOptions,
    rng: &mut Rng,
    progress: &Progress,
) -> Result<[Array2<f64>; 2]> {
    pulp::Arch::new().dispatch(Training { walks, regions, options, rng, progress })
}

struct Training<'a> {
    walks: ArrayView2<'a, u16>,
    regions: usize,
    options: &'a EmbedOptions,
    rng: &'a mut Rng,
    progress: &'a Progress,
}

impl WithSimd for Training<'_> {
    type Output = Result<[Array2<f64>; 2]>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Self::Output {
        // A constant width lets the compiler keep a vector in registers. These are the default's, by instruction set.
        match self.options.dimensions.div_ceil(S::F32_LANES) {
            2 => self.run(simd, [simd.splat_f32s(0.0); 2]),
            4 => self.run(simd, [simd.splat_f32s(0.0); 4]),
            width => self.run(simd, vec![simd.splat_f32s(0.0); width]),
        }
    }
}

impl Training<'_> {
    #[inline(always)]
    fn run<S: Simd, Row: Clone + AsMut<[S::f32s]> + AsRef<[S::f32s]>>(
        self,
        simd: S,
        zero: Row,
    ) -> Result<[Array2<f64>; 2]> {
        let Self { walks, regions, options, rng, progress } = self;
        let mut frequencies = vec![0.0; regions];
        walks.iter().for_each(|&region| frequencies[usize::from(region)] += 1.0);
        let usual = options.subsample * walks.len() as f64;
        let keep = |count: &f64| if usual > 0.0 { (usual / count).sqrt() + usual / count } else { 1.0 };
        let keeps: Vec<u32> = frequencies.iter().map(|count| threshold(keep(count))).collect();

        let mut network = Network {
            simd,
            input: vec![zero.clone(); regions],
            output: vec![zero.clone(); regions],
            noise: Alias::new(frequencies.iter().map(|count| count.powf(NOISE_POWER))),
            negatives: options.negatives,
            logistic: std::array::from_fn(|step| {
                let score = SATURATED * ((2 * step) as f32 / LOGISTIC_STEPS as f32 - 1.0);
                (1.0 + (-score).exp()).recip()
            }),
        };
        for row in &mut network.input {
            let values = &mut cast_slice_mut::<_, f32>(row.as_mut())[..options.dimensions];
            values.fill_with(|| rng.random_range(-1.0..1.0_f32) / options.dimensions as f32);
        }

        let mut bits = Bits::new(rng);
        let mut kept = vec![0; walks.ncols()];
        let (mut hidden, mut error) = (zero.clone(), zero);
        let total = options.epochs * walks.nrows();
        for done in 0..total {
            progress.check()?;
            let rate = RATES.0 + (RATES.1 - RATES.0) * (done as f32 / total as f32);
            let mut length = 0;
            for &region in walks.row(done % walks.nrows()) {
                kept[length] = usize::from(region);
                length += usize::from(bits.pair().0 <= keeps[usize::from(region)]);
            }
            if length < 2 {
                continue;
            }
            for centre in 0..length {
                let reach = 1 + below(bits.pair().0, options.window);
                let (first, end) = (centre.saturating_sub(reach), length.min(centre + reach + 1));
                // The places from `first` to `end` but the centre, with no branch on which side one is.
                let context = (first..end - 1).map(|place| kept[place + usize::from(place >= centre)]);
                match options.architecture {
                    Architecture::Cbow => {
                        hidden.as_mut().fill(simd.splat_f32s(0.0));
                        let share = ((end - 1 - first) as f32).recip();
                        for region in context.clone() {
                            add_scaled(simd, hidden.as_mut(), share, network.input[region].as_ref());
                        }
                        network.learn(hidden.as_ref(), kept[centre], rate, error.as_mut(), &mut bits);
                        for region in context {
                            add_scaled(simd, network.input[region].as_mut(), 1.0, error.as_ref());
                        }
                    }
                    Architecture::SkipGram => {
                        for region in context {
                            hidden.as_mut().copy_from_slice(network.input[region].as_ref());
                            network.learn(hidden.as_ref(), kept[centre], rate, error.as_mut(), &mut bits);
                            add_scaled(simd, network.input[region].as_mut(), 1.0, error.as_ref());
                        }
                    }
                }
            }
        }
        let unpadded = |rows: Vec<Row>| {
            Array2::from_shape_fn((regions, options.dimensions), |(region, dimension)| {
                f64::from(cast_slice::<_, f32>(rows[region].as_ref())[dimension])
            })
        };
        Ok([unpadded(network.input), unpadded(network.output)])
    }
}

struct Network<S, Row> {
    simd: S,
    input: Vec<Row>,
    output: Vec<Row>,
    noise: Alias,
    negatives: usize,
    logistic: [f32; LOGISTIC_STEPS],
}

impl<S: Simd, Row: AsMut<[S::f32s]> + AsRef<[S::f32s]>> Network<S, Row> {
    /// One step of logistic regression that tells `target` from noise, given the hidden layer. It moves the
    /// output weights, and leaves in `error` the move for the input weights.
    #[inline(always)]
    fn learn(
        &mut self,
        hidden: &[S::f32s],
        target: usize,
        rate: f32,
        error: &mut [S::f32s],
        bits: &mut Bits,
    ) {
        let simd = self.simd;
        // All scores are taken before any weight moves, so that none waits for another.
        let mut moves = [(0_u32, 0.0); MAX_TARGETS];
        let moves = &mut moves[..=self.negatives];
        moves[0] = (target as u32, rate * self.surprise(hidden, target, 1.0));
        for slot in &mut moves[1..] {
            let region = usize::from(self.noise.draw(bits));
            let size = if region == target { 0.0 } else { rate * self.surprise(hidden, region, 0.0) };
            *slot = (region as u32, size);
        }
        error.fill(simd.splat_f32s(0.0));
        for &mut (region, size) in moves {
            let output = self.output[region as usize].as_mut();
            add_scaled(simd, error, size, output);
            add_scaled(simd, output, size, hidden);
        }
    }

    /// label − σ(hidden · v), for a region's output weights v.
    #[inline(always)]
    fn surprise(&self, hidden: &[S::f32s], region: usize, label: f32) -> f32 {
        let simd = self.simd;
        let mut products = simd.splat_f32s(0.0);
        for (&a, &b) in hidden.iter().zip(self.output[region].as_ref()) {
            products = simd.mul_add_e_f32s(a, b, products);
        }
        let score = simd.reduce_sum_f32s(products);
        // Adding 2²³ leaves the rounded step in the low bits, which is cheaper than a saturating cast.
        let step =
            score * (LOGISTIC_STEPS as f32 / (2.0 * SATURATED)) + (LOGISTIC_STEPS / 2 + (1 << 23)) as f32;
        let surprise = label - self.logistic[step.to_bits() as usize % LOGISTIC_STEPS];
        std::hint::select_unpredictable(score.abs() < SATURATED - 0.01, surprise, 0.0)
    }
}

/// y ← y + a x.
#[inline(always)]
fn add_scaled<S: Simd>(simd: S, y: &mut [S::f32s], a: f32, x: &[S::f32s]) {
    let a = simd.splat_f32s(a);
    for (y, &x) in y.iter_mut().zip(x) {
        *y = simd.mul_add_e_f32s(a, x, *y);
    }
}

//! Seed streams. A task's random numbers depend on the seed, its purpose and its index, and never on the
//! thread that runs it or on what ran before.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use sha2::{Digest, Sha256};

/// The generator of every stream. Its output is the same on every platform.
pub type Rng = rand_chacha::ChaCha8Rng;

/// The `index`-th independent stream for `purpose` under the user's `seed`.
pub fn stream(seed: u64, purpose: &str, index: usize) -> Rng {
    let key = Sha256::new()
        .chain_update(seed.to_le_bytes())
        .chain_update((index as u64).to_le_bytes())
        .chain_update(purpose)
        .finalize();
    Rng::from_seed(key.into())
}

/// The numbers `0..n` in random order.
pub fn permutation(n: usize, rng: &mut Rng) -> Vec<usize> {
    let mut order: Vec<usize> = (0..n).collect();
    order.shuffle(rng);
    order
}

/// One draw from the standard normal distribution.
pub fn normal(rng: &mut Rng) -> f64 {
    rand::RngExt::sample(rng, rand_distr::StandardNormal)
}

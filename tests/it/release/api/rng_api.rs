//! What the release has in `connectolab::rng`.

use super::*;

calls! {
    rng::normal => (rng: &mut Rng) -> f64;
    rng::permutation => (n: usize, rng: &mut Rng) -> Vec<usize>;
    rng::stream => (seed: u64, purpose: &str, index: usize) -> Rng;
}

constants! {
    any::<&Rng>() => &ChaCha8Rng;
}

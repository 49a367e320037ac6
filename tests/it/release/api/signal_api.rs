//! What the release has in `connectolab::signal`.

use super::*;

options! {
    BandpassOptions { order: usize, tr: Option<f64> }
    Cleaning { drop: usize, detrend: bool, band: Option<[f64; 2]>, order: usize, tr: Option<f64>, scale:
        Option<usize>, wavelet: Wavelet, scrub: f64, global_signal: bool }
    HalvesOptions { split: Halves, seed: u64 }
    ModwtOptions { wavelet: Wavelet }
    ScrubOptions { threshold: f64, before: usize, after: usize }
}

closed_enums! {
    Halves { Contiguous, Random }
    Wavelet { Haar, D4, La8 }
}

implements! {
    Halves => [Choice];
    Wavelet => [Choice];
}

//! The maximal-overlap discrete wavelet transform, by the pyramid algorithm with circular boundaries.

use std::f64::consts::SQRT_2;

use ndarray::{Array2, ArrayView2};

use crate::Result;
use crate::data::TimeSeries;
use crate::error::ensure;
use crate::options::{choices, options};

choices! {
    /// A wavelet of Daubechies's families.
    pub enum Wavelet {
        /// Two taps.
        Haar,
        /// Extremal phase, four taps.
        D4,
        /// Least asymmetric, eight taps.
        La8,
    }
}

impl Wavelet {
    /// The scaling filter, which sums to 1.
    fn scaling(self) -> Vec<f64> {
        let root = 3_f64.sqrt();
        match self {
            Self::Haar => vec![0.5, 0.5],
            Self::D4 => [1.0 + root, 3.0 + root, 3.0 - root, 1.0 - root].map(|tap| tap / 8.0).into(),
            Self::La8 => [
                -0.075_765_714_789_273,
                -0.029_635_527_645_999,
                0.497_618_667_632_015,
                0.803_738_751_805_916,
                0.297_857_795_605_277,
                -0.099_219_543_576_847,
                -0.012_603_967_262_038,
                0.032_223_100_604_043,
            ]
            .map(|tap| tap / SQRT_2)
            .into(),
        }
    }
}

options! {
    /// A wavelet transform.
    pub struct ModwtOptions {
        /// "haar", "d4" or "la8".
        pub wavelet: Wavelet = Wavelet::La8,
    }
}

impl TimeSeries {
    /// The wavelet coefficients at `scale` j, from 1. They hold the band from 1 / (2ʲ⁺¹ TR) to 1 / (2ʲ TR).
    pub fn modwt(&self, scale: usize, options: &ModwtOptions) -> Result<Self> {
        let (volumes, deepest) = (self.n_volumes(), self.n_volumes().ilog2() as usize);
        ensure!(
            (1..=deepest).contains(&scale),
            argument,
            "with {volumes} volumes, the scale must be from 1 to {deepest}"
        );
        let scaling = options.wavelet.scaling();
        let wavelet =
            Vec::from_iter(scaling.iter().rev().zip([1.0, -1.0].iter().cycle()).map(|(g, sign)| g * sign));
        let smooth = (1..scale)
            .fold(self.matrix().to_owned(), |smooth, level| convolve(smooth.view(), &scaling, level));
        Self::new(convolve(smooth.view(), &wavelet, scale), self.tr()).map(Self::into_filtered)
    }
}

/// yₜ = Σₗ tapₗ x₍ₜ − 2ʲ⁻¹ l₎, with time taken modulo the number of volumes.
fn convolve(signals: ArrayView2<f64>, taps: &[f64], level: usize) -> Array2<f64> {
    let volumes = signals.nrows();
    let mut filtered = Array2::zeros(signals.dim());
    for (time, mut row) in filtered.rows_mut().into_iter().enumerate() {
        for (index, &tap) in taps.iter().enumerate() {
            let lag = (index << (level - 1)) % volumes;
            row.scaled_add(tap, &signals.row((time + volumes - lag) % volumes));
        }
    }
    filtered
}

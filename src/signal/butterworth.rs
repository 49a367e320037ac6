//! Zero-phase Butterworth filters, as cascades of second-order sections.

use std::f64::consts::PI;

use ndarray::{Array2, ArrayView1, ArrayView2};

use super::freedom::warn_if_exhausted;
use crate::data::TimeSeries;
use crate::error::ensure;
use crate::options::options;
use crate::{Error, Note, NoteKind, Progress, Result};

/// No functional scan has more seconds between volumes than this.
const LONGEST_TR: f64 = 20.0;

options! {
    /// A Butterworth filter.
    pub struct BandpassOptions {
        /// The order of the low-pass prototype, from 1 to 12. Running forwards and backwards doubles it.
        pub order: usize = 2,
        /// The seconds between volumes, if the time series does not carry them.
        pub tr: Option<f64> = None,
    }
}

impl TimeSeries {
    /// Keeps the frequencies from `low` to `high` hertz, without a shift of phase. A `low` of 0 makes it a
    /// low-pass filter, and a `high` at or above the Nyquist frequency a high-pass filter.
    pub fn bandpass(&self, low: f64, high: f64, options: &BandpassOptions) -> Result<Self> {
        let tr = options.tr.or(self.tr());
        Self::new(Butterworth::new(options.order, [low, high], tr)?.apply(self.matrix())?, tr)
            .map(Self::into_filtered)
    }

    /// [`TimeSeries::bandpass`], with warnings about the TR and the band.
    pub(crate) fn bandpass_with_notes(
        &self,
        [low, high]: [f64; 2],
        options: &BandpassOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let filtered = self.bandpass(low, high, options)?;
        let passed = filtered.tr().map_or(1.0, |tr| share_passed([low, high], tr, progress));
        warn_if_exhausted(self.n_volumes(), passed, 0, progress);
        Ok(filtered)
    }
}

/// The share of the spectrum that a band keeps. It warns of an implausible TR, or of a band that keeps everything.
pub(super) fn share_passed([low, high]: [f64; 2], tr: f64, progress: &Progress) -> f64 {
    let nyquist = 0.5 / tr;
    if let Some(doubt) = doubt_about(tr) {
        progress.tell(Note::warning(NoteKind::Suspect, doubt));
    }
    if low == 0.0 && high >= nyquist {
        let text =
            format!("nothing was filtered: with a TR of {tr} s, the data hold no frequency above {high} Hz");
        progress.tell(Note::warning(NoteKind::IgnoredOption, text));
    }
    (high.min(nyquist) - low) / nyquist
}

fn doubt_about(tr: f64) -> Option<String> {
    (tr > LONGEST_TR).then(|| {
        format!("a TR of {tr} s is implausibly long; if it is in milliseconds, give {} instead", tr / 1000.0)
    })
}

struct Butterworth {
    sections: Vec<Section>,
    poles: usize,
    /// Whether a constant passes, as it does through a low-pass filter.
    keeps_level: bool,
}

impl Butterworth {
    fn new(order: usize, [low, high]: [f64; 2], tr: Option<f64>) -> Result<Self> {
        let tr = tr.ok_or_else(|| {
            Error::data("filtering needs the seconds between volumes")
                .with_help("give the option `tr`; to filter and scrub, give both to `clean`; filter before taking random halves")
        })?;
        ensure!(tr > 0.0 && tr.is_finite(), argument, "`tr` must be a positive number of seconds");
        ensure!((1..=12).contains(&order), argument, "the filter's order must be from 1 to 12");
        let nyquist = 0.5 / tr;
        ensure!(
            0.0 <= low && low < high,
            argument,
            "the band must run upwards from 0 Hz or more, not {low}–{high}"
        );
        if low >= nyquist {
            let help = doubt_about(tr).unwrap_or_else(|| format!("check the band, and the TR of {tr} s"));
            let text = format!("{low} Hz is above the highest frequency in the data, {nyquist:.3} Hz");
            return Err(Error::argument(text).with_help(help));
        }

        // Analogue frequencies, warped so that the bilinear transform puts the edges where they were asked for.
        let (w_low, w_high) = ((PI * low * tr).tan(), (PI * high.min(nyquist) * tr).tan());
        // The prototype's poles above the real axis. An odd order has one more, at −1.
        let upper = (0..order / 2).map(|k| (PI * (2 * k + order + 1) as f64 / (2 * order) as f64).sin_cos());
        let odd = order % 2 == 1;
        let (sections, poles) = match (low > 0.0, high < nyquist) {
            (false, false) => (Vec::new(), 0),
            (false, true) => {
                let w = w_high;
                let pairs = upper.map(|(_, re)| Section::second([0.0, 0.0, w * w], -2.0 * re * w, w * w));
                (pairs.chain(odd.then(|| Section::first([0.0, w], w))).collect(), order)
            }
            (true, false) => {
                let w = w_low;
                let pairs = upper.map(|(_, re)| Section::second([1.0, 0.0, 0.0], -2.0 * re * w, w * w));
                (pairs.chain(odd.then(|| Section::first([1.0, 0.0], w))).collect(), order)
            }
            (true, true) => {
                // A prototype pole p becomes the two roots of s² − pBs + w₀², with B the band's width.
                let (width, centre) = (w_high - w_low, w_low * w_high);
                let section = |damping, square| Section::second([0.0, width, 0.0], damping, square);
                let pairs = upper.flat_map(|(im, re)| {
                    let (re, im) = (re * width / 2.0, im * width / 2.0);
                    let (x, y) = (re * re - im * im - centre, 2.0 * re * im);
                    let (radius, (sin, cos)) = (x.hypot(y).sqrt(), (y.atan2(x) / 2.0).sin_cos());
                    [radius, -radius]
                        .map(|r| section(-2.0 * (re + r * cos), (re + r * cos).hypot(im + r * sin).powi(2)))
                });
                (pairs.chain(odd.then(|| section(width, centre))).collect(), 2 * order)
            }
        };
        Ok(Self { sections, poles, keeps_level: low == 0.0 })
    }

    /// Filters each column forwards and backwards, after extending both ends by point reflection.
    fn apply(&self, signals: ArrayView2<f64>) -> Result<Array2<f64>> {
        let (volumes, pad) = (signals.nrows(), 3 * (self.poles + 1));
        ensure!(volumes > pad, data, "this filter needs more than {pad} volumes, and there are {volumes}");
        let mut filtered = Array2::zeros(signals.dim());
        for (mut out, x) in filtered.columns_mut().into_iter().zip(signals.columns()) {
            // Filtering the changes alone keeps a constant signal constant, and free of rounding to correlate.
            let (level, x) = (if self.keeps_level { x[0] } else { 0.0 }, &x - x[0]);
            let before = (1..=pad).rev().map(|k| 2.0 * x[0] - x[k]);
            let after = (1..=pad).map(|k| 2.0 * x[volumes - 1] - x[volumes - 1 - k]);
            let mut extended = Vec::from_iter(before.chain(x.iter().copied()).chain(after));
            for _direction in 0..2 {
                self.sections.iter().for_each(|section| section.run(&mut extended));
                extended.reverse();
            }
            out.assign(&(&ArrayView1::from(&extended[pad..pad + volumes]) + level));
        }
        Ok(filtered)
    }
}

/// (b₀ + b₁ z⁻¹ + b₂ z⁻²) / (1 + a₁ z⁻¹ + a₂ z⁻²).
struct Section {
    b: [f64; 3],
    a: [f64; 3],
}

impl Section {
    /// The bilinear transform of (n₂ s² + n₁ s + n₀) / (s² + d₁ s + d₀).
    fn second(numerator: [f64; 3], d1: f64, d0: f64) -> Self {
        let digital = |[c2, c1, c0]: [f64; 3]| [c2 + c1 + c0, 2.0 * (c0 - c2), c2 - c1 + c0];
        Self::normalised(digital(numerator), digital([1.0, d1, d0]))
    }

    /// The bilinear transform of (n₁ s + n₀) / (s + d₀).
    fn first([n1, n0]: [f64; 2], d0: f64) -> Self {
        Self::normalised([n0 + n1, n0 - n1, 0.0], [d0 + 1.0, d0 - 1.0, 0.0])
    }

    fn normalised(b: [f64; 3], a: [f64; 3]) -> Self {
        Self { b: b.map(|x| x / a[0]), a: a.map(|x| x / a[0]) }
    }

    /// Transposed direct form II, from the state that a signal stuck at its first value would have left.
    fn run(&self, signal: &mut [f64]) {
        let Self { b, a } = self;
        let steady = signal[0] * b.iter().sum::<f64>() / a.iter().sum::<f64>();
        let mut state = [steady - b[0] * signal[0], b[2] * signal[0] - a[2] * steady];
        for x in signal {
            let y = b[0] * *x + state[0];
            state = [b[1] * *x - a[1] * y + state[1], b[2] * *x - a[2] * y];
            *x = y;
        }
    }
}

//! Ranges of numbers, linear or logarithmic, and their ticks.

use super::font;
use crate::Result;
use crate::error::ensure;

/// A labelled place on an axis.
#[derive(Clone)]
pub(super) struct Tick {
    /// From 0 at the axis's start to 1 at its end.
    pub share: f64,
    pub label: String,
}

/// Maps values to shares of a range.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The ends; on a logarithmic scale, their logarithms.
    ends: [f64; 2],
    log: bool,
    /// Whether all values are whole numbers, so that ticks should be too.
    whole: bool,
    /// Whether the user chose the ends.
    pub is_fixed: bool,
    /// How many values a logarithmic scale cannot show.
    pub hidden: usize,
}

impl Scale {
    /// The scale between `limits`, or else the smallest that holds the finite `values`.
    pub fn covering(
        values: impl IntoIterator<Item = f64>,
        limits: Option<[f64; 2]>,
        log: bool,
    ) -> Result<Self> {
        let (mut low, mut high, mut whole, mut hidden) = (f64::INFINITY, f64::NEG_INFINITY, true, 0);
        for x in values.into_iter().filter(|x| x.is_finite()) {
            if log && x <= 0.0 {
                hidden += 1;
            } else {
                (low, high, whole) = (low.min(x), high.max(x), whole && x.fract() == 0.0);
            }
        }
        if let Some([from, to]) = limits {
            ensure!(
                from < to && from.is_finite() && to.is_finite(),
                argument,
                "limits are two finite numbers, the lower one first; these are {from} and {to}"
            );
            ensure!(!log || from > 0.0, argument, "the limits of a logarithmic scale must be above 0");
            (low, high, whole) = (from, to, whole && to - from >= 2.0);
        }
        ensure!(
            low <= high || hidden == 0,
            data,
            "a logarithmic scale needs values above 0, and there are none"
        );
        ensure!(low <= high, data, "there is nothing to draw: no value is a finite number");
        let [low, high] = [low, high].map(|x| if log { x.log10() } else { x });
        // Values that differ only by rounding get a range around them.
        let size = low.abs().max(high.abs());
        let slack = match high - low > (1e-12 * size).max(1e-290) {
            true => 0.0,
            false if log || size < 1e-280 || (whole && size < 1e3) => 1.0,
            false => 0.1 * size,
        };
        let ends = [(low - slack).max(f64::MIN), (high + slack).min(f64::MAX)];
        Ok(Self { ends, log, whole, is_fixed: limits.is_some(), hidden })
    }

    /// The scale on which `count` categories stand at 0, 1, 2…
    pub fn slots(count: usize, reversed: bool) -> Self {
        let last = count as f64 - 0.5;
        let ends = if reversed { [last, -0.5] } else { [-0.5, last] };
        Self { ends, log: false, whole: true, is_fixed: false, hidden: 0 }
    }

    /// With a little room at both ends, unless the user chose them.
    pub fn padded(self) -> Self {
        self.padded_except(f64::NAN)
    }

    /// As [`Scale::padded`], but an end at `base` stays there, so that bars stand on the axis.
    pub fn padded_except(self, base: f64) -> Self {
        let [low, high] = self.ends;
        let room =
            |end| if self.is_fixed || (end == base && !self.log) { 0.0 } else { 0.05 * high - 0.05 * low };
        Self { ends: [(low - room(low)).max(f64::MIN), (high + room(high)).min(f64::MAX)], ..self }
    }

    pub fn is_log(&self) -> bool {
        self.log
    }

    /// The values at the two ends.
    pub fn range(&self) -> [f64; 2] {
        [self.value(0.0), self.value(1.0)]
    }

    /// Where a value lies. NaN if it is missing or the scale cannot show it.
    pub fn share(&self, value: f64) -> f64 {
        let position = match self.log {
            true if value <= 0.0 => f64::NAN,
            true => value.log10(),
            false => value,
        };
        // Halves, since the difference of two finite numbers can overflow.
        (position / 2.0 - self.ends[0] / 2.0) / (self.ends[1] / 2.0 - self.ends[0] / 2.0)
    }

    /// The value at a share of the range.
    pub fn value(&self, share: f64) -> f64 {
        let position = (1.0 - share) * self.ends[0] + share * self.ends[1];
        if self.log { 10_f64.powf(position).clamp(f64::MIN_POSITIVE, f64::MAX) } else { position }
    }

    /// Round values for an upright axis of this length.
    pub fn upright_ticks(&self, length: f64) -> Vec<Tick> {
        self.ticks((length / 19.0).clamp(3.0, 8.0) as usize)
    }

    /// Round values whose labels fit side by side along this length.
    pub fn level_ticks(&self, length: f64) -> Vec<Tick> {
        let fits = |ticks: &Vec<Tick>| {
            let room = font::widest(ticks.iter().map(|tick| &tick.label)) + 8.0;
            ticks.windows(2).all(|pair| (pair[1].share - pair[0].share) * length >= room)
        };
        let most = (length / if self.whole { 18.0 } else { 28.0 }).clamp(3.0, 12.0) as usize;
        let fitting = (2..=most).rev().map(|count| self.ticks(count)).find(fits);
        fitting.unwrap_or_else(|| self.ticks(2).into_iter().take(1).collect())
    }

    fn ticks(&self, most: usize) -> Vec<Tick> {
        let mut marks = if self.log { self.log_marks(most) } else { Vec::new() };
        if marks.len() < 2 {
            marks = linear_marks(self.range(), most, self.whole);
        }
        let ticks = marks.into_iter().map(|(value, label)| Tick { share: self.share(value), label });
        ticks.filter(|tick| (-1e-6..=1.0 + 1e-6).contains(&tick.share)).collect()
    }

    /// Powers of ten, with their doubles and halves if there is room.
    fn log_marks(&self, most: usize) -> Vec<(f64, String)> {
        let [low, high] = self.ends;
        let stride = ((high - low) / most as f64).ceil().max(1.0) as i32;
        let multiples: &[f64] = if 3.0 * (high - low) <= most as f64 { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let is_plain = low > -4.0 && high < 5.0;
        let mut marks = Vec::new();
        for power in (low.floor() as i32..=high.ceil() as i32).filter(|power| power % stride == 0) {
            for multiple in multiples {
                let value = multiple * 10_f64.powi(power);
                if (low - 1e-9..=high + 1e-9).contains(&value.log10()) {
                    marks.push((value, if is_plain { plain(value, -power) } else { scientific(value, 0) }));
                }
            }
        }
        marks
    }
}

/// The smallest of 1, 2 and 5 times a power of ten that is at least `least`.
pub(super) fn round_step(least: f64) -> f64 {
    let power = 10_f64.powf(least.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|m| m * power).find(|&step| step >= least * 0.999).unwrap_or(10.0 * power)
}

fn linear_marks([low, high]: [f64; 2], most: usize, whole: bool) -> Vec<(f64, String)> {
    let multiples = |step: f64| (low / step - 1e-9).ceil() as i64..=(high / step + 1e-9).floor() as i64;
    let mut step = round_step(high / most as f64 - low / most as f64).clamp(f64::MIN_POSITIVE, 1e308);
    if multiples(step).take(3).count() < if most >= 4 { 3 } else { 2 } {
        step = round_step(0.35 * step);
    }
    if whole {
        step = step.max(1.0);
    }
    let power = |x: f64| (x.abs().log10() + 1e-9).floor() as i32;
    let is_plain = (1e-3..1e6).contains(&low.abs().max(high.abs()));
    let label = |value: f64| match is_plain {
        true => plain(value, -power(step)),
        false if value == 0.0 => "0".to_owned(),
        false => scientific(value, power(value) - power(step)),
    };
    multiples(step).take(2 * most + 2).map(|index| index as f64 * step).map(|x| (x, label(x))).collect()
}

fn plain(value: f64, decimals: i32) -> String {
    format!("{value:.*}", decimals.max(0) as usize).replace('-', "−")
}

/// 2.5×10⁻⁷.
fn scientific(value: f64, decimals: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let spelt = format!("{value:.*e}", decimals.clamp(0, 15) as usize);
    let (mantissa, exponent) = spelt.split_once('e').unwrap_or((&spelt, "0"));
    let exponent: String =
        exponent.chars().map(|c| c.to_digit(10).map_or('⁻', |d| RAISED[d as usize])).collect();
    match mantissa {
        "1" | "-1" => format!("{}0{exponent}", mantissa.replace('-', "−")),
        _ => format!("{}×10{exponent}", mantissa.replace('-', "−")),
    }
}

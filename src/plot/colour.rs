//! Palettes that readers with any common colour-vision deficiency can tell apart.

use plotters::style::RGBColor;

use super::scale::Scale;
use crate::Result;
use crate::options::choices;

pub(super) type Colour = RGBColor;

pub(super) const INK: Colour = hex(0x222222);
pub(super) const MUTED: Colour = hex(0x666666);
pub(super) const FAINT: Colour = hex(0xe4e4e4);
pub(super) const WHITE: Colour = hex(0xffffff);
/// A missing value. It lies on none of the ramps.
pub(super) const MISSING: Colour = hex(0xb8b8b8);
/// What stands out against the first colour of a series.
pub(super) const ACCENT: Colour = hex(0xd55e00);

/// Okabe and Ito's palette, with an olive in place of its yellow, which is too faint on white.
const DISTINCT: [u32; 8] = [0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0x444444, 0x999933];
const VIRIDIS: [u32; 11] = [
    0x440154, 0x482475, 0x414487, 0x355f8d, 0x2a788e, 0x21918c, 0x22a884, 0x44bf70, 0x7ad151, 0xbddf26,
    0xfde725,
];
const MAGMA: [u32; 11] = [
    0x000004, 0x140e36, 0x3b0f70, 0x641a80, 0x8c2981, 0xb73779, 0xde4968, 0xf7705c, 0xfe9f6d, 0xfecf92,
    0xfcfdbf,
];
/// Brewer's blue to red.
const BLUE_RED: [u32; 11] = [
    0x053061, 0x2166ac, 0x4393c3, 0x92c5de, 0xd1e5f0, 0xf7f7f7, 0xfddbc7, 0xf4a582, 0xd6604d, 0xb2182b,
    0x67001f,
];

/// The same with grey in the middle, for lines on white.
const BLUE_GREY_RED: [u32; 11] = [
    0x053061, 0x2166ac, 0x4393c3, 0x7fb2d4, 0xa9c0d0, 0xc8c8c8, 0xdab5a5, 0xeb9878, 0xd6604d, 0xb2182b,
    0x67001f,
];

choices! {
    /// How numbers become colours.
    pub enum Palette {
        /// Diverging if the values have both signs, and sequential if not.
        Auto,
        /// Viridis: dark blue to yellow.
        Sequential,
        /// Blue to white to red, with white at zero if the range holds zero.
        Diverging,
        /// Magma: black to purple to pale yellow.
        Heat,
    }
}

pub(super) const fn hex(code: u32) -> Colour {
    RGBColor((code >> 16) as u8, (code >> 8) as u8, code as u8)
}

/// The colour of series `index` among `count`. More than eight are taken in order from a ramp.
pub(super) fn series(index: usize, count: usize) -> Colour {
    match count <= DISTINCT.len() {
        true => hex(DISTINCT[index % DISTINCT.len()]),
        false => ramp(&VIRIDIS, 0.92 * index as f64 / (count - 1) as f64),
    }
}

/// `from` at share 0, `to` at share 1.
pub(super) fn mix(from: Colour, to: Colour, share: f64) -> Colour {
    let channel = |a: u8, b: u8| (f64::from(a) + share * (f64::from(b) - f64::from(a)) + 0.5) as u8;
    RGBColor(channel(from.0, to.0), channel(from.1, to.1), channel(from.2, to.2))
}

/// The colour of text that can be read on `background`.
pub(super) fn legible_on(background: Colour) -> Colour {
    let RGBColor(red, green, blue) = background;
    let lightness = 0.3 * f64::from(red) + 0.59 * f64::from(green) + 0.11 * f64::from(blue);
    if lightness > 135.0 { INK } else { WHITE }
}

fn ramp(stops: &[u32; 11], share: f64) -> Colour {
    let position = share.clamp(0.0, 1.0) * 10.0;
    let below = (position as usize).min(9);
    mix(hex(stops[below]), hex(stops[below + 1]), position - below as f64)
}

/// A palette stretched over a range of values.
pub(super) struct ColourScale {
    pub scale: Scale,
    /// Whether some values lie below the range, and whether some lie above.
    pub overflows: [bool; 2],
    stops: &'static [u32; 11],
    /// Where the part of the ramp in use starts, and its length. Lopsided limits keep white at zero.
    part: [f64; 2],
}

impl ColourScale {
    pub fn new(
        values: impl Iterator<Item = f64> + Clone,
        palette: Palette,
        limits: Option<[f64; 2]>,
        log: bool,
    ) -> Result<Self> {
        let finite = values.clone().filter(|x| x.is_finite());
        let (low, high) = finite.clone().fold((0.0, 0.0), |(low, high), x| (x.min(low), x.max(high)));
        let [low, high] = limits.unwrap_or([low, high]);
        let stops = match palette {
            Palette::Diverging => &BLUE_RED,
            Palette::Auto if low < 0.0 && high > 0.0 && !log => &BLUE_RED,
            Palette::Auto | Palette::Sequential => &VIRIDIS,
            Palette::Heat => &MAGMA,
        };
        let scale = match stops == &BLUE_RED && !log {
            true => Scale::covering([low, high, -low, -high], limits, false)?,
            false => Scale::covering(finite, limits, log)?,
        };
        let zero = scale.share(0.0);
        let length = 0.5 / zero.max(1.0 - zero);
        let is_centred = stops == &BLUE_RED && zero > 0.0 && zero < 1.0;
        let part = if is_centred { [0.5 - zero * length, length] } else { [0.0, 1.0] };
        let beyond = |test: fn(f64) -> bool| values.clone().any(|x| test(scale.share(x)));
        Ok(Self {
            overflows: [beyond(|share| share < -1e-9), beyond(|share| share > 1.0 + 1e-9)],
            scale,
            stops,
            part,
        })
    }

    /// The scale without the pale colours in which a line would vanish, and with the darkest for the largest
    /// absolute values.
    pub fn for_lines(self) -> Self {
        const DARK_PART: f64 = 0.8;
        let [low, high] = self.scale.range();
        match self.stops == &BLUE_RED {
            true => Self { stops: &BLUE_GREY_RED, ..self },
            false if low.abs() > high.abs() => Self { part: [0.0, DARK_PART], ..self },
            false => Self { part: [DARK_PART, -DARK_PART], ..self },
        }
    }

    /// The colour of a value.
    pub fn of(&self, value: f64) -> Colour {
        self.at(self.scale.share(value))
    }

    /// The colour at a share of the range.
    pub fn at(&self, share: f64) -> Colour {
        if share.is_nan() {
            MISSING
        } else {
            ramp(self.stops, self.part[0] + share.clamp(0.0, 1.0) * self.part[1])
        }
    }
}

/// How each region of a brain map is drawn.
pub(super) struct Paint {
    pub colours: Vec<Colour>,
    /// Whether it has a bold outline.
    pub marked: Vec<bool>,
}

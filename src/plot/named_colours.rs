//! Which colour a series, a group, a model or a network gets, so that it is the same in every figure.

use std::collections::BTreeMap;
use std::str::FromStr;

use plotters::style::RGBColor;
use serde::{Deserialize, Serialize};

use super::colour::{self, Colour, INK, WHITE, hex};
use crate::{Error, Result};

/// The colours that may be given by name.
const WORDS: [(&str, u32); 11] = [
    ("black", 0x000000),
    ("blue", 0x0072b2),
    ("brown", 0x8c510a),
    ("gray", 0x777777),
    ("green", 0x009e73),
    ("grey", 0x777777),
    ("orange", 0xe69f00),
    ("pink", 0xcc79a7),
    ("purple", 0x5e2b97),
    ("red", 0xc0272d),
    ("yellow", 0xddcc33),
];

/// The spellings of each of Yeo's seven networks, with a hue near the customary one, and of two further groups.
const NETWORKS: [(&[&str], u32); 9] = [
    (&["Vis", "Visual"], 0x5e2b97),
    (&["SomMot", "Somatomotor"], 0x56b4e9),
    (&["DorsAttn", "DorsalAttention", "Dorsal Attention"], 0x009e73),
    (&["SalVentAttn", "VentralAttention", "Ventral Attention", "Salience"], 0xcc79a7),
    (&["Limbic"], 0x999933),
    (&["Cont", "Control", "Frontoparietal"], 0xe69f00),
    (&["Default", "DMN"], 0xc0272d),
    (&["TempPar"], 0x0072b2),
    (&["Subcortex", "Subcortical"], 0x555555),
];

const MODELS: [(&[&str], u32); 15] = [
    (&["group_mean", "group mean"], 0x444444),
    (&["covariates_only"], 0x999999),
    (&["riemannian"], 0x0072b2),
    (&["diffusion"], 0xe69f00),
    (&["spectral"], 0x009e73),
    (&["residual"], 0xd55e00),
    (&["communication"], 0xcc79a7),
    (&["direct"], 0x56b4e9),
    (&["series"], 0x999933),
    (&["sar"], 0x882255),
    (&["ornstein_uhlenbeck"], 0x332288),
    (&["mkl"], 0x44aa99),
    (&["embedding_cosine"], 0xaa4499),
    (&["embedding_mlp"], 0x8c510a),
    (&["eigenmode"], 0x117733),
];

/// For models with labels of their own. No built-in model has one of these.
const OTHER_MODELS: [u32; 10] =
    [0xee6677, 0x004488, 0x88bb44, 0x9970db, 0xb8860b, 0x00a5c8, 0xb2182b, 0x225555, 0xee3399, 0x7788aa];

/// A colour, which is parsed from `"#0072b2"`, `"#07b"` or a word such as `"red"`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Rgb(pub u8, pub u8, pub u8);

impl FromStr for Rgb {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let digits = text.strip_prefix('#').filter(|digits| digits.bytes().all(|d| d.is_ascii_hexdigit()));
        let code = match digits {
            Some(six) if six.len() == 6 => u32::from_str_radix(six, 16).ok(),
            Some(three) if three.len() == 3 => {
                u32::from_str_radix(&String::from_iter(three.chars().flat_map(|digit| [digit; 2])), 16).ok()
            }
            _ => WORDS.iter().find(|(word, _)| word.eq_ignore_ascii_case(text)).map(|&(_, code)| code),
        };
        code.map(|code| Self::of(hex(code))).ok_or_else(|| {
            let words = WORDS.map(|(word, _)| word).join(", ");
            Error::argument(format!(
                "`{text}` is not a colour; write it as \"#0072b2\", or as one of {words}"
            ))
        })
    }
}

impl TryFrom<String> for Rgb {
    type Error = Error;

    fn try_from(text: String) -> Result<Self> {
        text.parse()
    }
}

impl From<Rgb> for String {
    fn from(Rgb(red, green, blue): Rgb) -> Self {
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}

impl Rgb {
    fn of(RGBColor(red, green, blue): Colour) -> Self {
        Self(red, green, blue)
    }

    fn colour(self) -> Colour {
        RGBColor(self.0, self.1, self.2)
    }
}

/// Colours by the names of series, groups, categories, models or networks. A figure takes those that it needs, so
/// one set can serve all the figures of a paper.
///
/// ```
/// use connectolab::plot::Colours;
///
/// let colours = Colours::default().with("patient", "red".parse()?).with("control", "#777".parse()?);
/// # Ok::<(), connectolab::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Colours(BTreeMap<String, Rgb>);

impl Colours {
    /// These colours, and one for `name`.
    #[must_use]
    pub fn with(mut self, name: impl Into<String>, colour: Rgb) -> Self {
        self.0.insert(name.into(), colour);
        self
    }

    /// The colour that `name` was given.
    pub(crate) fn given(&self, name: &str) -> Option<Rgb> {
        self.0.get(name).copied()
    }

    /// The colour that `name` was given, or else the one that it always has.
    pub(crate) fn get(&self, name: &str) -> Option<Rgb> {
        self.given(name).or_else(|| customary(name).map(Rgb::of))
    }

    /// These colours, and one for each of an evaluation's models that lacks one. It follows from the label, and
    /// moves on only if an earlier model has taken it.
    pub(crate) fn with_models(&self, labels: &[&str]) -> Self {
        let mut all = self.clone();
        for label in labels.iter().filter(|label| self.get(label).is_none()) {
            let start = label.bytes().fold(0, |hash, byte| (31 * hash + usize::from(byte)) % 65_521);
            let nth = |step: usize| Rgb::of(hex(OTHER_MODELS[(start + step) % OTHER_MODELS.len()]));
            let free = (0..OTHER_MODELS.len()).map(nth).find(|new| all.0.values().all(|taken| taken != new));
            all.0.extend(free.map(|colour| ((*label).to_owned(), colour)));
        }
        all
    }

    /// These colours, and for the other `names` those that [`Colours::of_series`] gives them in this order.
    pub(super) fn with_series(&self, names: &[&str], plain: Option<Rgb>) -> Self {
        let colours = names.iter().zip(self.of_series(names, plain));
        colours.fold(self.clone(), |all, (name, colour)| all.with(*name, Rgb::of(colour)))
    }

    /// A colour for each name. Those without their own take `plain`, or else the palette's that are still free.
    pub(super) fn of_series(&self, names: &[&str], plain: Option<Rgb>) -> Vec<Colour> {
        let mut own = Vec::from_iter(names.iter().map(|name| self.0.get(*name).map(|rgb| rgb.colour())));
        for (index, name) in names.iter().enumerate() {
            let usual = customary(name).filter(|&colour| !own.contains(&Some(colour)));
            own[index] = own[index].or(plain.map(Rgb::colour)).or(usual);
        }
        let palette = (0..names.len()).map(|index| colour::series(index, names.len()));
        let mut free = palette.filter(|&colour| !own.contains(&Some(colour)));
        own.iter().map(|colour| colour.or_else(|| free.next()).unwrap_or(INK)).collect()
    }

    /// A colour for each category of a single series. They differ if most are models or networks, or if some were
    /// given one.
    pub(super) fn of_categories(&self, names: &[String], plain: Option<Rgb>) -> Vec<Colour> {
        let known = names.iter().filter(|name| self.get(name).is_some()).count();
        if plain.is_none() && 2 * known > names.len() {
            return self.of_series(&Vec::from_iter(names.iter().map(String::as_str)), None);
        }
        let plain = plain_colour(plain);
        names.iter().map(|name| self.0.get(name).map_or(plain, |rgb| rgb.colour())).collect()
    }
}

/// The colour of marks that have no name.
pub(super) fn plain_colour(given: Option<Rgb>) -> Colour {
    given.map_or(colour::series(0, 1), Rgb::colour)
}

/// The colour of a built-in model or a well-known network. The 17 networks are shades of the seven.
fn customary(name: &str) -> Option<Colour> {
    const PARTS: [(&str, Colour, f64); 5] =
        [("A", WHITE, 0.0), ("Cent", WHITE, 0.0), ("B", WHITE, 0.45), ("Peri", WHITE, 0.45), ("C", INK, 0.5)];
    let among = |table: &[(&[&str], u32)], name: &str| {
        table.iter().find(|(spellings, _)| spellings.contains(&name)).map(|&(_, code)| hex(code))
    };
    let shade = |&(suffix, towards, share): &(&str, Colour, f64)| {
        Some(colour::mix(among(&NETWORKS, name.strip_suffix(suffix)?)?, towards, share))
    };
    among(&MODELS, name).or_else(|| among(&NETWORKS, name)).or_else(|| PARTS.iter().find_map(shade))
}

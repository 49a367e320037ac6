//! The four things measured of a subject, and the names by which files and variables announce them.

use super::array_file::{Purpose, Variable};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Modality {
    Sc,
    Fc,
    Lengths,
    Timeseries,
}

impl Modality {
    pub const ALL: [Self; 4] = [Self::Sc, Self::Fc, Self::Lengths, Self::Timeseries];

    /// The name of its option, and of its file or folder in a cohort folder.
    pub fn key(self) -> &'static str {
        ["sc", "fc", "lengths", "timeseries"][self as usize]
    }

    /// Its name in messages.
    pub fn label(self) -> &'static str {
        ["SC", "FC", "fibre lengths", "time series"][self as usize]
    }

    pub fn purpose(self) -> Purpose {
        if self == Self::Timeseries { Purpose::Signals } else { Purpose::Connectivity }
    }

    /// The modality that a name announces, such as `SCifod2act`, `fiber_length` or `data.fc`.
    pub fn announced_by(name: &str) -> Option<Self> {
        let has_capitals =
            |prefix| name.split(|c: char| !c.is_alphanumeric()).any(|word| word.starts_with(prefix));
        let lower = name.to_lowercase();
        let has_word =
            |words: &[&str]| lower.split(|c: char| !c.is_alphabetic()).any(|word| words.contains(&word));
        let has_part = |parts: &[&str]| parts.iter().any(|part| lower.contains(part));
        if has_part(&["length"]) || has_word(&["len", "lens"]) {
            Some(Self::Lengths)
        } else if has_part(&["timeseries", "time_series", "ptseries"])
            || has_word(&["ts", "tc", "tcs", "signals"])
        {
            Some(Self::Timeseries)
        } else if has_capitals("FC")
            || has_part(&["func", "correlation", "pearson", "pconn"])
            || has_word(&["fc", "fcs", "fs", "rsfc", "corr"]) && !has_capitals("SC")
        {
            Some(Self::Fc)
        } else if has_capitals("SC")
            || has_part(&[
                "structural",
                "structconn",
                "struct_conn",
                "strucmat",
                "weight",
                "streamline",
                "number_of_fib",
                "sift",
                "fdt_network",
            ])
            || has_word(&["sc", "scs", "ss", "dwi", "dti", "count", "counts"])
        {
            Some(Self::Sc)
        } else {
            None
        }
    }

    /// Whether a variable's name announces this modality.
    pub fn suits(self, variable: &Variable) -> bool {
        // A vector called `weight` is more likely the subjects' own.
        let could_be_triangle =
            variable.shape.iter().any(|&length| length > 1) && !variable.name.eq_ignore_ascii_case("weight");
        (variable.is_substantial() || could_be_triangle) && Self::announced_by(&variable.name) == Some(self)
    }
}

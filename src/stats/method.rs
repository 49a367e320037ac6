//! A choice between the two correlations.

use ndarray::AsArray;

use super::{pearson, spearman};
use crate::options::choices;

choices! {
    /// A coefficient of correlation.
    pub enum Correlation {
        /// Pearson's r.
        Pearson,
        /// Spearman's ρ.
        Spearman,
    }
}

impl Correlation {
    /// The coefficient over the pairs in which neither value is missing.
    pub fn between<'a, 'b>(self, x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) -> f64 {
        match self {
            Self::Pearson => pearson(x, y),
            Self::Spearman => spearman(x, y),
        }
    }

    /// Its symbol.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Pearson => "r",
            Self::Spearman => "ρ",
        }
    }
}

//! A setting that a fit chose from its training subjects.

/// One end of the range in which a value was sought.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RangeEnd {
    /// The smallest value tried.
    Lower,
    /// The largest.
    Upper,
}

/// A penalty, a share or the like, as one fit has it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Hyperparameter {
    /// One of the model's [`hyperparameters`](super::Model::hyperparameters).
    pub name: String,
    /// Its value.
    pub value: f64,
    /// The end of its range at which the search stopped, if it did.
    pub range_end: Option<RangeEnd>,
}

impl Hyperparameter {
    /// A value under its name.
    pub fn new(name: impl Into<String>, value: f64) -> Self {
        Self { name: name.into(), value, range_end: None }
    }

    /// This value, as the outcome of a search from `lowest` to `highest`.
    pub fn sought_in(self, [lowest, highest]: [f64; 2]) -> Self {
        let ends = [(self.value <= lowest, RangeEnd::Lower), (self.value >= highest, RangeEnd::Upper)];
        Self { range_end: ends.into_iter().find_map(|(reached, end)| reached.then_some(end)), ..self }
    }
}

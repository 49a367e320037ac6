//! One division of the scans into those that train and those that test.

/// A named split. Both roles are ascending indices of scans, and with a second cohort `test` indexes that one.
#[derive(Debug, Clone, PartialEq)]
pub struct Split {
    pub name: String,
    pub train: Training,
    pub test: Vec<usize>,
}

/// The scans that train in a split. [`Design::training`](super::Design::training) lists them.
#[derive(Debug, Clone, PartialEq)]
pub enum Training {
    /// All that are not held out. They are not listed, since leave-one-out would need N² indices.
    Rest,
    /// These alone, as in an imported split or on a learning curve.
    Only(Vec<usize>),
}

impl Split {
    /// The split at `index` of those that we draw, in which all other scans train.
    pub fn holding_out(index: usize, test: Vec<usize>) -> Self {
        Self { name: Self::default_name(index), train: Training::Rest, test }
    }

    pub fn default_name(index: usize) -> String {
        format!("split-{}", index + 1)
    }
}

//! Comparisons, and the masks that they give.

use std::fmt;

use ndarray::{Array1, ArrayD, ArrayViewD};

use super::elementwise::zip_with;
use super::shape_name;
use crate::Result;
use crate::error::ensure;

/// A test of two numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    /// a < b.
    Less,
    /// a ≤ b.
    AtMost,
    /// a > b.
    Greater,
    /// a ≥ b.
    AtLeast,
    /// a = b.
    Equal,
    /// a ≠ b.
    Unequal,
}

/// True, false or unknown for each entry of a vector or a matrix.
///
/// A comparison with a missing value is unknown, and so is its negation: neither selects the entry.
#[derive(Debug, Clone, PartialEq)]
pub struct Mask(ArrayD<Option<bool>>);

/// Compares entry by entry, with the shapes that [`combine`](super::combine) takes.
pub fn compare(a: ArrayViewD<f64>, comparison: Comparison, b: ArrayViewD<f64>) -> Result<Mask> {
    let holds = |order: std::cmp::Ordering| match comparison {
        Comparison::Less => order.is_lt(),
        Comparison::AtMost => order.is_le(),
        Comparison::Greater => order.is_gt(),
        Comparison::AtLeast => order.is_ge(),
        Comparison::Equal => order.is_eq(),
        Comparison::Unequal => order.is_ne(),
    };
    zip_with(a, b, |a, b| a.partial_cmp(&b).map(holds)).map(Mask)
}

/// `yes` where the mask is true, `no` where it is false, and missing where it is unknown.
pub fn choose(mask: &Mask, yes: ArrayViewD<f64>, no: ArrayViewD<f64>) -> Result<ArrayD<f64>> {
    let pairs = zip_with(mask.0.view(), yes, |flag, yes| (flag, yes))?;
    zip_with(pairs.view(), no, |(flag, yes), no| flag.map_or(f64::NAN, |flag| if flag { yes } else { no }))
}

impl Mask {
    /// Where a test of the values holds. No entry is unknown.
    pub fn of(values: ArrayViewD<f64>, test: fn(f64) -> bool) -> Self {
        Self(values.mapv(|x| Some(test(x))))
    }

    /// Which items are among the `wanted` ones. A missing item is unknown.
    pub fn is_in(items: &[Option<String>], wanted: &[Option<String>]) -> Self {
        let wanted = std::collections::HashSet::<&String>::from_iter(wanted.iter().flatten());
        items.iter().map(|item| item.as_ref().map(|item| wanted.contains(item))).collect()
    }

    /// The entries. `None` is unknown.
    pub fn view(&self) -> ArrayViewD<'_, Option<bool>> {
        self.0.view()
    }

    /// True where both are, and false where either is.
    pub fn and(&self, other: &Self) -> Result<Self> {
        let both =
            |a: Option<bool>, b| if a == Some(false) || b == Some(false) { Some(false) } else { a.and(b) };
        zip_with(self.view(), other.view(), both).map(Self)
    }

    /// True where either is, and false where both are.
    pub fn or(&self, other: &Self) -> Result<Self> {
        Ok(self.negated().and(&other.negated())?.negated())
    }

    /// True where this is false, and false where it is true.
    pub fn negated(&self) -> Self {
        Self(self.0.mapv(|flag| flag.map(|flag| !flag)))
    }

    /// How many entries are true.
    pub fn count(&self) -> usize {
        self.0.iter().filter(|&&flag| flag == Some(true)).count()
    }

    /// How many entries are unknown.
    pub fn unknown(&self) -> usize {
        self.0.iter().filter(|flag| flag.is_none()).count()
    }

    /// Whether some entry is true.
    pub fn any(&self) -> bool {
        self.count() > 0
    }

    /// Whether every entry is true.
    pub fn all(&self) -> bool {
        self.count() == self.0.len()
    }

    /// The places of the true entries of a vector's mask.
    pub fn indices(&self) -> Result<Vec<usize>> {
        let shape = shape_name(self.0.shape());
        ensure!(
            self.0.ndim() == 1,
            argument,
            "only the mask of a vector has indices; this is the mask of {shape}"
        );
        Ok(self
            .0
            .iter()
            .enumerate()
            .filter(|(_, flag)| **flag == Some(true))
            .map(|(index, _)| index)
            .collect())
    }

    /// 1 for true, 0 for false, and missing for unknown.
    pub fn numbers(&self) -> ArrayD<f64> {
        self.0.mapv(|flag| flag.map_or(f64::NAN, f64::from))
    }
}

impl<T: Into<Option<bool>>> FromIterator<T> for Mask {
    fn from_iter<I: IntoIterator<Item = T>>(flags: I) -> Self {
        Self(Array1::from_iter(flags.into_iter().map(Into::into)).into_dyn())
    }
}

impl fmt::Display for Mask {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Mask of {}: {} true", shape_name(self.0.shape()), self.count())?;
        match self.unknown() {
            0 => Ok(()),
            unknown => write!(f, " · {unknown} unknown"),
        }
    }
}

//! Items in named groups, which have the same order and colours in every figure.

use std::collections::BTreeMap;

use super::chart::require_series;
use super::colour::{self, Colour, MISSING};
use crate::Result;

/// The groups in the order of their names, and last, in grey, the items that are in none.
pub(super) struct Grouping<'a> {
    named: Vec<(&'a str, Vec<usize>)>,
    others: Vec<usize>,
}

impl<'a> Grouping<'a> {
    /// From each item's group. An empty name, or `n/a`, is none.
    pub fn new(names: &'a [String]) -> Result<Self> {
        let (mut named, mut others) = (BTreeMap::<&str, Vec<usize>>::new(), Vec::new());
        for (item, name) in names.iter().enumerate() {
            match name.as_str() {
                "" | "n/a" => others.push(item),
                name => named.entry(name).or_default().push(item),
            }
        }
        require_series(named.len().max(1))?;
        // Names that are numbers go by value, so that 2 comes before 10.
        let value = |name: &str| name.parse().unwrap_or(f64::INFINITY);
        let mut named = Vec::from_iter(named);
        named.sort_by(|a, b| value(a.0).total_cmp(&value(b.0)));
        Ok(Self { named, others })
    }

    /// Each group's name, colour and items.
    pub fn entries(&self) -> impl Iterator<Item = (&'a str, Colour, &[usize])> {
        let colour = |index| colour::series(index, self.named.len());
        let named = self
            .named
            .iter()
            .enumerate()
            .map(move |(index, (name, items))| (*name, colour(index), &items[..]));
        named.chain((!self.others.is_empty()).then_some(("other", MISSING, &self.others[..])))
    }
}

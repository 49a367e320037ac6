//! Items in named groups, which have the same order and colours in every figure.

use std::collections::BTreeMap;

use super::Colours;
use super::chart::require_series;
use super::colour::{Colour, MISSING};
use crate::Result;

/// The groups in the order of their names, and last, in grey, the items that are in none.
pub(super) struct Grouping<'a> {
    named: Vec<(&'a str, Vec<usize>)>,
    colours: Vec<Colour>,
    others: Vec<usize>,
}

impl<'a> Grouping<'a> {
    /// From each item's group. An empty name, or `n/a`, is none.
    pub fn new(names: &'a [String], colours: &Colours) -> Result<Self> {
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
        let colours = colours.of_series(&Vec::from_iter(named.iter().map(|group| group.0)), None);
        Ok(Self { named, colours, others })
    }

    /// The groups' names, in order.
    pub fn names(&self) -> Vec<&'a str> {
        self.named.iter().map(|group| group.0).collect()
    }

    /// Each group's name, colour and items.
    pub fn entries(&self) -> impl Iterator<Item = (&'a str, Colour, &[usize])> {
        let named =
            self.named.iter().zip(&self.colours).map(|((name, items), &colour)| (*name, colour, &items[..]));
        named.chain((!self.others.is_empty()).then_some(("other", MISSING, &self.others[..])))
    }
}

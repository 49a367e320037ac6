//! A table's columns, held so that finding, adding or replacing one does not visit the others.

use std::collections::BTreeMap;
use std::sync::Arc;

use polars::prelude::{Column, PlSmallStr};

const BLOCK: usize = 64;

/// Columns of distinct names, in blocks that clones share. A change to a clone copies one block.
// Not a polars frame, which caches a hash map of its names, seeded from a static. Each cell of a Rust notebook has its
// own copy of that static, so a later cell would not find them.
#[derive(Debug, Clone, Default)]
pub(super) struct Columns {
    /// All but the last are full.
    blocks: Vec<Arc<Vec<Column>>>,
    /// The place of each name in a full block.
    places: Arc<BTreeMap<PlSmallStr, usize>>,
}

impl Columns {
    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Column> {
        self.blocks.iter().flat_map(|block| block.iter())
    }

    pub fn get(&self, name: &str) -> Option<&Column> {
        self.place(name).map(|place| &self.blocks[place / BLOCK][place % BLOCK])
    }

    /// Puts a column in the place of the one with its name, or else at the end.
    pub fn set(&mut self, column: Column) {
        match self.place(column.name()) {
            Some(place) => Arc::make_mut(&mut self.blocks[place / BLOCK])[place % BLOCK] = column,
            None => self.push(column),
        }
    }

    fn place(&self, name: &str) -> Option<usize> {
        self.places.get(name).copied().or_else(|| {
            let indexed = self.places.len();
            let rest = self.blocks.get(indexed / BLOCK)?;
            Some(indexed + rest.iter().position(|column| column.name() == name)?)
        })
    }

    fn push(&mut self, column: Column) {
        let indexed = self.places.len();
        self.blocks.resize_with(indexed / BLOCK + 1, Arc::default);
        let block = Arc::make_mut(&mut self.blocks[indexed / BLOCK]);
        block.push(column);
        if block.len() == BLOCK {
            Arc::make_mut(&mut self.places)
                .extend(block.iter().map(|column| column.name().clone()).zip(indexed..));
        }
    }
}

/// The names must be distinct.
impl FromIterator<Column> for Columns {
    fn from_iter<I: IntoIterator<Item = Column>>(columns: I) -> Self {
        let mut all = Self::default();
        columns.into_iter().for_each(|column| all.push(column));
        all
    }
}

//! Choosing, ordering and summarising tables.

use std::collections::HashSet;
use std::fmt;

use ndarray::{Array1, Array2, Axis};
use polars::prelude::{DataFrame, GroupsIndicator, SortMultipleOptions};

use super::{Column, Table};
use crate::arrays::{Mask, Statistic};
use crate::error::ensure;
use crate::options::options;
use crate::stats::quantile;
use crate::text::{counted, printable};
use crate::{Progress, Result};

options! {
    /// Options of sorting.
    pub struct SortOptions {
        /// Whether the largest comes first. Missing values come last either way.
        pub descending: bool = false,
    }
}

impl Table {
    /// The rows where the mask is true. A note counts those dropped because it is unknown there.
    pub fn filter(&self, mask: &Mask, progress: &Progress) -> Result<Self> {
        self.take(&self.rows_kept_by(mask, progress)?)
    }

    /// The rows that have a value in each of these columns, or in all columns if none is named.
    pub fn drop_missing(&self, names: &[impl AsRef<str>]) -> Result<Self> {
        let checked = if names.is_empty() { self.clone() } else { self.select(names)? };
        let columns =
            checked.columns().into_iter().map(|name| self.text(name)).collect::<Result<Vec<_>>>()?;
        self.take(&Vec::from_iter(
            (0..self.len()).filter(|&row| columns.iter().all(|column| column[row].is_some())),
        ))
    }

    /// These columns, in this order.
    pub fn select(&self, names: &[impl AsRef<str>]) -> Result<Self> {
        let columns = self.known(names)?.into_iter().map(|name| self.stored(name).cloned());
        Ok(DataFrame::new(self.len(), columns.collect::<Result<_>>()?)?.into())
    }

    /// The table without these columns.
    pub fn without(&self, names: &[impl AsRef<str>]) -> Result<Self> {
        Ok(self.frame().drop_many(self.known(names)?).into())
    }

    /// The table with these columns moved to the front.
    pub fn with_first(&self, names: &[impl AsRef<str>]) -> Result<Self> {
        let names = self.known(names)?;
        let others = self.without(&names)?;
        self.select(&Vec::from_iter(names.iter().copied().chain(others.columns())))
    }

    /// The table with one column under another name.
    pub fn rename(&self, old: &str, new: &str) -> Result<Self> {
        self.known(&[old])?;
        ensure!(old == new || !self.has(new), argument, "there is a column `{new}` already");
        let mut frame = self.frame();
        frame.rename(old, new.into())?;
        Ok(frame.into())
    }

    /// The first `count` rows, or all if there are fewer.
    pub fn head(&self, count: usize) -> Self {
        self.frame().head(Some(count)).into()
    }

    /// The last `count` rows, or all if there are fewer.
    pub fn tail(&self, count: usize) -> Self {
        self.frame().tail(Some(count)).into()
    }

    /// The rows in the order of these columns. Ties keep their order.
    pub fn sort(&self, by: &[impl AsRef<str>], options: &SortOptions) -> Result<Self> {
        let order = SortMultipleOptions::new()
            .with_order_descending(options.descending)
            .with_nulls_last(true)
            .with_maintain_order(true)
            .with_multithreaded(false);
        Ok(self.frame().sort(self.known(by)?, order)?.into())
    }

    /// Splits the rows by their values in these columns. The groups are in the order in which they first
    /// appear, and missing values form a group too.
    pub fn group_by(&self, names: &[impl AsRef<str>]) -> Result<Groups> {
        let names = self.known(names)?;
        let mut members: Vec<Vec<usize>> = Vec::new();
        if !self.is_empty() {
            let groups = self.frame().group_by_stable(names.clone())?.into_groups();
            members.extend(groups.iter().map(|group| match group {
                GroupsIndicator::Idx((_, rows)) => Vec::from_iter(rows.iter().map(|&row| row as usize)),
                GroupsIndicator::Slice([first, count]) => {
                    Vec::from_iter(first as usize..(first + count) as usize)
                }
            }));
            members.sort_by_key(|rows| rows.first().copied());
        }
        let firsts = Vec::from_iter(members.iter().filter_map(|rows| rows.first().copied()));
        Ok(Groups { keys: self.select(&names)?.take(&firsts)?, table: self.clone(), members })
    }

    /// A row for each column: how many values it has and lacks, how many differ, and for numbers their mean,
    /// standard deviation and quartiles.
    pub fn describe(&self) -> Result<Self> {
        let names = self.columns();
        let texts = names.iter().map(|name| self.text(name)).collect::<Result<Vec<_>>>()?;
        let counts = |count: fn(Vec<&String>) -> usize| {
            Vec::from_iter(texts.iter().map(|column| count(column.iter().flatten().collect())))
        };
        let present = counts(|values| values.len());
        let numbers = Vec::from_iter(names.iter().map(|name| self.numbers(name).unwrap_or_default()));
        let summary = |f: &dyn Fn(&Array1<f64>) -> f64| Column::from_iter(numbers.iter().map(f));
        let quartiles = [("min", 0.0), ("q25", 0.25), ("median", 0.5), ("q75", 0.75), ("max", 1.0)];
        let columns = [
            ("column", Column::from_iter(names.iter().copied())),
            ("count", present.clone().into()),
            ("missing", present.iter().map(|count| self.len() - count).collect()),
            ("distinct", counts(|values| HashSet::<_>::from_iter(values).len()).into()),
            ("mean", summary(&|values| Statistic::Mean.of(values.view()))),
            ("sd", summary(&|values| Statistic::Sd.of(values.view()))),
        ];
        Self::new(
            columns
                .into_iter()
                .chain(quartiles.map(|(name, q)| (name, summary(&|values| quantile(values, q))))),
        )
    }

    /// All columns, which must be numeric, as a matrix.
    pub fn to_matrix(&self) -> Result<Array2<f64>> {
        let columns =
            self.columns().into_iter().map(|name| self.numbers(name)).collect::<Result<Vec<_>>>()?;
        Ok(Array2::from_shape_fn((self.len(), columns.len()), |(row, column)| columns[column][row]))
    }

    /// A matrix's columns under these names.
    pub fn from_matrix(matrix: ndarray::ArrayView2<f64>, names: &[impl AsRef<str>]) -> Result<Self> {
        let (given, columns) = (counted(names.len(), "name"), matrix.ncols());
        ensure!(names.len() == columns, argument, "the matrix has {columns} columns, for {given}");
        Self::new(names.iter().zip(matrix.columns()).map(|(name, column)| (name, column.to_vec().into())))
    }

    /// Checks that there is at least one name, and that each is a column's and given once.
    pub(super) fn known<'a>(&self, names: &'a [impl AsRef<str>]) -> Result<Vec<&'a str>> {
        let names = Vec::from_iter(names.iter().map(AsRef::as_ref));
        ensure!(!names.is_empty(), argument, "name at least one column");
        let mut seen = HashSet::new();
        for name in &names {
            self.stored(name)?;
            ensure!(seen.insert(name), argument, "the column `{name}` is named twice");
        }
        Ok(names)
    }
}

/// A table's rows, split into groups.
#[derive(Debug, Clone, PartialEq)]
pub struct Groups {
    table: Table,
    keys: Table,
    members: Vec<Vec<usize>>,
}

impl Groups {
    /// A row for each group, with the values that define it.
    pub fn keys(&self) -> &Table {
        &self.keys
    }

    /// Each group's rows, as indices into the table.
    pub fn members(&self) -> &[Vec<usize>] {
        &self.members
    }

    /// Each group as a table.
    pub fn tables(&self) -> Result<Vec<Table>> {
        self.members.iter().map(|rows| self.table.take(rows)).collect()
    }

    /// The keys, and in `count` each group's number of rows.
    pub fn count(&self) -> Result<Table> {
        extended(&self.keys, "count", self.members.iter().map(Vec::len).collect())
    }

    /// The keys, and a column such as `age_mean` for each column and statistic.
    pub fn aggregate(&self, wanted: &[(impl AsRef<str>, Statistic)]) -> Result<Table> {
        wanted.iter().try_fold(self.keys.clone(), |table, (name, statistic)| {
            let name = name.as_ref();
            extended(&table, &format!("{name}_{statistic}"), self.summarise(name, *statistic)?)
        })
    }

    /// The keys, and one statistic of every other numeric column, under that column's name.
    pub fn each(&self, statistic: Statistic) -> Result<Table> {
        let others = self.table.columns().into_iter().filter(|name| !self.keys.has(name));
        (others.filter(|name| self.table.numbers(name).is_ok())).try_fold(self.keys.clone(), |table, name| {
            extended(&table, name, self.summarise(name, statistic)?)
        })
    }

    fn summarise(&self, name: &str, statistic: Statistic) -> Result<Column> {
        if statistic == Statistic::Count {
            let values = self.table.text(name)?;
            return Ok(self
                .members
                .iter()
                .map(|rows| rows.iter().filter(|&&row| values[row].is_some()).count())
                .collect());
        }
        let values = self.table.numbers(name)?;
        Ok(self.members.iter().map(|rows| statistic.of(values.select(Axis(0), rows).view())).collect())
    }
}

fn extended(table: &Table, name: &str, column: Column) -> Result<Table> {
    ensure!(!table.has(name), argument, "the result would have two columns called `{name}`");
    table.with_column(name, column)
}

impl fmt::Display for Groups {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (groups, rows) = (counted(self.members.len(), "group"), counted(self.table.len(), "row"));
        write!(f, "Groups: {rows} in {groups} by {}", printable(&self.keys.columns().join(", ")))
    }
}

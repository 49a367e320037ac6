//! Joining two tables.

use polars::prelude::{self as pl, DataFrame, DataFrameJoinOps, JoinArgs, JoinType};

use super::table::{Column, Table};
use super::table_rows::require_cells;
use crate::error::ensure;
use crate::options::{choices, options};
use crate::{Note, NoteKind, Progress, Result};

choices! {
    /// Which rows a join keeps.
    pub enum JoinKind {
        /// Those with a partner.
        Inner,
        /// Every row of the first table.
        Left,
    }
}

options! {
    /// Options of [`Table::join`].
    pub struct JoinOptions {
        /// Which rows to keep: "inner", those with a partner, or "left", all of the first table.
        pub how: JoinKind = JoinKind::Inner,
        /// What is added to a name of the second table that the first has too.
        pub suffix: String = "_right".to_owned(),
    }
}

impl Table {
    /// Each row beside every row of `other` with the same values in the columns `on`, in this table's order.
    /// A missing key matches nothing. A note counts the rows without a partner.
    pub fn join(
        &self,
        other: &Self,
        on: &[impl AsRef<str>],
        options: &JoinOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let on = self.known(on)?;
        other.known(&on).map_err(|error| error.about("the second table"))?;
        let (own_keys, their_keys) = (self.keys(&on)?, other.keys(&on)?);
        let keys = own_keys.columns();
        let (how, rows_if_alone, fate) = match options.how {
            JoinKind::Inner => (JoinType::Inner, 0, "were dropped"),
            JoinKind::Left => (JoinType::Left, 1, "have missing values"),
        };

        // Repeated keys multiply the rows, so they are counted before any is made.
        let counts = their_keys.group_by(&keys)?.count()?;
        let partners = joined(&own_keys, &counts, &keys, JoinType::Left)?;
        let partners = partners.column("count")?.i64()?;
        let rows = partners.iter().map(|count| count.unwrap_or(rows_if_alone) as usize).sum();
        require_cells(rows, self.columns().len() + other.columns().len())?;
        if let unmatched @ 1.. = partners.null_count() {
            let text = format!("{unmatched} of {} rows found no partner in the join, and {fate}", self.len());
            progress.tell(Note::new(NoteKind::LeftOut, text));
        }

        let numbered = |keys: &Self, name| keys.with_column(name, Column::from_iter(0..keys.len()));
        let pairs = joined(&numbered(&own_keys, "own")?, &numbered(&their_keys, "their")?, &keys, how)?;
        let pairs = pairs.sort(["own", "their"], Default::default())?;
        let indices = |name| pairs.column(name)?.cast(&pl::IDX_DTYPE)?.idx().cloned();
        let (own_rows, their_rows) = (indices("own")?, indices("their")?);
        let mut columns = self.frame().take(&own_rows)?.into_columns();
        for column in other.without(&on)?.frame().columns() {
            let suffix = if self.has(column.name()) { options.suffix.as_str() } else { "" };
            let name = format!("{}{suffix}", column.name());
            ensure!(
                !self.has(&name),
                argument,
                "both tables have a column `{name}`; choose another `suffix`"
            );
            columns.push(column.take(&their_rows)?.with_name(name.into()));
        }
        Ok(DataFrame::new(rows, columns)?.into())
    }

    /// These columns as text, so that 7 matches 7.0, and named by their places, so that no other name is taken.
    fn keys(&self, names: &[&str]) -> Result<Self> {
        let key = |(place, name): (usize, &&str)| Ok((place.to_string(), Column::Text(self.text(name)?)));
        Self::new(names.iter().enumerate().map(key).collect::<Result<Vec<_>>>()?)
    }
}

fn joined(left: &Table, right: &Table, keys: &[&str], how: JoinType) -> Result<DataFrame> {
    Ok(left.frame().join(&right.frame(), keys, keys, JoinArgs::new(how), None)?)
}

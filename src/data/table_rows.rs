//! Tables row by row.

use std::collections::HashMap;

use super::{Column, Table};
use crate::error::ensure;
use crate::{Error, Progress, Result};

/// The most cells that building or joining tables may make.
pub(super) const MAX_CELLS: usize = 1 << 26;

/// One value of a table.
#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    /// No value.
    Missing,
    /// A real number.
    Number(f64),
    /// A whole number.
    Integer(i64),
    /// True or false.
    Flag(bool),
    /// Text.
    Text(String),
}

/// A row: each column's name and value.
pub type Row = Vec<(String, Cell)>;

impl Cell {
    /// The value as text, with a number in its shortest exact form.
    pub fn into_text(self) -> Option<String> {
        match self {
            Self::Missing => None,
            Self::Number(x) => (!x.is_nan()).then(|| x.to_string()),
            Self::Integer(n) => Some(n.to_string()),
            Self::Flag(flag) => Some(flag.to_string()),
            Self::Text(text) => Some(text),
        }
    }
}

impl Column {
    /// The column of these cells. Whole numbers may stand among real ones; no other kinds mix.
    pub fn from_cells(cells: &[Cell]) -> Result<Self> {
        fn all<T>(cells: &[Cell], get: impl Fn(&Cell) -> Option<T>) -> Option<Vec<Option<T>>> {
            cells
                .iter()
                .map(|cell| if *cell == Cell::Missing { Some(None) } else { get(cell).map(Some) })
                .collect()
        }
        let integers = all(cells, |cell| if let Cell::Integer(n) = *cell { Some(n) } else { None });
        let number = |cell: &Cell| match *cell {
            Cell::Number(x) => Some(x),
            Cell::Integer(n) => Some(n as f64),
            _ => None,
        };
        (integers.filter(|values| values.iter().any(Option::is_some)).map(Self::Integers))
            .or_else(|| Some(all(cells, number)?.into_iter().map(|x| x.unwrap_or(f64::NAN)).collect()))
            .or_else(|| {
                all(cells, |cell| if let Cell::Flag(x) = *cell { Some(x) } else { None }).map(Self::Flags)
            })
            .or_else(|| {
                all(cells, |cell| if let Cell::Text(x) = cell { Some(x.clone()) } else { None })
                    .map(Self::Text)
            })
            .ok_or_else(|| Error::data("a column cannot mix numbers, text and true or false"))
    }

    /// The cells, from the top.
    pub fn into_cells(self) -> Vec<Cell> {
        fn cells<T>(values: impl IntoIterator<Item = Option<T>>, cell: fn(T) -> Cell) -> Vec<Cell> {
            values.into_iter().map(|value| value.map_or(Cell::Missing, cell)).collect()
        }
        match self {
            Self::Numbers(values) => {
                cells(values.into_iter().map(|x| (!x.is_nan()).then_some(x)), Cell::Number)
            }
            Self::Integers(values) => cells(values, Cell::Integer),
            Self::Flags(values) => cells(values, Cell::Flag),
            Self::Text(values) => cells(values, Cell::Text),
        }
    }
}

impl Table {
    /// Builds a table from rows. The columns are in the order in which they first appear, and a row that lacks
    /// one has a missing value there.
    pub fn from_rows(rows: Vec<Row>) -> Result<Self> {
        let (count, mut places) = (rows.len(), HashMap::new());
        let mut columns: Vec<(String, Vec<Cell>)> = Vec::new();
        for (index, row) in rows.into_iter().enumerate() {
            for (name, cell) in row {
                let place = *places.entry(name.clone()).or_insert(columns.len());
                if place == columns.len() {
                    require_cells(count, place + 1)?;
                    columns.push((name, vec![Cell::Missing; count]));
                }
                columns[place].1[index] = cell;
            }
        }
        Self::from_cells(columns)
    }

    /// This table with a column, added or replaced, that holds one value in every row.
    pub fn with_constant(&self, name: &str, value: Cell) -> Result<Self> {
        self.with_column(name, Column::from_cells(&vec![value; self.len()])?)
    }

    /// Every row.
    pub fn rows(&self) -> Result<Vec<Row>> {
        let mut rows = vec![Row::new(); self.len()];
        for name in self.columns() {
            for (row, cell) in rows.iter_mut().zip(self.column(name)?.into_cells()) {
                row.push((name.to_owned(), cell));
            }
        }
        Ok(rows)
    }

    /// The rows for which `keep` is true. Where a missing value leaves it without an answer, the row is dropped,
    /// and a note counts those.
    pub fn filter_rows(&self, keep: impl FnMut(&Row) -> Option<bool>, progress: &Progress) -> Result<Self> {
        self.filter(&self.rows()?.iter().map(keep).collect(), progress)
    }

    /// The tables one below the other. A column that some lack is missing in their rows.
    pub fn concat(tables: &[Self]) -> Result<Self> {
        let mut names = Vec::from_iter(tables.iter().flat_map(Self::columns));
        let mut seen = std::collections::HashSet::new();
        names.retain(|name| seen.insert(*name));
        require_cells(tables.iter().map(Self::len).sum(), names.len())?;
        let column = |name: &str| {
            let mut cells = Vec::new();
            for table in tables {
                match table.has(name) {
                    true => cells.extend(table.column(name)?.into_cells()),
                    false => cells.resize(cells.len() + table.len(), Cell::Missing),
                }
            }
            Ok((name.to_owned(), cells))
        };
        Self::from_cells(names.into_iter().map(column).collect::<Result<_>>()?)
    }

    fn from_cells(columns: Vec<(String, Vec<Cell>)>) -> Result<Self> {
        let typed = |(name, cells): (String, Vec<Cell>)| {
            Column::from_cells(&cells)
                .map_err(|error| error.about(format!("`{name}`")))
                .map(|column| (name, column))
        };
        Self::new(columns.into_iter().map(typed).collect::<Result<Vec<_>>>()?)
    }
}

pub(super) fn require_cells(rows: usize, columns: usize) -> Result<()> {
    ensure!(
        rows.saturating_mul(columns) <= MAX_CELLS,
        limit,
        "a table of {rows} rows and {columns} columns is past the limit of {MAX_CELLS} cells"
    );
    crate::memory::require((rows * columns * size_of::<Cell>()) as u64, "the table")
}

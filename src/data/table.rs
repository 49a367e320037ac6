//! Tables of named columns, on polars.

use ndarray::Array1;
use polars::prelude::{self as pl, DataFrame, DataType, IdxCa, IdxSize, PolarsError};

use super::connectivity::require_indices;
use super::table_columns::Columns;
use crate::error::ensure;
use crate::stats::label_codes;
use crate::{Error, Result};

/// The values of one column. A missing number is NaN.
#[derive(Debug, Clone, PartialEq)]
pub enum Column {
    /// Real numbers.
    Numbers(Vec<f64>),
    /// Whole numbers.
    Integers(Vec<Option<i64>>),
    /// True or false.
    Flags(Vec<Option<bool>>),
    /// Text.
    Text(Vec<Option<String>>),
}

macro_rules! column_from {
    ($($item:ty => $variant:ident($convert:expr)),* $(,)?) => {$(
        impl FromIterator<$item> for Column {
            fn from_iter<I: IntoIterator<Item = $item>>(items: I) -> Self {
                Self::$variant(items.into_iter().map($convert).collect())
            }
        }

        impl From<Vec<$item>> for Column {
            fn from(items: Vec<$item>) -> Self {
                items.into_iter().collect()
            }
        }
    )*};
}

column_from! {
    f64 => Numbers(|x| x),
    i64 => Integers(Some),
    usize => Integers(|x| i64::try_from(x).ok()),
    bool => Flags(Some),
    String => Text(Some),
    Option<String> => Text(|x| x),
}

impl<'a> FromIterator<&'a str> for Column {
    fn from_iter<I: IntoIterator<Item = &'a str>>(items: I) -> Self {
        items.into_iter().map(str::to_owned).collect()
    }
}

impl From<Array1<f64>> for Column {
    fn from(values: Array1<f64>) -> Self {
        Self::Numbers(values.to_vec())
    }
}

impl Column {
    /// Each value as text, with numbers in their shortest exact form.
    pub fn into_text(self) -> Vec<Option<String>> {
        fn spelt<T: ToString>(values: impl IntoIterator<Item = Option<T>>) -> Vec<Option<String>> {
            values.into_iter().map(|value| value.map(|value| value.to_string())).collect()
        }
        match self {
            Self::Numbers(values) => spelt(values.into_iter().map(present)),
            Self::Integers(values) => spelt(values),
            Self::Flags(values) => spelt(values),
            Self::Text(values) => values,
        }
    }

    fn into_polars(self, name: &str) -> pl::Column {
        match self {
            Self::Numbers(values) => {
                pl::Column::new(name.into(), Vec::from_iter(values.into_iter().map(present)))
            }
            Self::Integers(values) => pl::Column::new(name.into(), values),
            Self::Flags(values) => pl::Column::new(name.into(), values),
            Self::Text(values) => pl::Column::new(name.into(), values),
        }
    }
}

fn present(x: f64) -> Option<f64> {
    (!x.is_nan()).then_some(x)
}

/// A table of named columns: participants, regions, results.
#[derive(Debug, Clone, Default)]
pub struct Table {
    columns: Columns,
    rows: usize,
}

impl Table {
    /// Builds a table from columns of equal length and distinct names.
    pub fn new<S: AsRef<str>>(columns: impl IntoIterator<Item = (S, Column)>) -> Result<Self> {
        let mut table = Self::default();
        columns.into_iter().try_for_each(|(name, column)| table.push(name.as_ref(), column))?;
        Ok(table)
    }

    /// Adds a column of a new name.
    pub(crate) fn push(&mut self, name: &str, column: Column) -> Result<()> {
        ensure!(!self.has(name), data, "two columns are called `{name}`");
        self.set(name, column)
    }

    /// The table as a polars frame, which shares its columns.
    pub fn frame(&self) -> DataFrame {
        DataFrame::new(self.rows, self.columns.iter().cloned().collect())
            .expect("the columns have one length and distinct names")
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The names of the columns.
    pub fn columns(&self) -> Vec<&str> {
        self.columns.iter().map(|column| column.name().as_str()).collect()
    }

    /// Whether there is a column of this name.
    pub fn has(&self, name: &str) -> bool {
        self.columns.get(name).is_some()
    }

    /// Whether there is a column of this name that holds whole or real numbers.
    pub(super) fn has_numbers(&self, name: &str) -> bool {
        self.columns.get(name).is_some_and(|column| column.dtype().is_integer() || column.dtype().is_float())
    }

    /// A column as polars holds it. A misspelt name gets a suggestion.
    pub(super) fn stored(&self, name: &str) -> Result<&pl::Column> {
        self.columns.get(name).ok_or_else(|| Error::unknown("column", name, self.columns()))
    }

    /// A column's values. A misspelt name gets a suggestion.
    pub fn column(&self, name: &str) -> Result<Column> {
        let column = self.stored(name)?;
        Ok(match column.dtype() {
            DataType::Boolean => Column::Flags(column.bool()?.iter().collect()),
            whole if whole.is_integer() => {
                Column::Integers(column.cast(&DataType::Int64)?.i64()?.iter().collect())
            }
            real if real.is_float() => {
                column.cast(&DataType::Float64)?.f64()?.iter().map(|x| x.unwrap_or(f64::NAN)).collect()
            }
            _ => column.cast(&DataType::String)?.str()?.iter().map(|text| text.map(str::to_owned)).collect(),
        })
    }

    /// A numeric column, with NaN where a value is missing.
    pub fn numbers(&self, name: &str) -> Result<Array1<f64>> {
        match self.column(name)? {
            Column::Numbers(values) => Ok(values.into()),
            Column::Integers(values) => Ok(values.iter().map(|x| x.map_or(f64::NAN, |x| x as f64)).collect()),
            Column::Flags(values) => Ok(values.iter().map(|x| x.map_or(f64::NAN, f64::from)).collect()),
            Column::Text(_) => Err(Error::data(format!("the column `{name}` holds text, not numbers"))),
        }
    }

    /// Any column as text.
    pub fn text(&self, name: &str) -> Result<Vec<Option<String>>> {
        Ok(self.column(name)?.into_text())
    }

    /// Numbers a column's distinct values from 0. Missing values share a number.
    pub fn codes(&self, name: &str) -> Result<Vec<usize>> {
        Ok(label_codes(self.text(name)?))
    }

    /// This table with a column added, or replaced.
    pub fn with_column(&self, name: &str, column: impl Into<Column>) -> Result<Self> {
        let mut table = self.clone();
        table.set(name, column.into()).map(|()| table)
    }

    fn set(&mut self, name: &str, column: Column) -> Result<()> {
        let column = column.into_polars(name);
        let (found, rows) = (column.len(), self.len());
        ensure!(
            self.columns.is_empty() || found == rows,
            data,
            "`{name}` has {found} values; the table has {rows} rows"
        );
        self.rows = found;
        self.columns.set(column);
        Ok(())
    }

    /// The rows at `indices`, in that order.
    pub fn take(&self, indices: &[usize]) -> Result<Self> {
        require_indices(indices, self.len(), "row")?;
        let indices = IdxCa::from_vec("".into(), indices.iter().map(|&index| index as IdxSize).collect());
        let columns = self.columns.iter().map(|column| column.take(&indices));
        Ok(DataFrame::new(indices.len(), columns.collect::<Result<_, _>>()?)?.into())
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        self.frame().equals_missing(&other.frame())
    }
}

impl From<DataFrame> for Table {
    fn from(frame: DataFrame) -> Self {
        Self { rows: frame.height(), columns: frame.into_columns().into_iter().collect() }
    }
}

impl From<PolarsError> for Error {
    fn from(cause: PolarsError) -> Self {
        Self::data(cause.to_string())
    }
}

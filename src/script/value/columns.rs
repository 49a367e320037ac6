//! Script values as the cells, columns and rows of tables.

use ndarray::Array1;
use rhai::Dynamic;

use super::convert::{Entries, Fit, FromScript, IntoScript, convert};
use super::object::Object;
use crate::Result;
use crate::arrays::{Mask, Selection};
use crate::data::{Cell, Column, Table};
use crate::error::ensure;

impl FromScript for Cell {
    fn type_name() -> String {
        "number, string or bool".to_owned()
    }

    fn fit(value: &Dynamic) -> Option<Fit> {
        let is_plain = value.is_unit() || value.is_bool() || f64::fit(value).or(String::fit(value)).is_some();
        is_plain.then_some(Fit::Exact)
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        Ok((value.as_unit().map(|()| Self::Missing))
            .or_else(|_| value.as_int().map(Self::Integer))
            .or_else(|_| value.as_float().map(|x| if x.is_nan() { Self::Missing } else { Self::Number(x) }))
            .or_else(|_| value.as_bool().map(Self::Flag))
            .unwrap_or_else(|_| Self::Text(value.to_string())))
    }
}

impl IntoScript for Cell {
    fn type_name() -> String {
        <Self as FromScript>::type_name()
    }

    fn into_script(self) -> Result<Dynamic> {
        Ok(match self {
            Self::Missing => Dynamic::UNIT,
            Self::Number(x) => x.into(),
            Self::Integer(n) => n.into(),
            Self::Flag(flag) => flag.into(),
            Self::Text(text) => text.into(),
        })
    }
}

impl FromScript for Column {
    fn type_name() -> String {
        "column".to_owned()
    }

    fn fit(value: &Dynamic) -> Option<Fit> {
        Vec::<Cell>::fit(value).or_else(|| Mask::fit(value))
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        if let Some(vector) = Object::get::<Array1<f64>>(value) {
            Ok(vector.to_vec().into())
        } else if let Some(mask) = Object::get::<Mask>(value) {
            ensure!(mask.view().ndim() == 1, argument, "only the mask of a vector can be a column");
            Ok(Self::Flags(mask.view().iter().copied().collect()))
        } else {
            Self::from_cells(&convert::<Vec<Cell>>(value)?)
        }
    }
}

/// Numbers become a vector, true and false a mask, and text an array.
impl IntoScript for Column {
    fn type_name() -> String {
        "column".to_owned()
    }

    fn into_script(self) -> Result<Dynamic> {
        match self {
            Self::Numbers(values) => Array1::from(values).into_script(),
            Self::Integers(values) => {
                Array1::from_iter(values.iter().map(|n| n.map_or(f64::NAN, |n| n as f64))).into_script()
            }
            Self::Flags(values) => Mask::from_iter(values).into_script(),
            Self::Text(values) => values.into_script(),
        }
    }
}

/// Each row as a map, with `()` for a missing value.
pub(crate) fn rows(table: &Table) -> Result<Vec<Entries<Cell>>> {
    Ok(table.rows()?.into_iter().map(Entries).collect())
}

/// The selected cells of a column.
pub(crate) fn picked(cells: &[Cell], selection: &Selection) -> Result<Vec<Cell>> {
    Ok(selection.positions(cells.len())?.into_iter().map(|place| cells[place].clone()).collect())
}

/// One name or several. Numbers are spelt out, and a missing name is `n/a`.
#[derive(Default)]
pub(crate) struct Names(pub Vec<String>);

impl FromScript for Names {
    fn type_name() -> String {
        "name or names".to_owned()
    }

    fn fit(value: &Dynamic) -> Option<Fit> {
        String::fit(value).or_else(|| Column::fit(value))
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        let texts = match (String::fit(value), Vec::<Cell>::fit(value)) {
            (Some(_), _) => vec![Some(value.to_string())],
            (_, Some(_)) => convert::<Vec<Cell>>(value)?.into_iter().map(Cell::into_text).collect(),
            _ => convert::<Column>(value)?.into_text(),
        };
        Ok(Self(texts.into_iter().map(|text| text.unwrap_or_else(|| "n/a".to_owned())).collect()))
    }
}

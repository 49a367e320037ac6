//! Script values as the cells, columns and series of tables and charts.

use std::any::TypeId;

use ndarray::{Array1, Array2};
use rhai::{Dynamic, Engine, ImmutableString};

use super::convert::{Entries, Fit, FromScript, IntoScript, convert};
use super::dispatch::raise;
use super::value::Object;
use crate::Result;
use crate::arrays::{Mask, Selection};
use crate::data::{Cell, Column};
use crate::error::ensure;
use crate::plot::Estimates;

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

/// Makes `t.sex == "F"` a mask. Rhai would say that an array is not a string, and so `false`.
pub(super) fn compare_text_by_item(engine: &mut Engine) {
    let (array, text) = (TypeId::of::<rhai::Array>(), TypeId::of::<ImmutableString>());
    for (operator, types) in
        [("==", [array, text]), ("==", [text, array]), ("!=", [array, text]), ("!=", [text, array])]
    {
        let side = usize::from(types[0] == text);
        engine.register_raw_fn(operator, types, move |_, operands| {
            let items = convert::<Vec<Option<String>>>(operands[side]).map_err(raise)?;
            let equal = Mask::is_in(&items, &[Some(operands[1 - side].to_string())]);
            if operator == "==" { equal } else { equal.negated() }.into_script().map_err(raise)
        });
    }
}

/// The selected cells of a column.
pub(super) fn picked(cells: &[Cell], selection: &Selection) -> Result<Vec<Cell>> {
    Ok(selection.positions(cells.len())?.into_iter().map(|place| cells[place].clone()).collect())
}

/// One name or several. Numbers are spelt out, and a missing name is `n/a`.
#[derive(Default)]
pub(super) struct Names(pub Vec<String>);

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

/// The series of a chart: a vector, an array of vectors, a matrix's columns, or a map from names to vectors.
pub(super) struct Samples(pub Vec<(String, Array1<f64>)>);

impl FromScript for Samples {
    fn type_name() -> String {
        "series".to_owned()
    }

    fn fit(value: &Dynamic) -> Option<Fit> {
        Array1::<f64>::fit(value)
            .or_else(|| Array2::<f64>::fit(value))
            .or(value.is_map().then_some(Fit::Exact))
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        let vectors: Vec<Array1<f64>> = if value.is_map() {
            return Ok(Self(convert::<Entries<Array1<f64>>>(value)?.0));
        } else if Array1::<f64>::fit(value).is_some() {
            return Ok(Self(vec![(String::new(), convert(value)?)]));
        } else if value.is_array() {
            convert(value)?
        } else {
            convert::<Array2<f64>>(value)?.columns().into_iter().map(|column| column.to_owned()).collect()
        };
        Ok(Self(vectors.into_iter().enumerate().map(|(index, vector)| (index.to_string(), vector)).collect()))
    }
}

impl Samples {
    /// The series under other names, if any are given.
    pub fn named(self, names: Option<Names>) -> Result<Self> {
        let Some(Names(names)) = names else { return Ok(self) };
        ensure!(
            names.len() == self.0.len(),
            argument,
            "`names` has {}, for {} series",
            names.len(),
            self.0.len()
        );
        Ok(Self(names.into_iter().zip(self.0).map(|(name, (_, values))| (name, values)).collect()))
    }

    /// The series with their intervals, which are given in the same form.
    pub fn estimates(self, error: Option<Self>, interval: Option<[Self; 2]>) -> Result<Vec<Estimates>> {
        ensure!(
            error.is_none() || interval.is_none(),
            argument,
            "give `error`, or `low` and `high`, not both"
        );
        for given in error.iter().chain(interval.iter().flatten()) {
            ensure!(
                given.0.len() == self.0.len(),
                argument,
                "there are intervals for {} of {} series",
                given.0.len(),
                self.0.len()
            );
        }
        let estimate = |(index, (name, values)): (usize, (String, Array1<f64>))| {
            let plain = Estimates::new(name, &values);
            match (&error, &interval) {
                (Some(error), _) => plain.with_error(&error.0[index].1),
                (_, Some([low, high])) => plain.with_interval(&low.0[index].1, &high.0[index].1),
                _ => plain,
            }
        };
        Ok(self.0.into_iter().enumerate().map(estimate).collect())
    }
}

//! What is accepted in place of a vector, a matrix, a mask or a connectome.

use ndarray::{Array1, Array2};
use rhai::Dynamic;

use super::any_value::Value;
use super::convert::{Fit, FromScript, convert};
use super::object::{Coercion, Object};
use crate::arrays::Mask;
use crate::data::{Fc, FcScale, MAX_REGIONS, Sc, TimeSeries};
use crate::error::ensure;
use crate::{Error, Result};

/// An array of numbers, or a range. `()` in an array is a missing value.
pub(crate) const TO_VECTOR: Coercion<Array1<f64>> = Coercion {
    accepts: |value| Vec::<Option<f64>>::fit(value).is_some(),
    convert: |value| Ok(convert::<Vec<Option<f64>>>(value)?.iter().map(|x| x.unwrap_or(f64::NAN)).collect()),
};

/// An array of rows, an SC, an FC or a time series.
pub(crate) const TO_MATRIX: Coercion<Array2<f64>> = Coercion {
    accepts: |value| {
        is_rows(value)
            || Object::get::<Sc>(value).is_some()
            || Object::get::<Fc>(value).is_some()
            || Object::get::<TimeSeries>(value).is_some()
    },
    convert: |value| {
        (Object::get::<Sc>(value).map(|sc| sc.dense().into_owned()))
            .or_else(|| Object::get::<Fc>(value).map(|fc| fc.dense().into_owned()))
            .or_else(|| Object::get::<TimeSeries>(value).map(|series| series.matrix().to_owned()))
            .map_or_else(|| from_rows(value), Ok)
    },
};

/// A matrix. An FC is not taken for an SC.
pub(crate) const TO_SC: Coercion<Sc> =
    Coercion { accepts: is_matrix, convert: |value| Sc::new(convert(value)?) };

/// A matrix, read as Fisher z if a value off the diagonal passes ±1, and else as r.
pub(crate) const TO_FC: Coercion<Fc> = Coercion {
    accepts: is_matrix,
    convert: |value| {
        let matrix: Array2<f64> = convert(value)?;
        let passes_one = matrix.indexed_iter().any(|((i, j), x)| i != j && x.abs() > 1.0 + 1e-6);
        Fc::new(matrix, if passes_one { FcScale::Z } else { FcScale::R })
    },
};

/// A matrix of volumes × regions.
pub(crate) const TO_TIME_SERIES: Coercion<TimeSeries> =
    Coercion { accepts: is_matrix, convert: |value| TimeSeries::new(convert(value)?, None) };

/// An array of true and false. `()` in it is unknown.
pub(crate) const TO_MASK: Coercion<Mask> = Coercion {
    accepts: |value| value.is_array() && Vec::<Option<bool>>::fit(value).is_some(),
    convert: |value| Ok(convert::<Vec<Option<bool>>>(value)?.into_iter().collect()),
};

impl Value {
    /// An FC as it is, or a matrix as an FC on `scale`.
    pub(crate) fn into_fc(self, scale: FcScale) -> Result<Fc> {
        match Object::get::<Fc>(&self.0) {
            Some(fc) => Ok(Fc::clone(&fc)),
            None => Fc::new(self.get::<Array2<f64>>()?, scale),
        }
    }
}

/// A matrix, with its scale if it was given as an FC.
pub(crate) struct ScaledMatrix {
    pub matrix: Array2<f64>,
    pub scale: Option<FcScale>,
}

impl FromScript for ScaledMatrix {
    fn type_name() -> String {
        <Array2<f64> as FromScript>::type_name()
    }

    fn fit(value: &Dynamic) -> Option<Fit> {
        Array2::<f64>::fit(value)
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        Ok(Self { matrix: convert(value)?, scale: Object::get::<Fc>(value).map(|fc| fc.scale()) })
    }
}

fn is_matrix(value: &Dynamic) -> bool {
    Object::get::<Array2<f64>>(value).is_some() || is_rows(value)
}

fn is_rows(value: &Dynamic) -> bool {
    value.as_array_ref().is_ok_and(|rows| !rows.is_empty()) && Vec::<Array1<f64>>::fit(value).is_some()
}

fn from_rows(value: &Dynamic) -> Result<Array2<f64>> {
    let rows = value.as_array_ref().map_err(Error::argument)?;
    let (mut values, mut width) = (Vec::new(), None);
    for (index, row) in rows.iter().enumerate() {
        let row: Array1<f64> = convert(row)?;
        let (found, first) = (row.len(), *width.get_or_insert(row.len()));
        ensure!(found == first, argument, "row {index} has {found} values, and row 0 has {first}");
        let most = 4 * MAX_REGIONS * MAX_REGIONS;
        ensure!(
            rows.len().saturating_mul(first) <= most,
            limit,
            "the matrix would have more than {most} values"
        );
        values.extend(row);
    }
    Array2::from_shape_vec((rows.len(), width.unwrap_or(0)), values)
        .map_err(|cause| Error::argument(cause.to_string()))
}

//! The arguments of array operations, which take numbers, vectors and matrices alike.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use ndarray::{Array1, Array2, ArrayD, ArrayView1, ArrayViewD, Ix1, Ix2, arr0};
use rhai::Dynamic;

use super::convert::{Fit, FromScript, IntoScript, convert};
use super::object::Object;
use crate::arrays::{self, Mask, Per, Selection};
use crate::data::{Fc, Sc};
use crate::linalg::upper_triangle;
use crate::{Error, Result};

/// A number, a vector or a matrix, or what converts to one. A mask counts as ones and zeros.
pub(crate) enum Numbers {
    Vector(Arc<Array1<f64>>),
    Matrix(Arc<Array2<f64>>),
    /// A connectome's square lasts only as long as the argument.
    Sc(Sc, OnceLock<Array2<f64>>),
    Fc(Fc, OnceLock<Array2<f64>>),
    Other(ArrayD<f64>),
}

impl Numbers {
    pub fn view(&self) -> ArrayViewD<'_, f64> {
        match self {
            Self::Vector(vector) => vector.view().into_dyn(),
            Self::Matrix(matrix) => matrix.view().into_dyn(),
            Self::Sc(sc, square) => square.get_or_init(|| sc.triangle().square()).view().into_dyn(),
            Self::Fc(fc, square) => square.get_or_init(|| fc.triangle().square()).view().into_dyn(),
            Self::Other(values) => values.view(),
        }
    }

    pub fn map(&self, f: fn(f64) -> f64) -> ArrayD<f64> {
        self.view().mapv(f)
    }

    /// The values as a sample. Of a connectome, that is each edge once.
    pub fn sample(&self) -> Array1<f64> {
        match self {
            Self::Sc(sc, _) => sc.edges(),
            Self::Fc(fc, _) => fc.edges(),
            _ => self.view().flatten().into_owned(),
        }
    }

    /// Two samples side by side. If either is a connectome, they are the edges of both.
    pub fn paired(&self, other: &Self) -> Result<[Array1<f64>; 2]> {
        let entries = arrays::paired(self.view(), other.view())?;
        let edges = |values: &Self| values.view().into_dimensionality().map(upper_triangle);
        match (self.is_connectome() || other.is_connectome()).then(|| (edges(self), edges(other))) {
            Some((Ok(a), Ok(b))) => Ok([a, b]),
            _ => Ok(entries),
        }
    }

    /// A summary of all values, or of each row or column. A connectome's diagonal is no part of it.
    pub fn reduce(&self, per: Option<Per>, summary: impl Fn(ArrayView1<f64>) -> f64) -> Result<ArrayD<f64>> {
        match (self.view().into_dimensionality::<Ix2>(), per) {
            (Ok(matrix), Some(_)) if self.is_connectome() => {
                let matrix = arrays::with_diagonal(matrix.to_owned(), arr0(f64::NAN).into_dyn().view())?;
                arrays::reduce(matrix.view().into_dyn(), per, summary)
            }
            (_, None) => arrays::reduce(self.sample().view().into_dyn(), None, summary),
            _ => arrays::reduce(self.view(), per, summary),
        }
    }

    /// A copy in which the selected part is `new`.
    pub fn assigned(&self, selection: &Selection, new: &Self) -> Result<ArrayD<f64>> {
        if !matches!(self, Self::Vector(_) | Self::Matrix(_)) {
            return Err(Error::argument("only a vector or a matrix can be changed in place").with_help(
                "change a copy, `let m = x.matrix;`, and make it a connectome again with `sc(m)` or `fc(m)`",
            ));
        }
        let mut values = self.view().to_owned();
        arrays::assign(values.view_mut(), selection, new.view())?;
        Ok(values)
    }

    fn is_connectome(&self) -> bool {
        matches!(self, Self::Sc(..) | Self::Fc(..))
    }
}

impl FromScript for Numbers {
    fn type_name() -> String {
        "number, Vector or Matrix".to_owned()
    }

    fn fit(value: &Dynamic) -> Option<Fit> {
        (Array1::<f64>::fit(value).or_else(|| Array2::<f64>::fit(value)))
            .or_else(|| f64::fit(value).or_else(|| Mask::fit(value)).and(Some(Fit::Converted)))
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        Ok(if let Some(sc) = Object::get::<Sc>(value) {
            Self::Sc(Sc::clone(&sc), OnceLock::new())
        } else if let Some(fc) = Object::get::<Fc>(value) {
            Self::Fc(Fc::clone(&fc), OnceLock::new())
        } else if f64::fit(value).is_some() {
            Self::Other(arr0(convert(value)?).into_dyn())
        } else if Array1::<f64>::fit(value).is_some() {
            Self::Vector(convert(value)?)
        } else if Array2::<f64>::fit(value).is_some() {
            Self::Matrix(convert(value)?)
        } else {
            Self::Other(convert::<Arc<Mask>>(value)?.numbers())
        })
    }
}

impl IntoScript for ArrayD<f64> {
    fn type_name() -> String {
        Numbers::type_name()
    }

    fn into_script(self) -> Result<Dynamic> {
        let misshapen = |cause: ndarray::ShapeError| Error::argument(cause.to_string());
        match self.ndim() {
            0 => self.first().copied().into_script(),
            1 => self.into_dimensionality::<Ix1>().map_err(misshapen).into_script(),
            _ => self.into_dimensionality::<Ix2>().map_err(misshapen).into_script(),
        }
    }
}

impl FromScript for Selection {
    fn type_name() -> String {
        "index, range, indices or Mask".to_owned()
    }

    fn fit(value: &Dynamic) -> Option<Fit> {
        i64::fit(value).or_else(|| Vec::<i64>::fit(value)).or_else(|| Mask::fit(value))
    }

    fn from_script(value: &Dynamic) -> Result<Self> {
        if let Some(range) = value.read_lock::<Range<i64>>() {
            // Rhai ends `a..` at the largest integer.
            Ok(Self::Range(range.start, Some(range.end).filter(|&end| end < i64::MAX)))
        } else if i64::fit(value).is_some() {
            convert(value).map(Self::One)
        } else if Vec::<i64>::fit(value).is_some() {
            convert(value).map(Self::Indices)
        } else {
            convert(value).map(Self::Mask)
        }
    }
}

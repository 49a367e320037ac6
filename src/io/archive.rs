//! The container of everything that users store: named arrays and named JSON values.

use std::collections::BTreeMap;

use ndarray::{Array, ArrayD, ArrayView, Dimension};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::{Error, Result};

/// Named arrays and values, stored as an `.npz` that NumPy opens.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Archive {
    values: Map<String, Value>,
    arrays: BTreeMap<String, ArrayD<f64>>,
}

impl Archive {
    /// Adds a small value, kept as JSON. Numbers that may be missing belong in an array.
    pub fn put(&mut self, name: &str, value: impl Serialize) -> Result<()> {
        let value =
            serde_json::to_value(value).map_err(|cause| Error::format(cause.to_string()).about(name))?;
        self.values.insert(name.to_owned(), value);
        Ok(())
    }

    /// Adds an array.
    pub fn put_array<D: Dimension>(&mut self, name: &str, array: ArrayView<f64, D>) {
        self.arrays.insert(name.to_owned(), array.as_standard_layout().into_owned().into_dyn());
    }

    /// The value called `name`.
    pub fn get<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        let value = self.values.get(name).ok_or_else(|| lacks(name))?;
        T::deserialize(value)
            .map_err(|cause| Error::format(format!("the stored `{name}` is damaged: {cause}")))
    }

    /// The array called `name`, which must have the number of axes asked for.
    pub fn array<D: Dimension>(&self, name: &str) -> Result<Array<f64, D>> {
        let array = self.arrays.get(name).ok_or_else(|| lacks(name))?;
        array.clone().into_dimensionality().map_err(|_| misshapen(name, array.shape()))
    }

    /// The array called `name`, which must have this shape.
    pub fn array_of_shape<D: Dimension>(&self, name: &str, shape: D) -> Result<Array<f64, D>> {
        let array = self.array::<D>(name)?;
        if array.raw_dim() == shape { Ok(array) } else { Err(misshapen(name, array.shape())) }
    }

    /// Whether there is a value or an array called `name`.
    pub fn has(&self, name: &str) -> bool {
        self.values.contains_key(name) || self.arrays.contains_key(name)
    }
}

fn lacks(name: &str) -> Error {
    Error::format(format!("the file lacks its member `{name}`"))
}

fn misshapen(name: &str, shape: &[usize]) -> Error {
    Error::format(format!("the stored `{name}` has the wrong shape, {shape:?}"))
}

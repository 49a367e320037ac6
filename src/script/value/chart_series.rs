//! Script values as the series of a chart.

use ndarray::{Array1, Array2};
use rhai::Dynamic;

use super::columns::Names;
use super::convert::{Entries, Fit, FromScript, convert};
use crate::Result;
use crate::error::ensure;
use crate::plot::Estimates;

/// The series of a chart: a vector, an array of vectors, a matrix's columns, or a map from names to vectors.
pub(crate) struct Samples(pub Vec<(String, Array1<f64>)>);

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

//! A model that was trained elsewhere, of which we have only the predictions.

use std::convert::Infallible;
use std::path::{Path, PathBuf};

use ndarray::Array2;
use serde::Serialize;

use super::{Mapping, Model};
use crate::data::{Cohort, Sc};
use crate::io::{Archive, CohortOptions};
use crate::{Error, Progress, Result};

/// Predictions that were made elsewhere. See [`precomputed`].
#[derive(Debug, Clone, Serialize)]
pub struct Precomputed {
    path: PathBuf,
    #[serde(skip)]
    reading: CohortOptions,
}

/// The held-out predictions in a folder of FCs, or in a folder of such folders named by split.
/// [`evaluate`](crate::analysis::evaluate) pairs them with its subjects by ID, and scores them like any model's.
pub fn precomputed(path: impl AsRef<Path>) -> Precomputed {
    Precomputed { path: path.as_ref().to_owned(), reading: CohortOptions::default() }
}

impl Precomputed {
    /// Its [name](Model::name).
    pub(crate) const NAME: &str = "precomputed";

    /// These predictions, to be read with options such as `asymmetry` or `scale`.
    pub fn read_with(self, reading: CohortOptions) -> Self {
        Self { reading, ..self }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn reading(&self) -> &CohortOptions {
        &self.reading
    }

    /// The refusal of whatever needs to fit a model.
    pub(crate) fn cannot_be_fitted() -> Error {
        Error::argument("precomputed predictions cannot be fitted again")
            .with_help("`evaluate` scores them; anything that trains needs the model itself")
    }
}

impl Model for Precomputed {
    type Fit = Infallible;

    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn description(&self) -> String {
        "predictions made elsewhere, whose training Connectolab could not see".into()
    }

    fn check(&self) -> Result<()> {
        self.path.metadata().map(drop).map_err(|cause| Error::io("read", &self.path, cause))
    }

    fn train(&self, _: &Cohort, _: &Progress) -> Result<Infallible> {
        Err(Self::cannot_be_fitted())
    }
}

/// The fit of a model that cannot be fitted.
impl Mapping for Infallible {
    fn apply(&self, _: &Sc) -> Result<Array2<f64>> {
        match *self {}
    }

    fn store(&self, _: &mut Archive) -> Result<&'static str> {
        match *self {}
    }
}

//! A model made of two functions.

use std::fmt;
use std::sync::Arc;

use ndarray::Array2;
use serde::Serialize;

use super::{Blinding, Mapping, Model};
use crate::data::{Cohort, Sc};
use crate::error::ensure;
use crate::io::Archive;
use crate::{Error, Progress, Result};

type Predictor = dyn Fn(&Sc) -> Result<Array2<f64>> + Send + Sync;
type Learner = dyn Fn(&Cohort) -> Result<Arc<Predictor>> + Send + Sync;
type Blinder = dyn Fn(&Blinding<'_>) -> Option<Custom> + Send + Sync;

/// A model of the user's own. See [`custom`].
#[derive(Clone, Serialize)]
pub struct Custom {
    name: String,
    #[serde(skip)]
    learner: Arc<Learner>,
    #[serde(skip)]
    blinder: Option<Arc<Blinder>>,
}

impl Custom {
    /// This model with a way to rebuild it without the held-out FC that its functions captured. Scripts have one.
    pub(crate) fn with_blinder(
        self,
        blinder: impl Fn(&Blinding<'_>) -> Option<Self> + Send + Sync + 'static,
    ) -> Self {
        Self { blinder: Some(Arc::new(blinder)), ..self }
    }

    /// This model without the held-out FC that its functions captured, if they are known to have captured any.
    pub(crate) fn blinded(&self, blinding: &Blinding<'_>) -> Option<Self> {
        self.blinder.as_ref()?(blinding)
    }
}

/// A model from `fit`, which learns any value from the training cohort, and `predict`, which turns that value
/// and an SC into a matrix. It is evaluated like any other, and cannot be saved.
pub fn custom<Learned: Send + Sync + 'static>(
    name: &str,
    fit: impl Fn(&Cohort) -> Result<Learned> + Send + Sync + 'static,
    predict: impl Fn(&Learned, &Sc) -> Result<Array2<f64>> + Send + Sync + 'static,
) -> Custom {
    let predict = Arc::new(predict);
    let learner = move |training: &Cohort| -> Result<Arc<Predictor>> {
        let (learned, predict) = (fit(training)?, Arc::clone(&predict));
        Ok(Arc::new(move |sc: &Sc| predict(&learned, sc)))
    };
    Custom { name: name.to_owned(), learner: Arc::new(learner), blinder: None }
}

/// A fitted [`Custom`].
#[derive(Clone)]
pub struct CustomFit {
    name: String,
    predictor: Arc<Predictor>,
}

impl Model for Custom {
    type Fit = CustomFit;

    fn name(&self) -> String {
        self.name.clone()
    }

    fn description(&self) -> String {
        "a model written by the user".into()
    }

    fn check(&self) -> Result<()> {
        ensure!(!self.name.trim().is_empty(), argument, "a custom model needs a name");
        ensure!(self.name != "group_mean", argument, "the name `group_mean` belongs to the baseline");
        Ok(())
    }

    fn train(&self, training: &Cohort, _: &Progress) -> Result<CustomFit> {
        Ok(CustomFit { name: self.name.clone(), predictor: (self.learner)(training)? })
    }
}

impl Mapping for CustomFit {
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>> {
        (self.predictor)(sc)
    }

    fn store(&self, _: &mut Archive) -> Result<&'static str> {
        Err(Error::argument(format!("`{}` is a custom model, and its functions cannot be saved", self.name))
            .with_help("keep the script that defines it and fit it again, or save its predictions"))
    }
}

impl fmt::Debug for Custom {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Custom").field("name", &self.name).finish_non_exhaustive()
    }
}

impl fmt::Debug for CustomFit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CustomFit").field("name", &self.name).finish_non_exhaustive()
    }
}

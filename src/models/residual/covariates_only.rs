//! The rung of the ladder between the mean and the models: the residual model without SC.

use serde::Serialize;

use super::fit::{ResidualFit, hyperparameter_names};
use super::training::Rung;
use crate::data::Cohort;
use crate::models::Model;
use crate::text::listed;
use crate::{Progress, Result};

/// Predicts how a person's FC deviates from the training mean, from their covariates alone.
#[derive(Debug, Clone, Serialize)]
pub(crate) struct CovariatesOnly {
    pub covariates: Vec<String>,
}

impl CovariatesOnly {
    pub const NAME: &str = "covariates_only";
}

impl Model for CovariatesOnly {
    type Fit = ResidualFit;

    fn name(&self) -> String {
        Self::NAME.into()
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        format!(
            "the training subjects' mean FC plus a kernel ridge regression of the deviation from it on {}, with no SC \
             (a Gaussian kernel on each number and an indicator kernel on each category, whose shares and penalty \
             were chosen by leave-one-out)",
            listed(&self.covariates)
        )
    }

    fn hyperparameters(&self) -> Vec<String> {
        hyperparameter_names(true, &self.covariates)
    }

    fn memory(&self, subjects: usize, regions: usize) -> u64 {
        (8 * regions * regions * (32 * self.covariates.len() + subjects.min(64))) as u64
    }

    fn train(&self, training: &Cohort, progress: &Progress) -> Result<ResidualFit> {
        Rung { name: Self::NAME, sc: None, covariates: &self.covariates, penalty: None }
            .fit(training, progress)
    }
}

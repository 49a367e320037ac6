//! Whether a fit and new data have the same regions.

use super::{Fitted, Mapping};
use crate::data::{Alignment, Atlas, Cohort, Column, Table};
use crate::{Error, Progress, Result};

impl<M: Mapping + ?Sized> Fitted<M> {
    /// The regions of the fit, as an atlas that has only their names.
    pub fn atlas(&self) -> Result<Atlas> {
        Atlas::new(Table::new([("name", Column::from(self.provenance().regions.clone()))])?)
    }

    /// The cohort with its regions in the fit's order, by name. Other regions than the fit's are refused.
    pub fn in_own_order(&self, cohort: &Cohort, progress: &Progress) -> Result<Cohort> {
        cohort.aligned_to(&self.atlas()?, "the model", progress)
    }

    /// Checks that `atlas` has the regions of the fit, by name and in order where both sides have names.
    pub fn check_regions(&self, atlas: &Atlas) -> Result<()> {
        atlas.require_fitted_order(&self.atlas()?)
    }
}

impl Atlas {
    /// Checks that these are the regions of a fit, in its order.
    pub(crate) fn require_fitted_order(&self, fitted: &Self) -> Result<()> {
        match self.align_to(fitted, "the model") {
            Ok(Alignment::Same | Alignment::ByPosition) => Ok(()),
            Ok(Alignment::Reordered(_)) => Err(Error::data("the regions are not in the model's order")
                .with_help(
                    "the names are the same, in another order: use `atlas.select_regions(fit.region_names)`",
                )),
            Err(error) => Err(error.with_help("a model applies only to the atlas that it was fitted on")),
        }
    }
}

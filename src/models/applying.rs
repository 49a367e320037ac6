//! Applying a fit to people whom it has not seen.

use super::{Fitted, Mapping};
use crate::data::{Atlas, Cohort, Scan};
use crate::error::ensure;
use crate::{Error, Progress, Result};

impl<M: Mapping + ?Sized> Fitted<M> {
    /// The cohort with a predicted FC for every scan, in place of any measured one and its time series.
    pub fn predict_cohort(&self, cohort: &Cohort, progress: &Progress) -> Result<Cohort> {
        self.check_regions(cohort.atlas())?;
        let task = progress.task("Predicting", cohort.len());
        let scans = cohort.scans().iter().map(|scan| {
            task.step()?;
            let fc = self.predict(scan.sc()?).map_err(|error| error.about(scan.label()))?;
            Ok(Scan { fc: Some(fc), timeseries: None, ..scan.clone() })
        });
        let predicted = Cohort::new(scans.collect::<Result<_>>()?, cohort.atlas().clone())?;
        let predicted = predicted.with_participants(cohort.participants())?;
        Ok(if cohort.is_synthetic() || self.provenance().synthetic {
            predicted.synthetic()
        } else {
            predicted
        })
    }

    /// Checks that `atlas` has the regions of the fit, by name and in order where both sides have names.
    pub fn check_regions(&self, atlas: &Atlas) -> Result<()> {
        let (found, fitted) = (atlas.names(), &self.provenance().regions);
        let counts = (found.len(), fitted.len());
        ensure!(
            counts.0 == counts.1,
            data,
            "there are {} regions; the model was fitted to {}",
            counts.0,
            counts.1
        );
        let named = atlas.has_names() && fitted != Atlas::unnamed(fitted.len())?.names();
        let Some(index) = (0..found.len()).find(|&index| named && found[index] != fitted[index]) else {
            return Ok(());
        };
        let help = match fitted.iter().all(|name| found.contains(name)) {
            true => "the names are the same, in another order: put the regions in the model's order",
            false => "a model applies only to the atlas that it was fitted on",
        };
        let (here, there) = (&found[index], &fitted[index]);
        Err(Error::data(format!("region {index} is `{here}`; the model's is `{there}`")).with_help(help))
    }
}

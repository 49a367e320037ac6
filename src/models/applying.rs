//! Applying a fit to people whom it has not seen.

use super::{Fitted, Mapping};
use crate::data::{Atlas, Cohort, Column, Fc, Sc, Scan, Table};
use crate::error::ensure;
use crate::{Error, Progress, Result, linalg};

impl<M: Mapping + ?Sized> Fitted<M> {
    /// The cohort with a predicted FC for every scan, in place of any measured one and its time series.
    pub fn predict_cohort(&self, cohort: &Cohort, progress: &Progress) -> Result<Cohort> {
        let cohort = &self.in_own_order(cohort, progress)?;
        if let Some(range) = self.provenance().sc_weight {
            range.check_cohort(cohort, progress);
        }
        let task = progress.task("Predicting", cohort.len());
        let scans = cohort.scans().iter().map(|scan| {
            task.step()?;
            let fc = self.predict_noting_peak(scan.sc()?, &scan.label(), progress)?;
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

    /// [`Fitted::predict`], with a note if the SC of `subject` weighs far more or less than the training SCs, or
    /// if the prediction lies far outside the range of correlations.
    pub fn predict_noting(&self, sc: &Sc, subject: &str, progress: &Progress) -> Result<Fc> {
        let fc = self.predict_noting_peak(sc, subject, progress)?;
        if let Some(range) = self.provenance().sc_weight {
            range.check([(subject.to_owned(), sc)], progress);
        }
        Ok(fc)
    }

    fn predict_noting_peak(&self, sc: &Sc, subject: &str, progress: &Progress) -> Result<Fc> {
        let fc = self.predict(sc).map_err(|error| error.about(subject))?;
        let peak = linalg::peak(fc.matrix());
        if peak > 5.0 {
            progress.note(format!("the FC predicted for {subject} reaches {peak:.0}: is that SC weighted as the training SCs were?"));
        }
        Ok(fc)
    }

    /// The regions of the fit, as an atlas that has only their names.
    pub fn atlas(&self) -> Result<Atlas> {
        Atlas::new(Table::new([("name", Column::from(self.provenance().regions.clone()))])?)
    }

    /// The cohort with its regions in the fit's order, by name. Other regions than the fit's are refused.
    pub fn in_own_order(&self, cohort: &Cohort, progress: &Progress) -> Result<Cohort> {
        let Err(mismatch) = self.check_regions(cohort.atlas()) else { return Ok(cohort.clone()) };
        let order = self.provenance().regions.iter().map(|name| cohort.atlas().index_of(name));
        let order = order.collect::<Result<Vec<_>>>().ok().filter(|order| order.len() == cohort.n_regions());
        let ordered = cohort.select_regions(&order.ok_or(mismatch)?)?;
        progress.note("put the regions in the model's order, by name");
        Ok(ordered)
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

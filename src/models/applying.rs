//! Applying a fit to people whom it has not seen.

use super::{Fitted, Mapping};
use crate::data::{Cohort, Fc, Sc, Scan};
use crate::{Progress, Result, linalg};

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
}

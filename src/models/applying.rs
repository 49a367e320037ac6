//! Applying a fit to people whom it has not seen.

use super::{Fitted, Mapping, Subject};
use crate::data::{Cohort, Fc, FcScale, Sc, Scan, Step};
use crate::{Note, NoteKind, Progress, Result};

impl<M: Mapping + ?Sized> Fitted<M> {
    /// The cohort with a predicted FC for every scan, in place of any measured one and its time series.
    pub fn predict_cohort(&self, cohort: &Cohort, progress: &Progress) -> Result<Cohort> {
        let cohort = &self.in_own_order(cohort, progress)?;
        self.check_cohort_scs(cohort, None, progress);
        let (task, nested) = (progress.task("Predicting", cohort.len()), progress.nested());
        let scans = cohort.scans().iter().enumerate().map(|(index, scan)| {
            task.step()?;
            let fc = noting_peak(self.predict_subject(&Subject::of(cohort, index)?), &scan.label(), &nested)?;
            Ok(Scan { fc: Some(fc), timeseries: None, ..scan.clone() })
        });
        let predicted = Cohort::new(scans.collect::<Result<_>>()?, cohort.atlas().clone())?;
        let predicted = predicted
            .with_participants(cohort.participants())?
            .grouped_as(cohort)
            .with_history(cohort.history().clone())
            .after(Step::prediction("predict", &self.provenance().label));
        Ok(if cohort.is_synthetic() || self.provenance().synthetic {
            predicted.synthetic()
        } else {
            predicted
        })
    }

    /// [`Fitted::predict`], with a note if the SC of `subject` is plainly unlike the training SCs, or if the
    /// prediction passes the range of its scale.
    pub fn predict_noting(&self, sc: &Sc, subject: &str, progress: &Progress) -> Result<Fc> {
        let fc = noting_peak(self.predict(sc), subject, progress)?;
        self.check_scs(&[(subject.to_owned(), sc)], &|sc| self.apply(sc), progress);
        Ok(fc)
    }

    /// [`Fitted::predict_noting`] for a scan of a cohort, which the notes call `name`.
    #[cfg(feature = "frontend")]
    pub(crate) fn predict_subject_noting(
        &self,
        subject: Subject<'_>,
        name: &str,
        progress: &Progress,
    ) -> Result<Fc> {
        let fc = noting_peak(self.predict_subject(&subject), name, progress)?;
        self.check_scs(&[(name.to_owned(), subject.sc)], &|sc| self.apply_to(&subject.with_sc(sc)), progress);
        Ok(fc)
    }
}

/// The prediction for `subject`, with a warning if it passes the range of its scale.
fn noting_peak(prediction: Result<Fc>, subject: &str, progress: &Progress) -> Result<Fc> {
    let fc = prediction.map_err(|error| error.about(subject))?;
    let peak = fc.peak();
    let text = match fc.scale() {
        FcScale::R if peak > 1.0 => {
            "the predicted FC passes ±1, so it is no correlation, and a file of it would be read as Fisher z"
                .into()
        }
        FcScale::Z if peak > 5.0 => {
            format!(
                "the FC predicted for {subject} reaches {peak:.0}: is that SC weighted as the training SCs were?"
            )
        }
        _ => return Ok(fc),
    };
    progress.tell(Note::warning(NoteKind::Suspect, text));
    Ok(fc)
}

//! Warning that a fit is applied to SCs unlike those that trained it.

use ndarray::Array2;

use super::{Fitted, Mapping, Subject};
use crate::data::{Cohort, Sc};
use crate::linalg::peak;
use crate::text::counted;
use crate::{Note, NoteKind, Progress, Result};

/// Predictions that differ by less than this share of their peak differ by rounding.
const ROUNDING: f64 = 1e-6;

/// A fit's prediction for an SC, with all else about the subject held fixed.
type Apply<'a> = dyn Fn(&Sc) -> Result<Array2<f64>> + 'a;

impl<M: Mapping + ?Sized> Fitted<M> {
    /// [`Fitted::check_scs`] for a cohort whose regions are in the fit's order, and which `split` may hold out. SCs that were perturbed are meant
    /// to differ, and get no warning.
    pub(crate) fn check_cohort_scs(&self, cohort: &Cohort, split: Option<&str>, progress: &Progress) {
        if cohort.history().has_altered_wiring() {
            return;
        }
        let scs = cohort.scans().iter().filter_map(|scan| Some((scan.label(), scan.sc.as_ref()?)));
        let apply = |sc: &Sc| {
            let mut subject = Subject::of(cohort, 0)?.with_sc(sc);
            subject.split = split;
            self.apply_to(&subject)
        };
        self.check_scs(&Vec::from_iter(scs), &apply, progress);
    }

    /// Warns if these subjects' SCs are in another unit than the training SCs, or plainly unlike them, unless that
    /// makes no difference to this fit.
    pub(super) fn check_scs(&self, scs: &[(String, &Sc)], apply: &Apply<'_>, progress: &Progress) {
        let provenance = self.provenance();
        if let Some(range) = provenance.sc_weight
            && let Some((sc, factor)) = scs.iter().find_map(|(_, sc)| Some((sc, range.factor_to_enter(sc)?)))
            && tells_apart(apply, sc, factor * &sc.dense())
        {
            range.check(scs.iter().cloned(), progress);
        }
        let Some(profile) = &provenance.sc_profile else { return };
        let mut unlike = scs
            .iter()
            .filter_map(|(subject, sc)| Some((subject, sc, profile.difference(sc, &provenance.regions)?)));
        if let Some((subject, sc, difference)) = unlike.next()
            && tells_apart(apply, sc, sc.dense().mapv(|weight| (1.0 + weight).recip()))
        {
            let others = match unlike.count() {
                0 => String::new(),
                count => format!(", or for {}", counted(count, "more such SC")),
            };
            let text = format!(
                "its SC is unlike the training SCs: {difference}. Do not rely on the prediction for it{others}"
            );
            progress.tell(Note::warning(NoteKind::Suspect, text).about(subject));
        }
    }
}

/// Whether the fit predicts anything else for `other` than for `sc`. Trying it holds for every model: a user's too,
/// and one whose options or fit decide what it reads.
fn tells_apart(apply: &Apply<'_>, sc: &Sc, other: Array2<f64>) -> bool {
    match (apply(sc), Sc::new(other).and_then(|other| apply(&other))) {
        (Ok(a), Ok(b)) if a.dim() == b.dim() => peak((&a - &b).view()) > ROUNDING * peak(a.view()),
        _ => true,
    }
}

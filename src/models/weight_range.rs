//! How much the training SCs weigh, to notice an SC in another unit.

use serde::{Deserialize, Serialize};

use crate::data::{Cohort, Sc};
use crate::text::number;
use crate::{Note, NoteKind, Progress};

/// An SC is far outside the range when it misses it by this factor. People differ about as much.
const FAR: f64 = 2.0;

/// The range of some SCs' total weights, each the sum over the pairs of regions.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct WeightRange {
    /// The smallest total.
    pub least: f64,
    /// The largest total.
    pub most: f64,
}

fn total(sc: &Sc) -> f64 {
    sc.totals().weight / 2.0
}

impl WeightRange {
    /// The range of a cohort's SCs, if it has any.
    pub fn of(cohort: &Cohort) -> Option<Self> {
        let totals = cohort.scans().iter().filter_map(|scan| scan.sc.as_ref().map(total));
        (totals.filter(|total| total.is_finite()).map(|total| Self { least: total, most: total }))
            .reduce(|a, b| Self { least: a.least.min(b.least), most: a.most.max(b.most) })
    }

    fn is_far(self, total: f64) -> bool {
        !(self.least / FAR..=self.most * FAR).contains(&total)
    }

    /// For an SC far outside the range, a factor that brings it near. It is a power of 4, so that multiplying by
    /// it, and square roots after that, round nothing.
    pub(super) fn factor_to_enter(self, sc: &Sc) -> Option<f64> {
        let total = total(sc);
        let power = (self.least.midpoint(self.most) / total).log(4.0).round();
        (self.is_far(total) && power.is_finite()).then(|| 4_f64.powi(power as i32))
    }

    /// Leaves one note if any of these subjects' SCs is far outside the range.
    pub fn check<'a>(self, scs: impl IntoIterator<Item = (String, &'a Sc)>, progress: &Progress) {
        let totals = scs.into_iter().map(|(subject, sc)| (subject, total(sc)));
        let mut far = totals.filter(|&(_, total)| self.is_far(total));
        let Some((subject, total)) = far.next() else { return };
        let others = match far.count() {
            0 => String::new(),
            count => format!(" (and for {count} more)"),
        };
        let [total, least, most] = [total, self.least, self.most].map(number);
        let text = format!(
            "the total weight of SC is {total} for {subject}, far outside the training range of {least} to \
             {most}{others}; give it in the unit of the training SCs, since the prediction depends on that"
        );
        progress.tell(Note::warning(NoteKind::Suspect, text));
    }
}

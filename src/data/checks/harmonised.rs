//! The two ways in which a harmonised cohort misleads: it leaks into held-out people, and it inflates kept effects.

use serde::{Deserialize, Serialize};

use crate::data::{Cohort, Step};
use crate::{Note, NoteKind, Progress};

/// What a cohort's history records of its harmonisation.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Harmonised {
    /// The column of the sites.
    pub site: String,
    /// The columns whose effects were kept.
    pub keep: Vec<String>,
    /// Whether the estimates came from some of these same people.
    pub in_sample: bool,
}

impl Harmonised {
    const STEP: &str = "harmonise";

    pub fn step(&self, description: String) -> Step {
        Step::new(Self::STEP, description).with_options(self)
    }
}

impl Cohort {
    fn harmonisations(&self) -> impl Iterator<Item = Harmonised> {
        let steps = self.history().steps().filter(|step| step.name == Harmonised::STEP);
        steps.filter_map(|step| Harmonised::deserialize(&step.options).ok())
    }

    /// Warns if these people's FC cannot count as held out, or holds the `target` that is predicted from it.
    pub(super) fn warn_of_leaks(&self, target: Option<&str>, progress: &Progress) {
        for Harmonised { site, keep, in_sample } in self.harmonisations() {
            if in_sample {
                let text = format!(
                    "the cohort was harmonised as a whole, so the held-out people shaped the training data, and this \
                     leak can inflate the scores; give the original cohort `{site}` as a covariate, or harmonise the \
                     training people alone and `apply` that to the others"
                );
                progress.tell(Note::warning(NoteKind::Caveat, text));
            }
            if let Some(target) = target.filter(|target| keep.iter().any(|kept| kept == target)) {
                let text = format!(
                    "`harmonise` kept `{target}`, so each person's own value leaks into the FC that predicts it; take \
                     it out of `keep`"
                );
                progress.tell(Note::warning(NoteKind::Caveat, text));
            }
        }
    }

    /// Warns if harmonising kept the effect of a column that is now `tested`.
    pub(crate) fn warn_of_kept_effects(&self, tested: &[&str], progress: &Progress) {
        for Harmonised { site, keep, .. } in self.harmonisations() {
            for kept in keep.iter().filter(|kept| tested.contains(&kept.as_str())) {
                let text = format!(
                    "`harmonise` kept the effect of `{kept}`, and testing it afterwards inflates false positives where \
                     it differs between the sites; test the original cohort with `{site}` in the formula"
                );
                progress.tell(Note::warning(NoteKind::Caveat, text));
            }
        }
    }
}

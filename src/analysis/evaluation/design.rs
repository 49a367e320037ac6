//! Everything about an evaluation that is known before any model is fitted.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::options::{CovariateModel, GainTest};
use super::split::{Split, Training};
use crate::data::{Atlas, Cohort, FcScale, History, Table};
use crate::models::AnyModel;

/// How the subjects are divided.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Scheme {
    /// Cross-validation.
    Folds {
        /// The number of folds.
        folds: usize,
        /// How often they are drawn.
        repeats: usize,
    },
    /// Each subject or group is held out in turn.
    LeaveOneOut,
    /// The first subjects train, and the rest test.
    FixedSplit,
    /// One cohort trains, and another tests.
    SecondCohort,
    /// A table gives the splits.
    Imported {
        /// The number of splits in one repeat, within which nobody is tested twice.
        folds: usize,
        /// The number of repeats.
        repeats: usize,
    },
}

/// A model as an evaluation records it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ModelRecord {
    /// Its label in the results.
    pub label: String,
    /// Its name in scripts.
    pub name: String,
    /// Its options.
    pub options: Value,
    /// A sentence for a methods section.
    pub description: String,
    /// The references for that sentence.
    pub citations: Vec<String>,
    /// Whether a user wrote it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) user_written: bool,
    /// Whether its functions were found to read held-out FC.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) reads_held_out: bool,
    /// The covariates that it predicts from, together with SC.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) covariates: Vec<String>,
    /// The names of the settings that its fits choose.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) hyperparameters: Vec<String>,
}

impl From<&AnyModel> for ModelRecord {
    fn from(model: &AnyModel) -> Self {
        Self {
            label: model.label().to_owned(),
            name: model.name(),
            options: model.options(),
            description: model.description(),
            citations: model.citations().into_iter().map(str::to_owned).collect(),
            user_written: !model.is_built_in(),
            reads_held_out: false,
            covariates: model.covariates(),
            hyperparameters: model.hyperparameters(),
        }
    }
}

/// The models, subjects and splits of an evaluation. A shard carries it, so merging needs no cohort.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Design {
    /// The version of Connectolab.
    pub version: String,
    /// The version of the outcomes' layout in a shard. The release's shards name none, and have the first.
    #[serde(default = "first_layout")]
    pub(super) layout: u32,
    /// The models, with the group mean first.
    pub models: Vec<ModelRecord>,
    /// The evaluation's options.
    pub options: Value,
    /// How the subjects are divided.
    pub scheme: Scheme,
    /// The number of a second cohort's IDs that the training cohort has too.
    #[serde(default)]
    pub shared_ids: usize,
    /// Whether the scans that can be held out all have one SC, so that no model can tell them apart.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(super) shared_sc: bool,
    /// The covariates in use.
    pub covariates: Vec<String>,
    /// The cohort's name, if it has one.
    pub cohort: Option<String>,
    /// Whether any of the data are simulated.
    pub synthetic: bool,
    /// The scale of the FC.
    pub scale: FcScale,
    /// The regions.
    pub atlas: Atlas,
    /// The steps that prepared the cohort.
    #[serde(default, skip_serializing_if = "History::is_empty")]
    pub preparation: History,
    /// The steps that prepared a second cohort.
    #[serde(default, skip_serializing_if = "History::is_empty")]
    pub test_preparation: History,
    /// The IDs and sessions of the scans that can be held out.
    pub(super) scans: Table,
    /// Each of those scans' group, as a number.
    pub(super) groups: Vec<usize>,
    /// Each repeat's splits in turn.
    #[serde(with = "super::stored_splits")]
    pub(super) splits: Vec<Split>,
    /// The number of scans in the cohort that trains.
    pub(super) cohort_size: usize,
    /// The code that made the models, where their options may not tell them from others.
    pub(super) sources: Vec<String>,
    pub(super) checksums: Value,
}

fn first_layout() -> u32 {
    1
}

impl Design {
    /// How gains are tested if there are several splits. A shard that does not say is from before the choice.
    pub(crate) fn gain_test(&self) -> GainTest {
        GainTest::deserialize(&self.options["gain_test"]).unwrap_or(GainTest::Folds)
    }

    /// The index of the covariates-only row, if there is one.
    pub(super) fn covariates_row(&self) -> Option<usize> {
        Some(self.requested_models().end).filter(|&row| row < self.models.len())
    }

    /// Whether a model is the covariates-only row with SC added, so that their difference is what SC adds.
    pub(super) fn is_nested(&self, model: &ModelRecord) -> bool {
        let [own, all] = [&model.covariates, &self.covariates].map(std::collections::BTreeSet::from_iter);
        let baseline = CovariateModel::deserialize(&self.options["covariate_model"]).ok();
        own == all && baseline == Some(CovariateModel::KernelRidge)
    }

    /// The mean number of groups that train in a split.
    pub(super) fn training_groups(&self) -> f64 {
        let count = |scans: &mut dyn Iterator<Item = usize>| {
            std::collections::HashSet::<&usize>::from_iter(scans.filter_map(|scan| self.groups.get(scan)))
                .len()
        };
        let all = count(&mut (0..self.groups.len()));
        let training = self.splits.iter().map(|split| match &split.train {
            Training::Only(scans) => count(&mut scans.iter().copied()),
            Training::Rest => all - count(&mut split.test.iter().copied()),
        });
        training.sum::<usize>() as f64 / self.splits.len() as f64
    }

    /// The number of splits in one repeat.
    pub(super) fn folds(&self) -> usize {
        match self.scheme {
            Scheme::Folds { folds, .. } | Scheme::Imported { folds, .. } => folds,
            _ => self.splits.len(),
        }
    }

    /// Whether a subject that is tested in one split trains in another.
    pub(crate) fn overlaps(&self) -> bool {
        self.splits.len() > 1
    }

    /// The indices of the models that were asked for: all but the group mean and the covariates-only row.
    pub fn requested_models(&self) -> std::ops::Range<usize> {
        1..self
            .models
            .iter()
            .rposition(|model| model.name != super::COVARIATES_ONLY)
            .map_or(1, |last| last + 1)
    }

    #[doc(hidden)]
    pub fn contenders(&self) -> std::ops::Range<usize> {
        self.requested_models()
    }

    /// Checksums of the inputs' values, which do not depend on the files that held them.
    pub fn checksums(&self) -> &Value {
        &self.checksums
    }

    /// Whether the parts fit together, which a damaged shard's may not.
    pub(super) fn is_sound(&self) -> bool {
        let folds = self.folds();
        if self.models.is_empty()
            || folds == 0
            || self.splits.is_empty()
            || !self.splits.len().is_multiple_of(folds)
        {
            return false;
        }
        let known = |scan: &usize| *scan < self.groups.len();
        self.groups.len() == self.scans.len()
            && self.splits.iter().all(|split| !split.test.is_empty() && split.test.iter().all(known))
    }

    /// The number of scans that train in the first split.
    pub(super) fn training_size(&self) -> usize {
        match &self.splits[0].train {
            Training::Only(scans) => scans.len(),
            Training::Rest if self.scheme == Scheme::SecondCohort => self.cohort_size,
            Training::Rest => self.cohort_size.saturating_sub(self.splits[0].test.len()),
        }
    }

    /// The scans that train in a split.
    pub(super) fn training(&self, split: &Split) -> Vec<usize> {
        if let Training::Only(scans) = &split.train {
            return scans.clone();
        }
        let trains =
            |scan: &usize| self.scheme == Scheme::SecondCohort || split.test.binary_search(scan).is_err();
        (0..self.cohort_size).filter(trains).collect()
    }

    /// Whether some split holds out two groups of one size, which a permutation can swap.
    pub(super) fn can_permute(&self) -> bool {
        self.splits[..self.folds()].iter().any(|split| {
            let mut groups = Vec::from_iter(split.test.iter().map(|&scan| self.groups[scan]));
            groups.sort_unstable();
            let mut sizes = std::collections::HashSet::new();
            groups.chunk_by(|a, b| a == b).any(|group| !sizes.insert(group.len()))
        })
    }

    /// The scans that any split holds out, ascending.
    pub(super) fn held_out(&self) -> Vec<usize> {
        let mut scans: Vec<usize> = self.splits.iter().flat_map(|split| split.test.clone()).collect();
        scans.sort_unstable();
        scans.dedup();
        scans
    }

    /// The numbers that [`Design::scheme_in_words`] quotes.
    pub(crate) fn sizes(&self) -> Value {
        let (training, test) = (self.training_size(), self.splits[0].test.len());
        serde_json::json!({
            "splits": self.splits.len(),
            "held_out": self.held_out().len(),
            "first_split": { "training": training, "test": test, "both": training + test },
        })
    }

    /// The division of the subjects, in words.
    pub fn scheme_in_words(&self) -> String {
        let (train, test) = (self.training_size(), self.splits[0].test.len());
        let (all, unit) = (train + test, if self.repeats_people() { "scans" } else { "subjects" });
        match self.scheme {
            Scheme::Folds { folds, repeats: 1 } => format!("{folds}-fold cross-validation of {all} {unit}"),
            Scheme::Folds { folds, repeats } => {
                format!("{folds}-fold cross-validation of {all} {unit}, repeated {repeats} times")
            }
            Scheme::LeaveOneOut => format!("leave-one-out cross-validation of {all} {unit}"),
            Scheme::FixedSplit => {
                format!("training on the first {train} {unit} and testing on the other {test}")
            }
            Scheme::Imported { folds: 1, repeats: 1 } => {
                format!("a given split, training on {train} {unit} and testing on {test}")
            }
            Scheme::Imported { .. } => {
                format!("{} given splits, which test {} {unit}", self.splits.len(), self.held_out().len())
            }
            Scheme::SecondCohort => {
                format!("training on {train} {unit} and testing on a second cohort of {test}")
            }
        }
    }

    fn repeats_people(&self) -> bool {
        self.scans
            .codes("participant_id")
            .is_ok_and(|people| people.iter().enumerate().any(|(row, &id)| row != id))
    }
}

/// The SHA-256 of each kind of value in a cohort.
pub(super) fn checksums(cohort: &Cohort) -> Value {
    let (sc, fc) = rayon::join(|| cohort.sc_checksum(), || cohort.fc_checksum());
    serde_json::json!({ "sc": sc, "fc": fc, "participants": cohort.participants().checksum() })
}

//! The training mean, plus a kernel ridge prediction of a person's deviation from it.

mod coefficients;
mod covariate_kernel;
mod covariates_only;
mod deviations;
mod features;
mod figures;
mod fit;
mod gram;
mod importance;
mod landmarks;
mod ridge;
mod sc_kernel;
mod selection;
mod training;

pub(crate) use self::covariates_only::CovariatesOnly;
pub use self::features::ResidualFeature;
use self::features::check_families;
pub use self::fit::ResidualFit;
use self::fit::hyperparameter_names;
pub use self::importance::Importance;
use self::landmarks::BLOCK;
use self::sc_kernel::ScKernel;
use self::training::Rung;
use super::Model;
use crate::data::{Cohort, Prepared};
use crate::error::ensure;
use crate::linalg::pair_count;
use crate::options::{ignored_if_set, options, tell_all};
use crate::text::listed;
use crate::{Note, NoteKind, Progress, Result};

options! {
    /// Predicts how a person's FC deviates from the training mean, from how their SC deviates.
    pub struct Residual {
        /// The families of features, which share the kernel equally: any of "edges", "walks" and "strength".
        pub features: Vec<ResidualFeature> = vec![ResidualFeature::Edges],
        /// Columns of the participants to predict from too. Each adds a kernel, whose share leave-one-out chooses.
        pub covariates: Vec<String> = Vec::new(),
        /// The ridge penalty, for a kernel whose diagonal has the mean 1. By default leave-one-out chooses among
        /// quarter-decades from 0.01 to 1,000, and the mean alone.
        pub penalty: Option<f64> = None,
        /// The most training subjects whose features span the kernel. All subjects' FC is used in any case.
        pub landmarks: usize = 1000,
        /// The seed that picks the landmarks from a larger cohort.
        pub seed: u64 = 0,
    }
}

impl Model for Residual {
    type Fit = ResidualFit;

    fn name(&self) -> String {
        "residual".into()
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        let features = Vec::from_iter(self.features.iter().map(ToString::to_string)).join(", ");
        let penalty = self.penalty.map_or("chosen by leave-one-out".to_owned(), |p| format!("of {p}"));
        let covariates = match self.covariates.as_slice() {
            [] => String::new(),
            names => format!(" and on the kernels of {}, whose shares leave-one-out chose", listed(names)),
        };
        format!(
            "the training subjects' mean FC plus a ridge regression of the deviation from it on features of the \
             SC ({features}){covariates}, with a penalty {penalty}"
        )
    }

    fn covariates(&self) -> Vec<String> {
        self.covariates.clone()
    }

    fn hyperparameters(&self) -> Vec<String> {
        hyperparameter_names(self.penalty.is_none(), &self.covariates)
    }

    fn check(&self) -> Result<()> {
        check_families(&self.features)?;
        let repeated = (1..self.covariates.len())
            .any(|index| self.covariates[..index].contains(&self.covariates[index]));
        ensure!(!repeated, argument, "`covariates` names a column twice");
        let positive = self.penalty.is_none_or(|penalty| penalty > 0.0 && penalty.is_finite());
        ensure!(positive, argument, "`penalty` must be a positive number");
        ensure!((2..=20_000).contains(&self.landmarks), argument, "`landmarks` must be from 2 to 20,000");
        Ok(())
    }

    fn memory(&self, subjects: usize, regions: usize) -> u64 {
        let width: usize = self.features.iter().map(|family| family.len(regions)).sum();
        let [subjects, pairs, width] = [subjects, pair_count(regions), width].map(|count| count as u64);
        let landmarks = subjects.min(self.landmarks as u64);
        let in_blocks = subjects.min((BLOCK * rayon::current_num_threads()) as u64);
        // The landmarks' features, the coefficients' factors and their product are in single precision. Then
        // come the components and their products, and the open blocks.
        landmarks * (4 * width + 12 * pairs)
            + 8 * landmarks * (5 * subjects + 4 * landmarks)
            + in_blocks * 4 * width.max(pairs)
    }

    fn prepare(&self, cohort: &Cohort, prepared: &mut Prepared, progress: &Progress) -> Result<()> {
        gram::prepare(&self.features, cohort, prepared, progress)
    }

    fn train(&self, training: &Cohort, progress: &Progress) -> Result<ResidualFit> {
        if training.len() <= self.landmarks {
            let notes =
                ignored_if_set(self, &["seed"], "it acts only with more training subjects than `landmarks`");
            tell_all(notes.into_iter().map(|note| note.about(self.name())), progress);
        }
        for name in &self.covariates {
            if training.participants().text(name)?.contains(&None) {
                let text = format!("the subjects who lack `{name}` count as average in it");
                progress.tell(Note::new(NoteKind::Assumed, text).about(self.name()));
            }
        }
        let sc = ScKernel::new(self, training, progress)?;
        Rung { name: &self.name(), sc, covariates: &self.covariates, penalty: self.penalty }
            .fit(training, progress)
    }
}

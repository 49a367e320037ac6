//! The interface of an unfitted model.

use std::any::Any;
use std::fmt;
use std::sync::Arc;

use serde::Serialize;
use serde_json::Value;

use super::{Fitted, Mapping, Provenance};
use crate::data::{Cohort, Decomposition, Prepared, Usage};
use crate::options::tell_all;
use crate::{Note, Progress, Result};

/// A way to learn a [`Mapping`] from SC to FC. It serialises as its options.
pub trait Model: Serialize + Send + Sync + 'static {
    /// What fitting produces.
    type Fit: Mapping;

    /// The model's name in scripts and results.
    fn name(&self) -> String;

    /// One sentence for a methods section, with the options that matter.
    fn description(&self) -> String;

    /// The full references for [`Model::description`].
    fn citations(&self) -> Vec<&'static str> {
        Vec::new()
    }

    /// Whether this is one of the library's models, whose predicted correlations are kept within (−1, 1). Any
    /// other may predict on any scale, and is scored as given.
    fn is_built_in(&self) -> bool {
        false
    }

    /// The columns of the participants that the model predicts from, together with SC. If they are an evaluation's
    /// covariates, its gain over `covariates_only` is taken as what SC adds. So a model that names any must be
    /// the same as that row, but for SC.
    fn covariates(&self) -> Vec<String> {
        Vec::new()
    }

    /// The names of the settings that a fit chooses, whose values it gives in [`Mapping::hyperparameters`].
    fn hyperparameters(&self) -> Vec<String> {
        Vec::new()
    }

    /// Checks the options, before any data are read.
    fn check(&self) -> Result<()> {
        Ok(())
    }

    /// A note for each option that was set and has no effect, which [`Model::fit`] tells.
    fn ignored_options(&self) -> Vec<Note> {
        Vec::new()
    }

    /// About how many bytes a fit needs beyond the cohort's own matrices, cached decompositions included.
    fn memory(&self, _subjects: usize, regions: usize) -> u64 {
        (32 * regions * regions) as u64
    }

    /// The eigendecompositions that it leaves with every SC that it meets.
    #[doc(hidden)]
    fn decompositions(&self) -> Vec<Decomposition> {
        Vec::new()
    }

    /// Computes what the fits to all parts of `cohort` can share, and adds it to `prepared` unless it is there.
    /// [`Model::train`] finds it in [`Cohort::prepared`], and must work without it too.
    ///
    /// The cohort includes the subjects who will be held out. So nothing may be learned here: a value must belong to
    /// one scan or to one pair of scans, and a fit may read only those of its training scans.
    fn prepare(&self, _cohort: &Cohort, _prepared: &mut Prepared, _progress: &Progress) -> Result<()> {
        Ok(())
    }

    /// Learns from `training` alone, with checked options. Callers use [`Model::fit`].
    fn train(&self, training: &Cohort, progress: &Progress) -> Result<Self::Fit>;

    /// Fits the model to a cohort.
    fn fit(&self, training: &Cohort, progress: &Progress) -> Result<Fitted<Self::Fit>> {
        self.check()?;
        progress.check()?;
        tell_all(self.ignored_options().into_iter().map(|note| note.about(self.name())), progress);
        training.require_sound(&Usage::SC_AND_FC.columns(&self.covariates()), progress)?;
        let provenance = Provenance::new(self.name(), options_of(self), self.is_built_in(), training)?;
        Ok(Fitted::new(provenance, self.train(&training.working_copy(), progress)?))
    }

    /// The models that one warm-started fit passes through, from the first. Most models have none.
    fn stages(&self) -> Vec<AnyModel> {
        Vec::new()
    }

    /// A fit for each of the [stages](Model::stages). A model overrides this to start each from the one before.
    fn fit_stages(&self, training: &Cohort, progress: &Progress) -> Result<Vec<Fitted>> {
        self.stages().iter().map(|stage| stage.fit(training, progress)).collect()
    }

    /// This model under another label, to tell two settings apart in one evaluation.
    fn named(self, label: &str) -> AnyModel
    where
        Self: Sized,
    {
        AnyModel::from(self).named(label)
    }
}

fn options_of(model: &(impl Serialize + ?Sized)) -> Value {
    serde_json::to_value(model).unwrap_or_default()
}

/// Any [`Model`], with a label: what lists of different models hold.
#[derive(Clone)]
pub struct AnyModel {
    label: String,
    model: Arc<dyn Erased>,
}

/// The part of [`Model`] that does not depend on the type of its fit.
trait Erased: Any + Send + Sync {
    fn options(&self) -> Value;
    fn name(&self) -> String;
    fn description(&self) -> String;
    fn citations(&self) -> Vec<&'static str>;
    fn is_built_in(&self) -> bool;
    fn check(&self) -> Result<()>;
    fn memory(&self, subjects: usize, regions: usize) -> u64;
    fn decompositions(&self) -> Vec<Decomposition>;
    fn ignored_options(&self) -> Vec<Note>;
    fn covariates(&self) -> Vec<String>;
    fn hyperparameters(&self) -> Vec<String>;
    fn prepare(&self, cohort: &Cohort, prepared: &mut Prepared, progress: &Progress) -> Result<()>;
    fn fit(&self, training: &Cohort, progress: &Progress) -> Result<Fitted>;
    fn stages(&self) -> Vec<AnyModel>;
    fn fit_stages(&self, training: &Cohort, progress: &Progress) -> Result<Vec<Fitted>>;
}

impl<M: Model> Erased for M {
    fn options(&self) -> Value {
        options_of(self)
    }
    fn name(&self) -> String {
        Model::name(self)
    }
    fn description(&self) -> String {
        Model::description(self)
    }
    fn citations(&self) -> Vec<&'static str> {
        Model::citations(self)
    }
    fn is_built_in(&self) -> bool {
        Model::is_built_in(self)
    }
    fn check(&self) -> Result<()> {
        Model::check(self)
    }
    fn memory(&self, subjects: usize, regions: usize) -> u64 {
        Model::memory(self, subjects, regions)
    }
    fn decompositions(&self) -> Vec<Decomposition> {
        Model::decompositions(self)
    }
    fn fit(&self, training: &Cohort, progress: &Progress) -> Result<Fitted> {
        Model::fit(self, training, progress).map(Fitted::erased)
    }
    fn ignored_options(&self) -> Vec<Note> {
        Model::ignored_options(self)
    }
    fn covariates(&self) -> Vec<String> {
        Model::covariates(self)
    }
    fn hyperparameters(&self) -> Vec<String> {
        Model::hyperparameters(self)
    }
    fn prepare(&self, cohort: &Cohort, prepared: &mut Prepared, progress: &Progress) -> Result<()> {
        Model::prepare(self, cohort, prepared, progress)
    }
    fn stages(&self) -> Vec<AnyModel> {
        Model::stages(self)
    }
    fn fit_stages(&self, training: &Cohort, progress: &Progress) -> Result<Vec<Fitted>> {
        Model::fit_stages(self, training, progress)
    }
}

impl<M: Model> From<M> for AnyModel {
    fn from(model: M) -> Self {
        Self { label: Model::name(&model), model: Arc::new(model) }
    }
}

impl AnyModel {
    /// This model under another label.
    pub fn named(self, label: &str) -> Self {
        Self { label: label.to_owned(), ..self }
    }

    /// The label in results: the model's name, unless it was [`named`](AnyModel::named).
    pub fn label(&self) -> &str {
        &self.label
    }

    /// See [`Model::name`].
    pub fn name(&self) -> String {
        self.model.name()
    }

    /// The model inside, if it is an `M`.
    pub fn downcast<M: Model>(&self) -> Option<&M> {
        (&*self.model as &dyn Any).downcast_ref()
    }

    /// The options, as JSON.
    pub fn options(&self) -> Value {
        self.model.options()
    }

    /// See [`Model::description`].
    pub fn description(&self) -> String {
        self.model.description()
    }

    /// See [`Model::citations`].
    pub fn citations(&self) -> Vec<&'static str> {
        self.model.citations()
    }

    /// See [`Model::is_built_in`].
    pub(crate) fn is_built_in(&self) -> bool {
        self.model.is_built_in()
    }

    /// See [`Model::check`].
    pub fn check(&self) -> Result<()> {
        self.model.check()
    }

    /// See [`Model::memory`].
    pub fn memory(&self, subjects: usize, regions: usize) -> u64 {
        self.model.memory(subjects, regions)
    }

    pub(crate) fn decompositions(&self) -> Vec<Decomposition> {
        self.model.decompositions()
    }

    /// See [`Model::fit`].
    pub fn fit(&self, training: &Cohort, progress: &Progress) -> Result<Fitted> {
        Ok(self.model.fit(training, progress)?.named(&self.label))
    }

    /// The cohort with what this model [prepares](Model::prepare), for fits to many selections of its scans.
    pub fn prepare(&self, cohort: Cohort, progress: &Progress) -> Result<Cohort> {
        let mut prepared = cohort.prepared().clone();
        self.model.prepare(&cohort, &mut prepared, progress)?;
        Ok(cohort.with_prepared(prepared))
    }

    /// See [`Model::ignored_options`].
    pub(crate) fn ignored_options(&self) -> Vec<Note> {
        self.model.ignored_options()
    }

    /// See [`Model::covariates`].
    pub(crate) fn covariates(&self) -> Vec<String> {
        self.model.covariates()
    }

    /// See [`Model::hyperparameters`].
    pub(crate) fn hyperparameters(&self) -> Vec<String> {
        self.model.hyperparameters()
    }

    /// See [`Model::stages`].
    pub(crate) fn stages(&self) -> Vec<Self> {
        self.model.stages()
    }

    /// See [`Model::fit_stages`].
    pub(crate) fn fit_stages(&self, training: &Cohort, progress: &Progress) -> Result<Vec<Fitted>> {
        self.model.fit_stages(training, progress)
    }
}

impl fmt::Debug for AnyModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.label, self.options())
    }
}

impl fmt::Display for AnyModel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Model {}: {}", self.label, self.description())
    }
}

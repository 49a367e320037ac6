//! The interface of a fitted model.

use std::any::Any;
use std::collections::HashSet;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use ndarray::{Array2, ArrayView1};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::unlike_scs::ScProfile;
use super::{Hyperparameter, Subject, WeightRange};
use crate::data::{Cohort, Fc, FcScale, Sc, Triangle};
use crate::error::ensure;
use crate::io::Archive;
use crate::linalg::pair_count;
use crate::plot::{self, Figure, GridOptions};
use crate::{Error, Result};

/// What a model learned: a function from SC to FC.
pub trait Mapping: Any + fmt::Debug + Send + Sync {
    /// The predicted matrix for an SC of the right size. Its diagonal is ignored, and it is symmetrised.
    /// Callers use [`Fitted::predict`].
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>>;

    /// [`Mapping::apply`] for a mapping that needs more than the SC: an ID, a session, covariates or the name of a
    /// split. Callers use [`Fitted::predict_subject`].
    fn apply_to(&self, subject: &Subject<'_>) -> Result<Array2<f64>> {
        self.apply(subject.sc)
    }

    /// [`Mapping::apply_to`] for many subjects at once, if that is quicker than one by one: a row for each, with the
    /// values above the diagonal. The results may differ by rounding.
    fn apply_to_batch(&self, _subjects: &[Subject<'_>]) -> Option<Result<Array2<f64>>> {
        None
    }

    /// Puts what was learned into `archive`, and returns the [`Restore::KIND`] that reads it back.
    fn store(&self, archive: &mut Archive) -> Result<&'static str>;

    /// A few words on what was learned, for the fit's one-line summary.
    fn summary(&self) -> Option<String> {
        None
    }

    /// The settings that the fit chose, which an evaluation lists for each split.
    fn hyperparameters(&self) -> Vec<Hyperparameter> {
        Vec::new()
    }

    /// Panels that show what was learned, which [`Fitted::plot`] puts together.
    fn panels(&self) -> Result<Vec<Figure>> {
        Ok(Vec::new())
    }
}

/// A [`Mapping`] that can be read back from a saved model.
pub trait Restore: Mapping + Sized {
    /// The name of the stored layout.
    const KIND: &'static str;

    /// Whether [`Restore::restore`] reads this layout. A mapping takes a further one where an older reader would
    /// misread its first.
    fn reads(kind: &str) -> bool {
        kind == Self::KIND
    }

    /// Undoes [`Mapping::store`]. It checks every shape against `regions`, since the file may be damaged.
    fn restore(archive: &Archive, regions: usize) -> Result<Self>;
}

/// Where a fitted model comes from.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Provenance {
    /// The model's name.
    pub model: String,
    /// Its label in results.
    pub label: String,
    /// Its options.
    pub options: Value,
    /// The names of the regions.
    pub regions: Vec<String>,
    /// The scale of the training FC, and so of predictions.
    pub scale: FcScale,
    /// The number of training scans.
    pub subjects: usize,
    /// Whether they were simulated.
    pub synthetic: bool,
    /// The range of their SCs' total weights, where it is known.
    #[serde(default)]
    pub sc_weight: Option<WeightRange>,
    /// What their SCs were like otherwise, where it is known.
    #[serde(default)]
    pub(super) sc_profile: Option<ScProfile>,
    /// The fingerprints of their FCs, where those are known.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fingerprints: Vec<u64>,
    /// Whether predictions are left as the mapping gives them, even on the scale r.
    #[serde(default)]
    unbounded: bool,
}

impl Provenance {
    /// The note in the corner of the fit's figures.
    pub(super) fn figure_note(&self) -> String {
        plot::origin("", self.synthetic)
    }

    /// How many of these FCs are known to have trained the fit.
    pub(crate) fn count_trained(&self, fcs: &[&Fc]) -> usize {
        let trained = HashSet::<&u64>::from_iter(&self.fingerprints);
        fcs.iter().filter(|fc| trained.contains(&fc.fingerprint())).count()
    }

    pub(super) fn new(model: String, options: Value, built_in: bool, training: &Cohort) -> Result<Self> {
        Ok(Self {
            label: model.clone(),
            model,
            options,
            regions: training.atlas().names().to_vec(),
            scale: training.fc_scale()?,
            subjects: training.len(),
            synthetic: training.is_synthetic(),
            sc_weight: WeightRange::of(training),
            sc_profile: ScProfile::of(training),
            fingerprints: training
                .scans()
                .par_iter()
                .filter_map(|scan| scan.fc.as_ref().map(Fc::fingerprint))
                .collect(),
            unbounded: !(built_in && training.holds_correlations()),
        })
    }
}

/// A fitted model. It dereferences to its mapping, whose fields show what was learned.
#[derive(Debug)]
pub struct Fitted<M: ?Sized = dyn Mapping> {
    provenance: Arc<Provenance>,
    mapping: Arc<M>,
}

impl<M: Mapping> Fitted<M> {
    pub(super) fn new(provenance: Provenance, mapping: M) -> Self {
        Self { provenance: Arc::new(provenance), mapping: Arc::new(mapping) }
    }

    /// The same fit without its type, as lists of different fits need.
    pub fn erased(self) -> Fitted {
        Fitted { provenance: self.provenance, mapping: self.mapping }
    }
}

impl Fitted {
    /// The same fit with its type back, if its mapping is an `M`.
    pub fn typed<M: Mapping>(&self) -> Option<Fitted<M>> {
        let mapping = (Arc::clone(&self.mapping) as Arc<dyn Any + Send + Sync>).downcast().ok()?;
        Some(Fitted { provenance: Arc::clone(&self.provenance), mapping })
    }

    /// The mapping, if it is an `M`.
    pub fn downcast<M: Mapping>(&self) -> Option<&M> {
        (&*self.mapping as &dyn Any).downcast_ref()
    }
}

impl<M: Mapping + ?Sized> Fitted<M> {
    /// Predicts the FC of a person with this SC. A built-in model's correlations lie within (−1, 1).
    pub fn predict(&self, sc: &Sc) -> Result<Fc> {
        self.checked_prediction(sc, || self.mapping.apply(sc))
    }

    /// [`Fitted::predict`] for a scan of a cohort, whose ID and covariates the model may use.
    pub fn predict_subject(&self, subject: &Subject<'_>) -> Result<Fc> {
        self.checked_prediction(subject.sc, || self.mapping.apply_to(subject))
    }

    /// The predictions of [`Mapping::apply_to_batch`], if the mapping has that method and it succeeds. Otherwise
    /// [`Fitted::predict_subject`] gives them, or says which subject fails.
    pub(crate) fn predict_batch(&self, subjects: &[Subject<'_>]) -> Option<Vec<Fc>> {
        let (regions, predictions) =
            (self.provenance.regions.len(), self.mapping.apply_to_batch(subjects)?.ok()?);
        let fits = predictions.dim() == (subjects.len(), pair_count(regions))
            && subjects.iter().all(|subject| subject.sc.n_regions() == regions);
        let checked = |edges: ArrayView1<f64>| {
            let fc = Fc::from_triangle(Triangle::new(regions, edges.to_owned()), self.provenance.scale);
            fc.ok().map(|fc| self.within_bounds(fc))
        };
        fits.then(|| predictions.outer_iter().map(checked).collect())?
    }

    fn within_bounds(&self, fc: Fc) -> Fc {
        if self.provenance.unbounded { fc } else { fc.bounded() }
    }

    /// Another mapping with this fit's provenance.
    pub(crate) fn with_mapping(&self, mapping: impl Mapping) -> Fitted {
        Fitted { provenance: Arc::clone(&self.provenance), mapping: Arc::new(mapping) }
    }

    fn checked_prediction(&self, sc: &Sc, apply: impl FnOnce() -> Result<Array2<f64>>) -> Result<Fc> {
        let (found, fitted) = (sc.n_regions(), self.provenance.regions.len());
        ensure!(found == fitted, data, "the SC has {found} regions; the model was fitted to {fitted}");
        let prediction = apply()?;
        let (rows, columns) = prediction.dim();
        ensure!(
            (rows, columns) == (found, found),
            data,
            "the prediction is {rows} × {columns} for {found} regions"
        );
        let fc = Fc::symmetrised(prediction, self.provenance.scale)
            .map_err(|error| error.about("the prediction"))?;
        Ok(self.within_bounds(fc))
    }

    /// What the model learned, as one figure.
    pub fn plot(&self) -> Result<Figure> {
        let panels = self.mapping.panels()?;
        if panels.is_empty() {
            return Err(Error::argument(format!(
                "a fit of `{}` has no figure of its own",
                self.provenance.model
            )));
        }
        let note = self.provenance.figure_note();
        plot::grid(&panels, &GridOptions { letters: panels.len() > 1, note, ..Default::default() })
    }

    /// The model, options and data behind the fit.
    pub fn provenance(&self) -> &Provenance {
        &self.provenance
    }

    /// This fit under another label.
    pub fn named(mut self, label: &str) -> Self {
        label.clone_into(&mut Arc::make_mut(&mut self.provenance).label);
        self
    }
}

impl<M: ?Sized> Clone for Fitted<M> {
    fn clone(&self) -> Self {
        Self { provenance: Arc::clone(&self.provenance), mapping: Arc::clone(&self.mapping) }
    }
}

impl<M: ?Sized> Deref for Fitted<M> {
    type Target = M;

    fn deref(&self) -> &M {
        &self.mapping
    }
}

impl<M: Mapping + ?Sized> fmt::Display for Fitted<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Provenance { label, subjects, regions, synthetic, .. } = &*self.provenance;
        let kind = if *synthetic { "synthetic " } else { "" };
        write!(f, "Fitted {label}: {subjects} {kind}subjects × {} regions", regions.len())?;
        self.mapping.summary().map_or(Ok(()), |summary| write!(f, " · {summary}"))
    }
}

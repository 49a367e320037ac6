//! A fitted Riemannian model.

use ndarray::{Array1, Array2, Array3, ArrayView1, Axis, Ix1, s};

use super::MAX_WALKS;
use super::example::Modes;
use super::kernel::{Workspace, centred};
use super::tiles::Tiled;
use crate::Result;
use crate::data::Sc;
use crate::error::ensure;
use crate::io::Archive;
use crate::linalg::{double_centre, eigh, from_upper_triangle, pairs};
use crate::models::{Hyperparameter, Mapping, Restore};
use crate::optim::{Stop, geodesic_distance};
use crate::plot::Figure;

/// How a fit went.
#[derive(Debug, Clone)]
pub(super) struct History {
    pub loss: Array1<f64>,
    pub validation: Array1<f64>,
    pub stop: Stop,
}

/// What [`Riemannian`](super::Riemannian) learned.
#[derive(Debug, Clone)]
pub struct RiemannianFit {
    lengths: Vec<usize>,
    components: usize,
    /// α for each walk length, followed by b.
    weights: Array1<f64>,
    rotations: Array3<f64>,
    /// The same rotations as the tuned path takes them.
    tuned: Vec<Tiled>,
    history: History,
}

impl RiemannianFit {
    pub(super) fn new(
        lengths: Vec<usize>,
        components: usize,
        weights: Array1<f64>,
        rotations: Array3<f64>,
        history: History,
    ) -> Self {
        let tuned = rotations
            .outer_iter()
            .map(|rotation| centred(Tiled::of(rotation).transposed(), rotation.nrows()))
            .collect();
        Self { lengths, components, weights, rotations, tuned, history }
    }

    /// The walk lengths that have a kernel.
    pub fn lengths(&self) -> &[usize] {
        &self.lengths
    }

    /// The weight α of each walk length's kernel.
    pub fn weights(&self) -> ArrayView1<'_, f64> {
        self.weights.slice(s![..-1])
    }

    /// The intercept b.
    pub fn intercept(&self) -> f64 {
        self.weights[self.lengths.len()]
    }

    /// The rotations, stacked: one for each walk length, or one for all.
    pub fn rotations(&self) -> &Array3<f64> {
        &self.rotations
    }

    /// The training loss at the start and after each step.
    pub fn loss(&self) -> ArrayView1<'_, f64> {
        self.history.loss.view()
    }

    /// The r on the inner split at the start and after each step. Empty without early stopping.
    pub fn validation(&self) -> ArrayView1<'_, f64> {
        self.history.validation.view()
    }

    /// The number of steps made. With mini-batches, a step is a pass over the subjects.
    pub fn steps(&self) -> usize {
        self.history.loss.len().saturating_sub(1)
    }

    /// Why the fit ended.
    pub fn stopped(&self) -> Stop {
        self.history.stop
    }

    /// The geodesic distance between every two rotations.
    pub fn rotation_distances(&self) -> Result<Array2<f64>> {
        let rotation = |t| self.rotations.index_axis(Axis(0), t);
        let distances = pairs(self.tuned.len()).map(|(t, u)| geodesic_distance(rotation(t), rotation(u)));
        Ok(from_upper_triangle(self.tuned.len(), distances.collect::<Result<Array1<f64>>>()?.view()))
    }

    /// The rotations as points in a plane, rotations × 2, by classical scaling of their geodesic distances.
    pub fn rotation_mds(&self) -> Result<Array2<f64>> {
        let eigen = eigh((-0.5 * double_centre(self.rotation_distances()?.pow2().view())).view())?;
        let coordinate =
            |(t, axis)| eigen.values.get(axis).map_or(0.0, |v| v.max(0.0).sqrt() * eigen.vectors[[t, axis]]);
        Ok(Array2::from_shape_fn((self.tuned.len(), 2), coordinate))
    }
}

impl Mapping for RiemannianFit {
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>> {
        let mut workspace = Workspace::new(sc.n_regions(), self.components, &self.lengths);
        Ok(workspace.predict(&*Modes::of(sc, self.components)?, &self.tuned, &self.weights.to_vec()))
    }

    fn store(&self, archive: &mut Archive) -> Result<&'static str> {
        archive.put("lengths", &self.lengths)?;
        archive.put("components", self.components)?;
        archive.put("stopped", self.history.stop)?;
        archive.put_array("weights", self.weights.view());
        archive.put_array("rotations", self.rotations.view());
        archive.put_array("loss", self.loss());
        archive.put_array("validation", self.validation());
        Ok(Self::KIND)
    }

    fn summary(&self) -> Option<String> {
        let weights = Vec::from_iter(self.weights().iter().map(|weight| format!("{weight:.3}"))).join(", ");
        Some(format!(
            "weights {weights} · {} steps ({})",
            self.steps(),
            self.stopped().to_string().replace('_', " ")
        ))
    }

    fn hyperparameters(&self) -> Vec<Hyperparameter> {
        vec![Hyperparameter::new("steps", self.steps() as f64)]
    }

    fn panels(&self) -> Result<Vec<Figure>> {
        let mut panels = self.loss_panels()?;
        panels.extend([self.weights_panel(String::new())?, self.rotations_panel(String::new())?]);
        Ok(panels)
    }
}

impl Restore for RiemannianFit {
    const KIND: &'static str = "riemannian";

    fn restore(archive: &Archive, regions: usize) -> Result<Self> {
        let (lengths, components): (Vec<usize>, usize) =
            (archive.get("lengths")?, archive.get("components")?);
        let rotations: Array3<f64> = archive.array("rotations")?;
        let sound = (1..=MAX_WALKS).contains(&lengths.len())
            && lengths.iter().all(|length| (1..=MAX_WALKS).contains(length))
            && components >= 2
            && [1, lengths.len()].iter().any(|&count| rotations.dim() == (count, regions, regions));
        ensure!(sound, format, "the stored walk lengths, components and rotations do not fit together");
        let weights = archive.array_of_shape("weights", Ix1(lengths.len() + 1))?;
        let (loss, validation) = (archive.array("loss")?, archive.array("validation")?);
        let history = History { loss, validation, stop: archive.get("stopped")? };
        Ok(Self::new(lengths, components, weights, rotations, history))
    }
}

//! The Riemannian model of Benkarim et al.: FC as a sum of kernels on rotated diffusion maps,
//! (F̂ + 1) / 2 = b + Σₜ αₜ exp(−γ D²(Ωₜ Yₜ)).

mod example;
mod figures;
mod fit;
mod full_batch;
mod kernel;
mod landscape;
mod mini_batch;
mod objective;
mod pair_loops;
#[doc(hidden)]
pub mod plain;
mod samples;
mod stack;
mod start;
mod tiles;
mod training;
mod weights;

pub use self::fit::RiemannianFit;
#[doc(hidden)]
pub use self::objective::Objective;
use super::{AnyModel, Fitted, Model, Provenance};
use crate::data::Cohort;
use crate::error::ensure;
use crate::options::{choices, options};
use crate::{Progress, Result, citations};

/// The longest walk allowed. By then every diffusion map has shrunk to a few components.
const MAX_WALKS: usize = 50;

choices! {
    /// How many rotations the model learns.
    pub enum RotationSharing {
        /// One for each walk length.
        PerWalk,
        /// One for all walk lengths: the paper's "SharedRot".
        Shared,
    }
}

choices! {
    /// Where the rotations begin.
    pub enum Start {
        /// Turning the eigenvectors of the mean Y Yᵀ onto those of the double-centred mean FC.
        Spectral,
        /// At the identity.
        Identity,
    }
}

choices! {
    /// How a fit that stops early moves the rotations.
    #[non_exhaustive]
    pub enum Optimiser {
        /// By stochastic gradient descent on a few subjects at a time. A step is one pass over the subjects.
        MiniBatch,
        /// By conjugate gradient on all subjects at once, as in the paper. Its held-out r can zigzag as it rises, so
        /// it may need more `patience`.
        ConjugateGradient,
    }
}

options! {
    /// Predicts FC by kernels on diffusion maps of the SC, each rotated to fit the training subjects' FC.
    pub struct Riemannian {
        /// The longest walk. The model has a kernel for each length from 1 to this.
        pub walks: usize = 4,
        /// Keep only the kernel of the longest walk: the paper's "SingleLength".
        pub single_length: bool = false,
        /// A rotation for each walk length (`"per_walk"`), or one for all (`"shared"`).
        pub rotations: RotationSharing = RotationSharing::PerWalk
            => only "with several walk lengths" if |o| o.lengths().len() > 1,
        /// How many eigenvectors a diffusion map keeps: those of largest |λ|.
        pub components: usize = 50,
        /// The ridge penalty on the weights.
        pub mu1: f64 = 0.01,
        /// The penalty on the geodesic distance between the rotations of successive walk lengths.
        pub mu2: f64 = 0.0
            => only "with a rotation for each of several walk lengths"
            if |o| o.rotations == RotationSharing::PerWalk && o.lengths().len() > 1,
        /// The first rotations: `"spectral"` or `"identity"`.
        pub start: Start = Start::Spectral,
        /// Fit the walk lengths 1, 2, … in turn, each from the rotations of the shorter fit.
        pub warm_start: bool = false
            => only "with `walks` above 1" if |o| o.walks > 1,
        /// Stop when the r of an inner split of the training subjects stalls, then finish on all of them. Without
        /// it, the fit makes all its `steps` by conjugate gradient.
        pub early_stopping: bool = true,
        /// `"mini_batch"`, or the paper's `"conjugate_gradient"`, which is slower and may need more `patience`.
        pub optimiser: Optimiser = Optimiser::MiniBatch
            => only "with `early_stopping: true`" if |o| o.early_stopping,
        /// The number of steps; with early stopping, the most. With mini-batches, a step is a pass over the subjects.
        pub steps: usize = 100,
        /// The steps between two updates of the weights.
        pub steps_per_round: usize = 1
            => only "with `optimiser: \"conjugate_gradient\"` or `early_stopping: false`" if |o| !o.uses_mini_batches(),
        /// Early stopping ends after this many steps without a better inner score.
        pub patience: usize = 3
            => only "with `early_stopping: true`" if |o| o.early_stopping,
        /// The seed of the inner split and of the mini-batches.
        pub seed: u64 = 0
            => only "with `early_stopping: true`" if |o| o.early_stopping,
    }
}

impl Riemannian {
    /// The walk lengths that have a kernel.
    fn lengths(&self) -> Vec<usize> {
        Vec::from_iter(if self.single_length { self.walks } else { 1 }..=self.walks)
    }

    fn uses_mini_batches(&self) -> bool {
        self.early_stopping && self.optimiser == Optimiser::MiniBatch
    }

    /// The warm-started fits with 1, 2, … `walks` walks, for the price of the last alone.
    pub fn fit_each_walk(
        &self,
        training: &Cohort,
        progress: &Progress,
    ) -> Result<Vec<Fitted<RiemannianFit>>> {
        let warm = Self { warm_start: true, ..self.clone() };
        warm.check()?;
        let fitted = |(fit, walks)| {
            let options = serde_json::to_value(Self { walks, ..warm.clone() }).unwrap_or_default();
            Ok(Fitted::new(Provenance::new(warm.name(), options, warm.is_built_in(), training)?, fit))
        };
        training::fit_stages(&warm, training, progress)?.into_iter().zip(1..).map(fitted).collect()
    }
}

impl Model for Riemannian {
    type Fit = RiemannianFit;

    fn name(&self) -> String {
        "riemannian".into()
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        let Self { walks, components, mu1, mu2, steps, .. } = self;
        let lengths = if self.single_length || *walks == 1 { "length " } else { "lengths 1 to " };
        let rotations = match self.rotations {
            RotationSharing::PerWalk => "a rotation each",
            RotationSharing::Shared => "one shared rotation",
        };
        let method =
            if self.uses_mini_batches() { "stochastic gradient descent" } else { "conjugate gradient" };
        let schedule = match self.early_stopping {
            true => "stopped early on an inner split of the training subjects".to_owned(),
            false => format!("for {steps} steps"),
        };
        format!(
            "kernels on diffusion maps ({components} components) of walk {lengths}{walks}, with {rotations}, \
             fitted by Riemannian {method} (μ₁ = {mu1}, μ₂ = {mu2}) {schedule} (Benkarim et al., 2022)"
        )
    }

    fn citations(&self) -> Vec<&'static str> {
        vec![citations::BENKARIM_2022]
    }

    fn ignored_options(&self) -> Vec<crate::Note> {
        crate::Options::ignored(self)
    }

    fn hyperparameters(&self) -> Vec<String> {
        Vec::from_iter(self.early_stopping.then(|| "steps".to_owned()))
    }

    fn check(&self) -> Result<()> {
        ensure!((1..=MAX_WALKS).contains(&self.walks), argument, "`walks` must be from 1 to {MAX_WALKS}");
        ensure!(self.components >= 2, argument, "`components` must be at least 2");
        ensure!(self.steps_per_round >= 1, argument, "`steps_per_round` must be at least 1");
        ensure!(self.patience >= 1, argument, "`patience` must be at least 1");
        for (name, penalty) in [("mu1", self.mu1), ("mu2", self.mu2)] {
            ensure!(penalty.is_finite() && penalty >= 0.0, argument, "`{name}` must be a number from 0 up");
        }
        Ok(())
    }

    fn memory(&self, subjects: usize, regions: usize) -> u64 {
        // Modes and a target for each subject; a gradient for each part of the subjects; the optimiser's state.
        let squares = 2 * subjects + self.walks * (4 * objective::part_count(subjects) + 80);
        (regions * (squares * regions + 6 * subjects * self.components.min(regions))) as u64
    }

    fn train(&self, training: &Cohort, progress: &Progress) -> Result<RiemannianFit> {
        let fit = training::fit_stages(self, training, progress)?.pop();
        fit.ok_or_else(|| crate::Error::argument("`walks` must be at least 1"))
    }

    fn stages(&self) -> Vec<AnyModel> {
        (1..=self.walks).map(|walks| Self { walks, warm_start: true, ..self.clone() }.into()).collect()
    }

    fn fit_stages(&self, training: &Cohort, progress: &Progress) -> Result<Vec<Fitted>> {
        Ok(self.fit_each_walk(training, progress)?.into_iter().map(Fitted::erased).collect())
    }
}

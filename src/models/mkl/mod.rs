//! Multiple kernel learning: F̂ = Σᵢ Hᵢ Πᵢ, with Hᵢ a subject's heat kernels and Πᵢ learned.

mod kernels;
mod regression;

use ndarray::{Array2, ArrayView2, Axis, Ix2};

use self::kernels::Kernels;
use self::regression::Moments;
use super::training_set::{BATCH, inner_folds, map_in_order};
use super::{Hyperparameter, Mapping, Model, Restore};
use crate::data::{Cohort, Decomposition, Fc, Sc, Scan, Triangle};
use crate::error::ensure;
use crate::io::Archive;
use crate::linalg::{Real, matmul, matmul_into, scale_columns};
use crate::options::options;
use crate::stats::{Split, mean, pearson};
use crate::{Note, NoteKind, Progress, Result, citations, memory, rng};

const MAX_KERNELS: usize = 64;

/// The penalty where there is nobody to hold out, and the first one tried otherwise.
const TYPICAL_PENALTY: f64 = 0.03;

/// The search moves in half-decades, at most this many either way.
const REACH: i32 = 7;

/// The largest number of subjects of an inner fold that score a penalty.
const VALIDATORS: usize = 12;

options! {
    /// Regresses each column of FC on the heat kernels of SC at many scales.
    pub struct Mkl {
        /// The number of heat kernels.
        pub kernels: usize = 16,
        /// The weight of the penalty against one subject's squared error. By default it is chosen on inner folds.
        pub penalty: Option<f64> = None,
        /// The L1 share of the penalty, from 0 (ridge) to below 1. The authors use 0.001.
        pub l1_share: f64 = 0.0,
        /// The kernels are nearly collinear: combinations of them that hold less than this share of their energy
        /// are dropped. 0 keeps all, at many times the cost.
        pub tolerance: f64 = 1e-3,
        /// The number of inner folds.
        pub folds: usize = 3
            => only "where no `penalty` is given" if |o| o.penalty.is_none(),
        /// The seed of the inner folds.
        pub seed: u64 = 0
            => only "where no `penalty` is given" if |o| o.penalty.is_none(),
    }
}

/// A fitted [`Mkl`].
#[derive(Debug, Clone)]
pub struct MklFit {
    /// The penalty in use.
    pub penalty: f64,
    kernels: Kernels,
    /// A regions × regions block for each combination of kernels, stacked.
    coefficients: Array2<f64>,
}

impl Model for Mkl {
    type Fit = MklFit;

    fn name(&self) -> String {
        "mkl".into()
    }

    fn is_built_in(&self) -> bool {
        true
    }

    fn description(&self) -> String {
        let kind = if self.l1_share > 0.0 { "an elastic-net" } else { "a ridge" };
        let penalty = self.penalty.map_or("chosen on inner folds".to_owned(), |p| format!("of {p}"));
        format!(
            "{kind} regression of each column of FC on {} heat kernels of the SC, with a penalty {penalty} \
             (Surampudi et al., 2018)",
            self.kernels
        )
    }

    fn citations(&self) -> Vec<&'static str> {
        vec![citations::SURAMPUDI_2018]
    }

    fn ignored_options(&self) -> Vec<crate::Note> {
        crate::Options::ignored(self)
    }

    fn hyperparameters(&self) -> Vec<String> {
        Vec::from_iter(self.penalty.is_none().then(|| "penalty".to_owned()))
    }

    fn check(&self) -> Result<()> {
        ensure!(
            (2..=MAX_KERNELS).contains(&self.kernels),
            argument,
            "`kernels` must be from 2 to {MAX_KERNELS}"
        );
        let positive = self.penalty.is_none_or(|penalty| penalty > 0.0 && penalty.is_finite());
        ensure!(positive, argument, "`penalty` must be a positive number");
        ensure!((0.0..1.0).contains(&self.l1_share), argument, "`l1_share` must be at least 0 and below 1");
        ensure!((0.0..1.0).contains(&self.tolerance), argument, "`tolerance` must be at least 0 and below 1");
        ensure!((2..=20).contains(&self.folds), argument, "`folds` must be from 2 to 20");
        Ok(())
    }

    fn decompositions(&self) -> Vec<Decomposition> {
        vec![Decomposition::Normalised]
    }

    fn memory(&self, subjects: usize, regions: usize) -> u64 {
        // Each further combination holds about a tenth of the energy of the one before, or less.
        let combinations = (1.0 - self.tolerance.log10()).ceil().min(self.kernels.min(MAX_KERNELS) as f64);
        8 * (regions * regions) as u64 * subjects as u64 + self.working_memory(combinations as usize, regions)
    }

    fn train(&self, training: &Cohort, progress: &Progress) -> Result<MklFit> {
        let kernels = Kernels::new(&training.scs()?, self.kernels, self.tolerance, progress)?;
        memory::require(self.working_memory(kernels.len(), training.n_regions()), "mkl")?;
        let folds = match self.penalty {
            Some(_) => Vec::new(),
            None => inner_folds(training, self.folds, rng::stream(self.seed, "inner folds", 0), progress)?,
        };
        if self.penalty.is_none() && folds.is_empty() {
            progress.tell(Note::new(
                NoteKind::Caveat,
                format!("mkl: one person has no inner split, so the penalty is {TYPICAL_PENALTY}"),
            ));
        }
        let parts = folds.iter().map(|fold| Moments::new(&kernels, training, &fold.test, progress));
        let parts: Vec<Moments> = parts.collect::<Result<_>>()?;
        let (moments, penalty) = match Moments::pooled(&parts) {
            Some(moments) => (moments, choose_penalty(&kernels, training, &folds, &parts, progress)?),
            None => {
                let everyone = Vec::from_iter(0..training.len());
                (
                    Moments::new(&kernels, training, &everyone, progress)?,
                    self.penalty.unwrap_or(TYPICAL_PENALTY),
                )
            }
        };
        let coefficients = match self.l1_share {
            0.0 => moments.ridge(penalty)?,
            share => moments.elastic_net(&kernels, penalty, share, progress)?,
        };
        Ok(MklFit { penalty, kernels, coefficients })
    }
}

impl Mkl {
    /// A Gram matrix for each inner fold, their sum, one fold's complement, its shifted copy and its factor,
    /// and the validators' modes.
    fn working_memory(&self, combinations: usize, regions: usize) -> u64 {
        let sparse = if self.l1_share > 0.0 { 5 * self.kernels.min(MAX_KERNELS) } else { 0 };
        let folds = self.folds.min(20);
        let blocks =
            (folds + 4) * combinations * (combinations + 1) + folds * VALIDATORS / 2 + sparse + 4 * BATCH;
        8 * (regions * regions) as u64 * blocks as u64
    }
}

fn penalty_at(step: i32) -> f64 {
    TYPICAL_PENALTY * 10_f64.powf(f64::from(step) / 2.0)
}

/// A subject who scores penalties. Single precision is enough to rank them.
struct Validator {
    vectors: Array2<f32>,
    weights: Array2<f32>,
    fc: Fc,
}

impl Validator {
    fn new(kernels: &Kernels, scan: &Scan) -> Result<Self> {
        let (sc, single) = (scan.sc()?, |matrix: &Array2<f64>| matrix.mapv(|x| x as f32));
        let (vectors, weights) = (single(&sc.normalised_spectrum()?.vectors), single(&kernels.at(sc)?));
        Ok(Self { vectors, weights, fc: scan.fc()?.clone() })
    }

    fn score(&self, coefficients: ArrayView2<f32>) -> f64 {
        let mapped = predict(self.vectors.view(), self.weights.view(), coefficients);
        let edges = Triangle::from_fn(mapped.nrows(), |i, j| f64::from(mapped[[i, j]] + mapped[[j, i]]));
        pearson(edges.edges(), self.fc.triangle().edges())
    }
}

/// Climbs the held-out r in half-decades of the penalty, until it falls.
fn choose_penalty(
    kernels: &Kernels,
    training: &Cohort,
    folds: &[Split],
    parts: &[Moments],
    progress: &Progress,
) -> Result<f64> {
    let validators = |fold: &Split| {
        let subjects = Vec::from_iter(fold.test.iter().step_by(fold.test.len().div_ceil(VALIDATORS)));
        map_in_order(&subjects, progress, |&&subject| Validator::new(kernels, training.scan(subject)?))
    };
    let validators = folds.iter().map(validators).collect::<Result<Vec<_>>>()?;
    let score = |step: i32| -> Result<f64> {
        let mut scores = Vec::new();
        for (index, validators) in validators.iter().enumerate() {
            progress.check()?;
            let Some(rest) = Moments::pooled(parts[..index].iter().chain(&parts[index + 1..])) else {
                continue;
            };
            let coefficients = rest.ridge(penalty_at(step))?.mapv(|x| x as f32);
            scores.extend(map_in_order(validators, progress, |own| Ok(own.score(coefficients.view())))?);
        }
        Ok(mean(&scores))
    };
    let (mut best, mut best_score) = (0_i32, score(0)?);
    for direction in [1, -1] {
        while best * direction >= 0 && best.abs() < REACH {
            match score(best + direction)? {
                next if next > best_score => (best, best_score) = (best + direction, next),
                _ => break,
            }
        }
    }
    Ok(penalty_at(best))
}

/// Σₐ U diag(φₐ) Uᵀ Πₐ, with the outer U taken out of the sum. `weights` has a column for each φ.
fn predict<T: Real>(
    vectors: ArrayView2<T>,
    weights: ArrayView2<T>,
    coefficients: ArrayView2<T>,
) -> Array2<T> {
    let mut sum = Array2::zeros(vectors.dim());
    for (weights, block) in
        weights.axis_iter(Axis(1)).zip(coefficients.axis_chunks_iter(Axis(0), vectors.nrows()))
    {
        matmul_into(sum.view_mut(), true, scale_columns(vectors, weights).t(), block);
    }
    matmul(vectors, sum.view())
}

impl Mapping for MklFit {
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>> {
        let (vectors, weights) = (&sc.normalised_spectrum()?.vectors, self.kernels.at(sc)?);
        Ok(predict(vectors.view(), weights.view(), self.coefficients.view()))
    }

    fn hyperparameters(&self) -> Vec<Hyperparameter> {
        vec![Hyperparameter::new("penalty", self.penalty).sought_in([-REACH, REACH].map(penalty_at))]
    }

    fn store(&self, archive: &mut Archive) -> Result<&'static str> {
        archive.put("penalty", self.penalty)?;
        archive.put_array("combinations", self.kernels.combinations.view());
        archive.put_array("coefficients", self.coefficients.view());
        Ok(Self::KIND)
    }

    fn summary(&self) -> Option<String> {
        Some(format!("penalty {:.2e}", self.penalty))
    }
}

impl Restore for MklFit {
    const KIND: &'static str = "mkl";

    fn restore(archive: &Archive, regions: usize) -> Result<Self> {
        let kernels = Kernels { combinations: archive.array("combinations")? };
        let (count, kept) = kernels.combinations.dim();
        let sound = (2..=MAX_KERNELS).contains(&count) && (1..=count).contains(&kept);
        ensure!(sound, format, "the stored `combinations` has the wrong shape, [{count}, {kept}]");
        let coefficients = archive.array_of_shape("coefficients", Ix2(kept * regions, regions))?;
        Ok(Self { penalty: archive.get("penalty")?, kernels, coefficients })
    }
}

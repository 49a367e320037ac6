//! The correlations of noise that spreads linearly over the SC: `sar` and `ornstein_uhlenbeck`.
//!
//! With N = S / √(q qᵀ) and a coupling k below 1, the covariance is (I − kN)⁻² in the first and (I − kN)⁻¹ in the second.

use ndarray::{Array2, Axis};
use serde::{Deserialize, Serialize};

use super::training_set::map_in_order;
use super::{Hyperparameter, Mapping, Model, Restore, calibrate};
use crate::data::{Cohort, Decomposition, Sc};
use crate::error::ensure;
use crate::io::Archive;
use crate::linalg::upper_triangle;
use crate::options::options;
use crate::stats::{Line, mean, pearson};
use crate::{Progress, Result};

/// The search for k begins at each whole logit in this range: from 0.018 to 0.9991.
const LOGITS: [i32; 2] = [-4, 7];
const FINEST_STEP: f64 = 0.03125;

options! {
    /// The spatial autoregressive model: each region's signal is k times its neighbours' signals, plus noise.
    pub struct Sar {
        /// The coupling k, above 0 and below 1. By default, the one with the best r on the training subjects.
        pub coupling: Option<f64> = None,
    }
}

options! {
    /// The stationary state of linear dynamics that noise drives, dx = (kN − I) x dt + dW.
    pub struct OrnsteinUhlenbeck {
        /// The coupling k, above 0 and below 1. By default, the one with the best r on the training subjects.
        pub coupling: Option<f64> = None,
    }
}

/// A fitted [`Sar`] or [`OrnsteinUhlenbeck`].
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct LinearDynamicsFit {
    /// The coupling k.
    pub coupling: f64,
    /// From the model's correlations to FC.
    pub line: Line,
    /// The covariance is (I − kN) to the minus this power.
    power: u8,
}

/// Implements [`Model`] for a struct with a `coupling`, whose covariance is (I − kN) to the minus `power`.
macro_rules! linear_dynamics {
    ($model:ty, $name:literal, power $power:literal, $words:literal, $citation:expr) => {
        impl Model for $model {
            type Fit = LinearDynamicsFit;

            fn name(&self) -> String {
                $name.into()
            }

            fn is_built_in(&self) -> bool {
                true
            }

            fn description(&self) -> String {
                let k =
                    self.coupling.map_or("fitted to the training subjects".to_owned(), |k| format!("of {k}"));
                format!("the correlations of {} on the strength-normalised SC, with a coupling {k}", $words)
            }

            fn citations(&self) -> Vec<&'static str> {
                vec![$citation]
            }

            fn hyperparameters(&self) -> Vec<String> {
                Vec::from_iter(self.coupling.is_none().then(|| "coupling".to_owned()))
            }

            fn check(&self) -> Result<()> {
                self.coupling.map_or(Ok(()), check_coupling)
            }

            fn decompositions(&self) -> Vec<Decomposition> {
                vec![Decomposition::Normalised]
            }

            fn memory(&self, subjects: usize, regions: usize) -> u64 {
                8 * (regions * regions) as u64 * (subjects + 4 * rayon::current_num_threads()) as u64
            }

            fn train(&self, training: &Cohort, progress: &Progress) -> Result<LinearDynamicsFit> {
                LinearDynamicsFit::train($power, self.coupling, training, progress)
            }
        }
    };
}

linear_dynamics!(Sar, "sar", power 2, "a spatial autoregressive model (Messé et al., 2014)", Sar::CITATION);
linear_dynamics!(
    OrnsteinUhlenbeck,
    "ornstein_uhlenbeck",
    power 1,
    "an Ornstein–Uhlenbeck process (Galán, 2008)",
    OrnsteinUhlenbeck::CITATION
);

impl Sar {
    pub(crate) const CITATION: &str = "Messé A, Rudrauf D, Benali H, Marrelec G (2014). Relating structure and \
        function in the human brain: relative contributions of anatomy, stationary dynamics, and non-stationarities. \
        PLoS Computational Biology 10(3), e1003530.";
}

impl OrnsteinUhlenbeck {
    pub(crate) const CITATION: &str = "Galán RF (2008). On how network architecture determines the dominant \
        patterns of spontaneous neural activity. PLoS ONE 3(5), e2148.";
}

fn check_coupling(coupling: f64) -> Result<()> {
    ensure!(coupling > 0.0 && coupling < 1.0, argument, "`coupling` must be above 0 and below 1");
    Ok(())
}

/// (I − kN) to the minus `power`, scaled to a unit diagonal.
fn correlations(sc: &Sc, coupling: f64, power: u8) -> Result<Array2<f64>> {
    let variance = |value: f64| (1.0 - coupling * value.min(1.0)).powi(-i32::from(power));
    let covariance = sc.normalised_spectrum()?.map(variance);
    let scale = covariance.diag().sqrt().recip();
    Ok(covariance * &scale * scale.view().insert_axis(Axis(1)))
}

impl LinearDynamicsFit {
    fn train(power: u8, coupling: Option<f64>, training: &Cohort, progress: &Progress) -> Result<Self> {
        let edges = |sc: &Sc, coupling| Ok(upper_triangle(correlations(sc, coupling, power)?.view()));
        let mean_r = |coupling| {
            let scores = map_in_order(training.scans(), progress, |scan| {
                Ok(pearson(&edges(scan.sc()?, coupling)?, &scan.fc()?.edges()))
            })?;
            Ok(mean(&scores))
        };
        let coupling = coupling.map_or_else(|| best_coupling(mean_r), Ok)?;
        Ok(Self { coupling, line: calibrate(training, progress, |sc| edges(sc, coupling))?, power })
    }
}

/// The coupling of the highest score: the best on a grid of logits, refined by halving the step and then by a parabola.
fn best_coupling(score: impl Fn(f64) -> Result<f64>) -> Result<f64> {
    let logistic = |logit: f64| (1.0 + (-logit).exp()).recip();
    let [lowest, highest] = LOGITS;
    let (mut logit, mut best) = (0.0, f64::NEG_INFINITY);
    for candidate in (lowest..=highest).map(f64::from) {
        let r = score(logistic(candidate))?;
        if r > best {
            (logit, best) = (candidate, r);
        }
    }
    for step in [0.5, 0.25, 0.125, 0.0625, FINEST_STEP] {
        let (before, after) = (score(logistic(logit - step))?, score(logistic(logit + step))?);
        let curvature = before - 2.0 * best + after;
        if step == FINEST_STEP && curvature < 0.0 {
            logit += step * (0.5 * (before - after) / curvature).clamp(-1.0, 1.0);
        } else if before.max(after) > best {
            (logit, best) = if before > after { (logit - step, before) } else { (logit + step, after) };
        }
    }
    Ok(logistic(logit))
}

impl Mapping for LinearDynamicsFit {
    fn apply(&self, sc: &Sc) -> Result<Array2<f64>> {
        Ok(correlations(sc, self.coupling, self.power)?.mapv_into(|r| self.line.at(r)))
    }

    fn store(&self, archive: &mut Archive) -> Result<&'static str> {
        archive.put("fit", self)?;
        Ok(Self::KIND)
    }

    fn hyperparameters(&self) -> Vec<Hyperparameter> {
        vec![Hyperparameter::new("coupling", self.coupling)]
    }

    fn summary(&self) -> Option<String> {
        Some(format!("coupling {:.3}", self.coupling))
    }
}

impl Restore for LinearDynamicsFit {
    const KIND: &'static str = "linear_dynamics";

    fn restore(archive: &Archive, _: usize) -> Result<Self> {
        let fit: Self = archive.get("fit")?;
        check_coupling(fit.coupling).map(|()| fit)
    }
}

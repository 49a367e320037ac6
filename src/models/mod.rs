//! Models that predict FC from SC. Each is a struct of options that implements [`Model`], and fitting it
//! gives a [`Fitted`], so an unfitted model cannot predict.

mod baselines;
mod calibration;
mod communication;
mod fitted;
mod model;
pub mod riemannian;

pub use baselines::{Direct, DirectFit, GroupMean, GroupMeanFit};
pub use calibration::calibrate;
pub use communication::{Communication, CommunicationFit};
pub use fitted::{Fitted, Mapping, Provenance, Restore};
pub use model::{AnyModel, Model};
pub use riemannian::{Riemannian, RiemannianFit};

//! Models that predict FC from SC. Each is a struct of options that implements [`Model`], and fitting it
//! gives a [`Fitted`], so an unfitted model cannot predict.

mod applying;
mod baselines;
mod blinding;
mod calibration;
mod communication;
mod custom;
mod eigenmode;
mod embedding_cosine;
mod embedding_mlp;
mod extrapolation;
mod fitted;
mod hyperparameter;
mod linear_dynamics;
mod mkl;
mod model;
mod precomputed;
mod regions;
mod registration;
mod residual;
pub mod riemannian;
mod saved;
mod subject;
mod training_set;
mod tune;
mod unlike_scs;
mod weight_range;

pub use baselines::{Direct, DirectFit, GroupMean, GroupMeanFit};
pub(crate) use blinding::Blinding;
pub(crate) use calibration::LineSums;
#[doc(hidden)]
pub use calibration::calibrate;
pub use communication::{Communication, CommunicationFit};
pub use custom::{Custom, CustomFit, custom};
pub use eigenmode::{Constant, Eigenmode, EigenmodeFit, ModeWeights, Modes, Operator};
pub use eigenmode::{diffusion, eigenmode, series, spectral};
pub use embedding_cosine::{EmbeddingCosine, EmbeddingCosineFit};
pub use embedding_mlp::{EdgeNetwork, EmbeddingMlp, EmbeddingMlpFit, Level};
pub use fitted::{Fitted, Mapping, Provenance, Restore};
pub use hyperparameter::{Hyperparameter, RangeEnd};
pub use linear_dynamics::{LinearDynamicsFit, OrnsteinUhlenbeck, Sar};
pub use mkl::{Mkl, MklFit};
pub use model::{AnyModel, Model};
pub use precomputed::{Precomputed, precomputed};
use registration::{Registration, register};
pub(crate) use residual::CovariatesOnly;
pub use residual::{Importance, Residual, ResidualFeature, ResidualFit};
pub use riemannian::{Riemannian, RiemannianFit};
#[cfg(feature = "frontend")]
pub(crate) use saved::check_model_path;
pub use saved::load_model;
pub use subject::Subject;
pub use tune::{Tune, TuneFit, TuneOptions, tune};
pub use weight_range::WeightRange;

/// Every model of the library. [`load_model`] reads the fits of these, and the contract test runs over them.
const BUILT_IN: &[Registration] = &[
    register::<GroupMean>(),
    register::<Direct>(),
    register::<Eigenmode>(),
    register::<Sar>(),
    register::<OrnsteinUhlenbeck>(),
    register::<Mkl>(),
    register::<Residual>(),
    register::<Communication>(),
    register::<Riemannian>(),
    register::<EmbeddingCosine>(),
    register::<EmbeddingMlp>(),
];

/// Every model of the library, with its default options.
pub fn built_in_models() -> Vec<AnyModel> {
    BUILT_IN.iter().map(|model| (model.default)()).collect()
}

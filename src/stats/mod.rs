//! Statistics with no neuroscience in them. A value that is undefined or missing is NaN.

mod combat;
mod contrast;
mod correlation;
mod correlation_test;
mod describe;
mod dominance;
mod exchange;
mod exponential;
mod folds;
mod formula;
mod inference;
mod influence;
mod intraclass;
mod jackknife;
mod linear_model;
mod method;
mod network_statistic;
mod permutation;
mod regression;
mod ridge;
mod shrinkage;
mod steiger;
mod two_sample;

pub(crate) use combat::Combat;
pub(crate) use contrast::Contrast;
pub use correlation::{correlation_matrix, pearson, ranks, spearman};
pub(crate) use correlation::{remove_mean, unit_deviations};
pub use correlation_test::{CorrelationOptions, CorrelationTest, correlation_test};
pub(crate) use describe::varies;
pub use describe::{mean, median, quantile, sd, variance};
pub use dominance::dominance;
pub(crate) use exchange::Exchange;
pub use exponential::Exponential;
pub use folds::{Split, k_folds, label_codes};
pub(crate) use folds::{code_count, items_by_code};
pub(crate) use formula::{Coding, Formula, Term, Variable, Variables};
pub use inference::{TTest, Tail, bonferroni, fdr, holm, permutation_p};
#[doc(hidden)]
pub use influence::spearman_contributions;
pub use intraclass::IccForm;
pub(crate) use linear_model::{Fits, LinearModel, Span};
pub use method::Correlation;
pub(crate) use network_statistic::{Edges, Tfce};
pub use permutation::PermutationScheme;
pub(crate) use permutation::PermutationTest;
pub use regression::{Line, LinearFit};
#[doc(hidden)]
pub use ridge::{Holdout, Ridge};
pub(crate) use shrinkage::{Hat, principal_components, ridge_penalties, shrinkage};

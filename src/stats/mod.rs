//! Statistics with no neuroscience in them. A value that is undefined or missing is NaN.

mod contrast;
mod correlation;
mod correlation_test;
mod dependent;
mod describe;
mod dominance;
mod exponential;
mod folds;
mod inference;
mod influence;
mod method;
mod regression;
mod ridge;
mod shrinkage;
mod two_sample;

pub(crate) use contrast::Contrast;
pub use correlation::{correlation_matrix, pearson, ranks, spearman};
pub(crate) use correlation::{into_unit_deviations, unit_deviations};
pub use correlation_test::{CorrelationOptions, CorrelationTest, correlation_test};
pub use describe::{mean, median, quantile, sd, variance};
pub use dominance::dominance;
pub use exponential::Exponential;
pub use folds::{Split, k_folds, label_codes};
pub(crate) use folds::{code_count, items_by_code};
pub use inference::{TTest, Tail, bonferroni, fdr, holm, permutation_p};
pub use influence::spearman_contributions;
pub use method::Correlation;
pub use regression::{Line, LinearFit};
pub use ridge::{Holdout, Ridge};
pub(crate) use shrinkage::{Hat, principal_components, ridge_penalties, shrinkage};

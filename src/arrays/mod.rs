//! Vectors and matrices as scripts use them: every shape, index and size is checked, so nothing panics.
//!
//! An operation that takes a number, a vector or a matrix alike takes an array of 0, 1 or 2 dimensions.
//! A missing value is NaN. It stays missing in arithmetic, and summaries leave it out.

mod algebra;
mod build;
mod elementwise;
mod mask;
mod reduce;
mod select;
mod summary;
mod tolerance;

pub use algebra::{correlation_matrix, diagonal_matrix, edges, eigen, from_edges, matmul, with_diagonal};
pub use build::{
    Distribution, MAX_VALUES, RandomOptions, SeedOptions, concat, filled, identity, linspace, outer,
    permutation, random, reshape, stack,
};
pub use elementwise::{Arithmetic, clamp, combine, fill_missing, mean_of, round};
pub use mask::{Comparison, Mask, choose, compare};
pub use reduce::{
    Per, Statistic, argmax, argmin, argsort, cumulative_sum, paired, reduce, sorted, unique, zscore,
};
pub use select::{Selection, assign, position, select, select_columns, submatrix};
pub use summary::{describe_matrix, describe_vector};
pub(crate) use tolerance::require_close;

/// A shape in words, for messages.
fn shape_name(shape: &[usize]) -> String {
    match shape {
        [] => "a number".to_owned(),
        [length] => format!("a vector of {length}"),
        _ => format!("a {} matrix", Vec::from_iter(shape.iter().map(usize::to_string)).join(" × ")),
    }
}

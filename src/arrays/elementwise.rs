//! Arithmetic, entry by entry.

use ndarray::{Array2, ArrayD, ArrayView2, ArrayViewD, Zip};

use super::build::require_size;
use super::shape_name;
use crate::error::ensure;
use crate::{Error, Result};

/// An operation on two numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arithmetic {
    /// a + b.
    Add,
    /// a − b.
    Subtract,
    /// a × b.
    Multiply,
    /// a / b.
    Divide,
    /// The remainder of a / b, with the sign of a.
    Remainder,
    /// aᵇ.
    Power,
    /// The smaller one.
    Minimum,
    /// The larger one.
    Maximum,
}

/// Applies an operation to two arrays of one shape, to a number and an array, or to each row of a matrix and a
/// vector.
pub fn combine(a: ArrayViewD<f64>, operation: Arithmetic, b: ArrayViewD<f64>) -> Result<ArrayD<f64>> {
    let present = |f: fn(f64, f64) -> f64| {
        move |a: f64, b: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { f(a, b) }
    };
    match operation {
        Arithmetic::Add => zip_with(a, b, |a, b| a + b),
        Arithmetic::Subtract => zip_with(a, b, |a, b| a - b),
        Arithmetic::Multiply => zip_with(a, b, |a, b| a * b),
        Arithmetic::Divide => zip_with(a, b, |a, b| a / b),
        Arithmetic::Remainder => zip_with(a, b, present(|a, b| a % b)),
        Arithmetic::Power => zip_with(a, b, present(|a, b| if b == 2.0 { a * a } else { a.powf(b) })),
        Arithmetic::Minimum => zip_with(a, b, present(f64::min)),
        Arithmetic::Maximum => zip_with(a, b, present(f64::max)),
    }
}

/// Moves the values outside a range to its nearest end.
pub fn clamp(values: ArrayViewD<f64>, low: f64, high: f64) -> Result<ArrayD<f64>> {
    ensure!(low <= high, argument, "the lower end, {low}, is not below the upper end, {high}");
    Ok(values.mapv(|x| x.clamp(low, high)))
}

/// Rounds to a number of decimals, and halves away from zero.
pub fn round(values: ArrayViewD<f64>, decimals: usize) -> ArrayD<f64> {
    let factor = 10_f64.powi(decimals.min(300) as i32);
    values.mapv(|x| if (x * factor).is_finite() { (x * factor).round() / factor } else { x })
}

/// Replaces the missing values.
pub fn fill_missing(values: ArrayViewD<f64>, filling: ArrayViewD<f64>) -> Result<ArrayD<f64>> {
    zip_with(values, filling, |x, filling| if x.is_nan() { filling } else { x })
}

/// The mean of matrices of one shape, entry by entry.
pub fn mean_of(matrices: &[ArrayView2<f64>]) -> Result<Array2<f64>> {
    let shape = matrices.first().ok_or_else(|| Error::argument("there are no matrices to average"))?.dim();
    let mut totals = Array2::from_elem(shape, (0.0, 0.0));
    for matrix in matrices {
        let (first, this) = (shape_name(totals.shape()), shape_name(matrix.shape()));
        ensure!(matrix.dim() == shape, argument, "the shapes differ: {first} and {this}");
        totals.zip_mut_with(matrix, |(sum, count), x| {
            if !x.is_nan() {
                (*sum, *count) = (*sum + x, *count + 1.0);
            }
        });
    }
    Ok(totals.mapv(|(sum, count)| sum / count))
}

/// NumPy would also stretch an axis of length 1, which turns a slip into a wrong answer.
pub(super) fn zip_with<A: Copy, B: Copy, C>(
    a: ArrayViewD<A>,
    b: ArrayViewD<B>,
    f: impl Fn(A, B) -> C,
) -> Result<ArrayD<C>> {
    let shape = if a.ndim() >= b.ndim() { a.shape() } else { b.shape() };
    let fits = shape.ends_with(a.shape()) && shape.ends_with(b.shape());
    let (true, Some(left), Some(right)) = (fits, a.broadcast(shape), b.broadcast(shape)) else {
        return Err(Error::argument(format!(
            "the shapes differ: {} and {}",
            shape_name(a.shape()),
            shape_name(b.shape())
        ))
        .with_help("they must be equal, or one side a number, or a vector as long as the matrix's rows"));
    };
    require_size(shape)?;
    Ok(Zip::from(left).and(right).map_collect(|&a, &b| f(a, b)))
}

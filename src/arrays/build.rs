//! New arrays. Each size is checked before anything is allocated.

use ndarray::{Array1, Array2, ArrayD, ArrayView1, ArrayViewD};
use rand::RngExt;

use super::shape_name;
use crate::error::ensure;
use crate::options::{choices, options};
use crate::{Error, Result, memory, rng};

/// The most values in a vector or a matrix that is made here: 8,192 × 8,192, or 512 MiB.
pub const MAX_VALUES: usize = 1 << 26;

/// Refuses a shape past [`MAX_VALUES`] or past the free memory. An empty axis counts as one.
pub(super) fn require_size(shape: &[usize]) -> Result<()> {
    let count = shape.iter().fold(1_usize, |count, &length| count.saturating_mul(length.max(1)));
    ensure!(count <= MAX_VALUES, limit, "{} is past the limit of {MAX_VALUES} values", shape_name(shape));
    memory::require(8 * count as u64, "the result")
}

/// An array that holds one value everywhere.
pub fn filled(shape: &[usize], value: f64) -> Result<ArrayD<f64>> {
    require_size(shape)?;
    Ok(ArrayD::from_elem(shape, value))
}

/// The identity matrix.
pub fn identity(size: usize) -> Result<Array2<f64>> {
    require_size(&[size, size])?;
    Ok(Array2::eye(size))
}

/// `count` evenly spaced values, from `first` to `last`.
pub fn linspace(first: f64, last: f64, count: usize) -> Result<Array1<f64>> {
    require_size(&[count])?;
    let steps = count.saturating_sub(1).max(1);
    let at = |k: usize| if k == steps { last } else { first + (last - first) * k as f64 / steps as f64 };
    Ok(Array1::from_shape_fn(count, at))
}

choices! {
    /// A law of random numbers.
    pub enum Distribution {
        /// Normal, with mean 0 and standard deviation 1.
        Normal,
        /// Uniform, from 0 to 1.
        Uniform,
    }
}

options! {
    /// Options of [`random`].
    pub struct RandomOptions {
        /// The distribution: "normal" or "uniform".
        pub distribution: Distribution = Distribution::Normal,
        /// The same seed gives the same numbers.
        pub seed: u64 = 0,
    }
}

/// An array of independent random numbers.
pub fn random(shape: &[usize], options: &RandomOptions) -> Result<ArrayD<f64>> {
    require_size(shape)?;
    let mut rng = rng::stream(options.seed, "random array", 0);
    Ok(ArrayD::from_shape_simple_fn(shape, || match options.distribution {
        Distribution::Normal => rng::normal(&mut rng),
        Distribution::Uniform => rng.random(),
    }))
}

options! {
    /// Options of [`permutation`].
    pub struct SeedOptions {
        /// The same seed gives the same order.
        pub seed: u64 = 0,
    }
}

/// The numbers `0..count` in random order.
pub fn permutation(count: usize, options: &SeedOptions) -> Result<Vec<usize>> {
    require_size(&[count])?;
    Ok(rng::permutation(count, &mut rng::stream(options.seed, "random order", 0)))
}

/// The matrix with these rows.
pub fn stack(rows: &[ArrayView1<f64>]) -> Result<Array2<f64>> {
    let width = rows.first().ok_or_else(|| Error::argument("there are no rows to stack"))?.len();
    for (index, row) in rows.iter().enumerate() {
        ensure!(row.len() == width, argument, "row {index} has {} values, and row 0 has {width}", row.len());
    }
    require_size(&[rows.len(), width])?;
    Ok(Array2::from_shape_fn((rows.len(), width), |(i, j)| rows[i][j]))
}

/// Vectors and numbers end to end, or matrices one below the other.
pub fn concat(parts: &[ArrayViewD<f64>]) -> Result<ArrayD<f64>> {
    let row = |part: &ArrayViewD<f64>| part.shape().get(1..).unwrap_or_default().to_vec();
    let mut shape = [vec![0], parts.first().map(row).unwrap_or_default()].concat();
    for part in parts {
        let (first, this) = (shape_name(parts[0].shape()), shape_name(part.shape()));
        ensure!(row(part) == shape[1..], argument, "{this} cannot follow {first}");
        shape[0] += part.shape().first().unwrap_or(&1);
    }
    require_size(&shape)?;
    let values = parts.iter().flatten().copied().collect();
    ArrayD::from_shape_vec(shape, values).map_err(|cause| Error::argument(cause.to_string()))
}

/// The values, read and written row by row, as a matrix of another shape.
pub fn reshape(values: ArrayViewD<f64>, rows: usize, columns: usize) -> Result<Array2<f64>> {
    require_size(&[rows, columns])?;
    (values.to_shape((rows, columns)).map(|matrix| matrix.into_owned())).map_err(|_| {
        Error::argument(format!("{} values do not make a {rows} × {columns} matrix", values.len()))
    })
}

/// The matrix of the products aᵢ bⱼ.
pub fn outer(a: ArrayView1<f64>, b: ArrayView1<f64>) -> Result<Array2<f64>> {
    require_size(&[a.len(), b.len()])?;
    Ok(Array2::from_shape_fn((a.len(), b.len()), |(i, j)| a[i] * b[j]))
}

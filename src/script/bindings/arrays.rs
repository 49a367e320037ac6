//! Making vectors and matrices, and linear algebra.

use std::sync::Arc;

use ndarray::ArrayD;

use super::prelude::*;
use crate::arrays::{self, Mask, RandomOptions, SeedOptions, Selection};
use crate::linalg::{self, Eigen};
use crate::script::value::Numbers;

script_type!(Eigen, "Eigen");

fn shape(rows: usize, columns: Option<usize>) -> Vec<usize> {
    [rows].into_iter().chain(columns).collect()
}

bindings!(
    impl Vector {
        /// The number of values.
        const len: usize = |v| v.len();
        /// The length, in an array.
        const shape: &[usize] = |v| v.shape();
    }

    impl Matrix {
        /// The number of rows.
        const len: usize = |m| m.nrows();
        /// The number of rows.
        const n_rows: usize = |m| m.nrows();
        /// The number of columns.
        const n_columns: usize = |m| m.ncols();
        /// The numbers of rows and columns.
        const shape: &[usize] = |m| m.shape();
    }

    impl Mask {
        /// The number of entries.
        const len: usize = |mask| mask.view().len();
    }

    impl Eigen {
        /// The eigenvalues, from the largest to the smallest.
        const values: &Vector = |e| &e.values;
        /// The eigenvectors, as columns.
        const vectors: &Matrix = |e| &e.vectors;
    }

    /// A vector from an array, a range or a mask; or a matrix's entries, row by row. `()` is a missing value.
    ///
    /// ```rhai
    /// vector([1, 2.5, ()])
    /// ```
    fn vector(values: Numbers) -> Vector {
        values.view().flatten().into_owned()
    }

    /// A matrix from an array of rows, an SC, an FC or a time series.
    ///
    /// ```rhai
    /// matrix([[1, 2], [3, 4]])
    /// ```
    fn matrix(rows: Matrix) -> Matrix {
        rows
    }

    /// A vector's values, or a matrix's rows, as an array.
    ///
    /// ```rhai
    /// linspace(0, 1, 3).to_array()
    /// ```
    fn to_array(values: &Vector) -> Vec<f64> {
        values.to_vec()
    }

    fn to_array(matrix: &Matrix) -> Vec<Vector> {
        matrix.rows().into_iter().map(|row| row.to_owned()).collect()
    }

    /// The array of a function's results for each of a vector's values. For arithmetic, the operators are far
    /// faster.
    ///
    /// ```rhai
    /// linspace(0, 1, 3).map(|x| `x = ${x}`)
    /// ```
    fn map(values: &Vector, f: Closure) -> Result<Vec<Value>> {
        values.iter().map(|&x| f.call((x,))).collect()
    }

    /// The number of a vector's values, or of a matrix's or a table's rows. It is also the property `.len`.
    ///
    /// ```rhai
    /// len(zeros(3))
    /// ```
    fn len(values: &Vector) -> usize {
        values.len()
    }

    fn len(matrix: &Matrix) -> usize {
        matrix.nrows()
    }

    fn len(table: &Table) -> usize {
        table.len()
    }

    /// A vector or a matrix of zeros.
    ///
    /// ```rhai
    /// zeros(2, 3)
    /// ```
    fn zeros(rows: usize, columns: Option<usize>) -> Result<ArrayD<f64>> {
        arrays::filled(&shape(rows, columns), 0.0)
    }

    /// A vector or a matrix of ones.
    ///
    /// ```rhai
    /// ones(3)
    /// ```
    fn ones(rows: usize, columns: Option<usize>) -> Result<ArrayD<f64>> {
        arrays::filled(&shape(rows, columns), 1.0)
    }

    /// The identity matrix.
    ///
    /// ```rhai
    /// identity(3)
    /// ```
    fn identity(size: usize) -> Result<Matrix> {
        arrays::identity(size)
    }

    /// The missing value, NaN.
    ///
    /// ```rhai
    /// let v = ones(3);
    /// v[1] = missing();
    /// v
    /// ```
    fn missing() -> f64 {
        f64::NAN
    }

    /// Evenly spaced values, from the first to the last.
    ///
    /// ```rhai
    /// linspace(0, 1, 5)
    /// ```
    fn linspace(first: f64, last: f64, count: usize) -> Result<Vector> {
        arrays::linspace(first, last, count)
    }

    /// A vector or a matrix of random numbers. Two calls with one seed give the same numbers.
    ///
    /// ```rhai
    /// random(2, 3, #{ distribution: "uniform", seed: 1 })
    /// ```
    fn random(count: usize, options: Options<RandomOptions>) -> Result<ArrayD<f64>> {
        arrays::random(&[count], &options)
    }

    fn random(rows: usize, columns: usize, options: Options<RandomOptions>) -> Result<ArrayD<f64>> {
        arrays::random(&[rows, columns], &options)
    }

    /// The indices from 0 in random order. Index with them to shuffle.
    ///
    /// ```rhai
    /// vector([10, 20, 30])[permutation(3, #{ seed: 1 })]
    /// ```
    fn permutation(count: usize, options: Options<SeedOptions>) -> Result<Vec<usize>> {
        arrays::permutation(count, &options)
    }

    /// The matrix whose rows are these vectors.
    ///
    /// ```rhai
    /// stack([zeros(3), ones(3)])
    /// ```
    fn stack(rows: Vec<Arc<Vector>>) -> Result<Matrix> {
        arrays::stack(&Vec::from_iter(rows.iter().map(|row| row.view())))
    }

    /// Vectors and numbers end to end, or matrices one below the other.
    ///
    /// ```rhai
    /// concat([zeros(2), 5, ones(2)])
    /// ```
    fn concat(parts: &[Numbers]) -> Result<ArrayD<f64>> {
        arrays::concat(&Vec::from_iter(parts.iter().map(Numbers::view)))
    }

    /// The values, row by row, as a matrix of this shape.
    ///
    /// ```rhai
    /// reshape(vector(0..6), 2, 3)
    /// ```
    fn reshape(values: Numbers, rows: usize, columns: usize) -> Result<Matrix> {
        arrays::reshape(values.view(), rows, columns)
    }

    /// One column of a matrix, or a matrix of several.
    ///
    /// ```rhai
    /// matrix([[1, 2], [3, 4]]).column(0)
    /// ```
    fn column(matrix: &Matrix, columns: Selection) -> Result<ArrayD<f64>> {
        arrays::select_columns(matrix.view(), &columns)
    }

    /// The matrix at the crossings of some rows and columns. Each is a range, an array of indices or a mask.
    ///
    /// ```rhai
    /// reshape(vector(0..16), 4, 4).submatrix(0..2, [0, 3])
    /// ```
    fn submatrix(matrix: &Matrix, rows: Selection, columns: Selection) -> Result<Matrix> {
        arrays::submatrix(matrix.view(), &rows, &columns)
    }

    /// The matrix with rows and columns swapped.
    ///
    /// ```rhai
    /// matrix([[1, 2, 3]]).transpose()
    /// ```
    fn transpose(matrix: &Matrix) -> Matrix {
        matrix.t().as_standard_layout().into_owned()
    }

    /// The matrix product. A vector is a row on the left and a column on the right, so two give their dot product.
    ///
    /// ```rhai
    /// matmul([[1, 2], [3, 4]], [1, 1])
    /// ```
    fn matmul(a: Numbers, b: Numbers, progress: &Progress) -> Result<ArrayD<f64>> {
        arrays::matmul(a.view(), b.view(), progress)
    }

    /// The matrix of the products aᵢ bⱼ.
    ///
    /// ```rhai
    /// outer([1, 2], [1, 10, 100])
    /// ```
    fn outer(a: &Vector, b: &Vector) -> Result<Matrix> {
        arrays::outer(a.view(), b.view())
    }

    /// The eigenvalues and eigenvectors of a symmetric matrix.
    ///
    /// ```rhai
    /// eigen([[2, 1], [1, 2]]).values
    /// ```
    fn eigen(matrix: &Matrix) -> Result<Eigen> {
        arrays::eigen(matrix.view())
    }

    /// The Moore–Penrose pseudo-inverse, which is the inverse if there is one.
    ///
    /// ```rhai
    /// pinv([[2, 0], [0, 4]])
    /// ```
    fn pinv(matrix: &Matrix) -> Result<Matrix> {
        linalg::pinv(matrix.view())
    }

    /// A matrix's diagonal, or the matrix that has a vector on its diagonal.
    ///
    /// ```rhai
    /// diagonal(diagonal([1, 2, 3]))
    /// ```
    fn diagonal(matrix: &Matrix) -> Vector {
        matrix.diag().to_owned()
    }

    fn diagonal(values: &Vector) -> Result<Matrix> {
        arrays::diagonal_matrix(values.view())
    }

    /// The matrix with a number or a vector on its diagonal.
    ///
    /// ```rhai
    /// zeros(2, 2).with_diagonal(1)
    /// ```
    fn with_diagonal(matrix: Matrix, diagonal: Numbers) -> Result<Matrix> {
        arrays::with_diagonal(matrix, diagonal.view())
    }

    /// A square matrix's values above the diagonal, row by row, as `edges` gives them.
    ///
    /// ```rhai
    /// upper_triangle(reshape(vector(0..9), 3, 3))
    /// ```
    fn upper_triangle(matrix: &Matrix) -> Result<Vector> {
        arrays::edges(matrix.view())
    }

    /// The symmetric matrix with these values above a zero diagonal. It undoes `edges`.
    ///
    /// ```rhai
    /// from_edges([1, 2, 3])
    /// ```
    fn from_edges(edges: &Vector) -> Result<Matrix> {
        arrays::from_edges(edges.view())
    }
);

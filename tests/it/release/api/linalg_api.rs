//! What the release has in `connectolab::linalg`.

use super::*;

calls! {
    Eigen::compose => (this: &Eigen, weights: ArrayView1<'_, f64>) -> Array2<f64>;
    Eigen::map => (this: &Eigen, f: impl Fn(f64) -> f64) -> Array2<f64>;
    Eigen::select => (this: &Eigen, indices: &[usize]) -> Eigen;
    linalg::determinant_sign => (matrix: ArrayView2<'_, f64>) -> Result<f64>;
    linalg::eigh => (matrix: ArrayView2<'_, f64>) -> Result<Eigen>;
    linalg::eigh_dominant => (matrix: ArrayView2<'_, f64>, count: usize) -> Result<Eigen>;
    linalg::from_upper_triangle => (n: usize, values: ArrayView1<'_, f64>) -> Array2<f64>;
    linalg::instruction_set => () -> String;
    linalg::lstsq => (a: ArrayView2<'_, f64>, b: ArrayView2<'_, f64>) -> Result<Array2<f64>>;
    linalg::matmul => [T: Real] (a: ArrayView2<'_, T>, b: ArrayView2<'_, T>) -> Array2<T>;
    linalg::matmul_into => [T: Real] (out: ArrayViewMut2<'_, T>, add: bool, a: ArrayView2<'_, T>, b:
        ArrayView2<'_, T>);
    linalg::orthonormalise => (matrix: ArrayView2<'_, f64>) -> Result<Array2<f64>>;
    linalg::pair_count => (n: usize) -> usize;
    linalg::pairs => (n: usize) -> impl Iterator<Item = (usize, usize)> + Clone;
    linalg::pinv => (matrix: ArrayView2<'_, f64>) -> Result<Array2<f64>>;
    linalg::solve => (a: ArrayView2<'_, f64>, b: ArrayView2<'_, f64>) -> Result<Array2<f64>>;
    linalg::solve_positive => (a: ArrayView2<'_, f64>, b: ArrayView2<'_, f64>) -> Result<Array2<f64>>;
    linalg::svd => (matrix: ArrayView2<'_, f64>) -> Result<Svd>;
    linalg::symmetrise => (matrix: &mut Array2<f64>);
    linalg::upper_triangle => (matrix: ArrayView2<'_, f64>) -> Array1<f64>;
}

constants! {
    linalg::BACKEND => &str;
}

closed_structs! {
    Eigen { values: Array1<f64>, vectors: Array2<f64> }
    Svd { u: Array2<f64>, values: Array1<f64>, v: Array2<f64> }
}

implements! {
    Eigen => [Plain + IntoScript + PartialEq];
    Svd => [Plain + PartialEq];
}

//! Measures that add up all walks, or count shared neighbours.

use ndarray::{Array2, Axis};

use crate::Result;
use crate::data::Sc;
use crate::error::ensure;
use crate::linalg::{matmul, solve_positive, symmetrise};
use crate::options::options;

options! {
    /// Options of [`flow_graph`].
    pub struct FlowOptions {
        /// How long the walk lasts, in mean steps.
        pub time: f64 = 1.0,
    }
}

/// exp(Q^−½ S Q^−½), with Q the strengths: all walks between two regions, the longer ones counting less
/// (Crofts and Higham, 2009). The diagonal is 0.
pub fn communicability(sc: &Sc) -> Result<Array2<f64>> {
    Ok(between_regions(sc, sc.normalised_spectrum()?.map(f64::exp)))
}

/// exp(−t (I − S Q⁻¹)) Q: the flow of random walkers between two regions after the time t, at equilibrium
/// (Lambiotte et al., 2011). The diagonal is 0.
pub fn flow_graph(sc: &Sc, options: &FlowOptions) -> Result<Array2<f64>> {
    let time = options.time;
    ensure!(time > 0.0 && time.is_finite(), argument, "`time` must be positive, not {time}");
    let root = sc.strength().mapv(f64::sqrt);
    let heat = sc.normalised_spectrum()?.map(|value| (-time * (1.0 - value).max(0.0)).exp());
    Ok(between_regions(sc, heat * &root * root.view().insert_axis(Axis(1))))
}

/// Clears the diagonal, and the rounding errors that stand where no walk leads.
fn between_regions(sc: &Sc, mut matrix: Array2<f64>) -> Array2<f64> {
    let components = sc.components();
    symmetrise(&mut matrix);
    for ((i, j), value) in matrix.indexed_iter_mut() {
        *value = if i != j && components[i] == components[j] { value.max(0.0) } else { 0.0 };
    }
    matrix
}

/// The mean number of steps that a random walker takes from a row's region to a column's. It is infinite
/// between components.
pub fn mean_first_passage_time(sc: &Sc) -> Result<Array2<f64>> {
    let (n, strength, components) = (sc.n_regions(), sc.strength(), sc.components());
    let mut volumes = vec![0.0; n];
    components.iter().zip(&strength).for_each(|(&component, q)| volumes[component] += q);
    // The square root of each component's stationary distribution spans the null space of the Laplacian.
    // With it added the Laplacian has an inverse G, and the addition cancels in the difference below.
    let root: Vec<f64> = (0..n)
        .map(|i| if strength[i] > 0.0 { (strength[i] / volumes[components[i]]).sqrt() } else { 0.0 })
        .collect();
    let mut laplacian = Array2::eye(n) - sc.normalised();
    for ((i, j), value) in laplacian.indexed_iter_mut() {
        if components[i] == components[j] {
            *value += root[i] * root[j];
        }
    }
    let green = solve_positive(laplacian.view(), Array2::eye(n).view()).map_err(|error| {
        error.about("mean first-passage time").with_help("remove the vanishingly weak connections")
    })?;
    Ok(Array2::from_shape_fn((n, n), |(i, j)| {
        if i == j {
            0.0
        } else if components[i] == components[j] {
            (green[[j, j]] / root[j] - green[[i, j]] / root[i]) / root[j]
        } else {
            f64::INFINITY
        }
    }))
}

/// The share of two regions' weight that goes to neighbours of both, their own connection aside. It is 0 for
/// two regions without other neighbours.
pub fn matching_index(sc: &Sc) -> Array2<f64> {
    let (weights, strength) = (sc.dense(), sc.strength());
    let shared = matmul(weights.view(), weights.mapv(|w| f64::from(w > 0.0)).view());
    Array2::from_shape_fn(weights.dim(), |(i, j)| {
        let both = shared[[i, j]] + shared[[j, i]];
        let all = (strength[i] + strength[j] - 2.0 * weights[[i, j]]).max(both);
        if i != j && both > 0.0 { both / all } else { 0.0 }
    })
}

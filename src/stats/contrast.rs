//! The effect of one predictor on many outcomes, given covariates, with a permutation test.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use super::TTest;
use crate::linalg::matmul;

/// The regressions of each outcome on an intercept, the covariates and the predictor. An outcome is fitted on the
/// observations in which it is not missing.
pub(crate) struct Contrast {
    outcomes: usize,
    blocks: Vec<Block>,
}

/// The outcomes that are missing in the same observations.
struct Block {
    /// Each observation's row here, if it has one.
    rows: Vec<Option<usize>>,
    columns: Vec<usize>,
    /// Orthonormal columns that span the intercept and the covariates, and last what they leave of the predictor.
    basis: Array2<f64>,
    /// The length of that last column before scaling.
    leverage: f64,
    /// What the covariates leave of the outcomes, and its sums of squares.
    residuals: Array2<f64>,
    squares: Array1<f64>,
}

impl Contrast {
    /// The predictor and the covariates have no missing values.
    pub fn new(predictor: ArrayView1<f64>, covariates: ArrayView2<f64>, outcomes: ArrayView2<f64>) -> Self {
        let mut patterns = BTreeMap::<Vec<usize>, Vec<usize>>::new();
        for (column, values) in outcomes.columns().into_iter().enumerate() {
            let present = (0..values.len()).filter(|&row| !values[row].is_nan()).collect();
            patterns.entry(present).or_default().push(column);
        }
        let block = |(present, columns): (Vec<usize>, Vec<usize>)| {
            let mut axes = Vec::new();
            let terms = covariates.columns().into_iter().map(|term| term.select(Axis(0), &present));
            for term in [Array1::ones(present.len())].into_iter().chain(terms) {
                axes.extend(new_direction(term, &axes).map(|(axis, _)| axis));
            }
            let mut residuals = outcomes.select(Axis(0), &present).select(Axis(1), &columns);
            for mut outcome in residuals.columns_mut() {
                match new_direction(outcome.to_owned(), &axes) {
                    Some((direction, length)) => outcome.assign(&(direction * length)),
                    None => outcome.fill(0.0),
                }
            }
            let (axis, leverage) = new_direction(predictor.select(Axis(0), &present), &axes)?;
            axes.push(axis);
            let mut rows = vec![None; predictor.len()];
            present.iter().enumerate().for_each(|(row, &observation)| rows[observation] = Some(row));
            let basis = Array2::from_shape_fn((present.len(), axes.len()), |(row, axis)| axes[axis][row]);
            let squares = residuals.map_axis(Axis(0), |outcome| outcome.dot(&outcome));
            (present.len() > axes.len()).then_some(Block {
                rows,
                columns,
                basis,
                leverage,
                residuals,
                squares,
            })
        };
        Self { outcomes: outcomes.ncols(), blocks: patterns.into_iter().filter_map(block).collect() }
    }

    /// Each outcome's coefficient. It is missing where the data cannot tell it from the covariates.
    pub fn tests(&self) -> Vec<TTest> {
        let mut tests = vec![TTest::new(f64::NAN, f64::NAN, f64::NAN); self.outcomes];
        for block in &self.blocks {
            for (&column, (effect, noise)) in block.columns.iter().zip(block.effects(block.basis.view())) {
                tests[column] = TTest::new(effect / block.leverage, noise / block.leverage, block.freedom());
            }
        }
        tests
    }

    /// Each outcome's t after the covariates' residuals are put in this order (Freedman and Lane, 1983).
    /// Reordering the basis instead is the same, and cheaper.
    pub fn permuted_t(&self, order: &[usize]) -> Array1<f64> {
        let mut t = Array1::from_elem(self.outcomes, f64::NAN);
        for block in &self.blocks {
            // An observation that is sent to a missing one goes on along its cycle, to the next that is present.
            let next_present = |from: usize| {
                std::iter::successors(Some(order[from]), |&at| Some(order[at])).find_map(|at| block.rows[at])
            };
            let own = (0..order.len()).filter(|&from| block.rows[from].is_some()).filter_map(next_present);
            let basis = block.basis.select(Axis(0), &Vec::from_iter(own));
            for (&column, (effect, noise)) in block.columns.iter().zip(block.effects(basis.view())) {
                t[column] = if effect == 0.0 { 0.0 } else { effect / noise };
            }
        }
        t
    }
}

impl Block {
    fn freedom(&self) -> f64 {
        (self.basis.nrows() - self.basis.ncols()) as f64
    }

    /// Each outcome's projection on the predictor's axis, and its residual standard deviation.
    fn effects(&self, basis: ArrayView2<f64>) -> Vec<(f64, f64)> {
        let projections = matmul(self.residuals.t(), basis);
        let effect = |(along, squares): (ArrayView1<f64>, &f64)| {
            (along[along.len() - 1], ((squares - along.dot(&along)).max(0.0) / self.freedom()).sqrt())
        };
        projections.rows().into_iter().zip(&self.squares).map(effect).collect()
    }
}

/// What orthonormal `axes` leave of a vector, as a direction and a length, unless that is only rounding.
fn new_direction(mut vector: Array1<f64>, axes: &[Array1<f64>]) -> Option<(Array1<f64>, f64)> {
    let before = vector.dot(&vector).sqrt();
    for axis in axes {
        let along = axis.dot(&vector);
        vector.scaled_add(-along, axis);
    }
    let length = vector.dot(&vector).sqrt();
    (length > 1e-10 * before).then(|| (vector / length, length))
}

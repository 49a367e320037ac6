//! The effect of one predictor on many outcomes, given covariates, with a permutation test.

use std::collections::BTreeMap;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use super::TTest;
use super::inference::two_sided_p;
use crate::linalg::matmul;

/// A fit is exact if it leaves less than this share of the sum of squares.
const EXACT: f64 = 1e-12;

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
    /// The chance that a permutation leaves the predictor as it is.
    coincidence: f64,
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
            let own = predictor.select(Axis(0), &present);
            let coincidence = coincidence(own.to_vec());
            let (axis, leverage) = new_direction(own, &axes)?;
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
                coincidence,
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

    /// Each outcome's p on the [common scale](Block::p), to be set against [`Contrast::least_permuted_p`].
    pub fn p_values(&self) -> Array1<f64> {
        self.p_values_with(|block| block.basis.clone())
    }

    /// [`Contrast::p_values`] after the covariates' residuals are put in this order (Freedman and Lane, 1983).
    pub fn permuted_p_values(&self, order: &[usize]) -> Array1<f64> {
        self.p_values_with(|block| block.permuted_basis(order))
    }

    /// The least of [`Contrast::permuted_p_values`], which is cheaper than all of them.
    pub fn least_permuted_p(&self, order: &[usize]) -> f64 {
        let mut least = f64::NAN;
        for block in &self.blocks {
            let (exact, inexact): (Vec<f64>, Vec<f64>) =
                block.magnitudes(block.permuted_basis(order).view()).partition(|t| t.is_infinite());
            let peaks = [exact, inexact].map(|magnitudes| magnitudes.into_iter().fold(f64::NAN, f64::max));
            least = peaks.into_iter().map(|t| block.p(t)).fold(least, f64::min);
        }
        least
    }

    fn p_values_with(&self, basis: impl Fn(&Block) -> Array2<f64>) -> Array1<f64> {
        let mut p_values = Array1::from_elem(self.outcomes, f64::NAN);
        for block in &self.blocks {
            for (&column, t) in block.columns.iter().zip(block.magnitudes(basis(block).view())) {
                p_values[column] = block.p(t);
            }
        }
        p_values
    }
}

impl Block {
    /// Reordering the basis is the same as reordering the residuals, and cheaper. An observation that is sent to
    /// a missing one goes on along its cycle, to the next that is present.
    fn permuted_basis(&self, order: &[usize]) -> Array2<f64> {
        let next_present = |from: usize| {
            std::iter::successors(Some(order[from]), |&at| Some(order[at])).find_map(|at| self.rows[at])
        };
        let own = (0..order.len()).filter(|&from| self.rows[from].is_some()).filter_map(next_present);
        self.basis.select(Axis(0), &Vec::from_iter(own))
    }

    fn freedom(&self) -> f64 {
        (self.basis.nrows() - self.basis.ncols()) as f64
    }

    /// A |t| as a p, the scale that blocks of any size share. A few tied values are often fitted exactly, so an
    /// exact fit counts as the chance of its arrangement, and not as 0.
    fn p(&self, t: f64) -> f64 {
        if t.is_infinite() { self.coincidence } else { two_sided_p(t, self.freedom()) }
    }

    /// Each outcome's |t|.
    fn magnitudes(&self, basis: ArrayView2<f64>) -> impl Iterator<Item = f64> {
        let magnitude = |(effect, noise): (f64, f64)| if effect == 0.0 { 0.0 } else { effect.abs() / noise };
        self.effects(basis).into_iter().map(magnitude)
    }

    /// Each outcome's projection on the predictor's axis, and its residual standard deviation.
    fn effects(&self, basis: ArrayView2<f64>) -> Vec<(f64, f64)> {
        let projections = matmul(self.residuals.t(), basis);
        let effect = |(along, squares): (ArrayView1<f64>, &f64)| {
            let left = squares - along.dot(&along);
            let noise = if left <= EXACT * squares { 0.0 } else { (left / self.freedom()).sqrt() };
            (along[along.len() - 1], noise)
        };
        projections.rows().into_iter().zip(&self.squares).map(effect).collect()
    }
}

/// One over the number of distinct orders of the values: Π kⱼ! / n!, where the kⱼ count the equal ones.
fn coincidence(mut values: Vec<f64>) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    let factors = values.chunk_by(|a, b| a == b).flat_map(|tie| 1..=tie.len());
    factors.zip(1..=values.len()).map(|(above, below)| above as f64 / below as f64).product()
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

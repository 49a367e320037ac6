//! Riemannian conjugate gradient, one step at a time so that the caller decides when to stop.

use ndarray::{Array3, Zip};

use crate::Result;
use crate::options::choices;

/// The numbers in which points and tangent vectors are written.
pub trait Coordinates: Clone {
    /// The sum of the products of their entries.
    fn inner(&self, other: &Self) -> f64;

    /// Becomes `factor` times itself, minus `other`.
    fn scale_and_subtract(&mut self, factor: f64, other: &Self);
}

impl Coordinates for Array3<f64> {
    fn inner(&self, other: &Self) -> f64 {
        Zip::from(self).and(other).fold(0.0, |sum, a, b| sum + a * b)
    }

    fn scale_and_subtract(&mut self, factor: f64, other: &Self) {
        self.zip_mut_with(other, |own, other| *own = factor * *own - other);
    }
}

/// A space whose points are stacks of matrices, and whose tangent vectors are written in a frame that moves
/// with the point, as on a Lie group. Carrying a vector to another point then leaves its entries as they are.
pub trait Manifold<C = Array3<f64>> {
    /// The point reached from `point` by `step` times `direction`.
    fn retract(&self, point: &C, direction: &C, step: f64) -> Result<C>;
}

/// A function to minimise.
pub trait Problem<C: Clone = Array3<f64>> {
    /// The cost at `point`, and its Riemannian gradient.
    fn evaluate(&mut self, point: &C) -> Result<(f64, C)>;

    /// The gradient times a positive definite guess at the inverse Hessian. By default, the gradient itself.
    fn precondition(&self, gradient: &C) -> C {
        gradient.clone()
    }
}

choices! {
    /// Why an optimisation ended.
    pub enum Stop {
        /// It made all the steps that it was allowed.
        StepLimit,
        /// The score on held-out data had stopped rising.
        EarlyStopping,
        /// The gradient vanished.
        Converged,
        /// No step along the gradient lowered the cost.
        NoDescent,
    }
}

/// The share of the predicted decrease that a step must achieve (Armijo's condition).
const SUFFICIENT_DECREASE: f64 = 1e-4;
const MAX_TRIALS: usize = 10;

/// The state of a descent with Polak–Ribière directions.
///
/// Each trial step yields a gradient too, and the slopes at both ends of one step give the curvature that
/// sizes the next. So most steps cost a single evaluation.
#[derive(Debug)]
pub struct ConjugateGradient<M, C = Array3<f64>> {
    manifold: M,
    point: C,
    cost: f64,
    gradient: C,
    /// The preconditioned gradient.
    scaled: C,
    direction: C,
    /// The cost's second derivative along the last step, per unit length.
    curvature: Option<f64>,
}

impl<M: Manifold<C>, C: Coordinates> ConjugateGradient<M, C> {
    /// Begins at `point`.
    pub fn new(manifold: M, point: C, problem: &mut impl Problem<C>) -> Result<Self> {
        let (cost, gradient) = problem.evaluate(&point)?;
        let scaled = problem.precondition(&gradient);
        let mut direction = scaled.clone();
        direction.scale_and_subtract(0.0, &scaled);
        Ok(Self { manifold, point, cost, gradient, direction, scaled, curvature: None })
    }

    /// The best point so far.
    pub fn point(&self) -> &C {
        &self.point
    }

    /// The cost there.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// Forgets the search direction, after the problem has changed.
    pub fn restart(&mut self, problem: &mut impl Problem<C>) -> Result<()> {
        (self.cost, self.gradient) = problem.evaluate(&self.point)?;
        self.scaled = problem.precondition(&self.gradient);
        self.direction.scale_and_subtract(0.0, &self.scaled);
        Ok(())
    }

    /// Goes on after a small change to the problem, which changed the cost at this point by `change`. The
    /// gradient is then slightly stale, which saves the evaluation of a [restart](Self::restart).
    pub fn adjust_cost(&mut self, change: f64) {
        self.cost += change;
    }

    /// Lowers the cost by one step, or says why it cannot.
    pub fn step(&mut self, problem: &mut impl Problem<C>) -> Result<Option<Stop>> {
        let steepness = self.gradient.inner(&self.scaled);
        if steepness.sqrt() <= 1e-9 * self.cost.abs() {
            return Ok(Some(Stop::Converged));
        }
        if self.gradient.inner(&self.direction) >= 0.0 {
            self.direction.scale_and_subtract(0.0, &self.scaled);
        }
        let slope = self.gradient.inner(&self.direction);
        let length = self.direction.inner(&self.direction);
        let mut step =
            self.curvature.map_or(length.sqrt().recip(), |curvature| -slope / (curvature * length));

        for _ in 0..MAX_TRIALS {
            let point = self.manifold.retract(&self.point, &self.direction, step)?;
            let (cost, gradient) = problem.evaluate(&point)?;
            if cost <= self.cost + SUFFICIENT_DECREASE * step * slope {
                // Where the cost is nearly straight, or concave, the next step may be three times as long.
                let bend = (gradient.inner(&self.direction) - slope).max(-slope / 3.0);
                self.curvature = Some(bend / (step * length));
                let scaled = problem.precondition(&gradient);
                let beta = ((scaled.inner(&gradient) - scaled.inner(&self.gradient)) / steepness).max(0.0);
                self.direction.scale_and_subtract(beta, &scaled);
                (self.point, self.cost, self.gradient, self.scaled) = (point, cost, gradient, scaled);
                return Ok(None);
            }
            // The minimum of the parabola through both costs and the first slope.
            let shrink = -slope * step / (2.0 * (cost - self.cost - slope * step));
            step *= if shrink.is_nan() { 0.1 } else { shrink.clamp(0.1, 0.5) };
        }
        Ok(Some(Stop::NoDescent))
    }
}

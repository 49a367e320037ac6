//! The least-squares exponential curve.

use ndarray::{Array1, AsArray};

use super::correlation::complete_pairs;
use super::{mean, sd, varies};

/// The curve y = height · exp(rate · (x − centre)).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Exponential {
    /// The value at `centre`.
    pub height: f64,
    /// The growth per unit of x.
    pub rate: f64,
    /// The mean x.
    pub centre: f64,
    /// The share of the variance of y that the curve explains.
    pub r2: f64,
}

impl Exponential {
    /// Minimises the squared error of y itself, not of its logarithm, over the complete pairs. The best height
    /// for a rate has a closed form, so the search is over the rate alone, on ever finer grids. It is
    /// missing without 3 points, or if x or y is constant or infinite.
    pub fn fit<'a, 'b>(x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) -> Self {
        const WIDEST: f64 = 5.0;
        const STEPS: i32 = 50;
        let (x, y) = complete_pairs(x.into(), y.into());
        let (centre, spread) = (mean(&x), sd(&x));
        if x.len() < 3 || !varies(&x) || !varies(&y) {
            return Self { height: f64::NAN, rate: f64::NAN, centre, r2: f64::NAN };
        }
        let (x, y) = ((Array1::from(x) - centre) / spread, Array1::from(y));
        let fit = |rate: f64| {
            let curve = x.mapv(|x| (rate * x).exp());
            let height = curve.dot(&y) / curve.dot(&curve);
            let errors = &y - curve * height;
            (errors.dot(&errors), height)
        };
        let (mut rate, mut step) = (0.0, WIDEST / f64::from(STEPS));
        for _ in 0..6 {
            let grid = (-STEPS..=STEPS).map(|k| rate + f64::from(k) * step).map(|rate| (fit(rate).0, rate));
            rate = grid.fold((fit(rate).0, rate), |best, next| if next.0 < best.0 { next } else { best }).1;
            step /= f64::from(STEPS);
        }
        let (error, height) = fit(rate);
        Self { height, rate: rate / spread, centre, r2: 1.0 - error / (y.var(0.0) * y.len() as f64) }
    }

    /// The curve's value at `x`.
    pub fn at(&self, x: f64) -> f64 {
        self.height * (self.rate * (x - self.centre)).exp()
    }
}

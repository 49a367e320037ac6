//! Keeping predicted correlations within (−1, 1).

use super::{Cohort, Fc, FcScale};

/// The largest predicted r. It stays below 1 in single precision and in text with six decimals.
const BOUND: f64 = 1.0 - 1e-6;

impl Fc {
    /// This FC with every r within (−1, 1). Fisher z has no bound.
    pub(crate) fn bounded(self) -> Self {
        if self.scale() == FcScale::Z || self.peak() <= BOUND {
            return self;
        }
        Self::from_triangle(self.triangle().map(|r| r.clamp(-BOUND, BOUND)), FcScale::R).unwrap_or(self)
    }
}

impl Cohort {
    /// Whether the FCs are correlations: on the scale r, and not mapped to something that passes ±1.
    pub(crate) fn holds_correlations(&self) -> bool {
        let mut fcs = self.scans().iter().filter_map(|scan| scan.fc.as_ref());
        fcs.all(|fc| fc.scale() == FcScale::R && fc.peak() <= BOUND.recip())
    }
}

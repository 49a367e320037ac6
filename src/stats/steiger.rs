//! Steiger's comparison of two correlations, and the t test of one.

use super::TTest;

impl TTest {
    /// The test of Pearson's `r` among `n` independent observations.
    pub fn correlation(r: f64, n: usize) -> Self {
        let df = n as f64 - 2.0;
        Self::new(r, ((1.0 - r * r) / df).sqrt(), df)
    }

    /// Whether x correlates with y as it does with z in the same `n` observations: Williams's t, which
    /// Steiger (1980) recommends. The estimate is `xy` − `xz`.
    pub fn steiger(xy: f64, xz: f64, yz: f64, n: usize) -> Self {
        let n = n as f64;
        let determinant = 1.0 - xy * xy - xz * xz - yz * yz + 2.0 * xy * xz * yz;
        let spread =
            2.0 * determinant.max(0.0) * (n - 1.0) / (n - 3.0) + xy.midpoint(xz).powi(2) * (1.0 - yz).powi(3);
        Self::new(xy - xz, (spread / ((n - 1.0) * (1.0 + yz))).sqrt(), n - 3.0)
    }
}

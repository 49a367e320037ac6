//! What the residual model reads from an SC.

use ndarray::{Array1, Array2};

use crate::data::Sc;
use crate::linalg::{matmul, pair_count, upper_triangle};
use crate::options::choices;

choices! {
    /// A family of features of SC. N is the SC normalised by strength, Nᵢⱼ = Sᵢⱼ / √(qᵢ qⱼ).
    pub enum ResidualFeature {
        /// √N for each pair of regions.
        Edges,
        /// √(N⁴) for each pair of regions: its walks of four steps.
        Walks,
        /// ln(q + q̄/1000) for each region, where q̄ is the subject's mean strength.
        Strength,
    }
}

impl ResidualFeature {
    pub(super) fn len(self, regions: usize) -> usize {
        if self == Self::Strength { regions } else { pair_count(regions) }
    }
}

/// The features of these families, one after the other.
pub(super) fn features(families: &[ResidualFeature], sc: &Sc) -> Array1<f64> {
    let normalised = sc.normalised();
    let square = |matrix: &Array2<f64>| matmul(matrix.view(), matrix.view());
    let family = |family: &ResidualFeature| match family {
        ResidualFeature::Edges => upper_triangle(normalised.view()).sqrt(),
        ResidualFeature::Walks => upper_triangle(square(&square(&normalised)).view()).sqrt(),
        ResidualFeature::Strength => {
            let strength = sc.strength();
            let offset = 1e-3 * strength.mean().unwrap_or(0.0);
            strength.mapv(|q| if offset > 0.0 { (q + offset).ln() } else { 0.0 })
        }
    };
    families.iter().flat_map(family).collect()
}

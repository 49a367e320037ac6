//! What the residual model reads from an SC.

use ndarray::{Array1, Array2, Axis};

use crate::Result;
use crate::data::Sc;
use crate::error::ensure;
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

    pub(super) fn of(self, sc: &Sc) -> Array1<f64> {
        let square = |matrix: &Array2<f64>| matmul(matrix.view(), matrix.view());
        match self {
            Self::Edges => {
                let scale = |&q: &f64| if q > 0.0 { q.sqrt().recip() } else { 0.0 };
                let scales = Vec::from_iter(sc.strength().iter().map(scale));
                let mut edges = Vec::with_capacity(self.len(scales.len()));
                for (region, (tail, own)) in sc.triangle().tails().zip(&scales).enumerate() {
                    let others = tail.iter().zip(&scales[region + 1..]);
                    edges.extend(others.map(|(weight, other)| (weight * other * own).sqrt()));
                }
                edges.into()
            }
            Self::Walks => upper_triangle(square(&square(&sc.normalised())).view()).mapv_into(f64::sqrt),
            Self::Strength => {
                let strength = sc.strength();
                let offset = 1e-3 * strength.mean().unwrap_or(0.0);
                strength.mapv(|q| if offset > 0.0 { (q + offset).ln() } else { 0.0 })
            }
        }
    }
}

/// The features of these families, one after the other.
pub(super) fn features(families: &[ResidualFeature], sc: &Sc) -> Array1<f64> {
    concatenated(families.iter().map(|family| family.of(sc)))
}

pub(super) fn concatenated(parts: impl Iterator<Item = Array1<f64>>) -> Array1<f64> {
    parts.reduce(|all, part| ndarray::concatenate![Axis(0), all, part]).unwrap_or_default()
}

pub(super) fn check_families(families: &[ResidualFeature]) -> Result<()> {
    ensure!(!families.is_empty(), argument, "`features` needs at least one of edges, walks and strength");
    let repeated = (1..families.len()).any(|index| families[..index].contains(&families[index]));
    ensure!(!repeated, argument, "`features` names a family twice");
    Ok(())
}

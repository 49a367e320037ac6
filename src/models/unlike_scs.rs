//! What the training SCs were like, whatever their unit, to notice an SC that is plainly unlike them.

use serde::{Deserialize, Serialize};

use crate::data::{Cohort, Sc, Triangle};
use crate::stats::mean;
use crate::text::{counted, number};

/// The factors by which an SC must miss the training range, before [`ScProfile::margin`] widens them.
const DENSITY_FACTOR: f64 = 1.5;
const VARIATION_FACTOR: f64 = 1.5;
const BACKBONE_FACTOR: f64 = 2.0;
const STRONG_FACTOR: f64 = 5.0;
/// A region is cut off below this share of its least training strength. Tractography alone loses nearly as
/// much: a region of one NKI subject has a 450th of its usual strength.
const CUT_OFF: f64 = 1e-3;
/// Weights that vary less than this are as good as binary.
const LEAST_VARIATION: f64 = 0.05;
/// So many SCs are enough to find the strongest connections.
const BACKBONE_SCANS: usize = 16;

/// The range of a few measures over the training SCs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct ScProfile {
    scans: usize,
    /// The region to which each region is most strongly connected.
    partners: Vec<usize>,
    least: Measures,
    most: Measures,
}

/// What is measured of one SC.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
struct Measures {
    density: f64,
    /// The coefficient of variation of the connections' weights.
    variation: f64,
    /// The mean share of a region's strength that goes to its partner.
    backbone: f64,
    /// Each region's strength over the mean strength.
    strengths: Vec<f64>,
}

/// `part / whole`, or 0 where an empty SC leaves that undefined: JSON has no NaN.
fn ratio(part: f64, whole: f64) -> f64 {
    Some(part / whole).filter(|ratio| ratio.is_finite()).unwrap_or(0.0)
}

impl Measures {
    fn of(sc: &Sc, partners: &[usize]) -> Self {
        let (weights, n) = (sc.triangle(), sc.n_regions() as f64);
        let totals = sc.totals();
        let (strengths, squares, connections) = (&totals.strengths, totals.squares, totals.entries as f64);
        let total = strengths.sum();
        let share = |region: usize, partner: usize| ratio(weights[(region, partner)], strengths[region]);
        let to_partners = (partners.iter().zip(0..strengths.len()))
            .map(|(&partner, region)| if partner < strengths.len() { share(region, partner) } else { 0.0 });
        Self {
            density: connections / (n * (n - 1.0)),
            variation: (ratio(squares * connections, total * total) - 1.0)
                .max(LEAST_VARIATION.powi(2))
                .sqrt(),
            backbone: mean(&Vec::from_iter(to_partners)),
            strengths: strengths.iter().map(|&strength| ratio(strength, total / n)).collect(),
        }
    }

    fn combined(&self, other: &Self, pick: fn(f64, f64) -> f64) -> Self {
        Self {
            density: pick(self.density, other.density),
            variation: pick(self.variation, other.variation),
            backbone: pick(self.backbone, other.backbone),
            strengths: self.strengths.iter().zip(&other.strengths).map(|(&a, &b)| pick(a, b)).collect(),
        }
    }
}

impl ScProfile {
    /// The profile of a cohort's SCs, if it has any.
    pub fn of(cohort: &Cohort) -> Option<Self> {
        let (scs, n) =
            (Vec::from_iter(cohort.scans().iter().filter_map(|scan| scan.sc.as_ref())), cohort.n_regions());
        let sum = Triangle::sum(n, scs.iter().take(BACKBONE_SCANS).map(|sc| sc.triangle())).square();
        let strongest = |i| (0..n).max_by(|&a, &b| sum[[i, a]].total_cmp(&sum[[i, b]])).unwrap_or(i);
        let partners = Vec::from_iter((0..n).map(strongest));
        let (least, most) = scs
            .iter()
            .map(|sc| Measures::of(sc, &partners))
            .map(|own| (own.clone(), own))
            .reduce(|a, b| (a.0.combined(&b.0, f64::min), a.1.combined(&b.1, f64::max)))?;
        Some(Self { scans: scs.len(), partners, least, most })
    }

    /// `factor`, widened where few scans show little of the range, or few regions make a measure noisy.
    fn margin(&self, factor: f64) -> f64 {
        factor.powf(1.0 + 3.0 / self.scans as f64 + 16.0 / self.partners.len() as f64)
    }

    /// The first way in which an SC on `regions` is plainly unlike the training SCs, in words.
    pub fn difference(&self, sc: &Sc, regions: &[String]) -> Option<String> {
        let (own, Self { least, most, .. }) = (Measures::of(sc, &self.partners), self);
        let outside = |measure: fn(&Measures) -> f64, factor: f64| {
            let ([own, least, most], margin) = ([&own, least, most].map(measure), self.margin(factor));
            (own < least / margin || own > most * margin).then_some([own, least, most])
        };
        let regions_where = |test: &dyn Fn(f64, f64, f64) -> bool| {
            let values = own.strengths.iter().zip(&least.strengths).zip(&most.strengths);
            let mut found =
                regions.iter().zip(values).filter(|&(_, ((&own, &least), &most))| test(own, least, most));
            let (first, _) = found.next()?;
            Some(match found.count() {
                0 => format!("`{first}` has"),
                others => format!("`{first}` and {} have", counted(others, "other region")),
            })
        };
        if let Some(densities) = outside(|measures| measures.density, DENSITY_FACTOR) {
            let [own, least, most] = densities.map(|density| 100.0 * density);
            return Some(format!(
                "its density is {own:.0}%, and theirs was {least:.0}% to {most:.0}%, so it may be thresholded differently"
            ));
        }
        if let Some(regions) = regions_where(&|own, least, _| own < CUT_OFF * least) {
            return Some(format!("{regions} lost all or nearly all connections"));
        }
        if let Some([_, least, most]) = outside(|measures| measures.variation, VARIATION_FACTOR) {
            let how = if own.variation < least { "less" } else { "more" };
            let [least, most] = [least, most].map(number);
            return Some(format!(
                "its weights vary far {how} than theirs, whose coefficient of variation was {least} to {most}, so it \
                 may be weighted differently"
            ));
        }
        if own.backbone < least.backbone / self.margin(BACKBONE_FACTOR) {
            return Some(
                "their strongest connections are weak in it, so its regions may be in another order".into(),
            );
        }
        let margin = self.margin(STRONG_FACTOR);
        let regions = regions_where(&|own, _, most| own > margin * most.max(1.0))?;
        Some(format!("{regions} a far larger share of the total weight than in any of them"))
    }
}

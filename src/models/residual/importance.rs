//! Which connections carry the residual model's prediction.

use std::fmt;

use ndarray::{Array1, Array2, Axis, s};

use super::ResidualFeature;
use super::fit::{Regression, ResidualFit};
use super::gram::STRIP;
use crate::data::{Column, Table};
use crate::linalg::{from_upper_triangle, matmul, pairs};
use crate::models::Fitted;
use crate::{Error, Progress, Result};

/// Where a residual model's individual predictions come from, and where in FC they go.
///
/// A feature's share is the covariance of its own contribution with the whole prediction, over the prediction's
/// variance among the training subjects. The shares sum to 1, and one may be negative.
#[derive(Debug, Clone)]
pub struct Importance {
    /// Each pair's share, through its edge and its walks: regions × regions.
    pub sources: Array2<f64>,
    /// The standard deviation of each pair's predicted FC among the training subjects: regions × regions.
    pub targets: Array2<f64>,
    /// A row a pair, from the largest share: `region_a`, `region_b`, `share`, `predicted_sd`.
    pub connections: Table,
    /// A row a region: `name`, `share` (its strength's, and half of each of its pairs'), `predicted_sd`.
    pub regions: Table,
    /// A row a family of features: `feature`, `share`.
    pub features: Table,
    /// Whether the model was fitted to simulated data.
    pub synthetic: bool,
}

impl Fitted {
    /// Which connections carry the prediction of a `residual` fit.
    pub fn importance(&self, progress: &Progress) -> Result<Importance> {
        let fit = self.chosen().downcast::<ResidualFit>().ok_or_else(|| {
            Error::argument(format!(
                "only `residual` has importances, and this is `{}`",
                self.provenance().model
            ))
        })?;
        let regression = fit.regression.as_ref().ok_or_else(|| {
            Error::data("no connection carries this fit: it predicts the mean FC for everyone")
                .with_help("fit more subjects, or fix the penalty: residual(#{ penalty: 10 })")
        })?;
        let (shares, spread) = regression.shares(progress)?;
        let names = &self.provenance().regions;
        let n = names.len();

        let (mut by_pair, mut by_region) = (Array1::<f64>::zeros(spread.len()), Array1::<f64>::zeros(n));
        let (mut by_family, mut from) = (Vec::new(), 0);
        for &family in &regression.landmarks.families {
            let part = shares.slice(s![from..from + family.len(n)]);
            *(if family == ResidualFeature::Strength { &mut by_region } else { &mut by_pair }) += &part;
            by_family.push(part.sum());
            from += part.len();
        }
        let (sources, targets) =
            (from_upper_triangle(n, by_pair.view()), from_upper_triangle(n, spread.view()));
        let mut ranked = Vec::from_iter(pairs(n));
        ranked.sort_by(|&a, &b| sources[b].total_cmp(&sources[a]));
        let families = regression.landmarks.families.iter().map(ToString::to_string);
        Ok(Importance {
            connections: Table::new([
                ("region_a", ranked.iter().map(|&(i, _)| names[i].as_str()).collect::<Column>()),
                ("region_b", ranked.iter().map(|&(_, j)| names[j].as_str()).collect()),
                ("share", ranked.iter().map(|&pair| sources[pair]).collect()),
                ("predicted_sd", ranked.iter().map(|&pair| targets[pair]).collect()),
            ])?,
            regions: Table::new([
                ("name", Column::from(names.clone())),
                ("share", (by_region + sources.sum_axis(Axis(1)) / 2.0).into()),
                ("predicted_sd", (targets.sum_axis(Axis(1)) / (n - 1) as f64).into()),
            ])?,
            features: Table::new([("feature", families.collect::<Column>()), ("share", by_family.into())])?,
            sources,
            targets,
            synthetic: self.provenance().synthetic,
        })
    }
}

impl Regression {
    /// With X the landmarks' features, K = X Xᵀ and B the coefficients, their predictions are K B, and feature j
    /// contributes xⱼ xⱼᵀ B. Its inner product with the whole is xⱼᵀ K B Bᵀ xⱼ.
    fn shares(&self, progress: &Progress) -> Result<(Array1<f64>, Array1<f64>)> {
        let kernel = self.landmarks.kernel(progress)?;
        let (mut form, mut spread) = (Array2::<f64>::zeros(kernel.dim()), Vec::new());
        for strip in self.coefficients.whole().axis_chunks_iter(Axis(1), STRIP) {
            progress.check()?;
            let strip = strip.mapv(f64::from);
            let predictions = matmul(kernel.view(), strip.view());
            form += &matmul(predictions.view(), strip.t());
            spread.extend(predictions.std_axis(Axis(0), 0.0));
        }
        let mut shares = Vec::new();
        for strip in self.landmarks.rows.axis_chunks_iter(Axis(1), STRIP) {
            progress.check()?;
            let strip = strip.mapv(f64::from);
            shares.extend((matmul(form.view(), strip.view()) * strip).sum_axis(Axis(0)));
        }
        let total: f64 = shares.iter().sum();
        Ok((Array1::from(shares) / total, spread.into()))
    }
}

impl fmt::Display for Importance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Importance: {} regions", self.regions.len())?;
        let names = self.features.text("feature").unwrap_or_default().into_iter().flatten();
        (names.zip(self.features.numbers("share").unwrap_or_default()))
            .try_for_each(|(name, share)| write!(f, " · {name} {:.0}%", 100.0 * share))
    }
}

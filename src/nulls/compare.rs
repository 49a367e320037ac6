//! Tests of regional maps against null maps.

use std::fmt;

use ndarray::{Array1, Array2, ArrayView1, Axis};
use rayon::prelude::*;

use super::{NullMaps, NullTest, Surrogates, TestOptions};
use crate::data::Table;
use crate::data::{Atlas, Column};
use crate::error::ensure;
use crate::options::options;
use crate::stats::{Correlation, Line, Tail, mean, permutation_p};
use crate::{Error, Progress, Result};

options! {
    /// Options of [`compare_maps`].
    pub struct CompareOptions {
        /// "pearson" or "spearman".
        pub method: Correlation = Correlation::Pearson,
        /// "two_sided", "greater" or "less".
        pub tail: Tail = Tail::TwoSided,
    }
}

/// The correlation of two maps, against those of the first one's null maps with the second.
#[derive(Debug, Clone, PartialEq)]
pub struct MapComparison {
    /// The correlation.
    pub r: f64,
    /// Its p.
    pub p: f64,
    /// The null correlations.
    pub nulls: Array1<f64>,
    /// The first map. Regions that the null model leaves out are missing.
    pub x: Array1<f64>,
    /// The second map.
    pub y: Array1<f64>,
    /// The least-squares line from `x` to `y`.
    pub line: Line,
    /// The number of regions that both maps have.
    pub regions: usize,
    /// The coefficient.
    pub method: Correlation,
    /// The null model's name.
    pub model: String,
}

/// Whether two maps are more alike than maps of that smoothness are by chance. `x` is the one randomised, and
/// missing regions are left out.
pub fn compare_maps(
    x: ArrayView1<f64>,
    y: ArrayView1<f64>,
    nulls: &NullMaps,
    options: &CompareOptions,
    progress: &Progress,
) -> Result<MapComparison> {
    nulls.require_map(y)?;
    nulls.surrogates(x, progress)?.compare_maps(y, options, progress)
}

/// Each network's mean of a map, against the means of its null maps.
pub fn network_means(
    map: ArrayView1<f64>,
    nulls: &NullMaps,
    options: &TestOptions,
    progress: &Progress,
) -> Result<NullTest> {
    nulls.surrogates(map, progress)?.network_means(nulls.atlas(), options)
}

impl Surrogates {
    /// [`compare_maps`], with null maps that are already drawn.
    pub fn compare_maps(
        &self,
        y: ArrayView1<f64>,
        options: &CompareOptions,
        progress: &Progress,
    ) -> Result<MapComparison> {
        self.plan.require_whole()?;
        let CompareOptions { method, tail } = *options;
        let x = &self.map;
        ensure!(x.len() == y.len(), data, "the maps have {} and {} values", x.len(), y.len());
        let regions = x.iter().zip(y).filter(|(x, y)| !x.is_nan() && !y.is_nan()).count();
        ensure!(regions >= 4, data, "the maps share only {regions} regions that are not missing");
        let r = method.between(x, y);
        ensure!(!r.is_nan(), data, "a map is constant or infinite, so there is no correlation to test");
        let null = |draw| progress.check().map(|()| method.between(self.maps.row(draw), y));
        let nulls: Vec<f64> = (0..self.maps.nrows()).into_par_iter().map(null).collect::<Result<_>>()?;
        Ok(MapComparison {
            r,
            p: permutation_p(r, nulls.iter().copied(), tail),
            nulls: nulls.into(),
            x: x.clone(),
            y: y.to_owned(),
            line: Line::fit(x, y),
            regions,
            method,
            model: self.plan.model().to_owned(),
        })
    }

    /// [`network_means`], with null maps that are already drawn.
    pub fn network_means(&self, atlas: &Atlas, options: &TestOptions) -> Result<NullTest> {
        let (found, regions) = (self.map.len(), atlas.len());
        ensure!(found == regions, data, "the map has {found} values; the atlas has {regions} regions");
        let mut networks = atlas.networks();
        networks.retain(|(_, regions)| regions.iter().any(|&region| !self.map[region].is_nan()));
        if networks.is_empty() {
            return Err(Error::data("the atlas has no networks where the map has values")
                .with_help("give its regions a `network` column"));
        }
        let within = |map: ArrayView1<f64>, network: usize| mean(&map.select(Axis(0), &networks[network].1));
        let observed = Array1::from_shape_fn(networks.len(), |network| within(self.map.view(), network));
        let shape = (self.maps.nrows(), networks.len());
        let nulls = Array2::from_shape_fn(shape, |(draw, network)| within(self.maps.row(draw), network));
        let names: Column = networks.iter().map(|(name, _)| name.as_str()).collect();
        NullTest::new(("network", names), observed, nulls, self.plan.clone(), options.tail)
    }
}

impl fmt::Display for MapComparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { r, p, regions, model, .. } = self;
        let (symbol, draws) = (self.method.symbol(), self.nulls.len());
        write!(
            f,
            "{symbol} = {r:.3} over {regions} regions · {} against {draws} {model}",
            crate::text::p_value(*p)
        )
    }
}

impl MapComparison {
    /// The result as a table of one row.
    pub fn summary(&self) -> Result<Table> {
        Table::new([
            ("r", vec![self.r].into()),
            ("p", vec![self.p].into()),
            ("regions", vec![self.regions].into()),
            ("nulls", vec![self.model.clone()].into()),
            ("draws", vec![self.nulls.len()].into()),
        ])
    }
}

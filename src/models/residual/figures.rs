//! The figure of a residual fit's importances.

use super::Importance;
use crate::Result;
use crate::data::Atlas;
use crate::plot::{self, BrainOptions, Figure, GridOptions, HeatmapOptions, origin};

impl Importance {
    /// The pairs whose SC carries the prediction, and those whose FC it moves, by network. If the atlas can be
    /// drawn, the same by region on the brain.
    pub fn plot(&self, atlas: &Atlas) -> Result<Figure> {
        atlas.require_fitted_order(&Atlas::new(self.regions.clone())?)?;
        let sides = [
            ("Source in SC", "Share of the prediction", &self.sources, "share"),
            ("Target in FC", "SD of the prediction", &self.targets, "predicted_sd"),
        ];
        let (mut matrices, mut brains) = (Vec::new(), Vec::new());
        for (title, label, matrix, column) in sides {
            // A few pairs take far more than the rest, and would leave all others one colour.
            let top = crate::stats::quantile(&matrix.flatten(), 0.99);
            let options = HeatmapOptions {
                title: title.into(),
                label: label.into(),
                networks: atlas.network_labels(),
                limits: (top > 0.0).then_some([0.0, top]),
                ..Default::default()
            };
            matrices.push(plot::heatmap(matrix.view(), &options)?);
            if atlas.coordinates().is_ok() || !atlas.surfaces().is_empty() {
                let options = BrainOptions { label: label.into(), ..Default::default() };
                brains.push(plot::brain(&self.regions.numbers(column)?, atlas, &options)?);
            }
        }
        let options =
            GridOptions { columns: Some(2), note: origin("", self.synthetic), ..Default::default() };
        plot::grid(&[matrices, brains].concat(), &options)
    }
}

//! The figures of eigenmode, residual and tuned fits.

use super::labels::origin;
use crate::Result;
use crate::data::Atlas;
use crate::error::ensure;
use crate::models::{Fitted, Importance};
use crate::plot::{self, BarOptions, BrainOptions, Estimates, Figure, GridOptions, HeatmapOptions};

const MOST_MODES: usize = 16;

impl Fitted {
    /// The first `count` shared eigenvectors of a `spectral` fit, on the brain.
    pub fn plot_modes(&self, atlas: &Atlas, count: usize) -> Result<Figure> {
        self.check_regions(atlas)?;
        let modes = self.modes()?;
        let most = modes.ncols().min(MOST_MODES);
        ensure!((1..=most).contains(&count), argument, "the number of modes must be from 1 to {most}");
        let panel = |mode: usize| {
            let options = BrainOptions {
                title: format!("Mode {}", mode + 1),
                label: "Loading".into(),
                ..Default::default()
            };
            plot::brain(modes.column(mode), atlas, &options)
        };
        let note = origin("", self.provenance().synthetic);
        plot::grid(
            &(0..count).map(panel).collect::<Result<Vec<_>>>()?,
            &GridOptions { note, ..Default::default() },
        )
    }

    /// Each candidate's r on the inner folds of a `tune` fit.
    pub fn plot_search(&self) -> Result<Figure> {
        let search = &self.tuned()?.search;
        let candidates = Vec::from_iter(search.text("candidate")?.into_iter().flatten());
        let note = origin("", self.provenance().synthetic);
        let options = BarOptions { y_label: "r on the inner folds".into(), note, ..Default::default() };
        plot::intervals(&candidates, &[Estimates::new("", &search.numbers("r")?)], &options)
    }
}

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

//! The figure of a harmonisation.

use ndarray::{Array1, Axis};

use super::labels::origin;
use crate::Result;
use crate::analysis::Harmonisation;
use crate::plot::{self, BoxOptions, Figure, GridOptions};
use crate::stats::{items_by_code, mean, quantile};

impl Harmonisation {
    /// The scans' mean FC at each site, before and after, on one scale.
    pub fn plot(&self) -> Result<Figure> {
        let (labels, mut sites) = (self.scans.text("site")?, items_by_code(&self.scans.codes("site")?));
        sites.sort_by_key(|scans| &labels[scans[0]]);
        let means = [self.scans.numbers("before")?, self.scans.numbers("after")?];
        let both = Array1::from_iter(means.iter().flatten().copied());
        let [low, high] = [0.0, 1.0].map(|share| quantile(&both, share));
        let margin = (0.04 * (high - low)).max(1e-6);
        let panel = |stage: usize| {
            let sample = |scans: &Vec<usize>| {
                (labels[scans[0]].clone().unwrap_or_default(), means[stage].select(Axis(0), scans))
            };
            let options = BoxOptions {
                title: ["Before harmonising", "After harmonising"][stage].to_owned(),
                annotation: format!(
                    "the sites differ in {:.0}% of edges (p < 0.05)",
                    100.0 * self.affected[stage]
                ),
                x_label: self.fit.design.column.clone(),
                y_label: "a scan's mean FC (Fisher z)".to_owned(),
                y_limits: Some([low - margin, high + margin]),
                reference: Some(mean(&means[0])),
                reference_label: "overall mean".to_owned(),
                horizontal: (sites.len() > 8).then_some(true),
                ..Default::default()
            };
            plot::boxplot(&Vec::from_iter(sites.iter().map(sample)), &options)
        };
        let note = origin("", self.cohort.is_synthetic());
        plot::grid(&[panel(0)?, panel(1)?], &GridOptions { columns: Some(2), note, ..Default::default() })
    }
}

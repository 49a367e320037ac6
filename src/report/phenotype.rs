//! The figures of a predicted phenotype.

use super::embedding::{rows_with, samples, words};
use super::labels::{or, origin, p_value};
use crate::Result;
use crate::analysis::PhenotypePrediction;
use crate::data::Table;
use crate::plot::{
    BoxOptions, BrainOptions, Figure, GridOptions, ScatterOptions, boxplot, brain, grid, scatter,
};
use crate::stats::quantile;

impl PhenotypePrediction {
    /// Predicted against observed values, a panel for each method and each kind of features, or only `features`.
    /// Here and in the other figures, the options apply to each panel, and the note to the whole.
    pub fn plot(&self, features: Option<&str>, options: &ScatterOptions) -> Result<Figure> {
        let kinds = self.kinds(features)?;
        let several = self.summary.len() > 2;
        let mut panels = Vec::new();
        for kind in &kinds {
            let summary = rows_with(&self.summary, "features", kind)?;
            let (r, p) = (summary.numbers("r")?, summary.numbers("p")?);
            for (row, method) in words(&summary, "method")?.iter().enumerate() {
                let own = rows_with(&rows_with(&self.subjects, "features", kind)?, "method", method)?;
                let effect = own.numbers("covariate_effect")?;
                let adjusted = if effect.iter().any(|&x| x != 0.0) { ", adjusted" } else { "" };
                let test = if p[row].is_nan() { "untested".into() } else { p_value(p[row]) };
                let options = ScatterOptions {
                    title: or(&options.title, format!("{kind}, {method}")),
                    x_label: or(&options.x_label, format!("observed {}{adjusted}", self.target)),
                    y_label: or(&options.y_label, format!("predicted {}{adjusted}", self.target)),
                    annotation: or(&options.annotation, format!("r = {:.2}, {test}", r[row])),
                    identity: true,
                    width: options.width.or(several.then_some(60.0)),
                    note: String::new(),
                    ..options.clone()
                };
                panels.push(scatter(
                    &(own.numbers("observed")? - &effect),
                    &(own.numbers("predicted")? - &effect),
                    &options,
                )?);
            }
        }
        self.together(&panels, &options.note)
    }

    /// The regions' own accuracies by network, a panel for each kind of features, or only `features`.
    pub fn plot_networks(&self, features: Option<&str>, options: &BoxOptions) -> Result<Figure> {
        let [low, high] = self.range()?;
        self.by_features(features, &options.note, |kind, regions| {
            let networks = words(regions, "network")?
                .into_iter()
                .map(|name| if name.is_empty() { "no network".into() } else { name });
            let mut boxes = samples(&Vec::from_iter(networks), &regions.numbers("r")?);
            boxes.sort_by(|a, b| a.0.cmp(&b.0));
            let options = BoxOptions {
                title: or(&options.title, kind),
                y_label: or(&options.y_label, format!("a region's r with {}", self.target)),
                y_limits: options.y_limits.or(Some([low.min(0.0) - 0.05, high.max(0.0) + 0.05])),
                reference: options.reference.or(Some(0.0)),
                note: String::new(),
                ..options.clone()
            };
            boxplot(&boxes, &options)
        })
    }

    /// The regions' own accuracies on the brain, a panel for each kind of features, or only `features`.
    pub fn plot_brain(&self, features: Option<&str>, options: &BrainOptions) -> Result<Figure> {
        let [low, high] = self.range()?;
        let reach = high.max(-low).max(0.05);
        self.by_features(features, &options.note, |kind, regions| {
            let options = BrainOptions {
                title: or(&options.title, kind),
                label: or(&options.label, format!("r with {}", self.target)),
                limits: options.limits.or(Some([-reach, reach])),
                note: String::new(),
                ..options.clone()
            };
            brain(&regions.numbers("r")?, &self.atlas, &options)
        })
    }

    /// The lowest and highest accuracy of any region, which all panels share.
    fn range(&self) -> Result<[f64; 2]> {
        let r = self.regions.numbers("r")?;
        Ok([0.0, 1.0].map(|q| quantile(&r, q)))
    }

    fn kinds(&self, only: Option<&str>) -> Result<Vec<String>> {
        let regions =
            only.map_or_else(|| Ok(self.regions.clone()), |kind| rows_with(&self.regions, "features", kind))?;
        let mut kinds = words(&regions, "features")?;
        kinds.dedup();
        Ok(kinds)
    }

    fn by_features(
        &self,
        only: Option<&str>,
        note: &str,
        panel: impl Fn(&str, &Table) -> Result<Figure>,
    ) -> Result<Figure> {
        let panel = |kind: &String| panel(kind, &rows_with(&self.regions, "features", kind)?);
        self.together(&self.kinds(only)?.iter().map(panel).collect::<Result<Vec<_>>>()?, note)
    }

    fn together(&self, panels: &[Figure], note: &str) -> Result<Figure> {
        grid(
            panels,
            &GridOptions {
                letters: panels.len() > 1,
                note: origin(note, self.synthetic),
                ..Default::default()
            },
        )
    }
}

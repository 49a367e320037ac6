//! The figures of a linear model.

use ndarray::{Array1, Array2, Ix2};

use super::labels::{networks_or, or, origin, remarked};
use crate::analysis::{ALPHA, FittedCurve, Glm, Layout};
use crate::error::ensure;
use crate::linalg::from_upper_triangle;
use crate::plot::{
    self, BarOptions, BrainOptions, Estimates, Figure, FittedPoints, HeatmapOptions, Series, TermPlotOptions,
};
use crate::stats::TTest;
use crate::{Error, Result};

/// The most outcomes that a figure lists by name.
const LISTED: usize = 40;

impl Glm {
    /// The result at a glance: [`Glm::plot_matrix`] for edges, [`Glm::plot_brain`] for regions that have a place,
    /// [`Glm::plot_term`] for one value per person, and otherwise the strongest statistics as bars.
    pub fn plot(&self) -> Result<Figure> {
        let atlas = &self.outcomes.atlas;
        let has_places = atlas.coordinates().is_ok() || !atlas.surfaces().is_empty();
        match (&self.outcomes.layout, self.tested_variable()) {
            (Layout::Edges, _) => self.plot_matrix(&HeatmapOptions::default()),
            (Layout::Regions, _) if has_places => self.plot_brain(&BrainOptions::default()),
            (_, Some(variable)) if self.outcomes.len() == 1 => {
                self.plot_term(variable, &TermPlotOptions::default())
            }
            _ => self.plot_bars(),
        }
    }

    /// Every edge's statistic below the diagonal, and above it only the significant ones.
    pub fn plot_matrix(&self, options: &HeatmapOptions) -> Result<Figure> {
        ensure!(
            self.outcomes.layout == Layout::Edges,
            argument,
            "only a model of edges has a matrix to draw"
        );
        let (column, criterion) = self.criterion();
        let all = from_upper_triangle(self.outcomes.atlas.len(), self.statistics()?.view());
        let found = self.significant(column, ALPHA)?.into_dimensionality::<Ix2>().unwrap_or_default();
        let options = HeatmapOptions {
            label: or(&options.label, self.statistic_label()),
            networks: networks_or(&options.networks, &self.outcomes.atlas),
            lower_label: or(&options.lower_label, "all edges"),
            upper_label: or(&options.upper_label, criterion),
            limits: options.limits.or(self.limits(&all)),
            note: origin(&options.note, self.synthetic),
            ..options.clone()
        };
        plot::triangles(all.view(), found.view(), &options)
    }

    /// Each region's statistic, with the significant ones outlined. For edges, each region's number of significant ones.
    pub fn plot_brain(&self, options: &BrainOptions) -> Result<Figure> {
        let (column, criterion) = self.criterion();
        let found = self.significant(column, ALPHA)?;
        let mut options = BrainOptions { note: origin(&options.note, self.synthetic), ..options.clone() };
        let values = match self.outcomes.layout {
            Layout::Edges => {
                options.label = or(&options.label, format!("edges with {criterion}"));
                let degrees =
                    found.rows().into_iter().map(|row| row.iter().filter(|x| !x.is_nan()).count() as f64);
                let degrees = Array1::from_iter(degrees);
                options.limits =
                    options.limits.or(Some([0.0, degrees.fold(1.0, |most: f64, &x| most.max(x))]));
                degrees
            }
            Layout::Regions => {
                options.label = or(&options.label, self.statistic_label());
                options.marked.extend(found.iter().enumerate().filter(|(_, x)| !x.is_nan()).map(|(i, _)| i));
                options.note = remarked(options.note, &format!("outlined: {criterion}"));
                options.limits = options.limits.or(self.limits(&self.statistics()?));
                self.statistics()?
            }
            Layout::Named(_) => {
                return Err(Error::argument("only a model of edges or regions has a map to draw"));
            }
        };
        plot::brain(&values, &self.outcomes.atlas, &options)
    }

    /// The statistic of the mean of each pair of networks, or for regions of each network.
    pub fn plot_networks(&self, options: &HeatmapOptions) -> Result<Figure> {
        ensure!(
            !self.networks.is_empty(),
            data,
            "this needs edges or regions, and an atlas with a column `network`"
        );
        let names = Vec::from_iter(self.outcomes.atlas.networks().into_iter().map(|(name, _)| name));
        let places = |key: &str| -> Result<Vec<usize>> {
            let labels = self.networks.text(key)?.into_iter().flatten();
            Ok(labels.filter_map(|label| names.iter().position(|name| *name == label)).collect())
        };
        let (statistics, has_pairs) =
            (self.networks.numbers(self.symbol().1)?, self.networks.has("network_a"));
        let mut cells = Array2::from_elem((names.len(), if has_pairs { names.len() } else { 1 }), f64::NAN);
        if has_pairs {
            for ((a, b), &x) in places("network_a")?.into_iter().zip(places("network_b")?).zip(&statistics) {
                (cells[[a, b]], cells[[b, a]]) = (x, x);
            }
        } else {
            places("network")?.into_iter().zip(&statistics).for_each(|(row, &x)| cells[[row, 0]] = x);
        }
        let options = HeatmapOptions {
            label: or(&options.label, self.statistic_label()),
            column_labels: if has_pairs { names.clone() } else { vec!["mean".to_owned()] },
            row_labels: names,
            numbers: true,
            limits: options.limits.or(self.limits(&statistics)),
            note: origin(&options.note, self.synthetic),
            ..options.clone()
        };
        plot::heatmap(cells.view(), &options)
    }

    /// One outcome against a `variable` of the formula: the fitted curve with its 95% band for each group, and the
    /// scans. Both are adjusted to the average of the other variables.
    pub fn plot_term(&self, variable: &str, options: &TermPlotOptions) -> Result<Figure> {
        let (outcomes, design) = (&self.outcomes, &self.design);
        let outcome = self.outcome(&options.outcome.0)?;
        let by = options.by.as_deref().or_else(|| design.natural_groups(variable));
        let points = |FittedCurve { group, scan_x, scan_y, x, fit }| {
            let each = |value: fn(&TTest) -> f64| Array1::from_iter(fit.iter().map(value));
            let fit = Series::new(group, &x, &each(|y| y.estimate))
                .with_interval(&each(|y| y.low), &each(|y| y.high));
            FittedPoints { x: scan_x, y: scan_y, fit }
        };
        let curves = design.curves(outcomes.values.column(outcome).to_owned(), variable, by)?;
        let adjusted = if design.variables.len() > 1 + usize::from(by.is_some()) { ", adjusted" } else { "" };
        let mut options = TermPlotOptions {
            x_label: or(&options.x_label, variable),
            y_label: or(&options.y_label, format!("{}{adjusted}", outcomes.label)),
            note: origin(&options.note, self.synthetic),
            ..options.clone()
        };
        if outcomes.len() > 1 {
            options.title = or(&options.title, outcomes.name(outcome));
            if options.outcome.0.is_empty() {
                let chosen = format!("the strongest of {} {}s", outcomes.len(), outcomes.noun());
                options.note = remarked(options.note, &chosen);
            }
        }
        let levels = design.coding.levels(variable).unwrap_or_default();
        plot::fitted_curves(&Vec::from_iter(curves.into_iter().map(points)), levels, &options)
    }

    fn plot_bars(&self) -> Result<Figure> {
        let mut shown = self.strongest()?;
        shown.truncate(LISTED);
        let (statistics, (column, criterion)) = (self.statistics()?, self.criterion());
        let p = self.table.numbers(column)?;
        let label = |&i: &usize| format!("{}{}", self.outcomes.name(i), if p[i] < ALPHA { " *" } else { "" });
        let options = BarOptions {
            y_label: self.statistic_label(),
            annotation: format!("* {criterion}"),
            note: origin("", self.synthetic),
            ..Default::default()
        };
        let heights = Array1::from_iter(shown.iter().map(|&i| statistics[i]));
        plot::bar(&Vec::from_iter(shown.iter().map(label)), &[Estimates::new("", &heights)], &options)
    }

    /// A variable of the tested terms to draw along, a numeric one if there is any.
    pub(super) fn tested_variable(&self) -> Option<&str> {
        let coding = &self.design.coding;
        let variables = self.design.tested().iter().flat_map(|&column| coding.columns[column].term.columns());
        variables.min_by_key(|variable| coding.levels(variable).is_some())
    }

    /// The column that decides what figures call significant, and its words.
    pub(super) fn criterion(&self) -> (&'static str, &'static str) {
        match self.options.permutations {
            0 => ("q", "q < 0.05"),
            _ if self.table.has("p_tfce") => ("p_tfce", "TFCE p < 0.05"),
            _ if self.table.has("p_component") => ("p_component", "component p < 0.05"),
            _ => ("p_max", "family-wise p < 0.05"),
        }
    }

    pub(super) fn statistic_label(&self) -> String {
        match *self.design.tested() {
            [column] => format!("t, {}", self.design.coding.meaning(column)),
            ref several => {
                format!("F, {}", self.design.terms(several.iter().copied()).join(", ").replace('`', ""))
            }
        }
    }

    /// For t, limits that put zero in the middle, and are wide enough that noise looks pale.
    pub(super) fn limits<'a>(&self, statistics: impl IntoIterator<Item = &'a f64>) -> Option<[f64; 2]> {
        let reach = statistics.into_iter().fold(3.0, |reach: f64, x| reach.max(x.abs()));
        self.table.has("t").then_some([-reach, reach])
    }
}

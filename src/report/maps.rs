//! Figures of gradients and sgFC.

use ndarray::{Array1, Axis};

use super::labels::{by_network, networks_or, or, origin};
use crate::Result;
use crate::analysis::Sgfc;
use crate::embedding::Gradients;
use crate::error::ensure;
use crate::linalg::upper_triangle;
use crate::plot::{self, BarOptions, Estimates, Figure, HeatmapOptions, LineOptions, ScatterOptions, Series};
use crate::stats::{pearson, quantile};

impl Gradients {
    /// The regions in the plane of the first two gradients.
    pub fn plot(&self, options: &ScatterOptions) -> Result<Figure> {
        ensure!(self.maps.ncols() >= 2, argument, "the plot needs 2 components");
        let label = |k: usize| format!("gradient {} ({:.0}%)", k + 1, 100.0 * self.explained[k]);
        let (x_label, y_label) = (or(&options.x_label, label(0)), or(&options.y_label, label(1)));
        plot::scatter(
            self.maps.column(0),
            self.maps.column(1),
            &ScatterOptions { x_label, y_label, ..options.clone() },
        )
    }

    /// Each gradient's share of the spectrum.
    pub fn plot_explained(&self, options: &LineOptions) -> Result<Figure> {
        let numbers = Array1::from_shape_fn(self.explained.len(), |k| k as f64 + 1.0);
        let (x_label, y_label) = (or(&options.x_label, "gradient"), or(&options.y_label, "explained (%)"));
        let series = Series::new("", &numbers, &(100.0 * &self.explained));
        plot::line(&[series], &LineOptions { x_label, y_label, ..options.clone() })
    }
}

impl Sgfc {
    /// sgFC against distance.
    pub fn plot(&self, options: &ScatterOptions) -> Result<Figure> {
        let options = ScatterOptions { reference: options.reference.or(Some(0.0)), ..options.clone() };
        plot::scatter(
            &self.distances()?,
            &self.edges(),
            &self.labelled(&options, "distance (mm)", "sgFC (z)"),
        )
    }

    /// FC against distance, for connected and unconnected pairs.
    pub fn plot_distance(&self, options: &ScatterOptions) -> Result<Figure> {
        let (distances, fc, weights) = (self.distances()?, self.fc.edges(), self.sc.edges());
        // The connected pairs are the fewer, so they are drawn last.
        let mut order = Vec::from_iter(0..fc.len());
        order.sort_by_key(|&pair| weights[pair] > 0.0);
        let kind = |&pair: &usize| if weights[pair] > 0.0 { "connected" } else { "unconnected" }.to_owned();
        let options = ScatterOptions {
            groups: order.iter().map(kind).collect(),
            ..self.labelled(options, "distance (mm)", &format!("FC ({})", self.fc.scale().label()))
        };
        let [x, y] = [distances, fc].map(|values| values.select(Axis(0), &order));
        plot::scatter(&x, &y, &options)
    }

    /// sgFC against the FC of the same pairs.
    pub fn plot_fc(&self, options: &ScatterOptions) -> Result<Figure> {
        let (fc, scores) = (self.fc.edges(), self.edges());
        let options = ScatterOptions {
            annotation: or(&options.annotation, format!("r = {:.2}", pearson(&fc, &scores))),
            ..self.labelled(options, &format!("FC ({})", self.fc.scale().label()), "sgFC (z)")
        };
        plot::scatter(&fc, &scores, &options)
    }

    /// The standardised FC below the diagonal and sgFC above it, ordered by network.
    pub fn plot_matrix(&self, options: &HeatmapOptions) -> Result<Figure> {
        let reach = quantile(&self.edges().abs(), 0.98).max(f64::EPSILON);
        let options = HeatmapOptions {
            networks: networks_or(&options.networks, &self.atlas),
            limits: options.limits.or(Some([-reach, reach])),
            label: or(&options.label, "z"),
            lower_label: or(&options.lower_label, "standardised FC"),
            upper_label: or(&options.upper_label, "sgFC"),
            note: origin(&options.note, self.synthetic),
            ..options.clone()
        };
        plot::triangles(self.standardised.view(), self.matrix.view(), &options)
    }

    /// The mean positive standardised FC and sgFC within and between all networks, and within each.
    pub fn plot_networks(&self, options: &BarOptions) -> Result<Figure> {
        let table = self.networks()?;
        let within = table.len() / 2;
        let table = table.take(&Vec::from_iter([0, within].into_iter().chain(1..within)))?;
        let networks = table.text("network")?.into_iter().flatten().skip(2);
        let labels = Vec::from_iter(["within".to_owned(), "between".to_owned()].into_iter().chain(networks));
        let series = [
            Estimates::new("standardised FC", &table.numbers("standardised")?),
            Estimates::new("sgFC", &table.numbers("sgfc")?),
        ];
        let (y_label, note) = (
            or(&options.y_label, "mean positive z"),
            by_network(origin(&options.note, self.synthetic), &self.atlas),
        );
        plot::bar(&labels, &series, &BarOptions { y_label, note, ..options.clone() })
    }

    /// The regions' positive strength in sgFC against that in FC, with the exponential fit.
    pub fn plot_strength(&self, options: &ScatterOptions) -> Result<Figure> {
        let along = Array1::linspace(quantile(&self.fc_strength, 0.0), quantile(&self.fc_strength, 1.0), 100);
        let options = ScatterOptions {
            curve: along.iter().map(|&x| [x, self.fit.at(x)]).collect(),
            curve_label: or(&options.curve_label, format!("exponential fit, R² = {:.2}", self.fit.r2)),
            ..self.labelled(options, "positive FC strength", "positive sgFC strength")
        };
        plot::scatter(&self.fc_strength, &self.strength, &options)
    }

    /// How well each bin count's z-scores agree with their average.
    pub fn plot_sensitivity(&self, options: &LineOptions) -> Result<Figure> {
        let options = LineOptions {
            x_label: or(&options.x_label, "number of bins"),
            y_label: or(&options.y_label, "r with the smoothed sgFC"),
            note: origin(&options.note, self.synthetic),
            ..options.clone()
        };
        plot::line(
            &[Series::new("", &self.sensitivity.numbers("bins")?, &self.sensitivity.numbers("r")?)],
            &options,
        )
    }

    fn distances(&self) -> Result<Array1<f64>> {
        Ok(upper_triangle(self.atlas.distances()?.view()))
    }

    fn labelled(&self, options: &ScatterOptions, x: &str, y: &str) -> ScatterOptions {
        ScatterOptions {
            x_label: or(&options.x_label, x),
            y_label: or(&options.y_label, y),
            note: origin(&options.note, self.synthetic),
            ..options.clone()
        }
    }
}

//! A linear model's significant edges, in a connectogram or in the brain.

use ndarray::{Array1, Array2, Zip};

use super::labels::{or, origin, remarked};
use crate::analysis::{ALPHA, Glm, Layout};
use crate::data::Atlas;
use crate::error::ensure;
use crate::linalg::from_upper_triangle;
use crate::options::options;
use crate::plot::{self, EdgeOptions, Figure};
use crate::text::{counted, p_value};
use crate::{Error, Result};

/// The most edges that are drawn unless the options choose.
const USUAL_EDGES: usize = 2000;

options! {
    /// Which of a linear model's edges [`Glm::connectogram`] and [`Glm::brain_edges`] draw.
    pub struct EdgeSelection {
        /// The column of p-values that decides: "p_tfce", "p_component", "p_max", "q" or "p". By default it is the
        /// first of these that the model has computed.
        pub column: Option<String> = None => only "without `component`" if |o| o.component.is_none(),
        /// The level below which an edge is significant.
        pub alpha: f64 = ALPHA => only "without `component`" if |o| o.component.is_none(),
        /// The number of a component of the network-based statistic, to draw whether or not it is significant.
        pub component: Option<usize> = None,
    }
}

impl Glm {
    /// The regions of the cohort that the model was fitted to.
    pub fn atlas(&self) -> &Atlas {
        &self.outcomes.atlas
    }

    /// The significant edges, or one component, coloured by their statistic, in a [`plot::connectogram`].
    pub fn connectogram(
        &self,
        atlas: &Atlas,
        which: &EdgeSelection,
        options: &EdgeOptions,
    ) -> Result<Figure> {
        let (matrix, options) = self.edges_to_draw(which, options)?;
        plot::connectogram(matrix.view(), atlas, &options)
    }

    /// The same edges in the brain, as [`plot::brain_edges`] draws them.
    pub fn brain_edges(&self, atlas: &Atlas, which: &EdgeSelection, options: &EdgeOptions) -> Result<Figure> {
        let (matrix, options) = self.edges_to_draw(which, options)?;
        plot::brain_edges(matrix.view(), atlas, &options)
    }

    /// The statistics of the chosen edges, and the options with the words that say which those are.
    fn edges_to_draw(
        &self,
        which: &EdgeSelection,
        options: &EdgeOptions,
    ) -> Result<(Array2<f64>, EdgeOptions)> {
        ensure!(self.outcomes.layout == Layout::Edges, argument, "only a model of edges has edges to draw");
        let (is_chosen, words) = match which.component {
            Some(number) => self.component_edges(number)?,
            None => self.significant_edges(which)?,
        };
        let all = self.statistics()?;
        let chosen = Zip::from(&all).and(&is_chosen).map_collect(|&x, &chosen| if chosen { x } else { 0.0 });
        let options = EdgeOptions {
            strongest: options.strongest.or(options.threshold.is_none().then_some(USUAL_EDGES)),
            label: or(&options.label, self.statistic_label()),
            limits: options.limits.or(self.limits(&all).filter(|_| !options.log)),
            note: remarked(origin(&options.note, self.synthetic), &words),
            ..options.clone()
        };
        Ok((from_upper_triangle(self.atlas().len(), chosen.view()), options))
    }

    fn significant_edges(&self, which: &EdgeSelection) -> Result<(Array1<bool>, String)> {
        let (column, alpha) = (which.column.as_deref().unwrap_or(self.criterion().0), which.alpha);
        ensure!(
            alpha > 0.0 && alpha <= 1.0,
            argument,
            "`alpha` must be above 0 and at most 1, and is {alpha}"
        );
        let name = match column {
            "p_tfce" => "TFCE p",
            "p_component" => "component p",
            "p_max" => "family-wise p",
            "p" => "uncorrected p",
            "q" => "q",
            other => {
                return Err(Error::unknown("p-value", other, ["p_tfce", "p_component", "p_max", "q", "p"]));
            }
        };
        Ok((self.table.numbers(column)?.iter().map(|&p| p < alpha).collect(), format!("{name} < {alpha}")))
    }

    fn component_edges(&self, number: usize) -> Result<(Array1<bool>, String)> {
        ensure!(
            self.table.has("component"),
            argument,
            "a model has components only if it was fitted with a `threshold`"
        );
        let count = self.components.len();
        ensure!(
            (1..=count).contains(&number),
            argument,
            "there is no component {number}: the model has {}, counted from 1",
            counted(count, "component")
        );
        let p = self.components.numbers("p")?[number - 1];
        let test = if p.is_nan() { String::new() } else { format!(", {}", p_value(p)) };
        let is_member = self.table.numbers("component")?.iter().map(|&own| own == number as f64).collect();
        Ok((is_member, format!("component {number}{test}")))
    }
}

//! The figures of a fitted Riemannian model.

use ndarray::{Array1, ArrayView1};

use super::RiemannianFit;
use crate::Result;
use crate::models::Fitted;
use crate::plot::{self, BarOptions, Estimates, Figure, GridOptions, LineOptions, ScatterOptions, Series};

impl RiemannianFit {
    fn length_labels(&self) -> Vec<String> {
        self.lengths().iter().map(usize::to_string).collect()
    }

    pub(super) fn loss_panels(&self) -> Result<Vec<Figure>> {
        let curve = |values: ArrayView1<f64>, label: &str| {
            let options = LineOptions { x_label: "Step".into(), y_label: label.into(), ..Default::default() };
            plot::line(&[Series::new("", &Array1::range(0.0, values.len() as f64, 1.0), values)], &options)
        };
        let mut panels = vec![curve(self.loss(), "Training loss")?];
        if !self.validation().is_empty() {
            panels.push(curve(self.validation(), "r on the inner split")?);
        }
        Ok(panels)
    }

    pub(super) fn weights_panel(&self, note: String) -> Result<Figure> {
        let options = BarOptions {
            x_label: "Walk length".into(),
            y_label: "Kernel weight α".into(),
            note,
            ..Default::default()
        };
        plot::bar(&self.length_labels(), &[Estimates::new("", self.weights())], &options)
    }

    pub(super) fn rotations_panel(&self, note: String) -> Result<Figure> {
        let points = self.rotation_mds()?;
        let shared = points.nrows() != self.lengths().len();
        let options = ScatterOptions {
            x_label: "First MDS axis".into(),
            y_label: "Second MDS axis".into(),
            labels: if shared { vec!["all".into()] } else { self.length_labels() },
            note,
            ..Default::default()
        };
        plot::scatter(points.column(0), points.column(1), &options)
    }
}

impl Fitted<RiemannianFit> {
    /// The training loss at each step, and the r on the inner split if the fit stopped early.
    pub fn plot_loss(&self) -> Result<Figure> {
        let (panels, note) = (self.loss_panels()?, self.provenance().figure_note());
        plot::grid(&panels, &GridOptions { letters: panels.len() > 1, note, ..Default::default() })
    }

    /// The weight of each walk length's kernel.
    pub fn plot_weights(&self) -> Result<Figure> {
        self.weights_panel(self.provenance().figure_note())
    }

    /// The rotations in a plane, by classical scaling of their geodesic distances, labelled by walk length.
    pub fn plot_rotations(&self) -> Result<Figure> {
        self.rotations_panel(self.provenance().figure_note())
    }
}

//! The findings and the figure of the structural-decoupling index.

use ndarray::{Array1, s};

use super::labels::{networks_or, origin};
use crate::Result;
use crate::analysis::{Decoupling, DecouplingTest};
use crate::plot::{self, BrainOptions, Figure, GridOptions, LineOptions, ScatterOptions, Series};
use crate::stats::pearson;
use crate::text::{counted, fixed, printable};

impl Decoupling {
    /// The energy of each harmonic, the index against that of the surrogates, and, if the atlas has coordinates,
    /// the index and its excess over the surrogates on the brain.
    pub fn plot(&self) -> Result<Figure> {
        let mut panels = vec![self.plot_spectrum()?, self.plot_surrogates()?];
        if self.atlas.coordinates().is_ok() {
            let brain = |values: &Array1<f64>, label: &str, marked| {
                let options = BrainOptions { label: label.to_owned(), marked, ..Default::default() };
                plot::brain(values, &self.atlas, &options)
            };
            panels.push(brain(&self.index, "decoupling index (log2)", Vec::new())?);
            let excess = self.table.numbers("excess")?;
            panels.push(brain(&excess, "excess over surrogates (marked: significant)", self.significant())?);
        }
        let note = origin("", self.synthetic);
        plot::grid(&panels, &GridOptions { columns: Some(2), note, ..Default::default() })
    }

    fn plot_spectrum(&self) -> Result<Figure> {
        let (harmonics, energy) = (self.spectrum.numbers("harmonic")?, self.spectrum.numbers("energy")?);
        let series = [
            Series::new("coupled", harmonics.slice(s![..self.cutoff]), energy.slice(s![..self.cutoff])),
            Series::new("decoupled", harmonics.slice(s![self.cutoff..]), energy.slice(s![self.cutoff..])),
        ];
        let options = LineOptions {
            x_label: "harmonic, from the smoothest".to_owned(),
            y_label: "energy".to_owned(),
            y_log: energy.iter().all(|&energy| energy > 0.0),
            markers: Some(true),
            ..Default::default()
        };
        plot::line(&series, &options)
    }

    fn plot_surrogates(&self) -> Result<Figure> {
        let options = ScatterOptions {
            x_label: "index of the surrogates (log2)".to_owned(),
            y_label: "decoupling index (log2)".to_owned(),
            groups: networks_or(&[], &self.atlas),
            identity: true,
            ..Default::default()
        };
        plot::scatter(&self.table.numbers("surrogate_index")?, &self.index, &options)
    }

    /// What was found, a sentence or two a line.
    pub(super) fn findings(&self) -> Vec<String> {
        let column = |name: &str| -> Array1<f64> { self.table.numbers(name).unwrap_or_default() };
        let (regions, cutoff) = (self.index.len(), self.cutoff);
        let scans = counted(self.scans.nrows(), if self.synthetic { "synthetic scan" } else { "scan" });
        let mut order = Vec::from_iter(0..regions);
        order.sort_by(|&a, &b| self.index[a].total_cmp(&self.index[b]));
        let [least, most] = [order[0], order[regions - 1]].map(|region| {
            format!("{} in {}", fixed(self.index[region], 2), printable(&self.atlas.names()[region]))
        });
        let r = fixed(pearson(&self.index, &column("surrogate_index")), 2);
        let mut lines = vec![
            format!("Structural decoupling: {scans} × {regions} regions · {cutoff} coupled harmonics"),
            format!(
                "The index runs from {least} to {most}. Surrogates that follow the SC reproduce it at r = {r}."
            ),
        ];
        if column("p").iter().any(|p| !p.is_nan()) {
            let (significant, excess) = (self.significant(), column("excess"));
            let above = significant.iter().filter(|&&region| excess[region] > 0.0).count();
            let test = match self.options.test {
                DecouplingTest::Matched => "t-test over people",
                DecouplingTest::Published => "the paper's binomial test",
            };
            lines.push(format!(
                "It is higher than in the surrogates in {}, and lower in {} ({test}, p < 0.05 after Bonferroni's \
                 correction).",
                counted(above, "region"),
                significant.len() - above
            ));
        }
        lines
    }
}

//! The page of a linear model.

use serde_json::json;

use super::Page;
use super::folder::NUMBERS;
use crate::analysis::{ALPHA, Glm, Layout, Observations};
use crate::data::values_checksum;
use crate::plot::{BrainOptions, EdgeOptions, HeatmapOptions, TermPlotOptions};
use crate::stats::PermutationScheme;
use crate::{Result, citations};

/// The rows of a long table that the page shows. Its file has them all.
const SHOWN: usize = 20;

impl Glm {
    /// A page with the findings, the notes, the figures, the tables and the methods.
    pub fn page(&self) -> Result<Page> {
        let (outcomes, noun) = (&self.outcomes, self.outcomes.noun());
        let mut page = Page::new(format!("Linear model: {} ~ {}", outcomes.label, self.formula));
        page.subtitle(self.setting()).verdict(self.findings().join(" "));
        page.paragraph(format!("The test is of {}.", self.contrast()));
        page.history(&self.history).notes(&self.notes);

        let fitted =
            "The model's fit with its 95% interval, and the scans, at the average of the other variables.";
        let variable = self.tested_variable();
        let caption = match outcomes.layout {
            Layout::Edges => "Every edge's statistic below the diagonal, and the significant ones above it.",
            _ if outcomes.len() == 1 && variable.is_some() => fitted,
            _ => "The statistics, with the significant ones marked.",
        };
        page.heading("Results").figure("statistics", &self.plot()?, caption);
        if outcomes.layout == Layout::Edges && outcomes.atlas.coordinates().is_ok() {
            let figure = self.plot_brain(&BrainOptions::default())?;
            page.figure("regions", &figure, "Each region's number of significant edges.");
        }
        if outcomes.layout == Layout::Edges {
            self.add_edges(&mut page)?;
        }
        if let Some(variable) = variable.filter(|_| outcomes.len() > 1) {
            let caption =
                format!("{fitted} This {noun} was chosen for its statistic, so it overstates the effect.");
            page.figure("strongest", &self.plot_term(variable, &TermPlotOptions::default())?, caption);
        }
        let strongest = self.table.take(&self.strongest()?)?.head(SHOWN);
        page.table("strongest", &strongest, format!("The {noun}s with the strongest statistics."));
        page.attach("results", &self.table);
        if !self.components.is_empty() {
            let null = self
                .critical_size
                .map(|size| format!(" In 95% of permutations, none has more than {size} edges."));
            let caption =
                format!("The components of the network-based statistic.{}", null.unwrap_or_default());
            page.table("components", &self.components, caption);
        }
        if !self.networks.is_empty() {
            let figure = self.plot_networks(&HeatmapOptions::default())?;
            page.heading("By network").figure(
                "networks",
                &figure,
                format!("The test of the mean over each set of {noun}s."),
            );
            let caption = format!(
                "How many {noun}s have q < 0.05, by sign, and the test of the mean over all in the set."
            );
            page.table("networks", &self.networks, caption);
        }
        page.attach(NUMBERS, &self.quoted_numbers()?);
        let [values, design] =
            [&outcomes.values, &self.design.matrix].map(|matrix| values_checksum([matrix.view()]));
        page.add_input(json!({ "glm": self.formula, "checksums": { "values": values, "design": design } }));
        self.add_methods(&mut page);
        Ok(page)
    }

    /// Draws the significant edges, if there are any.
    fn add_edges(&self, page: &mut Page) -> Result<()> {
        if self.significant(self.criterion().0, ALPHA)?.iter().all(|x| x.is_nan()) {
            return Ok(());
        }
        let (atlas, which, options) = (self.atlas(), Default::default(), EdgeOptions::default());
        page.figure("connectogram", &self.connectogram(atlas, &which, &options)?, "The significant edges.");
        if atlas.coordinates().is_ok() {
            let caption = "The same edges in the brain. A region grows with its number of them.";
            page.figure("edges", &self.brain_edges(atlas, &which, &options)?, caption);
        }
        Ok(())
    }

    fn add_methods(&self, page: &mut Page) {
        let (options, noun) = (&self.options, self.outcomes.noun());
        let mut text = format!(
            "The model {} was fitted to each {noun} by least squares, with {} residual degrees of freedom. Tests are \
             two-sided, and q is Benjamini and Hochberg's false discovery rate.",
            self.formula, self.df
        );
        text += match self.design.observations {
            Observations::Scans => "",
            Observations::Means(_) => " Each person's scans were averaged.",
            Observations::Paired(_) => " Each person had an intercept of their own.",
        };
        if options.permutations > 0 {
            let flips =
                self.design.is_one_sample() || matches!(self.design.observations, Observations::Paired(_));
            let draws = match &options.within {
                _ if flips => "sign flips of whole people".to_owned(),
                Some(within) => format!("permutations within {within}"),
                None => "permutations".to_owned(),
            };
            let scheme =
                if options.scheme == PermutationScheme::Smith { "Smith's" } else { "Freedman and Lane's" };
            text += &format!(
                " Family-wise p-values are from the largest statistic in each of {} {draws}, by {scheme} scheme, with \
                 the seed {}.",
                options.permutations, options.seed
            );
            if self.has_relatives {
                text +=
                    " Relatives were kept together, and the uncorrected p-values are from the same draws.";
            }
            page.reference(citations::WINKLER_2014);
        }
        if let Some(threshold) = options.threshold.filter(|_| self.table.has("component")) {
            text += &format!(
                " Edges beyond the threshold {threshold} formed components, each sign apart, and each component's \
                 number of edges was compared with the largest of either sign in each draw."
            );
            page.reference(citations::ZALESKY_2010);
        }
        if self.table.has("tfce") {
            let (extent, height, step) = (options.tfce_extent, options.tfce_height, options.tfce_step);
            text += &format!(" TFCE used the exponents E = {extent} and H = {height}, and steps of {step}.");
            page.reference(citations::BAGGIO_2018);
        }
        page.heading("Methods").paragraph(text);
    }
}

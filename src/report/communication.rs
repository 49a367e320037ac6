//! Figures of the communication model, of coupling, and of differences between groups.

use super::labels::{or, origin, p_value};
use crate::Result;
use crate::analysis::{Coupling, GroupComparison};
use crate::error::ensure;
use crate::models::{CommunicationFit, Fitted};
use crate::plot::{self, BarOptions, BoxOptions, BrainOptions, Estimates, Figure};

impl Fitted<CommunicationFit> {
    /// Each measure's part of the adjusted R².
    pub fn plot_dominance(&self, options: &BarOptions) -> Result<Figure> {
        let names =
            Vec::from_iter(self.options.measures.iter().map(|measure| measure.to_string().replace('_', " ")));
        let series = Estimates::new("", &self.dominance_table()?.numbers("dominance")?);
        let y_label = or(&options.y_label, "dominance (adjusted R²)");
        let note = origin(&options.note, self.provenance().synthetic);
        plot::bar(&names, &[series], &BarOptions { y_label, note, ..options.clone() })
    }
}

impl Coupling {
    /// The mean regional coupling on the brain.
    pub fn plot(&self, options: &BrainOptions) -> Result<Figure> {
        let options = BrainOptions {
            label: or(&options.label, format!("SC–FC coupling ({})", self.options.method.symbol())),
            note: origin(&options.note, self.cohort.is_synthetic()),
            ..options.clone()
        };
        plot::brain(&self.map(), self.cohort.atlas(), &options)
    }
}

impl GroupComparison {
    /// Each person's overall value, by group, with the adjusted difference.
    pub fn plot(&self, options: &BoxOptions) -> Result<Figure> {
        let (groups, values) = (self.subjects.text("group")?, self.subjects.numbers("value")?);
        let samples = self.levels.each_ref().map(|level| {
            let own = groups.iter().zip(&values).filter(|(group, _)| group.as_ref() == Some(level));
            (level, own.map(|(_, &value)| value).collect())
        });
        let test = format!("t({}) = {:.2}, {}", self.overall.df, self.overall.t, p_value(self.overall.p));
        let options = BoxOptions {
            y_label: or(&options.y_label, "overall value"),
            annotation: or(&options.annotation, test.replace('-', "−")),
            note: origin(&options.note, self.synthetic),
            ..options.clone()
        };
        plot::boxplot(&samples, &options)
    }

    /// Each region's t on the brain. With `alpha`, only the regions whose `p_max` is below it have a colour.
    pub fn plot_regions(&self, alpha: Option<f64>, options: &BrainOptions) -> Result<Figure> {
        ensure!(
            !self.regions.is_empty(),
            data,
            "the groups were compared on one value a person, not by region"
        );
        let t = self.regions.numbers("t")?;
        let reach = t.iter().filter(|t| t.is_finite()).fold(1.0, |peak: f64, t| peak.max(t.abs()));
        let shown = alpha.map_or(Ok(t), |alpha| self.significant(alpha))?;
        let threshold = alpha.map(|alpha| format!(", corrected p < {alpha}")).unwrap_or_default();
        let options = BrainOptions {
            label: or(&options.label, format!("t, {} − {}{threshold}", self.levels[1], self.levels[0])),
            limits: options.limits.or(Some([-reach, reach])),
            note: origin(&options.note, self.synthetic),
            ..options.clone()
        };
        plot::brain(&shown, &self.atlas, &options)
    }
}

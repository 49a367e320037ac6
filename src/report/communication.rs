//! Figures of the communication model, of coupling, and of differences between groups.

use super::labels::{or, origin, p_value, remarked};
use crate::Result;
use crate::analysis::{Coupling, GroupComparison};
use crate::error::ensure;
use crate::models::{CommunicationFit, Fitted};
use crate::options::options;
use crate::plot::{self, BarOptions, BoxOptions, BrainOptions, Estimates, Figure};
use crate::text::counted;

options! {
    /// How [`GroupComparison::plot_regions`] shows the significant regions.
    pub struct SignificanceOptions {
        /// A region is significant if its `p_max` is below this.
        pub alpha: f64 = 0.05,
        /// Whether only the significant regions have a colour. If not, all do, and those are outlined.
        pub threshold: bool = false,
    }
}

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

    /// Each region's t on the brain, with the significant regions outlined, or alone in colour.
    pub fn plot_regions(&self, significance: &SignificanceOptions, options: &BrainOptions) -> Result<Figure> {
        ensure!(
            !self.regions.is_empty(),
            data,
            "the groups were compared on one value per person, not by region"
        );
        let t = self.regions.numbers("t")?;
        let reach = t.iter().filter(|t| t.is_finite()).fold(1.0, |peak: f64, t| peak.max(t.abs()));
        let SignificanceOptions { alpha, threshold } = *significance;
        let significant = self.significant(alpha)?;
        let passing = Vec::from_iter((0..t.len()).filter(|&region| !significant[region].is_nan()));
        let remark = match (passing.len(), threshold) {
            (0, _) => format!("no region has corrected p < {alpha}"),
            (count, true) => format!("in colour: {} with corrected p < {alpha}", counted(count, "region")),
            (count, false) => format!("outlined: {} with corrected p < {alpha}", counted(count, "region")),
        };
        let options = BrainOptions {
            label: or(&options.label, format!("t, {} − {}", self.levels[1], self.levels[0])),
            limits: options.limits.or(Some([-reach, reach])),
            note: remarked(origin(&options.note, self.synthetic), &remark),
            ..options.clone()
        };
        if threshold {
            let is_usual = options.missing_label == BrainOptions::default().missing_label;
            let missing_label = if is_usual {
                "without a significant difference".to_owned()
            } else {
                options.missing_label.clone()
            };
            plot::brain(&significant, &self.atlas, &BrainOptions { missing_label, ..options })
        } else {
            plot::brain(
                &t,
                &self.atlas,
                &BrainOptions { marked: [&passing[..], &options.marked].concat(), ..options },
            )
        }
    }
}

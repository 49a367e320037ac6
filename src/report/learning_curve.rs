//! What a learning curve shows.

use std::path::Path;

use ndarray::Array1;

use super::curve_and_controls::{ModelStudy, opening};
use super::labels::{or, origin};
use super::page::Page;
use crate::analysis::LearningCurve;
use crate::error::ensure;
use crate::plot::{self, Figure, LineOptions, Series};
use crate::text::{counted, signed};
use crate::{Note, Result};

impl LearningCurve {
    /// Each model's gain over the group mean against the number of training subjects, with its 95% interval.
    pub fn plot(&self, options: &LineOptions) -> Result<Figure> {
        ensure!(self.design.models.len() > 1, argument, "the group mean alone has no gain to show");
        let series = (1..self.design.models.len()).map(|model| {
            let [size, gain, low, high] = self.curve(model)?;
            Ok(Series::new(&self.design.models[model].label, &size, &gain).with_interval(&low, &high))
        });
        let options = LineOptions {
            x_label: or(&options.x_label, "Training subjects"),
            y_label: or(&options.y_label, "Gain in r over the group mean"),
            reference: options.reference.or(Some(0.0)),
            reference_label: or(&options.reference_label, options.reference.map_or("group mean", |_| "")),
            note: origin(&options.note, self.design.synthetic),
            ..options.clone()
        };
        plot::line(&series.collect::<Result<Vec<_>>>()?, &options)
    }

    /// A sentence for each model that was asked for: how its gain changes, and from which size it beats the mean.
    pub fn verdict(&self) -> String {
        let findings =
            Vec::from_iter(self.design.requested_models().filter_map(|model| self.finding(model).ok()));
        let findings = if findings.is_empty() {
            "only the baselines were evaluated".into()
        } else {
            findings.join(". The model ")
        };
        format!("{}, {findings}.", opening(&self.design))
    }

    /// The notes that were made in reading the cohort and in evaluating, with the warnings first.
    pub fn notes(&self) -> impl Iterator<Item = &Note> {
        self.history.notes()
    }

    /// The curve as a page of its own. [`Page::add`] puts it on another page.
    pub fn page(&self) -> Page {
        self.study().page()
    }

    /// Writes the page (`.html`), the table (`.tsv`, `.csv`), the figure (`.svg`, `.png`, `.pdf`), or with no
    /// extension a folder of all three.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.study().save(path.as_ref())
    }

    pub(super) fn study(&self) -> ModelStudy<'_> {
        ModelStudy {
            title: "How many people are needed?",
            name: "learning_curve",
            verdict: self.verdict(),
            table: (
                &self.table,
                "Means over held-out subjects, by the number of training subjects. The gain is a subject's r minus \
                 that of the same training subjects' mean FC, with its 95% interval.",
            ),
            figure: (
                self.plot(&LineOptions::default()),
                "Each model's gain over the group mean against the size of the training set, with its 95% interval.",
            ),
            method: "In each split the models were fitted to nested random parts of the training set, and every fit \
                     was scored on the same test subjects. Each interval holds for its own size, with no correction \
                     across sizes."
                .into(),
            design: &self.design,
            history: &self.history,
        }
    }

    /// The sizes of the model at this index, its gains, and the ends of their intervals.
    fn curve(&self, model: usize) -> Result<[Array1<f64>; 4]> {
        let sizes = self.table.len() / self.design.models.len();
        let rows = self.table.take(&Vec::from_iter(model * sizes..(model + 1) * sizes))?;
        Ok([
            rows.numbers("size")?,
            rows.numbers("gain")?,
            rows.numbers("gain_low")?,
            rows.numbers("gain_high")?,
        ])
    }

    fn finding(&self, model: usize) -> Result<String> {
        let [size, gain, low, high] = self.curve(model)?;
        let (label, last) = (&self.design.models[model].label, size.len() - 1);
        let smallest = counted(size[0] as usize, "training subject");
        let mut text = format!("{label} gains {} over the group mean with {smallest}", signed(gain[0]));
        if last > 0 {
            text += &format!(", and {} with {}", signed(gain[last]), size[last]);
        }
        Ok(match (0..=last).rev().take_while(|&step| low[step] > 0.0).last() {
            Some(step) => format!("{text}; its 95% interval lies above zero from {} subjects on", size[step]),
            None if high[last] < 0.0 => format!("{text}; with {} it loses to the mean", size[last]),
            None => format!("{text}; with {} it is not shown to beat the mean", size[last]),
        })
    }
}

//! What the controls of a model show.

use std::path::Path;

use super::curve_and_controls::{ModelStudy, opening};
use super::labels::{or, origin};
use super::page::Page;
use crate::analysis::{ALPHA, Control, Controls};
use crate::error::ensure;
use crate::plot::{self, BarOptions, Estimates, Figure};
use crate::text::{listed, signed};
use crate::{Note, Result};

/// What a model must use for a control to cost it anything.
fn removes(control: Control) -> &'static str {
    match control {
        Control::Swapped => "each person's own SC",
        Control::Relabelled => "which region of the SC is which region of the FC",
        Control::Rewired => "more of the wiring than each region's degree",
        Control::Distance => "more than the distances between regions",
    }
}

/// How a control's SCs were made.
fn method(control: Control) -> &'static str {
    match control {
        Control::Swapped => "swapped, each person got another's SC",
        Control::Relabelled => "relabelled, the regions of all SCs were put in one random order",
        Control::Rewired => "rewired, each SC was randomised by swaps that keep its degrees and weights",
        Control::Distance => {
            "distance, everyone got one SC whose weights fall with the distance between regions"
        }
    }
}

impl Controls {
    /// What each control costs in held-out r, with its 95% interval.
    pub fn plot(&self, options: &BarOptions) -> Result<Figure> {
        ensure!(!self.costs.is_empty(), data, "no control could be run");
        let rows = self.table.take(&Vec::from_iter(1..self.table.len()))?;
        let [cost, low, high] = ["cost", "cost_low", "cost_high"].map(|name| rows.numbers(name));
        let options = BarOptions {
            title: or(&options.title, self.real.best()),
            y_label: or(&options.y_label, "Cost: r with the real SCs minus r with the control"),
            reference: options.reference.or(Some(0.0)),
            reference_label: or(&options.reference_label, options.reference.map_or("no cost", |_| "")),
            horizontal: options.horizontal.or(Some(true)),
            note: origin(&options.note, self.design().synthetic),
            ..options.clone()
        };
        let names = Vec::from_iter(self.costs.iter().map(|(control, ..)| control.to_string()));
        plot::intervals(&names, &[Estimates::new("", &cost?).with_interval(&low?, &high?)], &options)
    }

    /// What the costs say of the model's use of the wiring, with Holm's correction across the controls.
    pub fn verdict(&self) -> String {
        let (mut used, mut unshown, mut better) = (Vec::new(), Vec::new(), Vec::new());
        for &(control, cost, p) in &self.costs {
            let finding = format!("{} (“{control}” costs {})", removes(control), signed(cost.estimate));
            match (p < ALPHA, cost.estimate > 0.0) {
                (true, true) => used.push(finding),
                (true, false) => better.push(format!("“{control}” ({} in r)", signed(-cost.estimate))),
                (false, _) => unshown.push(finding),
            }
        }
        let (opening, model) = (opening(self.design()), self.real.best());
        let mut text = match (&used[..], &self.costs[..]) {
            (_, []) => format!("No control could be run for {model}."),
            ([], _) => format!(
                "{opening}, no control is shown to lower the accuracy of {model}, so its score is no evidence that it \
                 uses the wiring."
            ),
            _ => format!("{opening}, {model} uses {}.", listed(&used)),
        };
        if !used.is_empty() && !unshown.is_empty() {
            text += &format!(" It is not shown to use {}.", unshown.join(", or "));
        }
        if !better.is_empty() {
            text += &format!(" It predicts better than from the real SCs with {}.", listed(&better));
        }
        if let (Ok(r), Ok(gain)) = (self.table.numbers("r"), self.table.numbers("gain")) {
            let (r, gain) = (r[0], signed(gain[0]));
            text += &format!(" With the real SCs its r is {r:.3}, and its gain over the group mean {gain}.");
        }
        for (control, reason) in &self.left_out {
            text += &format!(" The control “{control}” is left out: {reason}.");
        }
        text
    }

    /// The notes that were made in reading the cohort and in evaluating it as it is, with the warnings first.
    pub fn notes(&self) -> impl Iterator<Item = &Note> {
        self.history.notes()
    }

    /// The controls as a page of their own. [`Page::add`] puts them on another page.
    pub fn page(&self) -> Page {
        self.study().page()
    }

    /// Writes the page (`.html`), the table (`.tsv`, `.csv`), the figure (`.svg`, `.png`, `.pdf`), or with no
    /// extension a folder of all three.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.study().save(path.as_ref())
    }

    pub(super) fn study(&self) -> ModelStudy<'_> {
        let controls = Vec::from_iter(
            self.costs.iter().map(|&(control, ..)| format!(" In the control {}.", method(control))),
        );
        ModelStudy {
            title: "Does the model use the wiring?",
            name: "controls",
            verdict: self.verdict(),
            table: (
                &self.table,
                "Means over held-out subjects, with 95% intervals. The gain is over the group mean, and the cost is \
                 r with the real SCs minus r with the control.",
            ),
            figure: (
                self.plot(&BarOptions::default()),
                "What each control costs the model, with its 95% interval. Without a cost, the model does not need \
                 what the control takes away.",
            ),
            method: format!(
                "The model was fitted and scored again on each control, with the same splits.{} Each cost was tested \
                 as a gain is, paired by subject and two-sided, with Holm's correction across the controls.",
                controls.concat()
            ),
            design: self.design(),
            history: &self.history,
        }
    }
}

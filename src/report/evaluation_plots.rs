//! The figures of one model of an evaluation, and of a sweep.

use ndarray::s;

use super::labels::{networks_or, or, origin, p_value};
use crate::analysis::{Evaluation, Sweep};
use crate::embedding::{GradientOptions, gradients};
use crate::nulls::{CompareOptions, MapComparison, NullMapOptions, compare_maps, null_maps};
use crate::plot::{self, BarOptions, BrainOptions, Estimates, Figure, HeatmapOptions};
use crate::plot::{LineOptions, ScatterOptions, Series};
use crate::stats::pearson;
use crate::{Note, NoteKind, Progress, Result};

pub(super) const REGIONAL_ERROR: &str = "Regional error, log(1 − r)";

impl Evaluation {
    /// The measured FC of the [example](Evaluation::example) subject below the diagonal, and a model's
    /// prediction above it. Without a label, the best model's.
    pub fn plot_fc(&self, model: Option<&str>, options: &HeatmapOptions) -> Result<Figure> {
        let model = model.unwrap_or(self.best());
        let (id, measured, predicted) = self.example(model)?;
        let r = pearson(&measured.edges(), &predicted.edges());
        let options = HeatmapOptions {
            title: or(&options.title, format!("{id}, held out: r = {r:.2}")),
            label: or(&options.label, format!("FC ({})", measured.scale().label())),
            lower_label: or(&options.lower_label, "measured"),
            upper_label: or(&options.upper_label, format!("predicted by {model}")),
            networks: networks_or(&options.networks, &self.design().atlas),
            note: origin(&options.note, self.design().synthetic),
            ..options.clone()
        };
        plot::triangles(measured.matrix(), predicted.matrix(), &options)
    }

    /// A model's regional error on the brain. Without a label, the best model's.
    pub fn plot_regions(&self, model: Option<&str>, options: &BrainOptions) -> Result<Figure> {
        let model = model.unwrap_or(self.best());
        let options = BrainOptions {
            title: or(&options.title, model),
            label: or(&options.label, REGIONAL_ERROR),
            note: origin(&options.note, self.design().synthetic),
            ..options.clone()
        };
        plot::brain(&self.regional_error(model)?, &self.design().atlas, &options)
    }

    /// The correlation of the held-out subjects' principal FC gradient with a model's regional error, against
    /// spins where the atlas has a sphere, and Moran nulls where it has only coordinates.
    ///
    /// In some cohorts the unimodal-to-transmodal gradient comes second. So where the atlas has a default network,
    /// this takes whichever of the first two sets it apart better, rising towards it.
    pub fn error_gradient(&self, model: Option<&str>, progress: &Progress) -> Result<MapComparison> {
        let (number, comparison) = self.error_against_hierarchy(model, progress)?;
        if number > 1 {
            progress.tell(Note::new(
                NoteKind::Assumed,
                format!(
                    "took FC gradient {number}, which sets the default network apart better than the first"
                ),
            ));
        }
        Ok(comparison)
    }

    /// Which gradient was taken, counted from 1, and the test.
    fn error_against_hierarchy(
        &self,
        model: Option<&str>,
        progress: &Progress,
    ) -> Result<(usize, MapComparison)> {
        let error = self.regional_error(model.unwrap_or(self.best()))?;
        let options = GradientOptions { components: 2, ..Default::default() };
        let gradients = gradients(&self.mean_measured()?, &options, progress)?;
        let (component, gradient) = gradients
            .towards_default_network(&self.design().atlas)
            .unwrap_or_else(|| (0, gradients.principal()));
        let nulls = null_maps(&self.design().atlas, &NullMapOptions::default(), progress)?;
        Ok((
            component + 1,
            compare_maps(gradient.view(), error.view(), &nulls, &CompareOptions::default(), progress)?,
        ))
    }

    /// [`Evaluation::error_gradient`] as a scatter plot, with the least-squares line.
    pub fn plot_gradient(
        &self,
        model: Option<&str>,
        options: &ScatterOptions,
        progress: &Progress,
    ) -> Result<Figure> {
        let (number, MapComparison { x, y, r, p, .. }) = self.error_against_hierarchy(model, progress)?;
        let test = format!("r = {r:.2}, {} against spatial nulls", p_value(p)).replace('-', "−");
        let options = ScatterOptions {
            title: or(&options.title, model.unwrap_or(self.best())),
            x_label: or(&options.x_label, format!("FC gradient {number}")),
            y_label: or(&options.y_label, REGIONAL_ERROR),
            annotation: or(&options.annotation, test),
            groups: networks_or(&options.groups, &self.design().atlas),
            fit: true,
            note: origin(&options.note, self.design().synthetic),
            ..options.clone()
        };
        plot::scatter(&x, &y, &options)
    }
}

impl Sweep {
    /// The held-out r at each value, beside the group mean. The intervals are those of the gain.
    pub fn plot(&self, options: &LineOptions) -> Result<Figure> {
        let baseline = self.evaluation.summary.numbers("r")?[0];
        let [r, low, high] = ["r", "gain_low", "gain_high"].map(|name| self.table.numbers(name));
        let (r, low, high) = (r?, low? + baseline, high? + baseline);
        let swept = self.evaluation.design().models.get(1);
        let options = LineOptions {
            x_label: or(&options.x_label, &self.option),
            y_label: or(&options.y_label, "Held-out r"),
            reference: options.reference.or(Some(baseline)),
            reference_label: or(&options.reference_label, options.reference.map_or("group mean", |_| "")),
            colour: options.colour.or(swept.and_then(|model| options.colours.get(&model.name))),
            note: origin(&options.note, self.evaluation.design().synthetic),
            ..options.clone()
        };
        let Ok(x) = self.table.numbers(&self.option) else {
            let values = Vec::from_iter(self.table.text(&self.option)?.into_iter().flatten());
            return plot::intervals(
                &values,
                &[Estimates::new("", &r).with_interval(&low, &high)],
                &for_categories(options),
            );
        };
        let spans_decades = x.iter().all(|&x| x > 0.0)
            && x.slice(s![1..]).iter().any(|value| (value / x[0]).log10().abs() >= 2.0);
        let options = LineOptions { x_log: options.x_log || spans_decades, ..options };
        plot::line(&[Series::new("", &x, &r).with_interval(&low, &high)], &options)
    }
}

/// The options that still have a meaning when x is not a number.
fn for_categories(options: LineOptions) -> BarOptions {
    BarOptions {
        x_label: options.x_label,
        y_label: options.y_label,
        y_limits: options.y_limits,
        y_log: options.y_log,
        reference: options.reference,
        reference_label: options.reference_label,
        annotation: options.annotation,
        title: options.title,
        note: options.note,
        width: options.width,
        height: options.height,
        colours: options.colours,
        colour: options.colour,
        horizontal: None,
    }
}

//! The figures of an evaluation and of a sweep.

use ndarray::{Array1, s};

use super::labels::{by_network, origin, p_value};
use crate::analysis::{COVARIATES_ONLY, Evaluation, Sweep};
use crate::data::Table;
use crate::embedding::{GradientOptions, gradients};
use crate::error::ensure;
use crate::nulls::{CompareOptions, MapComparison, NullMapOptions, compare_maps, null_maps};
use crate::plot::{
    self, BarOptions, BoxOptions, BrainOptions, Estimates, Figure, GridOptions, HeatmapOptions,
};
use crate::plot::{LineOptions, ScatterOptions, Series};
use crate::stats::pearson;
use crate::{Progress, Result};

const REGIONAL_ERROR: &str = "Regional error, log(1 − r)";

/// A table's column `name`, with the interval in `name_low` and `name_high`.
fn with_interval(label: &str, table: &Table, name: &str) -> Result<Estimates> {
    let [low, high] = ["low", "high"].map(|end| table.numbers(&format!("{name}_{end}")));
    Ok(Estimates::new(label, &table.numbers(name)?).with_interval(&low?, &high?))
}

impl Evaluation {
    /// Each model against the group mean: the subjects' r, and the gain with its 95% interval.
    pub fn plot_models(&self) -> Result<Figure> {
        let models = self.models();
        let samples =
            models.iter().map(|&model| Ok((model, self.scores(model)?))).collect::<Result<Vec<_>>>()?;
        let scores = plot::boxplot(
            &samples,
            &BoxOptions {
                y_label: "Held-out r".into(),
                reference: Some(self.summary.numbers("r")?[0]),
                reference_label: "group mean".into(),
                horizontal: Some(true),
                ..Default::default()
            },
        )?;
        let gains = plot::intervals(
            &models,
            &[with_interval("", &self.summary, "gain")?],
            &BarOptions {
                y_label: "Gain in r, with 95% interval".into(),
                reference: Some(0.0),
                reference_label: "group mean".into(),
                horizontal: Some(true),
                ..Default::default()
            },
        );
        let panels = if models.len() > 1 { vec![scores, gains?] } else { vec![scores] };
        plot::grid(&panels, &GridOptions { note: origin("", self.design().synthetic), ..Default::default() })
    }

    /// The measured FC of the [example](Evaluation::example) subject below the diagonal, and a model's
    /// prediction above it. Without a label, the best model's.
    pub fn plot_fc(&self, model: Option<&str>) -> Result<Figure> {
        let model = model.unwrap_or(self.best());
        let (id, measured, predicted) = self.example(model)?;
        plot::triangles(
            measured.matrix(),
            predicted.matrix(),
            &HeatmapOptions {
                title: format!("{id}, held out: r = {:.2}", pearson(&measured.edges(), &predicted.edges())),
                label: format!("FC ({})", measured.scale().label()),
                lower_label: "measured".into(),
                upper_label: format!("predicted by {model}"),
                networks: self.design().atlas.network_labels(),
                note: origin("", self.design().synthetic),
                ..Default::default()
            },
        )
    }

    /// Each model's regional error in each network, with its 95% interval over subjects.
    pub fn plot_networks(&self) -> Result<Figure> {
        let names = Vec::from_iter(self.design().atlas.networks().into_iter().map(|(name, _)| name));
        ensure!(
            !names.is_empty(),
            data,
            "the atlas has no networks: its table of regions needs a `network` column"
        );
        let shown = self.models().into_iter().enumerate().filter(|(_, model)| *model != COVARIATES_ONLY);
        let series = shown.map(|(index, model)| {
            let rows = Vec::from_iter(index * names.len()..(index + 1) * names.len());
            with_interval(model, &self.networks.take(&rows)?, "error")
        });
        let series = series.collect::<Result<Vec<_>>>()?;
        plot::intervals(
            &names,
            &series,
            &BarOptions {
                x_label: "Network".into(),
                y_label: REGIONAL_ERROR.into(),
                width: (series.len() > 2).then_some(183.0),
                horizontal: Some(false),
                note: by_network(origin("", self.design().synthetic), &self.design().atlas),
                ..Default::default()
            },
        )
    }

    /// A model's regional error on the brain. Without a label, the best model's.
    pub fn plot_regions(&self, model: Option<&str>) -> Result<Figure> {
        let model = model.unwrap_or(self.best());
        plot::brain(
            &self.regional_error(model)?,
            &self.design().atlas,
            &BrainOptions {
                title: model.into(),
                label: REGIONAL_ERROR.into(),
                note: origin("", self.design().synthetic),
                ..Default::default()
            },
        )
    }

    /// The correlation of the held-out subjects' principal FC gradient with a model's regional error, against
    /// spins where the atlas has a sphere, and Moran nulls where it has only coordinates.
    ///
    /// In some cohorts the unimodal-to-transmodal gradient comes second. So where the atlas has a default network,
    /// this takes whichever of the first two sets it apart better, rising towards it.
    pub fn error_gradient(&self, model: Option<&str>, progress: &Progress) -> Result<MapComparison> {
        let error = self.regional_error(model.unwrap_or(self.best()))?;
        let options = GradientOptions { components: 2, ..Default::default() };
        let maps = gradients(&self.mean_measured()?, &options, progress)?.maps;
        let networks = self.design().atlas.network_labels();
        let transmodal =
            Array1::from_iter(networks.iter().map(|name| f64::from(name.starts_with("Default"))));
        let agreements = maps.columns().into_iter().map(|map| (map, pearson(map, &transmodal)));
        let best = agreements.filter(|(_, r)| !r.is_nan()).max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()));
        let gradient = best.map_or_else(|| maps.column(0).to_owned(), |(map, r)| r.signum() * &map);
        let nulls = null_maps(&self.design().atlas, &NullMapOptions::default(), progress)?;
        compare_maps(gradient.view(), error.view(), &nulls, &CompareOptions::default(), progress)
    }

    /// [`Evaluation::error_gradient`] as a scatter plot.
    pub fn plot_gradient(&self, model: Option<&str>, progress: &Progress) -> Result<Figure> {
        let MapComparison { x, y, r, p, .. } = self.error_gradient(model, progress)?;
        plot::scatter(
            &x,
            &y,
            &ScatterOptions {
                title: model.unwrap_or(self.best()).into(),
                x_label: "Principal FC gradient".into(),
                y_label: REGIONAL_ERROR.into(),
                annotation: format!("r = {r:.2}, {} against spatial nulls", p_value(p)).replace('-', "−"),
                groups: self.design().atlas.network_labels(),
                fit: true,
                note: origin("", self.design().synthetic),
                ..Default::default()
            },
        )
    }
}

impl Sweep {
    /// The held-out r at each value, beside the group mean. The intervals are those of the gain.
    pub fn plot(&self) -> Result<Figure> {
        let baseline = self.evaluation.summary.numbers("r")?[0];
        let [r, low, high] = ["r", "gain_low", "gain_high"].map(|name| self.table.numbers(name));
        let (r, low, high) = (r?, low? + baseline, high? + baseline);
        let (x_label, y_label, note) =
            (self.option.clone(), "Held-out r".to_owned(), origin("", self.evaluation.design().synthetic));
        let (reference, reference_label) = (Some(baseline), "group mean".to_owned());
        let Ok(x) = self.table.numbers(&self.option) else {
            let values = Vec::from_iter(self.table.text(&self.option)?.into_iter().flatten());
            let options =
                BarOptions { x_label, y_label, reference, reference_label, note, ..Default::default() };
            return plot::intervals(&values, &[Estimates::new("", &r).with_interval(&low, &high)], &options);
        };
        let x_log = x.iter().all(|&x| x > 0.0)
            && x.slice(s![1..]).iter().any(|value| (value / x[0]).log10().abs() >= 2.0);
        let options =
            LineOptions { x_label, y_label, x_log, reference, reference_label, note, ..Default::default() };
        plot::line(&[Series::new("", &x, &r).with_interval(&low, &high)], &options)
    }
}

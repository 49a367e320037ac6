//! Figures of tests against nulls.

use ndarray::Axis;

use super::labels::{or, p_value};
use crate::Result;
use crate::error::ensure;
use crate::nulls::{MapComparison, NullTest};
use crate::plot::{self, BarOptions, Estimates, Figure, HistogramOptions, ScatterOptions};
use crate::stats::{mean, quantile};

impl MapComparison {
    /// The second map against the first, such as a gradient, with the fit and the null p.
    pub fn plot(&self, options: &ScatterOptions) -> Result<Figure> {
        let options = ScatterOptions {
            fit: true,
            x_label: or(&options.x_label, "first map"),
            y_label: or(&options.y_label, "second map"),
            annotation: or(&options.annotation, format!("{} ({})", self.headline(), self.model)),
            ..options.clone()
        };
        plot::scatter(&self.x, &self.y, &options)
    }

    /// The null correlations, with the observed one.
    pub fn plot_nulls(&self, options: &HistogramOptions) -> Result<Figure> {
        let options = HistogramOptions {
            observed: options.observed.or(Some(self.r)),
            label: or(&options.label, &self.model),
            x_label: or(&options.x_label, self.method.symbol()),
            annotation: or(&options.annotation, self.headline()),
            ..options.clone()
        };
        plot::histogram(&self.nulls, &options)
    }

    fn headline(&self) -> String {
        format!("{} = {:.2}, {}", self.method.symbol(), self.r, p_value(self.p)).replace('-', "−")
    }
}

impl NullTest {
    /// The null distribution of the statistic at `index`, with its observed value.
    pub fn plot_nulls(&self, index: usize, options: &HistogramOptions) -> Result<Figure> {
        let count = self.observed.len();
        ensure!(index < count, argument, "there is no statistic {index}: there are {count}, counted from 0");
        self.require_whole()?;
        let options = HistogramOptions {
            observed: options.observed.or(Some(self.observed[index])),
            label: or(&options.label, self.plan().model()),
            x_label: or(&options.x_label, "statistic"),
            annotation: or(&options.annotation, p_value(self.p[index])),
            ..options.clone()
        };
        plot::histogram(self.nulls.column(index), &options)
    }

    /// Each statistic beside the middle 95% of its nulls. A star marks p < 0.05 after Bonferroni's correction.
    pub fn plot(&self, options: &BarOptions) -> Result<Figure> {
        self.require_whole()?;
        let starred = |(label, p): (String, f64)| if p < 0.05 { label + " *" } else { label };
        let labels = Vec::from_iter(
            self.labels()?.into_iter().zip(self.summary.numbers("p_bonferroni")?).map(starred),
        );
        let [low, high] = [0.025, 0.975].map(|q| self.nulls.map_axis(Axis(0), |nulls| quantile(nulls, q)));
        let nulls =
            Estimates::new(format!("{} (95%)", self.plan().model()), &self.nulls.map_axis(Axis(0), mean));
        let series = [Estimates::new("observed", &self.observed), nulls.with_interval(&low, &high)];
        let annotation = or(&options.annotation, "* p < 0.05, Bonferroni");
        plot::intervals(&labels, &series, &BarOptions { annotation, ..options.clone() })
    }

    fn require_whole(&self) -> Result<()> {
        ensure!(
            self.plan().is_whole(),
            argument,
            "this is one shard of a test; join them with `merge_nulls` first"
        );
        Ok(())
    }
}

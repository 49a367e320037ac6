//! Points with a fitted curve and its band, for each group.

use ndarray::Array1;

use super::chart::{Axis, Chart, Key, Mark, require_series, xy_options};
use super::scale::Scale;
use super::{Figure, Series, colour};
use crate::Result;

xy_options! {
    /// Options of [`Glm::plot_term`](crate::analysis::Glm::plot_term).
    pub struct TermPlotOptions {
        /// The outcome's name, or an edge's two regions. By default it is the outcome with the strongest statistic.
        pub outcome: crate::options::Names = Default::default(),
        /// The categories that get a curve each. By default they are those that interact with the term, or the tested
        /// ones.
        pub by: Option<String> = None,
        /// Whether each scan is drawn as a dot.
        pub points: bool = true,
    }
}

/// One group's observations, and its fit with intervals.
pub(crate) struct FittedPoints {
    pub x: Array1<f64>,
    pub y: Array1<f64>,
    pub fit: Series,
}

/// With `levels`, x counts categories from 0, and each has an error bar in place of the band.
pub(crate) fn fitted_curves(
    groups: &[FittedPoints],
    levels: &[String],
    options: &TermPlotOptions,
) -> Result<Figure> {
    require_series(groups.len())?;
    let observed = groups.iter().filter(|_| options.points).flat_map(|group| group.y.iter().copied());
    let y_scale =
        options.y_scale(observed.chain(groups.iter().flat_map(|g| g.fit.y.extent(options.y_log))))?;
    let x_axis = match levels {
        [] => {
            let xs = groups.iter().flat_map(|group| group.x.iter().copied());
            Axis::numbers(&options.x_label, Scale::covering(xs, options.x_limits, options.x_log)?.padded())
        }
        _ => Axis::categories(&options.x_label, levels, false),
    };
    let names = Vec::from_iter(groups.iter().map(|group| group.fit.y.name.as_str()));
    let colours = options.colours.of_series(&names, options.colour);
    let colour = |index: usize| colours[index];
    let keys = groups
        .iter()
        .enumerate()
        .map(|(index, group)| Key::new(&group.fit.y.name, Mark::Line, colour(index)));
    let y_axis = Axis::numbers(&options.y_label, y_scale.padded());
    let mut chart = Chart::new(options.sheet()?, &x_axis, &y_axis, &options.legend(keys));

    // Within a category the groups stand side by side, each with its dots spread out left of its error bar.
    let lane = if levels.is_empty() { 0.0 } else { 0.7 / groups.len() as f64 };
    let shift = |index: usize| lane * (index as f64 + 0.5 - groups.len() as f64 / 2.0);
    let mut dots = Vec::new();
    for (index, group) in groups.iter().enumerate().filter(|_| options.points) {
        for (dot, (x, &y)) in group.x.iter().zip(&group.y).enumerate() {
            let spread = 0.35 * lane * (dot as f64 * 0.618).fract();
            dots.push((
                chart.at(x + shift(index) - spread, y),
                colour::mix(colour(index), colour::WHITE, 0.3),
            ));
        }
    }
    let area = chart.area;
    chart.canvas().dots(&dots, area, 1.7);
    chart.level_reference(options.reference);
    for (index, FittedPoints { fit, .. }) in groups.iter().enumerate() {
        let at = |x: &f64, y: f64| chart.at(x + shift(index) + 0.2 * lane, y);
        let middle = Vec::from_iter(fit.x.iter().zip(&fit.y.values).map(|(x, &y)| at(x, y)));
        let floor = if options.y_log { chart.y.value(0.0) } else { f64::MIN };
        let spans = fit.x.iter().zip(fit.y.intervals(floor));
        let (lower, upper): (Vec<_>, Vec<_>) =
            spans.map(|(x, [low, high])| (at(x, low), at(x, high))).unzip();
        if levels.is_empty() {
            let outline = lower.into_iter().chain(upper.into_iter().rev());
            let outline = Vec::from_iter(outline.filter(|&point| super::chart::is_present(point)));
            chart.canvas().polygon(outline, colour(index), 0.22);
            chart.curve(&middle, colour(index), 1.3);
        } else {
            for ((low, high), centre) in lower.into_iter().zip(upper).zip(middle) {
                chart.whisker(low, high, 2.0, colour(index));
                chart.canvas().disc(centre, 2.2, colour(index), 1.0);
            }
        }
    }
    chart.finish("fitted curves")
}

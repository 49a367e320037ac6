//! Line charts.

use ndarray::{Array1, AsArray};

use super::canvas::Point;
use super::chart::{Axis, Chart, Key, Mark, is_present, require_count, require_series, thinned, xy_options};
use super::colour::Colour;
use super::scale::Scale;
use super::{Estimates, Figure};
use crate::Result;

/// One line: estimates along x.
#[derive(Debug, Clone, PartialEq)]
pub struct Series {
    /// Where the estimates lie.
    pub x: Array1<f64>,
    /// The line's name, heights and intervals.
    pub y: Estimates,
}

impl Series {
    /// A line without intervals. An empty name keeps it out of the legend.
    pub fn new<'a, 'b>(name: impl Into<String>, x: impl AsArray<'a, f64>, y: impl AsArray<'b, f64>) -> Self {
        Self { x: x.into().to_owned(), y: Estimates::new(name, y) }
    }

    /// With an interval from `low` to `high` at each point.
    pub fn with_interval<'a, 'b>(self, low: impl AsArray<'a, f64>, high: impl AsArray<'b, f64>) -> Self {
        Self { y: self.y.with_interval(low, high), ..self }
    }

    /// With an interval of ± `error` at each point.
    pub fn with_error<'a>(self, error: impl AsArray<'a, f64>) -> Self {
        Self { y: self.y.with_error(error), ..self }
    }
}

xy_options! {
    /// Options of [`line()`].
    pub struct LineOptions {
        /// Whether intervals are error bars, not bands.
        pub error_bars: bool = false,
        /// Whether each point has a dot. By default, only lines of up to 30 points have dots.
        pub markers: Option<bool> = None,
    }
}

/// Draws each series as a line, which a missing value breaks.
pub fn line(series: &[Series], options: &LineOptions) -> Result<Figure> {
    require_series(series.len())?;
    for one in series {
        require_count("x", one.x.len(), "of y", one.y.values.len())?;
        one.y.check()?;
    }
    let xs = series.iter().flat_map(|one| one.x.iter().copied());
    let x_scale = Scale::covering(xs, options.x_limits, options.x_log)?.padded();
    let y_scale = options.y_scale(series.iter().flat_map(|one| one.y.extent(options.y_log)))?.padded();
    let names = Vec::from_iter(series.iter().map(|one| one.y.name.as_str()));
    let colours = options.colours.of_series(&names, options.colour);
    let coloured = || series.iter().zip(colours.iter().copied());
    let legend = options.legend(coloured().map(|(one, colour)| Key::new(&one.y.name, Mark::Line, colour)));
    let (x_axis, y_axis) =
        (Axis::numbers(&options.x_label, x_scale), Axis::numbers(&options.y_label, y_scale));
    let mut chart = Chart::new(options.sheet()?, &x_axis, &y_axis, &legend);

    for (one, colour) in coloured() {
        draw_intervals(&mut chart, one, colour, options);
    }
    chart.level_reference(options.reference);
    for (one, colour) in coloured() {
        let points = Vec::from_iter(one.x.iter().zip(&one.y.values).map(|(&x, &y)| chart.at(x, y)));
        chart.curve(&points, colour, if points.len() > 300 { 0.6 } else { 1.2 });
        let has_markers = options.markers.unwrap_or(points.len() <= 30);
        // A point between two gaps has no line, and would vanish without a dot.
        let runs = points.split(|&point| !is_present(point)).filter(|run| has_markers || run.len() == 1);
        for point in thinned(&Vec::from_iter(runs.flatten().copied())) {
            chart.canvas().disc(point, if has_markers { 1.8 } else { 0.8 }, colour, 1.0);
        }
    }
    chart.finish("line chart")
}

fn draw_intervals(chart: &mut Chart, series: &Series, colour: Colour, options: &LineOptions) {
    let floor = if options.y_log { chart.y.value(0.0) } else { f64::MIN };
    let spans = series.x.iter().zip(series.y.intervals(floor));
    let spans = Vec::from_iter(spans.map(|(&x, [low, high])| (chart.at(x, low), chart.at(x, high))));
    for run in spans.split(|&(low, high)| !is_present(low) || !is_present(high)) {
        if options.error_bars || run.len() == 1 {
            for &(low, high) in run.iter().step_by(run.len().div_ceil(500).max(1)) {
                chart.whisker(low, high, 1.6, colour);
            }
        } else if !run.is_empty() {
            let (lower, upper): (Vec<Point>, Vec<Point>) = run.iter().copied().unzip();
            let outline = thinned(&lower).into_iter().chain(thinned(&upper).into_iter().rev());
            chart.canvas().polygon(Vec::from_iter(outline), colour, 0.2);
        }
    }
}

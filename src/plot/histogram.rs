//! Histograms.

use ndarray::{ArrayView1, AsArray};

use super::Figure;
use super::canvas::Area;
use super::chart::{Axis, Chart, Key, Mark, xy_options};
use super::colour::{self, ACCENT, WHITE};
use super::named_colours::plain_colour;
use super::scale::{Scale, round_step};
use crate::Result;
use crate::error::ensure;
use crate::stats::quantile;
use crate::text::number;

xy_options! {
    /// Options of [`histogram`].
    pub struct HistogramOptions {
        /// The number of bins. By default, Freedman and Diaconis's rule picks a round width.
        pub bins: Option<usize> = None,
        /// A value to mark, such as the observed statistic among its nulls.
        pub observed: Option<f64> = None,
        /// The marked value's name in the legend.
        pub observed_label: String = "observed".to_owned(),
        /// The bars' name in the legend.
        pub label: String = String::new(),
    }
}

/// Counts the values in bins of equal width on the x axis.
pub fn histogram<'a>(values: impl AsArray<'a, f64>, options: &HistogramOptions) -> Result<Figure> {
    draw(values.into(), options)
}

fn draw(values: ArrayView1<f64>, options: &HistogramOptions) -> Result<Figure> {
    let bins = options.bins.unwrap_or(1);
    ensure!((1..=1000).contains(&bins), argument, "`bins` must be from 1 to 1000; it is {bins}");
    let range = Scale::covering(values.iter().copied(), options.x_limits, options.x_log)?;
    let shown = Vec::from_iter(values.iter().copied().filter(|&x| (0.0..=1.0).contains(&range.share(x))));
    let edges = edges(&shown, &range, options);
    let mut counts = vec![0.0; edges.len() - 1];
    for x in shown {
        // Inner edges only: a bin holds its lower edge, and the last one its upper edge too.
        counts[edges[1..edges.len() - 1].partition_point(|&edge| edge <= x)] += 1.0;
    }

    let observed = options.observed.filter(|x| x.is_finite());
    let ends = [edges[0], edges[edges.len() - 1]];
    let extent = values.iter().copied().chain(ends).chain(observed);
    let x_scale = Scale::covering(extent, options.x_limits, options.x_log)?.padded();
    let base = if options.y_log { 0.7 } else { 0.0 };
    let heights = counts.iter().copied().filter(|&count| count > 0.0);
    let y_scale = options.y_scale(heights.chain([base, 1.0]))?.padded_except(0.0);
    let fill = colour::mix(plain_colour(options.colours.get(&options.label).or(options.colour)), WHITE, 0.3);
    let mark = |x| {
        Key::new(&format!("{} ({})", options.observed_label, number(x).replace('-', "−")), Mark::Line, ACCENT)
    };
    let legend =
        options.legend([Key::new(&options.label, Mark::Block, fill)].into_iter().chain(observed.map(mark)));
    let y_label = if options.y_label.is_empty() { "Count" } else { &options.y_label };
    let (x_axis, y_axis) = (Axis::numbers(&options.x_label, x_scale), Axis::numbers(y_label, y_scale));
    let mut chart = Chart::new(options.sheet()?, &x_axis, &y_axis, &legend);

    let area = chart.area;
    for (bin, &count) in edges.windows(2).zip(&counts).filter(|(_, count)| **count > 0.0) {
        let ((left, top), (right, _)) = (chart.at(bin[0], count), chart.at(bin[1], count));
        let gap = if right - left > 2.5 { 0.2 } else { -0.05 };
        // A rare value beside a common one stays visible.
        let top = top.min(area.bottom() - 0.8);
        chart.canvas().rectangle(Area::between((left + gap, top), (right - gap, area.bottom())), fill, 1.0);
    }
    chart.level_reference(options.reference);
    let (x, _) = chart.at(observed.unwrap_or(f64::NAN), f64::NAN);
    chart.curve(&[(x, area.bottom()), (x, area.top)], ACCENT, 1.3);
    chart.finish("histogram")
}

/// At least two increasing edges that hold the values.
fn edges(values: &[f64], range: &Scale, options: &HistogramOptions) -> Vec<f64> {
    let even = |bins: usize| Vec::from_iter((0..=bins).map(|edge| range.value(edge as f64 / bins as f64)));
    if let Some(bins) = options.bins {
        return even(bins);
    }
    let count = values.len() as f64;
    let spread = range.share(quantile(values, 0.75)) - range.share(quantile(values, 0.25));
    let bins = (count.cbrt() / (2.0 * spread)).max(count.log2() + 1.0).clamp(5.0, 60.0);
    let [low, high] = range.range();
    let step = round_step(0.75 * (high - low) / bins);
    if options.x_log || range.is_fixed || !(high - low + 20.0 * step).is_finite() {
        return even(bins as usize | 1);
    }
    // Whole numbers lie inside bins, never on their edges.
    let is_whole = values.iter().all(|x| x.fract() == 0.0);
    let (step, shift) = if is_whole { (step.max(1.0), 0.5) } else { (step, 0.0) };
    let first = (low / step).floor();
    let bins = (((high + shift) / step - first).ceil() as usize).clamp(1, 200);
    (0..=bins).map(|edge| (first + edge as f64) * step - shift).collect()
}

//! Scatter plots.

use ndarray::{ArrayView1, AsArray};

use super::Figure;
use super::canvas::{Align, Area, Canvas, Label, Point};
use super::chart::{Axis, Chart, Key, Mark, require_count, xy_options};
use super::colour::{ACCENT, Colour, INK, MUTED};
use super::font::{self, SMALL};
use super::grouping::Grouping;
use super::named_colours::plain_colour;
use super::scale::Scale;
use crate::Result;
use crate::error::ensure;
use crate::stats::Line;

xy_options! {
    /// Options of [`scatter`].
    pub struct ScatterOptions {
        /// Each point's group, which decides its colour. An empty name is "other".
        pub groups: Vec<String> = Vec::new(),
        /// Each point's name, shown where there is room. An empty one is skipped.
        pub labels: Vec<String> = Vec::new(),
        /// Whether to draw the least-squares line through all points. It is straight on the axes as drawn.
        pub fit: bool = false,
        /// A curve to draw over the points, as [x, y] pairs.
        pub curve: Vec<[f64; 2]> = Vec::new(),
        /// The curve's name in the legend.
        pub curve_label: String = String::new(),
        /// Whether to draw the line y = x, and give both axes the same range.
        pub identity: bool = false,
    }
}

/// Plots `y` against `x`. More than 2,000 points are drawn as one image, so the file stays small.
pub fn scatter<'a, 'b>(
    x: impl AsArray<'a, f64>,
    y: impl AsArray<'b, f64>,
    options: &ScatterOptions,
) -> Result<Figure> {
    draw(x.into(), y.into(), options)
}

fn draw(x: ArrayView1<f64>, y: ArrayView1<f64>, options: &ScatterOptions) -> Result<Figure> {
    require_count("y", y.len(), "of x", x.len())?;
    for (name, texts) in [("`groups`", &options.groups), ("`labels`", &options.labels)] {
        if !texts.is_empty() {
            require_count(name, texts.len(), "points", x.len())?;
        }
    }
    let complete = Vec::from_iter((0..x.len()).filter(|&i| x[i].is_finite() && y[i].is_finite()));
    ensure!(!complete.is_empty(), data, "there is nothing to draw: no point has both an x and a y");
    let (xs, ys) = (complete.iter().map(|&i| x[i]), complete.iter().map(|&i| y[i]));
    let shared = xs.clone().chain(ys.clone()).filter(|_| options.identity);
    let shared = |log: bool| shared.clone().filter(move |&value| value > 0.0 || !log);
    let x_scale = Scale::covering(xs.clone().chain(shared(options.x_log)), options.x_limits, options.x_log)?;
    let y_scale = options.y_scale(ys.clone().chain(shared(options.y_log)))?;

    let names = Grouping::new(&options.groups, &options.colours)?.names();
    let groups = Grouping::new(&options.groups, &options.colours.with_series(&names, options.colour))?;
    let line_colour = if options.groups.is_empty() { ACCENT } else { INK };
    let is_shown = |members: &[usize]| members.iter().any(|point| complete.binary_search(point).is_ok());
    let keys = groups
        .entries()
        .filter(|(_, _, members)| is_shown(members))
        .map(|(name, colour, _)| Key::new(name, Mark::Dot, colour));
    let legend = options.legend(keys.chain([Key::new(&options.curve_label, Mark::Line, line_colour)]));
    let axes = [(&options.x_label, x_scale), (&options.y_label, y_scale)];
    let [x_axis, y_axis] = axes.map(|(label, scale)| Axis::numbers(label, scale.padded()));
    let mut chart = Chart::new(options.sheet()?, &x_axis, &y_axis, &legend);

    let area = chart.area;
    let points = Vec::from_iter(x.iter().zip(y).map(|(&x, &y)| chart.at(x, y)));
    let mut colours = vec![plain_colour(options.colour); points.len()];
    for (_, colour, members) in groups.entries() {
        members.iter().for_each(|&point| colours[point] = colour);
    }
    let dots = Vec::from_iter(complete.iter().map(|&i| (points[i], colours[i])));
    chart.canvas().dots(&dots, area, 2.1);
    chart.level_reference(options.reference);
    let inside = chart.canvas().clip(area);
    if options.identity {
        let diagonal = (0..=100).map(|step| chart.x.value(f64::from(step) / 100.0));
        let diagonal = Vec::from_iter(diagonal.map(|value| chart.at(value, value)));
        chart.curve(&diagonal, MUTED, 0.6);
    }
    if options.fit {
        draw_fit(&mut chart, x, y, line_colour);
    }
    let curve = Vec::from_iter(options.curve.iter().map(|&[x, y]| chart.at(x, y)));
    chart.curve(&curve, line_colour, 1.3);
    chart.canvas().end_group(inside);
    draw_labels(chart.canvas(), area, &points, &options.labels);
    chart.finish("scatter plot")
}

/// Least squares on the shares of the axes, which is least squares on the values or their logarithms.
fn draw_fit(chart: &mut Chart, x: ArrayView1<f64>, y: ArrayView1<f64>, colour: Colour) {
    let shares = x.iter().zip(y).map(|(&x, &y)| (chart.x.share(x), chart.y.share(y)));
    let (x, y): (Vec<f64>, Vec<f64>) = shares.filter(|(x, y)| x.is_finite() && y.is_finite()).unzip();
    let (line, area) = (Line::fit(&x, &y), chart.area);
    let ends =
        [x.iter().copied().fold(1.0, f64::min).max(0.0), x.iter().copied().fold(0.0, f64::max).min(1.0)];
    let at = |x: f64| (area.left + x * area.width, area.bottom() - line.at(x).clamp(-1e3, 1e3) * area.height);
    chart.curve(&ends.map(at), colour, 1.3);
}

/// Puts each label at the first place around its point where it covers no point and no other label.
pub(super) fn draw_labels(canvas: &mut Canvas, area: Area, points: &[Point], labels: &[String]) {
    const MOST: usize = 300;
    const SIDES: [Point; 8] =
        [(1., 0.), (-1., 0.), (0., -1.), (0., 1.), (1., -1.), (1., 1.), (-1., -1.), (-1., 1.)];
    let around = |(x, y): Point, dx: f64, dy: f64| Area::between((x - dx, y - dy), (x + dx, y + dy));
    let mut taken = Vec::from_iter(points.iter().take(labels.len()).map(|&point| around(point, 2.0, 2.0)));
    let named =
        points.iter().zip(labels).filter(|(point, label)| area.contains(**point) && !label.is_empty());
    for (&(x, y), label) in named.take(MOST) {
        let label = font::elide(label, SMALL, area.width / 2.0);
        let half = font::width(&label, SMALL) / 2.0;
        let mut places =
            SIDES.iter().map(|(dx, dy)| around((x + dx * (half + 3.2), y + dy * 6.0), half, 3.2));
        let is_free = |place: &Area| {
            area.contains((place.left, place.top))
                && area.contains((place.right(), place.bottom()))
                && !taken.iter().any(|other| other.overlaps(place))
        };
        if let Some(place) = places.find(is_free) {
            canvas.text(Label::new(label, place.centre(), Align::Middle).size(SMALL));
            taken.push(place);
        }
    }
}

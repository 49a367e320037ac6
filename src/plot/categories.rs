//! Values by category: bars, points with intervals, and boxes.

use ndarray::{Array1, AsArray};

use super::Figure;
use super::canvas::{Align, Area, Label, Point};
use super::chart::{
    Axis, Chart, Key, Legend, Mark, chart_options, is_present, require_count, require_series,
};
use super::colour::{self, Colour, FAINT, INK, WHITE};
use super::font::{self, BODY};
use super::scale::Scale;
use super::sheet::{COLUMN, Sheet};
use crate::Result;
use crate::error::ensure;
use crate::stats::quantile;
use crate::text::number;

/// The most categories in one chart.
const MAX_CATEGORIES: usize = 1000;

/// A named row of values, perhaps with an interval around each.
#[derive(Debug, Clone, PartialEq)]
pub struct Estimates {
    /// The name in the legend. An empty one is not shown.
    pub name: String,
    /// The values.
    pub values: Array1<f64>,
    /// The intervals' lower and upper ends.
    pub interval: Option<[Array1<f64>; 2]>,
}

impl Estimates {
    /// Values without intervals.
    pub fn new<'a>(name: impl Into<String>, values: impl AsArray<'a, f64>) -> Self {
        Self { name: name.into(), values: values.into().to_owned(), interval: None }
    }

    /// With an interval from `low` to `high` around each value.
    pub fn with_interval<'a, 'b>(self, low: impl AsArray<'a, f64>, high: impl AsArray<'b, f64>) -> Self {
        Self { interval: Some([low.into().to_owned(), high.into().to_owned()]), ..self }
    }

    /// With an interval of ± `error` around each value.
    pub fn with_error<'a>(self, error: impl AsArray<'a, f64>) -> Self {
        let error = error.into();
        // One end for each error, so that a wrong number of them is found when the chart is drawn.
        let value = |index: usize| self.values.get(index).copied().unwrap_or(f64::NAN);
        let end = |sign: f64| Array1::from_shape_fn(error.len(), |index| value(index) + sign * error[index]);
        let interval = Some([end(-1.0), end(1.0)]);
        Self { interval, ..self }
    }

    pub(super) fn check(&self) -> Result<()> {
        let mut ends = self.interval.iter().flatten();
        ends.try_for_each(|end| require_count("the interval", end.len(), "estimates", self.values.len()))
    }

    /// What the axis must hold. On a logarithmic one, an interval that reaches 0 runs off its end.
    pub(super) fn extent(&self, log: bool) -> impl Iterator<Item = f64> {
        let ends = self.interval.iter().flatten().flatten().filter(move |&&end| end > 0.0 || !log);
        self.values.iter().chain(ends).copied()
    }

    /// The intervals, if any, cut off at `floor`.
    pub(super) fn intervals(&self, floor: f64) -> impl Iterator<Item = [f64; 2]> {
        let pairs = self.interval.iter().flat_map(|[low, high]| low.iter().zip(high));
        pairs.map(move |(&low, &high)| [low, high].map(|end| if end < floor { floor } else { end }))
    }
}

chart_options! {
    /// Options of [`bar`] and [`intervals`].
    pub struct BarOptions {
        /// Whether the categories run down the side. By default they do if their names do not fit in a row.
        pub horizontal: Option<bool> = None,
    }
}

chart_options! {
    /// Options of [`boxplot`].
    pub struct BoxOptions {
        /// Whether every value is shown as a dot. If not, only the outliers are.
        pub points: bool = true,
        /// Whether the categories run down the side. By default they do if their names do not fit in a row.
        pub horizontal: Option<bool> = None,
    }
}

/// A chart in which category `k` stands at place `k`, whichever way it is turned.
struct Slots {
    chart: Chart,
    horizontal: bool,
}

impl Slots {
    /// `need` is the room, in points, that one category's marks take.
    fn new(
        mut sheet: Sheet,
        (label, names, need): (&str, &[String], f64),
        values: &Axis,
        legend: &Legend,
        horizontal: Option<bool>,
    ) -> Result<Self> {
        let count = names.len();
        ensure!(count > 0, argument, "there is nothing to draw: no category was given");
        ensure!(
            count <= MAX_CATEGORIES,
            limit,
            "a chart shows at most {MAX_CATEGORIES} categories, not {count}"
        );
        let widest = font::widest(names.iter().map(|name| font::elide(name, BODY, 170.0)));
        let row = |slot: f64| (slot * count as f64 + 55.0).min(2.0 * COLUMN);
        if horizontal != Some(true) {
            sheet.widen(row(if horizontal.is_some() { need.max(widest + 4.0) } else { 0.0 }));
        }
        let is_crowded = (widest + 4.0) * count as f64 + 55.0 > sheet.width.max(row(need).min(COLUMN * 2.0));
        let horizontal = horizontal.unwrap_or(is_crowded);
        let categories = Axis::categories(label, names, horizontal);
        let chart = if horizontal {
            let tall = (need.max(10.0) * count as f64 + 70.0).min(1400.0);
            sheet.height = sheet.height.or((need > 10.0 && tall > 200.0).then_some(tall));
            Chart::new(sheet, values, &categories, legend)
        } else {
            sheet.widen(row(need));
            Chart::new(sheet, &categories, values, legend)
        };
        Ok(Self { chart, horizontal })
    }

    fn at(&self, place: f64, value: f64) -> Point {
        if self.horizontal { self.chart.at(value, place) } else { self.chart.at(place, value) }
    }

    fn values(&self) -> Scale {
        if self.horizontal { self.chart.x } else { self.chart.y }
    }

    /// The points between neighbouring categories.
    fn pitch(&self) -> f64 {
        let value = self.values().value(0.5);
        let (a, b) = (self.at(0.0, value), self.at(1.0, value));
        (a.0 - b.0).abs() + (a.1 - b.1).abs()
    }

    fn reference(&mut self, value: Option<f64>) {
        if self.horizontal { self.chart.upright_reference(value) } else { self.chart.level_reference(value) }
    }

    /// Stands for a `value` beyond the axis's `end`: an arrowhead there, and the number if there is room.
    fn point_beyond(&mut self, place: f64, value: f64, end: f64, colour: Colour, has_room: bool) {
        let (tip, middle) = (self.at(place, end), self.at(place, self.values().value(0.5)));
        let length = (middle.0 - tip.0).hypot(middle.1 - tip.1);
        let (dx, dy) = ((middle.0 - tip.0) / length, (middle.1 - tip.1) / length);
        let at =
            |inwards: f64, aside: f64| (tip.0 + inwards * dx + aside * dy, tip.1 + inwards * dy - aside * dx);
        self.chart.canvas().polygon([at(1.5, 0.0), at(7.0, 2.7), at(7.0, -2.7)], colour, 1.0);
        if has_room {
            let (spot, align) = match (self.horizontal, dx > 0.0) {
                (true, true) => (at(9.5, 0.0), Align::Start),
                (true, false) => (at(9.5, 0.0), Align::End),
                (false, _) => (at(13.0, 0.0), Align::Middle),
            };
            self.chart.canvas().text(Label::new(number(value).replace('-', "−"), spot, align));
        }
    }
}

/// Bars from zero, one for each series in each category, with error bars.
pub fn bar(categories: &[impl AsRef<str>], series: &[Estimates], options: &BarOptions) -> Result<Figure> {
    estimates(&owned(categories), series, options, Mark::Block)
}

/// A point and its interval for each series in each category. Unlike bars, the axis need not reach zero. An arrow
/// stands for a point beyond the `y_limits`.
pub fn intervals(
    categories: &[impl AsRef<str>],
    series: &[Estimates],
    options: &BarOptions,
) -> Result<Figure> {
    estimates(&owned(categories), series, options, Mark::Dot)
}

fn owned(names: &[impl AsRef<str>]) -> Vec<String> {
    names.iter().map(|name| name.as_ref().to_owned()).collect()
}

fn estimates(names: &[String], series: &[Estimates], options: &BarOptions, mark: Mark) -> Result<Figure> {
    require_series(series.len())?;
    for one in series {
        require_count("a series", one.values.len(), "categories", names.len())?;
        one.check()?;
    }
    let is_bar = matches!(mark, Mark::Block);
    let base = (is_bar && !options.y_log).then_some(0.0);
    let scale = options.y_scale(series.iter().flat_map(|one| one.extent(options.y_log)).chain(base))?;
    let axis = Axis::numbers(&options.y_label, scale.padded_except(base.unwrap_or(f64::NAN)));
    let series_names = Vec::from_iter(series.iter().map(|one| one.name.as_str()));
    let of_series = options.colours.of_series(&series_names, options.colour);
    // A lone series without a name has no key, which leaves the colours free to tell its categories apart.
    let of_categories = (series_names == [""]).then(|| options.colours.of_categories(names, options.colour));
    let colour =
        |index: usize, category: usize| of_categories.as_ref().map_or(of_series[index], |own| own[category]);
    let legend =
        options.legend(series.iter().zip(&of_series).map(|(one, &colour)| Key::new(&one.name, mark, colour)));
    let categories = (options.x_label.as_str(), names, 4.0 * series.len() as f64 + 4.0);
    let mut slots = Slots::new(options.sheet()?, categories, &axis, &legend, options.horizontal)?;

    let ([lowest, highest], pitch) = (slots.values().range(), slots.pitch());
    let step = (0.76 / series.len() as f64).min(if is_bar { 30.0 } else { 7.0 } / pitch);
    let place = |category: usize, index: usize| {
        category as f64 + step * (index as f64 - (series.len() - 1) as f64 / 2.0)
    };
    if !is_bar {
        // Guides: along each category if it has one point, and between categories if they have several.
        let (first, shift) = if series.len() == 1 { (0, 0.0) } else { (1, 0.5) };
        for guide in (first..names.len()).map(|category| category as f64 - shift) {
            slots.chart.curve(&[slots.at(guide, lowest), slots.at(guide, highest)], FAINT, 0.5);
        }
        slots.reference(options.reference);
    }
    let base = base.unwrap_or(lowest).clamp(lowest, highest);
    for (index, one) in series.iter().enumerate() {
        for (category, &value) in one.values.iter().enumerate() {
            let centre = place(category, index);
            let (foot, head) = (slots.at(centre - 0.46 * step, base), slots.at(centre + 0.46 * step, value));
            if is_present(head) && is_bar {
                slots.chart.canvas().rectangle(Area::between(foot, head), colour(index, category), 1.0);
            } else if is_present(head)
                && options.y_limits.is_some_and(|[from, to]| value < from || value > to)
            {
                let end = value.clamp(lowest, highest);
                slots.point_beyond(centre, value, end, colour(index, category), series.len() == 1);
            } else if is_present(head) {
                let at = slots.at(centre, value);
                slots.chart.canvas().disc(
                    at,
                    (0.45 * step * pitch).clamp(1.0, 2.3),
                    colour(index, category),
                    1.0,
                );
            }
        }
        let floor = if options.y_log { lowest } else { f64::MIN };
        for (category, ends) in one.intervals(floor).enumerate() {
            let [low, high] = ends.map(|end| slots.at(place(category, index), end));
            slots.chart.whisker(
                low,
                high,
                (0.25 * step * pitch).min(2.0),
                if is_bar { INK } else { colour(index, category) },
            );
        }
    }
    if is_bar {
        if base > lowest {
            slots.chart.curve(&[slots.at(-0.5, base), slots.at(names.len() as f64 - 0.5, base)], INK, 0.5);
        }
        slots.reference(options.reference);
    }
    slots.chart.finish(if is_bar { "bar chart" } else { "interval chart" })
}

/// A box for each named sample: its quartiles and median, with whiskers to the last values within 1.5
/// interquartile ranges.
pub fn boxplot(samples: &[(impl AsRef<str>, Array1<f64>)], options: &BoxOptions) -> Result<Figure> {
    let names = Vec::from_iter(samples.iter().map(|(name, _)| name.as_ref().to_owned()));
    boxes(&names, &Vec::from_iter(samples.iter().map(|(_, values)| values)), options)
}

fn boxes(names: &[String], samples: &[&Array1<f64>], options: &BoxOptions) -> Result<Figure> {
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_895;
    let scale = options.y_scale(samples.iter().copied().flatten().copied())?.padded();
    let (axis, legend) = (Axis::numbers(&options.y_label, scale), options.legend([]));
    let categories = (options.x_label.as_str(), names, 14.0);
    let mut slots = Slots::new(options.sheet()?, categories, &axis, &legend, options.horizontal)?;
    let (pitch, colours) = (slots.pitch(), options.colours.of_categories(names, options.colour));
    let half = (18.0 / pitch).min(0.3);

    let (mut dots, mut summaries) = (Vec::new(), Vec::new());
    for (category, sample) in samples.iter().enumerate() {
        let values = Vec::from_iter(sample.iter().copied().filter(|&x| scale.share(x).is_finite()));
        let [lower, median, upper] = [0.25, 0.5, 0.75].map(|q| quantile(&values, q));
        let fence = lower - 1.5 * (upper - lower)..=upper + 1.5 * (upper - lower);
        let within = || values.iter().copied().filter(|x| fence.contains(x));
        summaries.push([
            within().fold(lower, f64::min),
            lower,
            median,
            upper,
            within().fold(upper, f64::max),
        ]);
        for (index, &x) in values.iter().enumerate().filter(|(_, x)| options.points || !fence.contains(*x)) {
            // Multiples of the golden ratio spread the dots evenly, with no random numbers.
            let jitter = if options.points { (0.5 + index as f64 * GOLDEN_RATIO).fract() - 0.5 } else { 0.0 };
            dots.push((
                slots.at(category as f64 + 1.6 * half * jitter, x),
                colour::mix(colours[category], WHITE, 0.15),
            ));
        }
    }
    let area = slots.chart.area;
    slots.chart.canvas().dots(&dots, area, 1.4);
    slots.reference(options.reference);
    for (category, [low, lower, median, upper, high]) in summaries.into_iter().enumerate() {
        let place = category as f64;
        let (from, to) = (slots.at(place - half, lower), slots.at(place + half, upper));
        if is_present(from) && is_present(to) {
            slots.chart.canvas().rectangle(Area::between(from, to), colours[category], 0.18);
            slots.chart.canvas().outline(Area::between(from, to), INK, 0.7);
            for (edge, end) in [(lower, low), (upper, high)] {
                slots.chart.curve(&[slots.at(place, edge), slots.at(place, end)], INK, 0.7);
            }
            slots.chart.curve(&[slots.at(place - half, median), slots.at(place + half, median)], INK, 1.4);
        }
    }
    slots.chart.finish("box plot")
}

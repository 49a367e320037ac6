//! A pair of axes on a sheet, with the legend above them.

use super::Figure;
use super::canvas::{Align, Area, Canvas, Group, Label, Point};
use super::colour::{Colour, INK, MUTED};
use super::figure::MM;
use super::font::{self, BODY, LINE};
use super::scale::{Scale, Tick};
use super::sheet::{MARGIN, Sheet};
use crate::Result;
use crate::error::ensure;
use crate::text::counted;

/// The most series or groups in one chart.
const MAX_SERIES: usize = 40;
/// The length of a tick, and the distance from the axis to its label.
pub(super) const TICK: f64 = 2.5;
pub(super) const TICK_GAP: f64 = 4.5;

/// Declares the options of a figure with axes.
macro_rules! chart_options {
    ($(#[$attribute:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        $crate::plot::sheet::figure_options! {
            $(#[$attribute])*
            pub struct $name {
                $($fields)*
                /// The label of the x axis, or of the categories.
                pub x_label: String = String::new(),
                /// The label of the y axis, or of the values.
                pub y_label: String = String::new(),
                /// The lower and upper end of that axis. By default it spans all the data.
                pub y_limits: Option<[f64; 2]> = None,
                /// Whether that axis is logarithmic.
                pub y_log: bool = false,
                /// A value on that axis to mark with a dashed line.
                pub reference: Option<f64> = None,
                /// The dashed line's name in the legend.
                pub reference_label: String = String::new(),
                /// A line of text above the axes, such as "r = 0.42, p = 0.003".
                pub annotation: String = String::new(),
                /// Colours by the name of a series, a group or a category, such as `#{ patient: "red" }`.
                pub colours: $crate::plot::Colours = Default::default(),
                /// The colour of all that `colours` does not name, such as "#0072b2" or "grey".
                pub colour: Option<$crate::plot::Rgb> = None,
            }
        }

        impl $name {
            fn y_scale(&self, values: impl IntoIterator<Item = f64>) -> $crate::Result<$crate::plot::scale::Scale> {
                let values = values.into_iter().chain(self.reference.filter(|&y| y > 0.0 || !self.y_log));
                $crate::plot::scale::Scale::covering(values, self.y_limits, self.y_log)
            }

            fn legend(&self, keys: impl IntoIterator<Item = $crate::plot::chart::Key>) -> $crate::plot::chart::Legend {
                use $crate::plot::chart::{Key, Legend, Mark};
                let dashes = Key::new(&self.reference_label, Mark::Dashes, $crate::plot::colour::MUTED);
                let keys = keys.into_iter().chain(self.reference.map(|_| dashes)).collect();
                Legend { keys, annotation: self.annotation.clone() }
            }
        }
    };
}
pub(super) use chart_options;

/// Declares the options of a figure with two numeric axes.
macro_rules! xy_options {
    ($(#[$attribute:meta])* pub struct $name:ident { $($fields:tt)* }) => {
        $crate::plot::chart::chart_options! {
            $(#[$attribute])*
            pub struct $name {
                $($fields)*
                /// The lower and upper end of the x axis. By default it spans all the data.
                pub x_limits: Option<[f64; 2]> = None,
                /// Whether the x axis is logarithmic.
                pub x_log: bool = false,
            }
        }
    };
}
pub(super) use xy_options;

/// Checks the number of series or groups.
pub(super) fn require_series(count: usize) -> Result<()> {
    ensure!(count > 0, argument, "there is nothing to draw: no series was given");
    ensure!(count <= MAX_SERIES, limit, "a chart shows at most {MAX_SERIES} series or groups, not {count}");
    Ok(())
}

/// Checks that there are as many of `what` as of `others`.
pub(super) fn require_count(what: &str, found: usize, others: &str, expected: usize) -> Result<()> {
    ensure!(found == expected, argument, "{what} has {}, for {expected} {others}", counted(found, "value"));
    Ok(())
}

/// How a series looks in the legend.
#[derive(Clone, Copy)]
pub(super) enum Mark {
    Dot,
    Line,
    Dashes,
    Block,
}

/// An entry of the legend. One without a name is not shown.
pub(super) struct Key {
    name: String,
    mark: Mark,
    colour: Colour,
}

impl Key {
    pub fn new(name: &str, mark: Mark, colour: Colour) -> Self {
        Self { name: name.to_owned(), mark, colour }
    }
}

/// What stands between the title and the axes.
pub(super) struct Legend {
    pub keys: Vec<Key>,
    pub annotation: String,
}

impl Legend {
    /// Draws in rows from `top`, starting at `left` if one row then holds it. Returns the lower edge.
    pub fn draw(&self, sheet: &mut Sheet, left: f64, mut top: f64) -> f64 {
        const SWATCH: f64 = 13.0;
        const SPACE: f64 = 8.0;
        let right = sheet.width - MARGIN;
        let keys = self.keys.iter().filter(|key| !key.name.is_empty());
        let keys =
            Vec::from_iter(keys.map(|key| (key, font::elide(&key.name, BODY, right - MARGIN - SWATCH))));
        let start = |width: f64| left.min(right - width).max(MARGIN);
        let lines = font::wrap(&self.annotation, BODY, right - MARGIN, 3);
        for line in &lines {
            sheet.canvas.text(Label::new(line, (start(font::widest(&lines)), top + 4.0), Align::Start));
            top += LINE + 1.0;
        }
        let room = |name: &str| SWATCH + font::width(name, BODY);
        let first = start(keys.iter().map(|(_, name)| room(name) + SPACE).sum::<f64>() - SPACE);
        let mut x = first;
        for (key, name) in &keys {
            if x + room(name) > right + 0.1 {
                (x, top) = (first, top + LINE + 1.0);
            }
            let (canvas, y) = (&mut sheet.canvas, top + 4.0);
            match key.mark {
                Mark::Dot => canvas.disc((x + 7.0, y), 2.2, key.colour, 1.0),
                Mark::Line => canvas.line([(x, y), (x + 10.0, y)], key.colour, 1.3),
                Mark::Dashes => canvas.dashes((x + 1.5, y), (x + 10.0, y), key.colour),
                Mark::Block => {
                    canvas.rectangle(Area::between((x + 4.0, y - 3.0), (x + 10.0, y + 3.0)), key.colour, 1.0)
                }
            }
            canvas.text(Label::new(name, (x + SWATCH, y), Align::Start));
            x += room(name) + SPACE;
        }
        if keys.is_empty() { top } else { top + LINE + 1.0 }
    }
}

/// One axis of a chart.
pub(super) struct Axis<'a> {
    label: &'a str,
    scale: Scale,
    /// The names of the categories, if it has no numbers.
    names: &'a [String],
}

impl<'a> Axis<'a> {
    pub fn numbers(label: &'a str, scale: Scale) -> Self {
        Self { label, scale, names: &[] }
    }

    /// On an upright axis, the first category is at the top.
    pub fn categories(label: &'a str, names: &'a [String], upright: bool) -> Self {
        Self { label, scale: Scale::slots(names.len(), upright), names }
    }

    /// A tick for each category, or for every few if they are closer than `pitch`.
    fn named_ticks(&self, length: f64, pitch: f64, room: f64) -> Vec<Tick> {
        let stride = (self.names.len() as f64 * pitch / length).ceil().max(1.0) as usize;
        let tick = |(index, name): (usize, &String)| Tick {
            share: self.scale.share(index as f64),
            label: font::elide(name, BODY, room),
        };
        self.names.iter().enumerate().step_by(stride).map(tick).collect()
    }
}

/// Axes ready to be drawn in.
pub(super) struct Chart {
    sheet: Sheet,
    pub area: Area,
    pub x: Scale,
    pub y: Scale,
    bottom: f64,
    clip: Option<Group>,
    /// The axes and their labels, which are painted last.
    frame: Canvas,
}

impl Chart {
    /// Lays out the sheet. The axes get the room that the text leaves; the sheet grows if that is too little.
    pub fn new(mut sheet: Sheet, x: &Axis, y: &Axis, legend: &Legend) -> Self {
        const HEIGHT: f64 = 68.0 * MM;
        let hidden = x.scale.hidden + y.scale.hidden;
        if hidden > 0 {
            sheet.remark(format!("{} ≤ 0 not shown on the logarithmic axis", counted(hidden, "value")));
        }
        let name_room = font::widest(y.names.iter().map(|name| font::elide(name, BODY, 170.0)));
        sheet.widen(name_room + 180.0);
        let name_room = name_room.min(0.5 * sheet.width);
        let y_ticks = |length| match y.names {
            [] => y.scale.upright_ticks(length),
            _ => y.named_ticks(length, BODY + 0.5, name_room),
        };
        let left_of = |ticks: &[Tick], lines: usize| {
            let label = if lines == 0 { 0.0 } else { lines as f64 * LINE + 3.0 };
            MARGIN + label + font::widest(ticks.iter().map(|tick| &tick.label)) + TICK_GAP
        };

        // The legend's height decides the axes' height, and so their labels: it is placed by a guess of those.
        let guess = left_of(&y_ticks(130.0), usize::from(!y.label.is_empty()));
        let heading = sheet.heading();
        let top = legend.draw(&mut sheet, guess, heading) + 4.0;
        let x_label = font::wrap(x.label, BODY, (sheet.width - guess - 4.0 * MARGIN).max(40.0), 2);
        let below = TICK_GAP + LINE + x_label.len() as f64 * LINE + 2.0;
        let free = sheet.height.unwrap_or(HEIGHT) - top - below - sheet.footing();
        let height = match sheet.height {
            Some(_) => free.max(30.0),
            None => free.max(115.0).max((y.names.len() as f64 * (LINE + 1.0)).min(1400.0)),
        };
        let (y_ticks, y_label) = (y_ticks(height), font::wrap(y.label, BODY, height + 8.0, 2));
        let left = left_of(&y_ticks, y_label.len());
        let mut width = (sheet.width - left - MARGIN - 2.0).max(20.0);
        let x_ticks = match x.names {
            [] => x.scale.level_ticks(width - 10.0),
            names => {
                // Fewer names are better than names cut down to nothing.
                let least = font::widest(names.iter().map(|name| font::elide(name, BODY, 25.0)));
                x.named_ticks(width, least + 2.0, (width / names.len() as f64 - 2.0).max(least))
            }
        };
        if let Some(last) = x_ticks.last().filter(|last| last.share > 0.5) {
            let room = sheet.width - left - 2.0 - font::width(&last.label, BODY) / 2.0;
            width = width.min(room / last.share).max(20.0);
        }
        sheet.width = sheet.width.max(left + width + MARGIN);

        let area = Area { left, top, width, height };
        let mut frame = Canvas::default();
        frame.line([(left, top), (left, area.bottom()), (area.right(), area.bottom())], INK, 0.6);
        level_ticks(&mut frame, &x_ticks, area);
        upright_ticks(&mut frame, &y_ticks, area);
        for (row, line) in x_label.iter().enumerate() {
            let at = (area.centre().0, area.bottom() + TICK_GAP + (row as f64 + 1.5) * LINE + 2.0);
            frame.text(Label::new(line, at, Align::Middle));
        }
        for (row, line) in y_label.iter().enumerate() {
            let at = (MARGIN + (row as f64 + 0.4) * LINE, area.centre().1);
            frame.text(Label::new(line, at, Align::Middle).upright());
        }
        let clip = (x.scale.is_fixed || y.scale.is_fixed).then(|| {
            // A little beyond the axes, so that a dot at a limit is whole.
            sheet
                .canvas
                .clip(Area::between((left - 2.0, top - 2.0), (area.right() + 2.0, area.bottom() + 2.0)))
        });
        Self { sheet, area, x: x.scale, y: y.scale, bottom: area.bottom() + below, clip, frame }
    }

    pub fn canvas(&mut self) -> &mut Canvas {
        &mut self.sheet.canvas
    }

    /// Where a pair of values lies. A coordinate is NaN if its value cannot be shown.
    pub fn at(&self, x: f64, y: f64) -> Point {
        let share = |scale: &Scale, value: f64| {
            if value.is_finite() { scale.share(value).clamp(-1000.0, 1000.0) } else { f64::NAN }
        };
        let Area { left, width, height, .. } = self.area;
        (left + width * share(&self.x, x), self.area.bottom() - height * share(&self.y, y))
    }

    /// A dashed line across the chart at a value of y.
    pub fn level_reference(&mut self, y: Option<f64>) {
        let (area, (_, y)) = (self.area, self.at(f64::NAN, y.unwrap_or(f64::NAN)));
        if area.contains((area.left, y)) {
            self.canvas().dashes((area.left, y), (area.right(), y), MUTED);
        }
    }

    /// A dashed line up the chart at a value of x.
    pub fn upright_reference(&mut self, x: Option<f64>) {
        let (area, (x, _)) = (self.area, self.at(x.unwrap_or(f64::NAN), f64::NAN));
        if area.contains((x, area.top)) {
            self.canvas().dashes((x, area.bottom()), (x, area.top), MUTED);
        }
    }

    /// A line through the points, broken where one is missing.
    pub fn curve(&mut self, points: &[Point], colour: Colour, width: f64) {
        for run in points.split(|&point| !is_present(point)).filter(|run| run.len() > 1) {
            self.canvas().line(thinned(run), colour, width);
        }
    }

    /// An error bar with caps, level or upright.
    pub fn whisker(&mut self, from: Point, to: Point, cap: f64, colour: Colour) {
        if is_present(from) && is_present(to) && from != to {
            let (dx, dy) = if from.0 == to.0 { (cap, 0.0) } else { (0.0, cap) };
            let cap = |(x, y): Point| [(x - dx, y - dy), (x + dx, y + dy)];
            for line in [[from, to], cap(from), cap(to)] {
                self.canvas().line(line, colour, 0.7);
            }
        }
    }

    pub fn finish(mut self, kind: &'static str) -> Result<Figure> {
        if let Some(clip) = self.clip {
            self.sheet.canvas.end_group(clip);
        }
        self.sheet.canvas.insert(&self.frame.into_svg()?, (0.0, 0.0));
        self.sheet.finish(kind, self.bottom)
    }
}

pub(super) fn is_present((x, y): Point) -> bool {
    !x.is_nan() && !y.is_nan()
}

/// The same line to the eye with fewer points: of those that share a sliver of x, the ends and the extremes.
pub(super) fn thinned(points: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for sliver in points.chunk_by(|a, b| (a.0 * 4.0).floor() == (b.0 * 4.0).floor()) {
        match *sliver {
            [first, _, _, _, .., last] => {
                let extreme =
                    |pick: fn(f64, f64) -> f64| (first.0, sliver.iter().map(|p| p.1).fold(first.1, pick));
                kept.extend([first, extreme(f64::min), extreme(f64::max), last]);
            }
            _ => kept.extend(sliver),
        }
    }
    kept
}

/// Ticks and their labels below `area`.
pub(super) fn level_ticks(canvas: &mut Canvas, ticks: &[Tick], area: Area) {
    for Tick { share, label } in ticks {
        let (x, y) = (area.left + share * area.width, area.bottom());
        canvas.line([(x, y), (x, y + TICK)], INK, 0.6);
        canvas.text(Label::new(label, (x, y + TICK_GAP + 4.0), Align::Middle));
    }
}

/// Ticks and their labels left of `area`.
fn upright_ticks(canvas: &mut Canvas, ticks: &[Tick], area: Area) {
    for Tick { share, label } in ticks {
        let (x, y) = (area.left, area.bottom() - share * area.height);
        canvas.line([(x, y), (x - TICK, y)], INK, 0.6);
        canvas.text(Label::new(label, (x - TICK_GAP, y - 0.5), Align::End));
    }
}

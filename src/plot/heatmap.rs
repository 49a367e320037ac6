//! Matrices as colours.

use ndarray::{Array2, ArrayView2};

use super::canvas::{Align, Area, Canvas, Label};
use super::chart::{TICK, TICK_GAP, require_count};
use super::colour::{self, Colour, ColourScale, INK, WHITE};
use super::font::{self, BODY, LINE, SMALL};
use super::grouping::Grouping;
use super::raster::Raster;
use super::scale::round_step;
use super::sheet::{COLUMN, MARGIN, figure_options};
use super::{Colours, Figure, Palette};
use crate::data::{Atlas, Fc, Sc};
use crate::error::ensure;
use crate::text::{fixed, number};
use crate::{Error, Result};

/// The widest that a row's or column's name may be, in points.
const NAME_ROOM: f64 = 110.0;
/// The thickness of the strip that marks the networks.
const STRIP: f64 = 4.0;

figure_options! {
    /// Options of [`heatmap`] and [`triangles`].
    pub struct HeatmapOptions {
        /// The colour bar's label.
        pub label: String = String::new(),
        /// The colours: "auto", "sequential", "diverging" or "heat".
        pub palette: Palette = Palette::Auto,
        /// The values at the colour bar's ends. By default it spans all the data.
        pub limits: Option<[f64; 2]> = None,
        /// Whether the colours follow the logarithm. Cells that are not above 0 then count as missing.
        pub log: bool = false,
        /// Each region's network, by which a square matrix is ordered and labelled. An empty name is "other".
        pub networks: Vec<String> = Vec::new(),
        /// The networks' colours by name, such as `#{ Default: "red", Vis: "#5e2b97" }`.
        pub colours: Colours = Colours::default(),
        /// The rows' names.
        pub row_labels: Vec<String> = Vec::new(),
        /// The columns' names.
        pub column_labels: Vec<String> = Vec::new(),
        /// Whether to print each value in its cell, if the cells are large enough.
        pub numbers: bool = false,
        /// What the triangle below the diagonal shows.
        pub lower_label: String = String::new(),
        /// What the triangle above the diagonal shows.
        pub upper_label: String = String::new(),
        /// What the columns are.
        pub x_label: String = String::new(),
        /// What the rows are.
        pub y_label: String = String::new(),
    }
}

/// Draws a matrix with row 0 at the top. Missing cells are grey.
pub fn heatmap(matrix: ArrayView2<f64>, options: &HeatmapOptions) -> Result<Figure> {
    let order = Order::new(matrix.dim(), options)?;
    let cells = Array2::from_shape_fn(matrix.dim(), |(i, j)| matrix[[order.source(i), order.source(j)]]);
    draw(&cells, &order, options)
}

/// Draws two symmetric matrices as the two triangles of one, on one colour scale.
pub fn triangles(lower: ArrayView2<f64>, upper: ArrayView2<f64>, options: &HeatmapOptions) -> Result<Figure> {
    let ((a, b), (c, d)) = (lower.dim(), upper.dim());
    ensure!(
        [b, c, d] == [a; 3],
        argument,
        "the two triangles need square matrices of one size; these are {a} × {b} and {c} × {d}"
    );
    let order = Order::new(lower.dim(), options)?;
    let cell = |(i, j): (usize, usize)| match i.cmp(&j) {
        std::cmp::Ordering::Greater => lower[[order.source(i), order.source(j)]],
        std::cmp::Ordering::Less => upper[[order.source(i), order.source(j)]],
        std::cmp::Ordering::Equal => f64::NAN,
    };
    draw(&Array2::from_shape_fn(lower.dim(), cell), &order, options)
}

impl Atlas {
    /// Each region's network, for [`HeatmapOptions::networks`]. Empty if the atlas has no networks.
    pub fn network_labels(&self) -> Vec<String> {
        let labels = self.regions().text("network").unwrap_or_default();
        match labels.iter().any(Option::is_some) {
            true => labels.into_iter().map(Option::unwrap_or_default).collect(),
            false => Vec::new(),
        }
    }
}

impl HeatmapOptions {
    /// These options, with the networks of an atlas, unless they have their own.
    pub fn ordered_by(self, atlas: &Atlas) -> Self {
        if self.networks.is_empty() { Self { networks: atlas.network_labels(), ..self } } else { self }
    }
}

impl Sc {
    /// The weights as a heatmap. Weights that span more than two decades get logarithmic colours.
    pub fn plot(&self, options: &HeatmapOptions) -> Result<Figure> {
        let weights = self.matrix().into_iter().copied().filter(|&weight| weight > 0.0);
        let (least, most) =
            weights.fold((f64::INFINITY, 0.0), |(least, most), x| (x.min(least), x.max(most)));
        let log = options.log || (most > 100.0 * least && options.limits.is_none_or(|[low, _]| low > 0.0));
        heatmap(self.matrix(), &HeatmapOptions { log, ..of_regions(options, "SC weight") })
    }
}

impl Fc {
    /// The values as a heatmap, without the diagonal.
    pub fn plot(&self, options: &HeatmapOptions) -> Result<Figure> {
        triangles(
            self.matrix(),
            self.matrix(),
            &of_regions(options, &format!("FC ({})", self.scale().label())),
        )
    }
}

/// The options, with labels for a connectome where the user gave none.
fn of_regions(options: &HeatmapOptions, label: &str) -> HeatmapOptions {
    let or = |given: &str, usual: &str| if given.is_empty() { usual } else { given }.to_owned();
    let axis = if options.networks.is_empty() { "Region" } else { "" };
    HeatmapOptions {
        label: or(&options.label, label),
        x_label: or(&options.x_label, axis),
        y_label: or(&options.y_label, axis),
        ..options.clone()
    }
}

/// The regions in the order of their networks. Without networks, both lists are empty.
struct Order {
    regions: Vec<usize>,
    /// Each network's name, first place, size and colour.
    blocks: Vec<(String, usize, usize, Colour)>,
}

impl Order {
    fn new((rows, columns): (usize, usize), options: &HeatmapOptions) -> Result<Self> {
        let networks = &options.networks;
        ensure!(rows > 0 && columns > 0, data, "there is nothing to draw: the matrix is empty");
        let (mut regions, mut blocks) = (Vec::new(), Vec::new());
        for (name, colour, members) in Grouping::new(networks, &options.colours)?.entries() {
            blocks.push((name.to_owned(), regions.len(), members.len(), colour));
            regions.extend(members);
        }
        if !networks.is_empty() {
            ensure!(
                rows == columns,
                argument,
                "`networks` needs a square matrix; this is {rows} × {columns}"
            );
            require_count("`networks`", networks.len(), "regions", rows)?;
        }
        Ok(Self { regions, blocks })
    }

    fn source(&self, place: usize) -> usize {
        self.regions.get(place).copied().unwrap_or(place)
    }

    /// The labels along a side of `count` cells and `length` points.
    fn marks(&self, names: &[String], count: usize, length: f64) -> Vec<SideMark> {
        let cell = length / count as f64;
        let mark = |name: &str, centre: f64| SideMark {
            text: font::elide(name, BODY, NAME_ROOM),
            target: centre * cell,
            place: centre * cell,
        };
        if !self.blocks.is_empty() {
            let blocks = self
                .blocks
                .iter()
                .map(|(name, first, size, _)| mark(name, *first as f64 + *size as f64 / 2.0));
            return spread(blocks.collect(), length);
        }
        let stride = match names {
            [] => round_step((24.0 / cell).max(1.0)),
            _ => ((BODY + 0.5) / cell).ceil(),
        };
        let name = |index: usize| names.get(index).cloned().unwrap_or_else(|| index.to_string());
        (0..count).step_by(stride as usize).map(|index| mark(&name(index), index as f64 + 0.5)).collect()
    }
}

/// A label beside the matrix, at `place` along the side, for the cells at `target`.
struct SideMark {
    text: String,
    target: f64,
    place: f64,
}

/// Pushes labels apart until each has a line to itself.
fn spread(mut marks: Vec<SideMark>, length: f64) -> Vec<SideMark> {
    let pitch = BODY + 1.0;
    for index in 1..marks.len() {
        marks[index].place = marks[index].place.max(marks[index - 1].place + pitch);
    }
    let mut ceiling = length;
    for mark in marks.iter_mut().rev() {
        mark.place = mark.place.min(ceiling);
        ceiling = mark.place - pitch;
    }
    marks
}

fn draw(cells: &Array2<f64>, order: &Order, options: &HeatmapOptions) -> Result<Figure> {
    let (rows, columns) = cells.dim();
    let sides = [
        ("`row_labels`", &options.row_labels, "rows", rows),
        ("`column_labels`", &options.column_labels, "columns", columns),
    ];
    for (option, names, what, count) in sides.into_iter().filter(|side| !side.1.is_empty()) {
        require_count(option, names.len(), what, count)?;
    }
    if !cells.iter().any(|x| x.is_finite()) {
        return Err(Error::data("there is nothing to draw: no cell is a finite number"));
    }
    let colours = ColourScale::new(cells.iter().copied(), options.palette, options.limits, options.log)?;
    let mut sheet = options.sheet()?;
    if colours.scale.hidden > 0 {
        sheet.remark("grey: 0 or less".to_owned());
    }

    let strip = if order.blocks.is_empty() { 0.0 } else { STRIP + 2.0 };
    let room = |marks: &[SideMark]| font::widest(marks.iter().map(|mark| &mark.text));
    let title_room = |title: &str| if title.is_empty() { 0.0 } else { LINE + 2.0 };
    let names = room(&order.marks(&options.row_labels, rows, 1e4));
    let left = MARGIN + title_room(&options.y_label) + names + TICK_GAP + strip;
    let right = 8.0 + colours.upright_room(&options.label, 130.0) + MARGIN + 3.0;
    // Every name gets its line, and every number its cell, while two journal columns can hold them.
    let need = |names: &[String], count: usize, number: f64| {
        let cell = if options.numbers { number } else { 0.0 };
        let named = if order.blocks.is_empty() { names.len() } else { order.blocks.len() };
        (named as f64 * (BODY + 1.0)).max(cell * count as f64).min(1.6 * COLUMN)
    };
    sheet.widen(left + right + need(&options.column_labels, columns, 25.0).max(135.0));
    let mut top = sheet.heading() + 3.0;
    let mut width = (sheet.width - left - right).max(order.blocks.len() as f64 * (BODY + 1.0)).max(30.0);
    sheet.width = sheet.width.max(left + width + right);
    let has_triangles = !(options.lower_label.is_empty() && options.upper_label.is_empty());
    top += if has_triangles { LINE + 1.0 } else { 0.0 };

    let is_level =
        |marks: &[SideMark]| marks.windows(2).all(|pair| pair[1].place - pair[0].place > room(marks) + 3.0);
    let below = |marks: &[SideMark]| {
        strip + TICK_GAP + if is_level(marks) { LINE } else { room(marks) } + title_room(&options.x_label)
    };
    let free = sheet.height.map(|height| {
        let marks = order.marks(&options.column_labels, columns, width);
        (height - top - below(&marks) - sheet.footing())
            .max(order.blocks.len() as f64 * (BODY + 1.0))
            .max(30.0)
    });
    let height = if rows == columns {
        width = width.min(free.unwrap_or(width));
        width
    } else {
        let natural = (width * rows as f64 / columns as f64).clamp(70.0, 1.2 * width.max(70.0));
        free.unwrap_or(natural.max(need(&options.row_labels, rows, 11.0)))
    };
    let area = Area { left, top, width, height };

    let canvas = &mut sheet.canvas;
    draw_cells(canvas, cells, &colours, area, options.numbers);
    draw_networks(canvas, order, area);
    canvas.outline(area, INK, 0.5);
    for SideMark { text, target, place } in order.marks(&options.row_labels, rows, height) {
        let x = left - strip;
        canvas.line([(x + strip / 4.0, top + target), (x - TICK, top + place)], INK, 0.5);
        canvas.text(Label::new(text, (x - TICK_GAP, top + place - 0.5), Align::End));
    }
    let marks = order.marks(&options.column_labels, columns, width);
    for SideMark { text, target, place } in &marks {
        let y = area.bottom() + strip;
        canvas.line([(left + target, y - strip / 4.0), (left + place, y + TICK)], INK, 0.5);
        canvas.text(match is_level(&marks) {
            true => Label::new(text, (left + place, y + TICK_GAP + 4.0), Align::Middle),
            false => Label::new(text, (left + place - 0.5, y + TICK_GAP), Align::End).upright(),
        });
    }
    let bottom = area.bottom() + below(&marks);
    let (x_label, y_label) =
        (font::elide(&options.x_label, BODY, width), font::elide(&options.y_label, BODY, height));
    canvas.text(Label::new(x_label, (area.centre().0, bottom - 4.5), Align::Middle));
    canvas.text(Label::new(y_label, (MARGIN + 3.5, area.centre().1), Align::Middle).upright());
    if has_triangles {
        // Long labels reach over the rows' names before they are cut.
        let both = font::width(&options.lower_label, BODY) + font::width(&options.upper_label, BODY);
        let left = left.min(area.right() - both - 25.0).max(MARGIN);
        let half = (area.right() - left) / 2.0 - 12.0;
        let spare = |other: &str| half + (half - font::width(other, BODY)).max(0.0);
        let lower = font::elide(&options.lower_label, BODY, spare(&options.upper_label));
        let upper = font::elide(&options.upper_label, BODY, spare(&options.lower_label));
        canvas.text(Label::new(format!("◣ {lower}"), (left, top - 7.0), Align::Start));
        canvas.text(Label::new(format!("{upper} ◥"), (area.right(), top - 7.0), Align::End));
    }
    colours.draw_upright(canvas, &options.label, (area.right() + 8.0, top), height.min(130.0));
    sheet.finish("heatmap", bottom)
}

fn draw_cells(canvas: &mut Canvas, cells: &Array2<f64>, colours: &ColourScale, area: Area, numbers: bool) {
    let (rows, columns) = cells.dim();
    // PDF viewers blur small images, so a cell is several pixels. Past 1,500 cells a side, a pixel is the mean
    // of a block of them.
    let [(tall, down), (wide, across)] =
        [rows, columns].map(|count| ((800 / count).max(1), count.div_ceil(1500)));
    let block = |(i, j): (usize, usize)| {
        let rows = i * down..((i + 1) * down).min(rows);
        let block =
            rows.flat_map(|i| (j * across..((j + 1) * across).min(columns)).map(move |j| cells[[i, j]]));
        let shares = block.map(|x| colours.scale.share(x)).filter(|share| !share.is_nan());
        let (sum, count) = shares.fold((0.0, 0.0), |(sum, count), share| (sum + share, count + 1.0));
        colours.at(sum / count)
    };
    let tiles = Array2::from_shape_fn((rows.div_ceil(down), columns.div_ceil(across)), block);
    let image =
        Raster::from_fn(tiles.ncols() * wide, tiles.nrows() * tall, |x, y| tiles[[y / tall, x / wide]]);
    canvas.mosaic(image, area);

    let (width, height) = (area.width / columns as f64, area.height / rows as f64);
    if numbers && height >= SMALL + 1.0 && width >= 12.0 {
        let largest = cells.iter().filter(|x| x.is_finite()).fold(0.0, |peak: f64, x| peak.max(x.abs()));
        let decimals = match cells.iter().all(|x| !x.is_finite() || x.fract() == 0.0) {
            true => 0,
            false => {
                (2.0 - largest.log10().floor()).clamp(0.0, if largest < 0.1 { 4.0 } else { 2.0 }) as usize
            }
        };
        for ((i, j), &value) in cells.indexed_iter().filter(|(_, value)| !value.is_nan()) {
            let is_plain = (1e-3..1e6).contains(&largest) && !colours.scale.is_log();
            let text = if is_plain { fixed(value, decimals) } else { number(value) }.replace('-', "−");
            let size = SMALL * ((width - 2.0) / font::width(&text, SMALL)).min(1.0);
            let at = (area.left + (j as f64 + 0.5) * width, area.top + (i as f64 + 0.5) * height - 0.4);
            let label = Label::new(text, at, Align::Middle).size((2.0 * size).floor() / 2.0);
            canvas.text(label.colour(colour::legible_on(colours.of(value))));
        }
    }
}

/// Lines between the networks, and a strip in each one's colour along two sides.
fn draw_networks(canvas: &mut Canvas, order: &Order, area: Area) {
    let cell = area.width / order.regions.len() as f64;
    for &(_, first, size, colour) in &order.blocks {
        let (start, length) = (first as f64 * cell, size as f64 * cell);
        let (x, y) = (area.left + start, area.top + start);
        canvas.rectangle(
            Area { left: area.left - STRIP - 1.0, top: y, width: STRIP, height: length },
            colour,
            1.0,
        );
        canvas.rectangle(
            Area { left: x, top: area.bottom() + 1.0, width: length, height: STRIP },
            colour,
            1.0,
        );
        if first > 0 {
            canvas.line([(x, area.top), (x, area.bottom())], WHITE, 0.5);
            canvas.line([(area.left, y), (area.right(), y)], WHITE, 0.5);
        }
    }
}

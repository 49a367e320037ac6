//! Shapes and text at positions in points, which plotters writes as SVG.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use plotters::coord::Shift;
use plotters::element::{Circle, DashedPathElement, PathElement, Polygon, Rectangle, Text};
use plotters::prelude::{DrawingArea, DrawingAreaErrorKind, IntoDrawingArea, SVGBackend};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, FontTransform, RGBAColor, ShapeStyle};

use super::colour::{Colour, INK, WHITE};
use super::font;
use super::raster::Raster;
use crate::text::printable;
use crate::{Error, ErrorKind, Result};

/// SVG units in a point. plotters' coordinates are integers, so it draws on a canvas ten times larger.
pub(super) const UNITS: f64 = 10.0;
/// More dots than this become one image.
pub(super) const MAX_VECTOR_DOTS: usize = 2000;

pub(super) type Point = (f64, f64);

/// A rectangle.
#[derive(Clone, Copy)]
pub(super) struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    /// The rectangle with these opposite corners.
    pub fn between(a: Point, b: Point) -> Self {
        Self { left: a.0.min(b.0), top: a.1.min(b.1), width: (a.0 - b.0).abs(), height: (a.1 - b.1).abs() }
    }

    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub fn centre(&self) -> Point {
        (self.left + self.width / 2.0, self.top + self.height / 2.0)
    }

    /// Whether the point is inside or on the edge. A missing point is not.
    pub fn contains(&self, (x, y): Point) -> bool {
        (self.left - 0.01..=self.right() + 0.01).contains(&x)
            && (self.top - 0.01..=self.bottom() + 0.01).contains(&y)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.left < other.right()
            && other.left < self.right()
            && self.top < other.bottom()
            && other.top < self.bottom()
    }
}

/// Which part of a text, in its reading direction, lies at its position.
#[derive(Clone, Copy)]
pub(super) enum Align {
    Start,
    Middle,
    End,
}

/// One line of text, centred on its position across the reading direction.
pub(super) struct Label {
    text: String,
    at: Point,
    align: Align,
    size: f64,
    colour: Colour,
    turn: FontTransform,
}

impl Label {
    pub fn new(text: impl AsRef<str>, at: Point, align: Align) -> Self {
        let text = printable(text.as_ref());
        Self { text, at, align, size: font::BODY, colour: INK, turn: FontTransform::None }
    }

    pub fn size(self, size: f64) -> Self {
        Self { size, ..self }
    }

    pub fn colour(self, colour: Colour) -> Self {
        Self { colour, ..self }
    }

    /// Reads from the bottom up.
    pub fn upright(self) -> Self {
        Self { turn: FontTransform::Rotate270, ..self }
    }
}

enum Shape {
    Path(Vec<Point>, ShapeStyle),
    Dashes(Vec<Point>, ShapeStyle),
    Polygon(Vec<Point>, RGBAColor),
    Rectangle(Area, RGBAColor),
    Disc(Point, f64, RGBAColor),
    Text(Label),
}

/// What plotters' SVG back end cannot write is kept as markup or as an image.
enum Layer {
    Shapes(Vec<Shape>),
    Markup(String),
    Image(Raster, Area, &'static str),
}

/// A drawing, in the order of painting.
#[derive(Default)]
pub(super) struct Canvas(Vec<Layer>);

impl Canvas {
    pub fn line(&mut self, points: impl Into<Vec<Point>>, colour: Colour, width: f64) {
        self.add(Shape::Path(points.into(), colour.stroke_width(units(width) as u32)));
    }

    pub fn dashes(&mut self, from: Point, to: Point, colour: Colour) {
        self.add(Shape::Dashes(vec![from, to], colour.stroke_width(units(0.7) as u32)));
    }

    pub fn polygon(&mut self, corners: impl Into<Vec<Point>>, colour: Colour, opacity: f64) {
        self.add(Shape::Polygon(corners.into(), colour.mix(opacity)));
    }

    pub fn rectangle(&mut self, area: Area, colour: Colour, opacity: f64) {
        self.add(Shape::Rectangle(area, colour.mix(opacity)));
    }

    pub fn outline(&mut self, area: Area, colour: Colour, width: f64) {
        let (left, top, right, bottom) = (area.left, area.top, area.right(), area.bottom());
        self.line([(left, top), (right, top), (right, bottom), (left, bottom), (left, top)], colour, width);
    }

    pub fn disc(&mut self, centre: Point, radius: f64, colour: Colour, opacity: f64) {
        self.add(Shape::Disc(centre, radius, colour.mix(opacity)));
    }

    /// The dots that lie in `area`, smaller and fainter as they get more. Many become one opaque image, so
    /// they are drawn before anything else there.
    pub fn dots(&mut self, dots: &[(Point, Colour)], area: Area, largest: f64) {
        const PIXELS_PER_POINT: f64 = 240.0 / 72.0;
        let crowding = (dots.len() as f64 / 60.0).max(1.0);
        let radius = (2.1 * crowding.powf(-0.22)).clamp(0.55, largest);
        let opacity = ((85.0 * crowding.powf(-0.2)).round() / 100.0).max(0.15);
        let inside = dots.iter().filter(|(at, _)| area.contains(*at));
        if dots.len() <= MAX_VECTOR_DOTS {
            return inside.for_each(|&(at, colour)| self.disc(at, radius, colour, opacity));
        }
        let [width, height] = [area.width, area.height].map(|side| (side * PIXELS_PER_POINT).ceil());
        let mut raster = Raster::from_fn(width as usize, height as usize, |_, _| WHITE);
        for &((x, y), colour) in inside {
            let at = ((x - area.left) / area.width * width, (y - area.top) / area.height * height);
            raster.disc(at, radius * PIXELS_PER_POINT, colour, opacity);
        }
        self.image(raster, area);
    }

    pub fn text(&mut self, label: Label) {
        if !label.text.is_empty() {
            self.add(Shape::Text(label));
        }
    }

    /// An image that viewers may smooth.
    pub fn image(&mut self, raster: Raster, area: Area) {
        self.0.push(Layer::Image(raster, area, ""));
    }

    /// An image whose pixels stay sharp.
    pub fn mosaic(&mut self, raster: Raster, area: Area) {
        self.0.push(Layer::Image(raster, area, r#" image-rendering="optimizeSpeed""#));
    }

    /// Hides what is drawn outside `area`, until [`Canvas::end_group`]. It needs no id, unlike a clip path.
    pub fn clip(&mut self, area: Area) -> Group {
        let [x, y, width, height] = [area.left, area.top, area.width, area.height].map(units);
        self.0.push(Layer::Markup(format!(
            r#"<svg x="{x}" y="{y}" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}">"#
        )));
        Group("</svg>")
    }

    /// Thickens text until [`Canvas::end_group`]. A second font would make the bytes of a PDF vary.
    pub fn embolden(&mut self) -> Group {
        self.0.push(Layer::Markup(r##"<g stroke="#222222" stroke-width="5">"##.to_owned()));
        Group("</g>")
    }

    /// Turns what is drawn clockwise about a point, until [`Canvas::end_group`].
    pub fn turn(&mut self, degrees: f64, about: Point) -> Group {
        let (x, y) = position(about);
        self.0.push(Layer::Markup(format!(r#"<g transform="rotate({degrees:.1} {x} {y})">"#)));
        Group("</g>")
    }

    pub fn end_group(&mut self, group: Group) {
        self.0.push(Layer::Markup(group.0.to_owned()));
    }

    /// Another drawing's elements, moved to `corner`.
    pub fn insert(&mut self, elements: &str, corner: Point) {
        let (x, y) = position(corner);
        self.0.push(Layer::Markup(format!("<g transform=\"translate({x} {y})\">\n{elements}</g>\n")));
    }

    /// The elements, without an enclosing `svg`.
    pub fn into_svg(self) -> Result<String> {
        self.0.into_iter().map(Layer::into_svg).collect()
    }

    fn add(&mut self, shape: Shape) {
        match self.0.last_mut() {
            Some(Layer::Shapes(shapes)) => shapes.push(shape),
            _ => self.0.push(Layer::Shapes(vec![shape])),
        }
    }
}

/// An element that is still open.
#[must_use]
pub(super) struct Group(&'static str);

impl Layer {
    fn into_svg(self) -> Result<String> {
        match self {
            Self::Markup(markup) => Ok(markup),
            Self::Image(raster, area, rendering) => {
                let [x, y, width, height] = [area.left, area.top, area.width, area.height].map(units);
                let data = STANDARD.encode(raster.png(300.0).map_err(failed)?);
                Ok(format!(
                    "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" \
                     preserveAspectRatio=\"none\"{rendering} xlink:href=\"data:image/png;base64,{data}\"/>\n"
                ))
            }
            Self::Shapes(shapes) => {
                let mut document = String::new();
                let root = SVGBackend::with_string(&mut document, (1 << 24, 1 << 24)).into_drawing_area();
                shapes.into_iter().try_for_each(|shape| shape.draw(&root)).map_err(failed)?;
                drop(root);
                let elements = document.split_once('\n').map_or("", |(_, rest)| rest);
                // An element with `opacity` is rendered in a layer of its own, which is slow. Only fills are
                // translucent here. Quotes in text are escaped, so no text matches.
                Ok((elements.trim_end_matches("</svg>\n").replace(" opacity=\"1\"", ""))
                    .replace(" opacity=\"", " fill-opacity=\"")
                    .replace(&format!(" font-family=\"{}\"", font::FAMILY), ""))
            }
        }
    }
}

impl Shape {
    fn draw(self, root: &DrawingArea<SVGBackend, Shift>) -> Result<(), DrawingAreaErrorKind<std::io::Error>> {
        let path = |points: Vec<Point>| Vec::from_iter(points.into_iter().map(position));
        match self {
            Self::Path(points, style) => root.draw(&PathElement::new(path(points), style)),
            Self::Dashes(points, style) => root.draw(&DashedPathElement::new(path(points), 30, 20, style)),
            Self::Polygon(corners, fill) => root.draw(&Polygon::new(path(corners), fill.filled())),
            Self::Rectangle(area, fill) => {
                let corners = [(area.left, area.top), (area.right(), area.bottom())].map(position);
                root.draw(&Rectangle::new(corners, fill.filled()))
            }
            Self::Disc(at, radius, fill) => {
                root.draw(&Circle::new(position(at), units(radius), fill.filled()))
            }
            Self::Text(Label { text, at, align, size, colour, turn }) => {
                let anchor = match align {
                    Align::Start => HPos::Left,
                    Align::Middle => HPos::Center,
                    Align::End => HPos::Right,
                };
                // The SVG back end divides sizes by 1.24.
                let style = font::face(size * UNITS * 1.24).transform(turn).color(&colour);
                root.draw(&Text::new(text, position(at), style.pos(Pos::new(anchor, VPos::Center))))
            }
        }
    }
}

pub(super) fn units(points: f64) -> i32 {
    (points * UNITS).round() as i32
}

fn position((x, y): Point) -> (i32, i32) {
    (units(x), units(y))
}

pub(super) fn failed(cause: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Io, format!("cannot draw the figure: {cause}"))
}
